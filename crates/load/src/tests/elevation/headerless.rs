//! Raw files and SRTM tiles, whose layout is not in the file.

use super::*;
use piste_scene::noise::Random;

fn as_u16(heights: &[f32]) -> Vec<u8> {
    bytes_of(heights, |height| (height as u16).to_le_bytes())
}

#[test]
fn the_smoothest_reading_gives_the_type_and_the_size() {
    for side in [8, 32, 65] {
        let hill = hill_of(side, side);
        let coast = |height: f32| height as i16 - 300;
        let files = [
            ("u8", bytes_of(&hill, |height| [(height / 10.0) as u8])),
            ("u16le", as_u16(&hill)),
            ("u16le", bytes_of(&hill, |height| (height as u16 * 28).to_le_bytes())),
            ("u16be", bytes_of(&hill, |height| (height as u16).to_be_bytes())),
            ("i16le", bytes_of(&hill, |height| (coast(height) - 200).to_le_bytes())),
            ("i16be", bytes_of(&hill, |height| (coast(height) - 900).to_be_bytes())),
            ("f32le", bytes_of(&hill, f32::to_le_bytes)),
            ("f32be", bytes_of(&hill, |height| (height / 2300.0).to_be_bytes())),
        ];
        for (sample, bytes) in files {
            for name in if side > 8 { &["A.RAW", "a.bin"][..] } else { &["a.raw"] } {
                assert_notes(name, &bytes, &format!("read as {sample}:{side}x{side};"));
            }
        }
    }
}

#[test]
fn signed_voids_are_told_from_an_unsigned_mid_level() {
    let mut holed = hill_of(64, 64);
    holed[500..1500].fill(-32_768.0);
    let map = open("a.r16", &bytes_of(&holed, |height| (height as i16).to_le_bytes()));
    assert_eq!(map.voids, 1000);
    for shore in [400.0, 2000.0] {
        let raised =
            hill_of(64, 64).into_iter().map(|h| 32_768.0 + if h < shore { 0.0 } else { h });
        assert_notes("a.r16", &as_u16(&Vec::from_iter(raised)), "u16le");
    }
}

#[test]
fn an_oblong_is_refused_with_its_size_even_if_its_length_fits_a_square() {
    for (columns, rows) in [(60, 45), (128, 32), (32, 128)] {
        let advice = format!("looks like --raw u16le:{columns}x{rows}");
        assert_refused("a.r16", &as_u16(&hill_of(columns, rows)), &advice);
    }
    assert_refused("a.r16 --raw u16le:24x21", &as_u16(&hill()), "takes 1008 bytes, not 960");
}

#[test]
fn ramps_walls_and_plains_are_squares() {
    let shapes: [fn(usize, usize) -> usize; 6] = [
        |x, _| 100 * x,
        |_, z| 100 * z,
        |x, z| 7 * (x + z),
        |x, _| x / 32 * 9000,
        |_, z| z / 32 * 9000,
        |_, _| 77,
    ];
    for shape in shapes {
        let heights: Vec<f32> = (0..64 * 64).map(|at| shape(at % 64, at / 64) as f32).collect();
        assert_eq!(open("a.r16 --heights 0..65535", &as_u16(&heights)).heights, heights);
    }
}

#[test]
fn noise_is_refused_unless_its_layout_is_given() {
    let mut random = Random::new(5);
    for length in [64 * 64, 2 * 64 * 64, 5000] {
        let noise: Vec<u8> = (0..length).map(|_| random.below(256) as u8).collect();
        assert_refused("a.bin", &noise, "not in a format that piste knows");
        assert_refused("a.raw", &noise, "--raw TYPE:WxH");
    }
    assert_refused("a.bin", &[0; 4096], "not in a format");
    assert_eq!(open("a.png --raw u8:4x2", b"\x89PNG\r\n\x1a\n").columns, 4);
}

#[test]
fn a_tile_takes_its_cells_from_its_name_zipped_or_not() {
    let mut heights = hill_of(121, 121);
    heights[7] = -32_768.0;
    let tile = bytes_of(&heights, |height| (height as i16).to_be_bytes());
    let map = open("n59e010.HGT", &tile);
    assert_cell(&map, [56_639.0 / 120.0, 111_404.0 / 120.0]);
    assert_eq!((map.voids, &map.heights[8..]), (1, &heights[8..]));
    assert_eq!(open("S60W071.SRTMGL1.hgt", &tile), map);
    assert_eq!(open("N59E010.hgt.gz", &gzip(&tile)), map);
    let members = [("__MACOSX/._N59E010.hgt", &b"x"[..]), ("N59E010.hgt", &tile), ("a.jpg", b"x")];
    assert_eq!(open("download.zip", &zip_file(&members)), map);
    assert_notes("tile.hgt", &tile, "assumed the equator");
    assert_refused("N59E010.hgt", &tile[2..], "cut short");
    assert_refused(
        "a.zip",
        &zip_file(&[("a.hgt", &tile), ("b.hgt", &tile)]),
        "no place in a mosaic",
    );
    assert_refused("a.gz", &gzip(&gzip(&gzip(&tile))), "an archive inside an archive");
}
