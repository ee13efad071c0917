//! Bearings, the frame's extent and samples of a patch, for every kind of tour.

use glam::{DVec2, DVec3};
use piste_scene::scene::SurfacePatch;

/// The tangents of half the default field of view, across a 4:3 frame and up it.
pub const HALF_FRAME: DVec2 = DVec2::new(0.7698, 0.5773);

/// The slope of a vista's axis, which puts the horizon seven tenths up the frame.
pub const TILT: f64 = -0.25;

/// Radians clockwise from north, of a direction in x and z.
pub fn azimuth(direction: DVec2) -> f64 {
    libm::atan2(direction.x, -direction.y)
}

/// The unit direction in x and z at this azimuth.
pub fn heading(azimuth: f64) -> DVec2 {
    let (east, north) = libm::sincos(azimuth);
    DVec2::new(east, -north)
}

pub fn at_height(place: DVec2, height: f64) -> DVec3 {
    DVec3::new(place.x, height, place.y)
}

/// A grid of points on a patch, with `segments` segments each way.
pub fn samples(patch: &SurfacePatch, segments: usize) -> impl Iterator<Item = DVec3> {
    let steps = move || (0..=segments).map(move |step| step as f64 / segments as f64);
    let rows = steps().map(|v| patch.shape.across(v));
    rows.flat_map(move |row| steps().map(move |u| row.point(u)))
}
