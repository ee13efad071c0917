//! The extent and the clarity of a scene's water plane.

use super::Scene;
use crate::bezier::{Aabb, Ray};
use glam::{DVec2, DVec3, Vec3Swizzles};

/// The water of one scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WaterPlane {
    /// The flat rectangle over the scene, which the water's lightmap covers.
    pub area: Aabb,
    /// Whether the ground is an island. Its sea then goes on to the fog.
    pub endless: bool,
    /// The depth in metres that hides most of the bed. It follows the scene's scale.
    pub clarity: f64,
}

impl WaterPlane {
    pub fn of(scene: &Scene) -> Option<Self> {
        let (height, Aabb { min, max }) = (scene.content.water?.height, scene.bounds);
        let area = Aabb { min: min.with_y(height), max: max.with_y(height) };
        let side = scene.bounds.size().max_element();
        let clarity = (side / 200.0).min((height - min.y) / 3.0).max(side * 1e-6);
        let plane = Self { area, endless: false, clarity };
        let rim = (0..64).map(|step| f64::from(step) / 63.0);
        let rim = rim.flat_map(|along| [[along, 0.0], [along, 1.0], [0.0, along], [1.0, along]]);
        let dry = rim.filter(|&across| {
            let origin = plane.point(across.into());
            scene.ground_ray(&Ray { origin, direction: DVec3::Y }, f64::INFINITY).is_some()
        });
        // Allow a few dry points: a curved model touches its AABB in places.
        Some(Self { endless: dry.count() <= 4, ..plane })
    }

    pub fn height(&self) -> f64 {
        self.area.min.y
    }

    /// Metres across the area, in x and in z; never 0.
    pub fn extent(&self) -> DVec2 {
        self.area.size().xz().max(DVec2::splat(self.clarity * 1e-3))
    }

    /// The point at these coordinates of the lightmap.
    #[inline]
    pub fn point(&self, across: DVec2) -> DVec3 {
        self.area.min + DVec3::new(across.x, 0.0, across.y) * self.area.size()
    }
}
