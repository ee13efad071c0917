//! Frames that must keep their exact bytes, on any threads and any vector instructions.
//!
//! `PISTE_RENEW=1 cargo test golden` rewrites those that changed, and fails so that they get
//! looked at.

use crate::common::{COURSE, ISLAND};
use image::RgbImage;
use piste::Simd;
use piste_support::golden::{FRAMES, SIZE};
use std::path::Path;

fn assert_golden(name: &str) {
    let frame = FRAMES.iter().find(|frame| frame.name == name).unwrap();
    let scene = &match name.split('-').next().unwrap() {
        "course" => COURSE.clone(),
        "island" => ISLAND.clone(),
        other => piste_support::golden::scene(other),
    };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/{name}.png"));
    let golden = image::open(&path).unwrap_or_default().into_rgb8();
    for (threads, simd) in [(1, Simd::Off), (1, Simd::Auto), (3, Simd::Off), (4, Simd::Avx2)] {
        let bytes = frame.draw(scene, Some(threads), simd);
        let drawn = RgbImage::from_vec(SIZE[0] as u32, SIZE[1] as u32, bytes).unwrap();
        if drawn != golden && std::env::var_os("PISTE_RENEW").is_some() {
            drawn.save(&path).unwrap();
            panic!("renewed {}: look at it, then run the test again", path.display());
        }
        if drawn != golden {
            let diff = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.diff.png"));
            side_by_side(&golden, &drawn).save(&diff).unwrap();
            panic!("{name} changed on {threads} threads with {simd:?}: see {}", diff.display());
        }
    }
}

/// The golden frame, the new one, and in red the pixels that differ.
fn side_by_side(golden: &RgbImage, drawn: &RgbImage) -> RgbImage {
    RgbImage::from_fn(3 * drawn.width(), drawn.height(), |x, y| {
        let (panel, x) = (x / drawn.width(), x % drawn.width());
        let (old, new) =
            (*golden.get_pixel_checked(x, y).unwrap_or(&image::Rgb([0; 3])), drawn[(x, y)]);
        [
            old,
            new,
            image::Rgb(if old == new { new.0.map(|channel| channel / 4) } else { [255, 0, 0] }),
        ][panel as usize]
    })
}

#[test]
fn course() {
    assert_golden("course");
}

#[test]
fn course_in_the_console_look() {
    assert_golden("course-console");
}

#[test]
fn course_as_a_wireframe_by_distance() {
    assert_golden("course-wireframe");
}

#[test]
fn island() {
    assert_golden("island");
}

#[test]
fn island_levels() {
    assert_golden("island-levels");
}

#[test]
fn materials() {
    assert_golden("materials");
}

#[test]
fn level() {
    assert_golden("level");
}
