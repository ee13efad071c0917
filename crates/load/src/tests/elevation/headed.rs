//! Binary grids under each dialect of `.hdr`.

use super::*;
use crate::tests::Folder;

const BIL: &str = "NROWS 20\nNCOLS 24\nULXMAP 500015\nULYMAP 5199985\nXDIM 30\nYDIM 30\n";
const FLT: &str = "ncols 24\nnrows 20\nxllcenter 500015\nyllcenter 5199415\ncellsize 30\n";
const ENVI: &str = "ENVI\ndescription = {a = b,\n c}\nsamples = 24\nlines   = 20\n\
                    map info = {UTM, 1.5, 1.5, 500015, 5199985, 30, 30, 32, North, WGS-84}\n";

#[test]
fn every_dialect_order_and_interleave_holds_the_same_hill() {
    let short = |order: fn(i16) -> [u8; 2]| bytes_of(&hill(), |height| order(height as i16));
    let (little, big) = (short(i16::to_le_bytes), short(i16::to_be_bytes));
    let with_second_band =
        |run| Vec::from_iter(big.chunks(run).flat_map(|it| [it, &vec![9; run]].concat()));
    let (floats, swapped) =
        (bytes_of(&hill(), f32::to_le_bytes), bytes_of(&hill(), f32::to_be_bytes));
    let doubles = bytes_of(&hill(), |height| f64::from(height).to_be_bytes());
    let folder = Folder::empty();
    for (name, dialect, keys, bytes) in [
        ("a.bil", BIL, "NBITS 16\nBYTEORDER I", little.clone()),
        ("a.bil", BIL, "BYTEORDER M\nSKIPBYTES 3", [&[1, 2, 3], &big[..]].concat()),
        ("a.bil", BIL, "NBITS 16", big.clone()),
        ("a.dem", BIL, "NBITS 16", little.clone()),
        ("a.bil", BIL, "NBITS 16\nBYTEORDER M\nNBANDS 2", with_second_band(48)),
        ("a.bil", BIL, "NBITS 16\nBYTEORDER M\nTOTALROWBYTES 96", with_second_band(48)),
        ("a.bip", BIL, "NBITS 16\nBYTEORDER M\nNBANDS 2\nLAYOUT BIP", with_second_band(2)),
        ("a.bsq", BIL, "NBITS 16\nBYTEORDER M\nNBANDS 2\nLAYOUT BSQ", with_second_band(960)),
        ("a.bil", BIL, "NBITS 32\nPIXELTYPE FLOAT\nBYTEORDER I", floats.clone()),
        ("a.flt", FLT, "byteorder MSBFIRST", swapped),
        ("a.flt", FLT, "", floats),
        ("a", ENVI, "data type = 2\nbyte order = 0", little),
        ("a.img", ENVI, "data type = 5\nbyte order = 1\ninterleave = bil", doubles),
    ] {
        folder.write(name, bytes);
        folder.write("a.hdr", format!("{dialect}{keys}").replace('\n', "\r\n"));
        let map = folder.map(name).unwrap().0;
        assert_eq!(map.heights, hill(), "{name} {keys}");
        assert_cell(&map, [30.0; 2]);
    }
}

#[test]
fn a_header_that_contradicts_its_grid_is_refused() {
    let folder = Folder::empty();
    folder.write("a.bil", vec![7; 2 * COLUMNS * ROWS]);
    assert!(folder.refusal("a.bil").contains("its .hdr is missing"));
    for (keys, cause) in [
        ("NBITS 32", "cut short, or its .hdr contradicts it"),
        ("NBITS 8", "24 × 20 × 1 samples of 8 bits take 480 bytes, not 960"),
        ("NBITS 12", "12 bits"),
        ("NBITS 16\nNBANDS 0", "0 bands"),
        ("NBITS many", "a.hdr: its nbits is not a number"),
    ] {
        folder.write("a.hdr", format!("{BIL}{keys}"));
        assert!(folder.refusal("a.bil").contains(cause), "{}", folder.refusal("a.bil"));
    }
}
