//! A seed in, the built-in island out: one square kilometre of land and sea, and a flight over it.

mod erosion;
mod land;
mod paint;

use super::alpine::Patterns;
use crate::heightmap::Heightmap;
use crate::scene::{Content, Geomip, Material, Relief, Tour, Water};
use crate::texture::Shading;
use glam::{DVec2, DVec3, Vec3Swizzles};
use land::Plan;
use std::sync::Arc;

/// Each stop's eye and target, as metres beside the bay's axis, up, and seaward along the axis.
const STOPS: [[[f64; 3]; 2]; 10] = [
    [[130.0, 150.0, 600.0], [10.0, 10.0, 60.0]],
    [[30.0, 55.0, 400.0], [0.0, 40.0, 0.0]],
    [[-50.0, 30.0, 190.0], [-40.0, 70.0, -90.0]],
    [[-70.0, 130.0, -20.0], [-60.0, 80.0, -260.0]],
    [[-110.0, 150.0, -290.0], [140.0, 50.0, -290.0]],
    [[60.0, 110.0, -480.0], [110.0, 50.0, -150.0]],
    [[350.0, 70.0, -340.0], [170.0, 50.0, -40.0]],
    [[470.0, 40.0, -20.0], [230.0, 30.0, 130.0]],
    [[420.0, 45.0, 290.0], [160.0, 25.0, 200.0]],
    [[300.0, 110.0, 540.0], [50.0, 20.0, 110.0]],
];

/// The least metres between the tour's eye and the ground.
const CLEARANCE: f64 = 18.0;

pub fn generate(seed: u32) -> Content {
    let plan = Plan::new(seed);
    let (map, texture) = rayon::join(|| plan.heights(), || Patterns::new(seed).image());
    let painter = Arc::new(paint::Island::new(&map, seed));
    Content {
        tour: Some(tour(&plan, &map)),
        reliefs: vec![Relief {
            map: map.into(),
            offset: DVec3::ZERO,
            material: 0,
            texture_repeats: DVec2::splat(72.0),
            geomip: Some(Geomip::default()),
        }],
        materials: vec![Material {
            texture: 0,
            shading: Shading::Layers,
            two_sided: true,
            painter: Some(painter),
        }],
        textures: vec![texture],
        water: Some(Water { height: 0.0 }),
        ..Content::default()
    }
}

/// In over the bay, across the saddle, and back along the cliffs.
fn tour(plan: &Plan, map: &Heightmap) -> Tour {
    let point =
        |[beside, up, seaward]: [f64; 3]| plan.place(DVec2::new(beside, seaward)).extend(up).xzy();
    let stops = STOPS.map(|stop| stop.map(point)).to_vec();
    let mut tour = Tour { stops, seconds: 40.0, closed: true };
    for step in 0..40 * STOPS.len() {
        let eye =
            DVec3::from(tour.camera(tour.seconds * step as f64 / (40 * STOPS.len()) as f64).eye);
        let lack = (map.height_at(eye.xz()) + CLEARANCE - eye.y).max(0.0);
        for stop in [step / 40, (step / 40 + 1) % STOPS.len()] {
            tour.stops[stop][0].y += lack;
        }
    }
    tour
}
