//! A tour that loops low over the map, starting from the first view.

use super::geometry::{TILT, at_height, azimuth, heading};
use super::survey::TourSurvey;
use super::vista::Vista;
use glam::{DVec2, Vec3Swizzles};
use piste_scene::scene::Tour;
use std::f64::consts::{PI, TAU};

const STOPS: usize = 48;
const SECONDS: f64 = 60.0;
/// Over how many stops, each side of the first, the first view blends into the loop.
const EASING: f64 = 10.0;
/// How far the camera turns from its course towards the middle, away from the map's borders.
const INWARD: f64 = 0.8;

/// The tour, and the metres that it must keep above the ground.
pub fn over(ground: &TourSurvey, first: Vista) -> (Tour, f64) {
    let (middle, radii) = (ground.bounds.centre().xz(), ground.bounds.size().xz() * 0.29);
    let start = azimuth((first.eye.xz() - middle) / radii);
    let off_loop = first.eye.xz() - (middle + heading(start) * radii);
    let off_course = (first.azimuth - (start + PI / 2.0 + INWARD) + PI).rem_euclid(TAU) - PI;
    let angle = |stop: usize| start + TAU * stop as f64 / STOPS as f64;
    let places: [DVec2; STOPS] = std::array::from_fn(|stop| {
        middle + heading(angle(stop)) * radii + off_loop * first_view_weight(stop)
    });
    let heights = cruising_heights(ground, &places);
    let stops = (0..STOPS).map(|stop| {
        let weight = first_view_weight(stop);
        let eye = at_height(places[stop], heights[stop] + (first.eye.y - heights[stop]) * weight);
        let facing = heading(angle(stop) + PI / 2.0 + INWARD + off_course * weight);
        [eye, eye + at_height(facing, TILT) * first.distance]
    });
    (
        Tour { stops: stops.collect(), seconds: SECONDS, closed: true, cuts: Vec::new() },
        0.08 * ground.height_scale(),
    )
}

/// The first view's blend weight: 1 at the first stop, easing to 0.
fn first_view_weight(stop: usize) -> f64 {
    let near = (1.0 - stop.min(STOPS - stop) as f64 / EASING).max(0.0);
    near * near * (3.0 - 2.0 * near)
}

/// Heights that follow the ground, and begin to climb well before a ridge.
fn cruising_heights(ground: &TourSurvey, places: &[DVec2; STOPS]) -> [f64; STOPS] {
    let height_scale = ground.height_scale();
    let least = places.map(|place| ground.highest_near(place, 0.02 * ground.length()));
    std::array::from_fn(|stop| {
        let demands = (0..STOPS).map(|other| {
            let apart = stop.abs_diff(other).min(STOPS - stop.abs_diff(other)) as f64;
            least[other] - 0.015 * height_scale * apart * apart
        });
        demands.fold(f64::NEG_INFINITY, f64::max) + 0.2 * height_scale
    })
}
