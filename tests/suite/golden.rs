//! Frames that must keep their exact bytes, on any threads and any vector instructions.
//!
//! `PISTE_RENEW=1 cargo test golden` rewrites those that changed, and fails so that they get
//! looked at.

use crate::common::{COURSE, ISLAND, on_tour, picture, renderer};
use image::RgbImage;
use piste::{LodRule, Look, Scene, Settings, Show, Simd};
use std::path::Path;
use std::sync::Arc;

/// Not a multiple of a band or a vector, so that the ragged ends are drawn too.
const SIZE: [usize; 2] = [301, 211];

fn assert_golden(name: &str, scene: &Arc<Scene>, fraction: f64, change: impl Fn(&mut Settings)) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/{name}.png"));
    let golden = image::open(&path).unwrap_or_default().into_rgb8();
    for (threads, simd) in [(1, Simd::Off), (1, Simd::Auto), (3, Simd::Off), (4, Simd::Avx2)] {
        let mut renderer = renderer(scene, |settings| {
            (settings.threads, settings.simd) = (Some(threads), simd);
            change(settings);
        });
        let pixels = picture(&mut renderer, &on_tour(scene, fraction), SIZE).0;
        let bytes = pixels.iter().flat_map(|pixel| pixel.to_be_bytes().into_iter().skip(1));
        let drawn = RgbImage::from_vec(SIZE[0] as u32, SIZE[1] as u32, bytes.collect()).unwrap();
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
    assert_golden("course", &COURSE, 0.0, |_| {});
}

#[test]
fn course_in_the_console_look() {
    assert_golden("course-console", &COURSE, 0.45, |settings| settings.look = Look::Console);
}

#[test]
fn course_as_a_wireframe_by_distance() {
    assert_golden("course-wireframe", &COURSE, 0.2, |settings| {
        (settings.show, settings.lod, settings.budget) = (Show::Wireframe, LodRule::Distance, 4000);
    });
}

#[test]
fn island() {
    assert_golden("island", &ISLAND, 0.0, |_| {});
}

#[test]
fn island_levels() {
    assert_golden("island-levels", &ISLAND, 0.3, |settings| settings.show = Show::Lod);
}
