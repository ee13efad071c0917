//! The part of the world that a camera sees.

use super::Camera;
use crate::bezier::{Aabb, Aabbs};
use crate::lanes::narrowed;
use fearless_simd::{f64x4, prelude::*};
use glam::{DVec2, DVec3};

/// A pyramid from the eye to the draw distance.
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    pub eye: DVec3,
    /// Right, up and forward.
    pub axes: [DVec3; 3],
    /// The tangents of half the field of view, across and up.
    pub spread: DVec2,
    pub far: f64,
    /// The inward normals of the four sides.
    sides: [DVec3; 4],
}

impl Frustum {
    /// The nearest depth that is drawn, as a fraction of the draw distance: under a step of the
    /// scene's grid. Depth is a float 1/w, so a near plane this close costs no precision.
    pub const NEAR: f32 = 1.0 / (1 << 30) as f32;

    pub fn new(camera: &Camera, [width, height]: [usize; 2], far: f64) -> Self {
        let up = libm::tan(camera.fov.to_radians() / 2.0);
        let spread = DVec2::new(up * width as f64 / height as f64, up);
        Self::with_spread(camera.eye.into(), camera.axes(), spread, far)
    }

    fn with_spread(eye: DVec3, axes: [DVec3; 3], spread: DVec2, far: f64) -> Self {
        let [right, up, forward] = axes;
        let (across, high) = (forward * spread.x, forward * spread.y);
        Self {
            eye,
            axes,
            spread,
            far,
            sides: [across + right, across - right, high + up, high - up],
        }
    }

    /// The same view with its sides' tangents scaled.
    #[inline]
    pub fn widened(&self, factor: f64) -> Self {
        Self::with_spread(self.eye, self.axes, self.spread * factor, self.far)
    }

    /// The same view from another eye.
    #[inline]
    pub fn moved_to(&self, eye: DVec3) -> Self {
        Self { eye, ..*self }
    }

    /// The focal length in pixels, for a frame of this size.
    #[inline]
    pub fn focal(&self, [_, height]: [usize; 2]) -> f64 {
        height as f64 / (2.0 * self.spread.y)
    }

    /// A lower bound on how far a triangle lies outside the frustum; 0 or less if it may be inside.
    #[inline]
    pub fn distance_outside(&self, corners: [DVec3; 3]) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let [a, b, c] = corners.map(|corner| corner - self.eye);
        let outside = |side: &DVec3| -larger(larger(side.dot(a), side.dot(b)), side.dot(c));
        self.sides.iter().map(outside).fold(outside(&self.axes[2]), larger)
    }

    /// Frustum culling: an AABB's least view depth, or `None` if it is outside.
    #[inline]
    pub fn depth_of(&self, bounds: &Aabb) -> Option<f64> {
        let (centre, half) = (bounds.centre() - self.eye, bounds.size() * 0.5);
        let inside = |normal: &DVec3| normal.dot(centre) + normal.abs().dot(half) >= 0.0;
        let forward = self.axes[2];
        let depth = forward.dot(centre) - forward.abs().dot(half);
        (depth < self.far && inside(&forward) && self.sides.iter().all(inside)).then_some(depth)
    }

    /// `depth_of` for four boxes at once: their depths, and a bit for each box that is inside.
    #[inline(always)]
    pub fn depths_of<S: Simd>(&self, bounds: &Aabbs<S>) -> ([f32; 4], u8) {
        let (centre, [x, y, z]) = (bounds.centres_from(self.eye), bounds.sizes());
        let (half, forward) = ([x * 0.5, y * 0.5, z * 0.5], self.axes[2]);
        let (ahead, reach) = (dot(forward, centre), dot(forward.abs(), half));
        let mut inside = (ahead - reach).simd_lt(self.far) & (ahead + reach).simd_ge(0.0);
        for normal in self.sides {
            inside &= (dot(normal, centre) + dot(normal.abs(), half)).simd_ge(0.0);
        }
        (narrowed(ahead - reach).to_array(), inside.to_bitmask() as u8)
    }
}

#[inline(always)]
fn dot<S: Simd>(a: DVec3, [x, y, z]: [f64x4<S>; 3]) -> f64x4<S> {
    x * a.x + y * a.y + z * a.z
}
