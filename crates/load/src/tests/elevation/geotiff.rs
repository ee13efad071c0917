//! TIFF's layouts, and what its tags say about the ground.

use super::*;
use ::tiff::encoder::{Compression, TiffEncoder, colortype};
use Field::{Doubles, Shorts, Text};

#[test]
fn every_layout_holds_the_same_hill() {
    for (kind, bits) in [(1, 16), (2, 16), (1, 32), (2, 32), (2, 64), (3, 32), (3, 64)] {
        for choice in 0..24 * if kind == 3 { 3 } else { 2 } {
            let [big_endian, big_tiff, tiled] = [1, 2, 4].map(|bit| choice & bit != 0);
            let (tile, predictor) = (tiled.then_some(16), 1 + choice / 24);
            let (compression, tags) =
                ([1, 5, 8][usize::from(choice / 8 % 3)], TiffFile::utm().tags);
            let file =
                TiffFile { kind, bits, big_endian, big_tiff, tile, compression, predictor, tags };
            assert_eq!(
                open("a.tif", &file.write(&hill())).heights,
                hill(),
                "{kind} {bits} {choice}"
            );
        }
    }
}

#[test]
fn lzw_tiles_that_overhang_the_edge_are_read_wherever_their_codes_end() {
    let tags = TiffFile::utm().tags;
    let file = TiffFile { tile: Some(16), compression: 5, tags, ..TiffFile::plain(1, 8) };
    for step in 10..200 {
        let heights: Vec<f32> =
            hill().iter().map(|height| (height / step as f32).floor()).collect();
        assert_eq!(open("a.tif", &file.write(&heights)).heights, heights, "{step}");
    }
}

#[test]
fn a_survey_is_void_where_its_alpha_band_is_clear() {
    // Two bands of 16 bits are written as one of 32, the height in its low half.
    let pixels =
        hill().into_iter().map(|height| if height < 400.0 { 0.0 } else { height + 65_536.0 });
    let file = TiffFile { tags: TiffFile::utm().tags, ..TiffFile::plain(1, 32) };
    let file = file.with(258, Shorts(vec![16, 16])).with(277, Shorts(vec![2]));
    let map = open("a.tif", &file.with(338, Shorts(vec![2])).write(&Vec::from_iter(pixels)));
    assert_eq!(map.voids, hill().iter().filter(|&&height| height < 400.0).count());
    assert!(map.voids > 0 && map.range[0] >= 400.0 && map.range[1] == 2300.0);
}

#[test]
fn cells_whose_unit_is_not_stated_are_noted() {
    let file = |code| TiffFile::plain(3, 32).placed([500.0; 2], [6e5; 2], &[[3072, code]]);
    let unknown = "\"EPSG:1999\", as it is not known: took the cells of 500 × 500 as metres";
    assert_notes("a.tif", &file(1999).write(&hill()), unknown);
    assert_cell(&open("a.tif", &file(2263).write(&hill())), [152.4; 2]);
    assert_eq!(attempt("a.tif", &file(32_632).write(&hill())).unwrap().1, "");
}

#[test]
fn grey_as_rgb_under_lzw_keeps_16_bits() {
    let data: Vec<u16> = hill().iter().flat_map(|&height| [height as u16; 3]).collect();
    let mut out = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut out).unwrap().with_compression(Compression::Lzw);
    encoder.write_image::<colortype::RGB16>(COLUMNS as u32, ROWS as u32, &data).unwrap();
    assert_eq!(open("a.tif --heights 0..65535", out.get_ref()).heights, hill());
}

#[test]
fn a_palette_gives_its_greys_and_white_is_high_only_in_pictures() {
    let indices: Vec<f32> = hill().iter().map(|height| (height / 160.0).floor()).collect();
    let greys: Vec<f32> = indices.iter().map(|index| 200.0 - 3.0 * index).collect();
    for (bits, big_tiff) in [(4, false), (8, true)] {
        let palette = (0..1 << bits).map(|index: u16| 257 * (200 - 3 * (index % 16)));
        let file = TiffFile { big_tiff, big_endian: big_tiff, ..TiffFile::plain(1, bits) };
        let file =
            file.with(262, Shorts(vec![3])).with(320, Shorts(Vec::from_iter(palette).repeat(3)));
        assert_near(&open("a.tif --heights 0..255", &file.write(&indices)).heights, &greys, 1e-4);
    }
    let negative = TiffFile::plain(1, 16).with(262, Shorts(vec![0])).write(&hill());
    assert_eq!(open("a.tif --heights 0..65535", &negative).height(18, 5), 65_535.0 - 2300.0);
    assert_eq!(
        open("a.tif", &TiffFile::utm().with(262, Shorts(vec![0])).write(&hill())).heights,
        hill()
    );
}

#[test]
fn a_map_at_utm_coordinates_is_the_map_at_the_origin() {
    let origin = TiffFile::plain(3, 32).placed([30.0, 30.0], [0.0, 0.0], &[[1024, 1]]);
    let map = open("a.tif", &origin.write(&hill()));
    assert_eq!(open("a.tif", &TiffFile::utm().write(&hill())), map);
    assert_eq!(
        open("a.asc", &asc("xllcorner 650000.5 yllcorner 5170000 cellsize 30", &hill())),
        map
    );
}

#[test]
fn cells_become_metres() {
    let cell = |cell: f64, corner, keys: &[[u16; 2]]| {
        open("a.tif", &TiffFile::plain(2, 16).placed([cell; 2], corner, keys).write(&hill()))
    };
    // A degree at latitude 60 is 55,800 m of longitude and 111,412 m of latitude.
    assert_cell(&cell(1.0, [5.0, 70.0], &[[1024, 2]]), [55_800.0, 111_412.0]);
    assert_cell(&cell(1.0, [5.0, 69.5], &[[1024, 2], [1025, 2]]), [55_800.0, 111_412.0]);
    assert_cell(&cell(0.001, [5.0, -59.99], &[]), [55.8, 111.412]);
    assert_cell(&cell(3.6, [0.0, 216_036.0], &[[1024, 2], [2054, 9104]]), [55.8, 111.412]);
    assert_cell(&cell(0.01, [5.0, 60.0], &[[1024, 1]]), [0.01; 2]);
    assert_cell(&cell(10.0, [2e6, 7e5], &[[1024, 1], [3076, 9002]]), [3.048; 2]);
    assert_cell(&cell(10.0, [0.0, 8_399_838.0], &[[1024, 1], [3072, 3857]]), [5.0; 2]);
    let by_name = TiffFile::utm().with(34_737, Text("NAD83 / Colorado Central (ftUS)|"));
    assert_cell(&open("a.tif", &by_name.write(&hill())), [9.144; 2]);
    assert_eq!(open("a.tif", &by_name.write(&hill())).range[1], 701.0414, "heights are feet too");
}

#[test]
fn heights_take_their_unit_scale_and_offset() {
    let peak = |file: TiffFile| open("a.tif", &file.write(&hill())).height(18, 5);
    let placed = |keys: &[[u16; 2]]| TiffFile::plain(2, 16).placed([30.0; 2], [5e5; 2], keys);
    assert_eq!(peak(placed(&[[4099, 9002]])), 701.04);
    assert_eq!(peak(placed(&[[4096, 8228]])), 701.04);
    assert_eq!(peak(placed(&[[4096, 8052]])), 701.0414);
    let items = r#"<GDALMetadata><Item name="OFFSET" sample="0" role="offset">-30</Item>
        <Item name="SCALE" sample="0" role="scale">0.1</Item>
        <Item name="UNITTYPE" sample="0" role="unittype">ft</Item></GDALMetadata>"#;
    assert_eq!(peak(placed(&[]).with(42_112, Text(items))), 60.96);
    assert_eq!(peak(placed(&[[4096, 5703]]).with(33_550, Doubles(vec![30.0, 30.0, 0.5]))), 1150.0);
}

#[test]
fn a_grid_stored_any_way_round_is_turned_north_up() {
    let read = |[a, b, c, d]: [f64; 4]| {
        let matrix = [[a, b, 0.0, 5e5], [c, d, 0.0, 5e6], [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat();
        attempt("a.tif", &TiffFile::plain(3, 32).with(34_264, Doubles(matrix)).write(&hill()))
            .unwrap()
    };
    for (matrix, peak, cell) in [
        ([10.0, 0.0, 0.0, -20.0], [18, 5], [10.0, 20.0]),
        ([10.0, 0.0, 0.0, 20.0], [18, 14], [10.0, 20.0]),
        ([-10.0, 0.0, 0.0, -20.0], [5, 5], [10.0, 20.0]),
        ([-10.0, 0.0, 0.0, 20.0], [5, 14], [10.0, 20.0]),
        ([0.0, 20.0, 10.0, 0.0], [5, 5], [20.0, 10.0]),
        ([0.0, -20.0, -10.0, 0.0], [14, 18], [20.0, 10.0]),
    ] {
        let (map, notes) = read(matrix);
        assert_eq!(map.height(peak[0], peak[1]), 2300.0, "{matrix:?}");
        assert_cell(&map, cell);
        assert!(!notes.contains("resampled"), "{notes}");
    }
    let negative_scale = TiffFile::plain(3, 32).placed([30.0, -30.0], [5e5; 2], &[]);
    assert_eq!(open("a.tif", &negative_scale.write(&hill())).heights, hill());
}

#[test]
fn nodata_is_compared_in_the_sample_type() {
    for (kind, bits, text, void) in [
        (3, 32, "-999.9", -999.9),
        (3, 32, "nan", f32::NAN),
        (3, 32, "-3.4e+38", -3.4e38),
        (2, 16, " -500.0 ", -500.0),
        (1, 16, "65535", 65_535.0),
        (1, 16, "0", 0.0),
    ] {
        let mut heights = hill();
        heights[100..103].fill(void);
        let file = TiffFile { kind, bits, ..TiffFile::utm() }.with(42_113, Text(text));
        let map = open("a.tif", &file.write(&heights));
        assert_eq!((map.voids, map.range[1]), (3, 2300.0), "{text}");
        assert_near(&map.heights, &hill(), 15.0);
    }
}

#[test]
fn what_a_sparse_file_leaves_out_is_void() {
    let mut heights = hill();
    heights[14 * COLUMNS..].fill(f32::NAN);
    let file = TiffFile { kind: 2, bits: 16, ..TiffFile::utm() };
    assert_eq!(open("a.tif", &file.write(&heights)).voids, 6 * COLUMNS);
}
