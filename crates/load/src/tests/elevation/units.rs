//! From a file's numbers to metres, and back into a file.

use super::*;
use crate::LoadOptions;
use glam::DVec2;
use piste_scene::Mention;

fn floats(values: [f32; 4]) -> Vec<u8> {
    bytes_of(&values, f32::to_le_bytes)
}

fn as_options(back: ReadBack) -> crate::LoadOptions {
    let (cell, heights, encoding, raw) = (back.cell, back.heights, back.encoding, back.raw);
    crate::LoadOptions { cell, heights, encoding, raw, ..Default::default() }
}

#[test]
fn the_ends_of_the_range_are_exactly_the_ends_of_the_heights() {
    for (low, high) in [(454.0, 4810.0), (-0.1, 0.3), (-10_994.7, 8848.86)] {
        let map = open(&format!("a.pgm --heights {low}..{high}"), b"P2 2 2 65535 0 65535 1 9");
        assert_eq!((&map.heights[..2], map.range), (&[low, high][..], [low, high]));
    }
}

#[test]
fn unitless_data_spans_an_eighth_of_the_longer_side_and_other_floats_are_metres() {
    let range = |line: &str, values| open(&format!("a --raw f32le {line}"), &floats(values)).range;
    assert_eq!(open("a.pgm --cell 10,40", b"P2 3 2 255 7 8 9 9 9 20").range, [0.0, 5.0]);
    assert_eq!(open("a.pgm", b"P2 2 2 255 7 7 7 7").range, [0.0, 0.0]);
    assert_eq!(range("--cell 80", [-0.01, 0.5, 1.0, 1.3]), [0.0, 10.0]);
    assert_eq!(range("--heights 100..200", [0.0, 0.5, 1.0, 1.5]), [100.0, 250.0]);
    assert_eq!(range("", [-3.0, 0.5, 1.0, 40.0]), [-3.0, 40.0]);
    assert_eq!(range("--exaggerate 2.5", [-3.0, 0.5, 1.0, 40.0]), [-7.5, 100.0]);
    assert_eq!(open("a.asc --heights 0..9", b"ncols 2 nrows 2 0 0 0.5 1").range, [0.0, 1.0]);
}

#[test]
fn ground_that_would_be_a_spike_or_a_sheet_says_what_to_add() {
    let floats = bytes_of(&hill(), f32::to_le_bytes);
    let levels = bytes_of(&hill(), |height| (height as u16).to_le_bytes());
    let spike = "a spike 1988 m high and 23 m wide: add --cell";
    assert_notes("a --raw u16le:24x20 --heights 0..65535", &levels, spike);
    assert_notes("a --raw f32le:24x20 --cell 20000", &floats, "try --exaggerate 9");
    let notes = attempt("a --raw f32le:24x20 --cell 500", &floats).unwrap().1;
    assert!(!notes.contains("try"), "{notes}");
}

#[test]
fn metres_with_no_cell_get_plausible_slopes_unless_they_have_them_at_1_m() {
    let read = |scale: f32| {
        open("a --raw f32le:24x20", &bytes_of(&hill(), |it| (it * scale).to_le_bytes()))
    };
    let map = read(1.0);
    let slopes = (0..COLUMNS * ROWS).map(|at| map.slope(at % COLUMNS, at / COLUMNS).length());
    assert!((0.3..1.0).contains(&slopes.fold(0.0, f64::max)), "{}", map.cell);
    assert_eq!(read(0.004).cell, DVec2::ONE);
}

#[test]
fn undeclared_voids_never_set_the_range() {
    for void in [f32::NAN, f32::INFINITY, -32_768.0, -9999.0, 3.4e38, f32::MIN] {
        let map = open("a --raw f32le", &floats([void, 10.0, 30.0, 20.0]));
        assert_eq!((map.voids, map.range), (1, [10.0, 30.0]));
        assert_near(&map.heights[..1], &[20.0], 0.01);
    }
    assert_refused("a --raw f32le", &floats([0.0, 1e20, 0.0, 0.0]), "beyond the limit");
}

#[test]
fn smoothing_finds_the_step_however_it_was_stored() {
    let stairs: Vec<f32> = (0..200 * 4).map(|index| (index % 200 / 8) as f32).collect();
    for (layout, top, bytes) in [
        ("u8", 255, bytes_of(&stairs, |step| [step as u8])),
        ("u16le", 65_535, bytes_of(&stairs, |step| [step as u8, 0])),
        ("u16le", 255, bytes_of(&stairs, |step| [step as u8; 2])),
        ("f32le", 255, bytes_of(&stairs, |step| (step / 255.0).to_le_bytes())),
    ] {
        let map = open(&format!("a --raw {layout}:200x4 --heights 0..{top} --smooth"), &bytes);
        let ramp: Vec<f32> = (16..184).map(|column| (column as f32 - 3.5) / 8.0).collect();
        assert_near(&map.heights[216..384], &ramp, 0.2);
        assert_near(&map.heights, &stairs, 0.5001);
    }
    let widened = bytes_of(&stairs, |step| [step as u8; 2]);
    assert_notes("a --raw u16le:200x4", &widened, "--smooth removes them");
    let cliff = open("a.pgm --heights 0..255 --smooth", b"P2 4 2 255 0 0 200 200 0 0 200 200");
    assert_near(&cliff.heights[..4], &[0.0, 0.0, 200.0, 200.0], 0.5);
}

#[test]
fn what_is_written_reads_back_with_the_options_given() {
    for scale in [1.37, -0.01, 0.0005, 0.0] {
        let heights = hill().iter().map(|height| height * scale).collect();
        let map = Heightmap::new(COLUMNS, DVec2::new(68.48, 0.1), heights);
        let kinds =
            [(Output::Grey16, 16), (Output::Rb16, 16), (Output::Rgb24, 22), (Output::R32, 22)];
        for (kind, bits) in kinds {
            for heights in [None, Some([-100.5, 4000.0])] {
                let mut bytes = Vec::new();
                let written = write(&map, kind, heights, &mut bytes).unwrap();
                let back = read_map(Input::in_memory("a", bytes), &as_options(written)).unwrap().0;
                let span = if heights.is_some() { 4100.5 } else { 2300.0 * scale.abs() };
                assert_eq!((back.columns, back.cell), (map.columns, map.cell));
                assert_near(&back.heights, &map.heights, span / (1 << bits) as f32);
            }
        }
    }
}

#[test]
fn heights_beyond_the_range_are_clamped_when_written() {
    let map = Heightmap::new(2, DVec2::ONE, vec![-5.0, 0.0, 128.0, 999.0]);
    let mut bytes = Vec::new();
    let back = write(&map, Output::Rb16, Some([0.0, 256.0]), &mut bytes).unwrap();
    assert_eq!(as_options(back), options("--cell 1 --heights 0..256 --encoding rb16"));
    let pixels = image::load_from_memory(&bytes).unwrap().into_bytes();
    assert_eq!(pixels, [0, 0, 0, 0, 0, 0, 128, 0, 0, 255, 0, 255]);
}

#[test]
fn impossible_options_are_named() {
    for line in [
        "cell 0",
        "cell 1,1e10",
        "heights 5..5",
        "heights 0..1e10",
        "exaggerate -1",
        "crop 4..5,0..9",
        "crop 0..9,9..0",
        "max-samples 1",
    ] {
        let message = options(&format!("--{line}")).check().unwrap_err();
        assert!(
            message
                .spelled(Mention::as_flag)
                .starts_with(&format!("--{}: ", line.split(' ').next().unwrap()))
        );
    }
    // No flag parses as one of these, but a program can set them.
    let not_finite = [
        ("cell", LoadOptions { cell: Some([1.0, f64::NAN]), ..options("") }),
        ("heights", LoadOptions { heights: Some([0.0, f64::INFINITY]), ..options("") }),
        ("snow_line", LoadOptions { snow_line: Some(f64::INFINITY), ..options("") }),
    ];
    for (field, options) in not_finite {
        assert!(
            options
                .check()
                .unwrap_err()
                .to_string()
                .starts_with(&format!("LoadOptions::{field}: "))
        );
    }
    let refusal = |text: &str| text.parse::<Raw>().unwrap_err().to_string();
    assert!(refusal("u16").contains("not one of u8, u16le, u16be, i16le, i16be, f32le, f32be"));
    assert!(refusal("u8:900000x900000").contains("from 2 to 16385"));
    assert_eq!("F32BE:3X2".parse::<Raw>().unwrap().to_string(), "f32be:3x2");
    assert_eq!("Gray".parse::<Encoding>().unwrap(), Encoding::Grey);
    assert!("rgb".parse::<Encoding>().unwrap_err().to_string().contains("terrain-rgb"));
}
