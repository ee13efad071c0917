//! The whole sky in one square image, by stereographic projection from below.
//!
//! It has no seam and no pinched pole, it spends most texels near the horizon, and a pixel finds
//! its texel with one square root and one divide.

use glam::Vec3;

/// The horizon is a circle of radius 1, and the image reaches this far: 12° below the horizon.
pub const REACH: f32 = 1.25;

/// The unit direction that the image shows at these coordinates.
#[inline]
pub fn direction([s, t]: [f32; 2]) -> Vec3 {
    let (x, z) = ((2.0 * s - 1.0) * REACH, (2.0 * t - 1.0) * REACH);
    let radius_squared = x * x + z * z;
    Vec3::new(2.0 * x, 1.0 - radius_squared, 2.0 * z) / (1.0 + radius_squared)
}
