//! One hill, written in every format and in every way that it can go wrong.

mod damage;
pub mod files;
mod geotiff;
mod headed;
mod headerless;
mod pictures;
mod points;
mod real;
mod text;
mod units;

use crate::tests::{options, read_map};
use files::*;
use piste_formats::elevation::*;
use piste_formats::input::Input;
use piste_scene::Result;
use piste_scene::heightmap::Heightmap;
use std::path::Path;

pub const COLUMNS: usize = 24;
pub const ROWS: usize = 20;

/// Whole metres from about 300 to 2300, with the peak in the north-east.
pub fn hill_of(columns: usize, rows: usize) -> Vec<f32> {
    let at = |index: usize| {
        let x = (index % columns) as f32 / columns as f32 - 0.75;
        let z = (index / columns) as f32 / rows as f32 - 0.25;
        (200.0 + 2100.0 / (1.0 + 14.0 * x * x + 20.0 * z * z)).round()
    };
    (0..columns * rows).map(at).collect()
}

pub fn hill() -> Vec<f32> {
    hill_of(COLUMNS, ROWS)
}

/// Reads a file as `command` says: its name, then options. Gives the map and the notes.
fn attempt(command: &str, bytes: &[u8]) -> Result<(Heightmap, String)> {
    let (name, line) = command.split_once(' ').unwrap_or((command, ""));
    read_map(Input::in_memory(name, bytes.into()), &options(line))
}

#[track_caller]
fn open(command: &str, bytes: &[u8]) -> Heightmap {
    attempt(command, bytes).unwrap().0
}

#[track_caller]
fn assert_notes(command: &str, bytes: &[u8], wanted: &str) {
    let notes = attempt(command, bytes).unwrap().1;
    assert!(notes.contains(wanted), "{notes}");
}

#[track_caller]
fn assert_refused(command: &str, bytes: &[u8], cause: &str) {
    let message = attempt(command, bytes)
        .map(|read| read.1)
        .unwrap_err()
        .spelled(piste_scene::Mention::as_flag);
    let name = command.split(' ').next().unwrap();
    assert!(message.starts_with(name) && message.contains(cause), "{message}");
}

#[track_caller]
fn assert_near(found: &[f32], wanted: &[f32], tolerance: f32) {
    assert_eq!(found.len(), wanted.len());
    for (index, (found, wanted)) in found.iter().zip(wanted).enumerate() {
        assert!((found - wanted).abs() <= tolerance, "sample {index} is {found}, not {wanted}");
    }
}

#[track_caller]
fn assert_cell(map: &Heightmap, wanted: [f64; 2]) {
    assert!((map.cell / glam::DVec2::from(wanted) - 1.0).length() < 2e-4, "{}", map.cell);
}

#[test]
fn the_hill_is_the_same_in_every_format() {
    for (command, bytes) in every_format() {
        let map = attempt(command, &bytes).unwrap_or_else(|error| panic!("{error}")).0;
        assert_eq!((map.columns, map.rows, map.voids), (COLUMNS, ROWS, 0), "{command}");
        assert_near(&map.heights, &hill(), 1e-3);
        assert!((map.height(18, 5) - 2300.0).abs() < 1e-3, "{command}");
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (bytes, name) in [
        (&b"TERRAGENTERRAIN SIZE"[..], "Terragen"),
        (b"UHL10060000E0450000N", "DTED"),
        (b"\xef\xbb\xbf<VRTDataset rasterXSize=\"9\">", "VRT"),
        (b"CDF\x02\0\0", "netCDF"),
        (b"\x89HDF\r\n\x1a\n", "HDF"),
        (b"\x0e\x03\x13\x01\0", "HDF"),
        (b"LASF\0\0", "LAS"),
    ] {
        assert_refused("a", bytes, name);
        assert_refused("a", bytes, "convert it to GeoTIFF with `");
    }
    assert_refused("a", b"\x93NUMPY\x01\0", "save it as TIFF or EXR");
}

#[test]
fn content_decides_whatever_the_name() {
    for (command, bytes) in every_format().into_iter().filter(|file| !file.0.contains("--raw")) {
        let line = command.split_once(' ').unwrap_or_default().1;
        for name in ["hill", "HILL.DAT", "hill.jpg"] {
            assert!(recognise(Path::new(name), &bytes), "{command}");
            assert_near(&open(&format!("{name} {line}"), &bytes).heights, &hill(), 1e-3);
        }
    }
    assert!(!recognise(Path::new("a.bpt"), b"1\n3 3\n0 0 0"));
}
