//! Limits on a patch file's content, and parsers that enforce them.

use crate::text::Words;
use glam::DVec3;
use piste_scene::Result;
use piste_scene::bezier::MAX_DEGREE;
use piste_scene::error::room_for;

/// The most patches in a file, and the most bicubic patches made from them.
pub const MAX_PATCHES: usize = 2_000_000;
/// The most control points in all the spans of a file's free-form surfaces.
pub const MAX_SPAN_POINTS: usize = 16 * MAX_PATCHES;
pub const MAX_TRIANGLES: usize = 10_000_000;
/// The most triangles in all the instances of a file's models.
pub const MAX_PLACED_TRIANGLES: usize = 50_000_000;
/// The most nodes in a glTF scene, each counted once for every path that leads to it.
pub const MAX_NODES: usize = 1_000_000;
/// The most morph targets of one primitive that have a weight at rest.
pub const MAX_MORPH_TARGETS: usize = 64;
/// The most shifts in a file's morph targets: one for each vertex of each target.
pub const MAX_SHIFTS: usize = 32_000_000;
/// The most numbers in all the keys of a file's clips.
pub const MAX_KEY_NUMBERS: usize = 64_000_000;
/// The most bytes that a glTF file's compressed meshes may unpack to.
pub const MAX_UNPACKED_BYTES: usize = 1 << 30;
/// The most texels in all: sixteen of the largest textures.
pub const MAX_TEXELS: usize = 16 * 4097 * 4097;
/// The most pixels in all the pictures that one file refers to.
pub const MAX_DECODED_PIXELS: usize = 1 << 31;
pub const MAX_POLYGON_CORNERS: usize = 10_000;
/// The deepest nesting of braces.
pub const MAX_NESTING: usize = 64;
pub const MAX_COORDINATE: f64 = 1e15;

/// About the most memory that each of these takes, from its file to the first frame.
const BYTES_A_PATCH: u64 = 2000;
const BYTES_A_TRIANGLE: u64 = 600;
pub const BYTES_A_TEXEL: u64 = 11;

pub fn room_for_triangles(count: usize) -> Result<(), String> {
    room_for(count as u64, BYTES_A_TRIANGLE, "triangles")
}

pub fn room_for_patches(count: usize) -> Result<(), String> {
    room_for(count as u64, BYTES_A_PATCH, "patches")
}

pub fn is_sane(number: f64) -> bool {
    number.abs() <= MAX_COORDINATE
}

/// A finite number of a sane size.
pub fn finite(words: &mut Words, what: &str) -> Result<f64> {
    match words.number(what)? {
        number if is_sane(number) => Ok(number),
        number => Err(words.error(format!(
            "{what} must be finite and within ±{MAX_COORDINATE:e}, not {number:e}"
        ))),
    }
}

pub fn several<const N: usize>(words: &mut Words, what: &str) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        *number = finite(words, what)?;
    }
    Ok(numbers)
}

pub fn point(words: &mut Words) -> Result<DVec3> {
    several(words, "a coordinate").map(DVec3::from)
}

pub fn degree(words: &mut Words) -> Result<usize> {
    let degree = words.whole("a degree")?;
    check_degree(words, degree)
}

pub fn check_degree(words: &Words, degree: usize) -> Result<usize> {
    match degree {
        1..=MAX_DEGREE => Ok(degree),
        _ => Err(words.error(format!("a degree must be from 1 to {MAX_DEGREE}, not {degree}"))),
    }
}

pub fn patch_count(words: &mut Words) -> Result<usize> {
    check_patches(words.whole("the number of patches")?).map_err(|cause| words.error(cause))
}

pub fn check_patches(count: usize) -> Result<usize, String> {
    match count {
        ..=MAX_PATCHES => Ok(count),
        _ => Err(format!("{count} patches are over the limit of {MAX_PATCHES}")),
    }
}
