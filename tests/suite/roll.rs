//! The camera's roll, and where a point of the world falls in the frame.

use crate::common::{COURSE, ISLAND, difference, on_tour, picture, renderer};
use glam::DVec3;
use piste::{Camera, Simd};

const SIDE: usize = 190;

#[test]
fn a_square_frame_rolled_by_right_angles_is_the_level_frame_turned() {
    for (scene, fraction) in [(&COURSE, 0.3), (&ISLAND, 0.1)] {
        let mut camera = on_tour(scene, fraction);
        let mut renderer = renderer(scene, |settings| settings.detail = Some(0.7));
        let mut expected = picture(&mut renderer, &camera, [SIDE; 2]).0;
        for roll in [90.0, 180.0, -90.0] {
            // Counter-clockwise: what was on the right comes to the top.
            let turned =
                (0..SIDE * SIDE).map(|at| expected[at % SIDE * SIDE + SIDE - 1 - at / SIDE]);
            (expected, camera.roll) = (turned.collect(), roll);
            let rolled = picture(&mut renderer, &camera, [SIDE; 2]).0;
            let unlike =
                rolled.iter().zip(&expected).filter(|(a, b)| difference(**a, **b) > 2).count();
            assert!(100 * unlike < SIDE * SIDE, "{unlike} pixels differ at {roll}°");
        }
    }
}

#[test]
fn at_any_roll_occlusion_and_vectors_change_no_pixel() {
    for scene in [&COURSE, &ISLAND] {
        let mut on = renderer(scene, |it| (it.detail, it.budget) = (Some(1.5), 1 << 20));
        let mut off = renderer(scene, |it| {
            (it.detail, it.budget, it.occlusion, it.simd) = (Some(1.5), 1 << 20, false, Simd::Off);
        });
        let mut occluded = 0;
        for step in (0..24).map(f64::from) {
            let mut camera = on_tour(scene, step / 24.0);
            camera.roll = 47.0 * step;
            let (with, stats) = picture(&mut on, &camera, [120, 70]);
            assert!(with == picture(&mut off, &camera, [120, 70]).0, "{camera:?}");
            occluded += stats.occluded;
        }
        assert!(occluded > 200, "{occluded}");
    }
}

#[test]
fn a_point_is_projected_to_its_pixel_and_its_depth() {
    let mut camera = Camera::new([1.0, 2.0, 3.0], [1.0, 2.0, -7.0]);
    camera.fov = 90.0;
    let off = |camera: &Camera, expected: [f64; 3]| {
        DVec3::from(camera.project([6.0, 2.0, -7.0], [300, 200]).unwrap()).distance(expected.into())
    };
    assert!(off(&camera, [200.0, 100.0, 10.0]) < 1e-9);
    camera.roll = 90.0;
    assert!(off(&camera, [150.0, 50.0, 10.0]) < 1e-9);
    assert_eq!(camera.project([1.0, 2.0, 4.0], [300, 200]), None);
    camera.roll = f64::NAN;
    assert!(camera.check().unwrap_err().to_string().starts_with("roll:"));
}
