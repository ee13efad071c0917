//! Frustum culling by the convex hull property: a patch is outside any plane that all its control
//! points are outside.

use super::metrics::PatchMetrics;
use fearless_simd::{f32x16, prelude::*};
use glam::DVec3;
use piste_scene::scene::Frustum;

/// A patch's control points relative to the eye, one in each SIMD lane.
#[derive(Clone, Copy)]
pub struct Hull<S: Simd>(pub [f32x16<S>; 3]);

impl<S: Simd> Hull<S> {
    #[inline(always)]
    pub fn new(simd: S, metrics: &PatchMetrics, eye: DVec3) -> Self {
        let centre = (metrics.obb.centre - eye).as_vec3();
        let [x, y, z] = &metrics.hull;
        let (x, y, z) = (
            f32x16::load_array_ref(simd, x),
            f32x16::load_array_ref(simd, y),
            f32x16::load_array_ref(simd, z),
        );
        Self([x + centre.x, y + centre.y, z + centre.z])
    }

    #[inline(always)]
    pub fn along(&self, axis: DVec3) -> f32x16<S> {
        self.0[0] * axis.x as f32 + self.0[1] * axis.y as f32 + self.0[2] * axis.z as f32
    }

    /// The least view depth, or `None` if all the points are outside one plane of the frustum.
    #[inline(always)]
    pub fn depth_in(&self, frustum: &Frustum) -> Option<f32> {
        // Slightly wider than the frame, to allow for rounding here and vertex snapping later.
        let spread = frustum.spread.as_vec2() * 1.01;
        let (right, up, depth) =
            (self.along(frustum.axes[0]), self.along(frustum.axes[1]), self.along(frustum.axes[2]));
        let (across, high) = (depth * spread.x, depth * spread.y);
        let outside = depth.simd_lt(0.0).all_true()
            | right.simd_gt(across).all_true()
            | (-right).simd_gt(across).all_true()
            | up.simd_gt(high).all_true()
            | (-up).simd_gt(high).all_true();
        let depth = depth.reduce_min();
        (!outside && depth < frustum.far as f32).then_some(depth)
    }
}
