//! Computes the shadows that a heightmap casts on itself, for lighting the ground and its water.

use super::LightQuality;
use super::horizon_sweep::{Sight, sweep};
use glam::DVec2;
use piste_scene::heightmap::Heightmap;
use piste_scene::scene::Sun;
use piste_scene::texture::Image;

/// The cells along a side of a map's lightmap.
pub fn cells(map: &Heightmap, quality: LightQuality) -> usize {
    match quality {
        LightQuality::Draft => map.lightmap_cells(),
        LightQuality::Full => (2 * map.lightmap_cells()).min(Image::MAX_CELLS),
    }
}

/// How much of the sun's disc is above each sample's horizon, from 0 to 255, with slopes times `gain`.
pub fn sunlight(grid: &Heightmap, gain: f64, sun: &Sun) -> Vec<u8> {
    /// The sun's angular radius in degrees: larger than life, so the penumbra hides aliasing.
    const RADIUS: f64 = 1.5;
    let slope = |degrees: f64| libm::tan(degrees.clamp(0.0, 89.99).to_radians()) as f32;
    let rims = [-RADIUS, RADIUS].map(|rim| slope(sun.elevation.min(88.0) + rim));
    sweep(grid, gain, bearing(sun.azimuth), Sight::Sun(rims))
}

/// The unit direction of an azimuth on the map, as east and south.
pub fn bearing(azimuth: f64) -> DVec2 {
    let (east, north) = libm::sincos(azimuth.to_radians());
    DVec2::new(east, -north)
}
