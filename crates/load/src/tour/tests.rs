//! Derived tours show the scene, and stay out of it.

use super::geometry::{HALF_FRAME, samples};
use super::*;
use crate::LoadOptions;
use crate::tests::load;
use glam::DVec2;
use piste_scene::fixtures::{field, hills, patch};
use piste_scene::noise::Random;
use piste_scene::{Camera, Scene};

/// The least height over the ground along the tour, and how many of its moments are over ground.
fn clearance(scene: &Scene) -> (f64, usize) {
    let moments = (0..=1500).map(|step| scene.tour().seconds() * f64::from(step) / 1500.0);
    let cameras = moments.map(|seconds| scene.tour().camera(seconds));
    let gaps = cameras.filter_map(|camera| {
        camera.check().unwrap();
        let [x, y, z] = camera.eye;
        Some(y - scene.top(x, z)?.position[1])
    });
    gaps.fold((f64::INFINITY, 0), |(least, count), gap| (least.min(gap), count + 1))
}

/// Where a point falls in a 4:3 frame, from −1 to 1 each way.
fn on_screen(camera: &Camera, point: DVec3) -> DVec2 {
    let [x, y, depth] = camera.axes().map(|axis| axis.dot(point - DVec3::from(camera.eye)));
    DVec2::new(x, y) / depth.max(1e-12) / HALF_FRAME
}

/// The share of the map that lies in the first frame.
fn share_in_frame(scene: &Scene) -> f64 {
    let (camera, bounds) = (scene.tour().camera(0.0), scene.bounds);
    let framed = (0..400).filter(|at| {
        let share = (DVec2::new(f64::from(at % 20), f64::from(at / 20)) + 0.5) / 20.0;
        let place = bounds.min.xz() + bounds.size().xz() * share;
        let point = scene.top(place.x, place.y).unwrap().position.into();
        on_screen(&camera, point).abs().max_element() <= 1.0
    });
    framed.count() as f64 / 400.0
}

#[test]
fn a_flight_stays_above_any_ground() {
    let mut random = Random::new(3);
    for (columns, rows, heightfield) in [(40, 40, 0.0), (60, 9, 4.0), (2, 2, 1.0), (50, 50, 900.0)]
    {
        // Noise with a few needles in it.
        let heights =
            (0..columns * rows).map(|_| (heightfield * libm::pow(random.unit(), 9.0)) as f32);
        let options = LoadOptions { patch_cells: Some(1), ..LoadOptions::default() };
        let scene = crate::from_heights(columns, heights.collect(), &options).unwrap();
        assert!(clearance(&scene).0 > 0.0, "{columns} × {rows}");
    }
}

#[test]
fn a_long_run_is_followed_from_the_top() {
    let run =
        field(40, |x, z| hills(x, z) - 0.4 * z).into_iter().filter(|patch| patch.0[0].x < 40.0);
    let scene =
        crate::from_patches(&Vec::from_iter(run.map(|patch| patch.0.map(DVec3::into)))).unwrap();
    let (least, over_ground) = clearance(&scene);
    assert!(least > 0.0 && over_ground > 1400, "{least} m, {over_ground} moments");
    let [start, end] = [0.0, f64::MAX].map(|seconds| scene.tour().camera(seconds).eye[2]);
    assert!(start < 80.0 && end > 300.0, "{start} to {end}");
}

#[test]
fn a_model_is_first_seen_side_on_and_always_whole() {
    // A wall that is long in z.
    let wall = patch(|u, v| DVec3::new(u * u * 0.3, 2.0 * v, 7.0 * u));
    let scene = crate::from_patches(&[wall.0.map(DVec3::into)]).unwrap();
    let reach = |seconds: f64| {
        let camera = scene.tour().camera(seconds);
        let points = samples(&scene.content.patches[0], 8);
        points.map(|point| on_screen(&camera, point).abs().max_element()).fold(0.0, f64::max)
    };
    assert!(reach(0.0) > 0.7 && (0..100).all(|step| reach(f64::from(step) / 4.0) < 0.9));
    assert!(scene.tour().camera(0.0).axes()[0].z.abs() > 0.95);
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn real_maps_are_shown_widely_and_never_entered() {
    let folder = std::path::PathBuf::from(std::env::var_os("PISTE_DATA").unwrap());
    // Each of these has one summit, and a wider view of it would show where the map ends.
    let lone_peaks = [("avaGar_xllcenter.asc", 0.3), ("threeterrain_grey_as_rgba.png", 0.15)];
    for entry in folder.join("heightmaps").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let scene = load(&path, &LoadOptions::default()).unwrap();
        assert!(clearance(&scene).0 > 0.0, "{path:?}");
        let least = lone_peaks.iter().find(|it| path.ends_with(it.0)).map_or(0.4, |it| it.1);
        assert!(share_in_frame(&scene) > least, "{path:?}");
    }
}
