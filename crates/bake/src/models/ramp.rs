//! The ramp: a look-up image of light, with the sun's term across and the sky's down, so that a
//! vertex's light is just two texture coordinates.

use crate::{Exposure, Light};
use glam::{Vec2, Vec3};
use piste_scene::scene::Paint;
use piste_scene::texture::Texel;

pub const CELLS: usize = 64;

#[derive(Clone, Copy)]
pub struct Ramp {
    pub light: Light,
    /// What the ground reflects.
    pub ground_light: Vec3,
}

impl Ramp {
    /// The light at some [`PropLight::coordinates`](piste_scene::scene::PropLight::coordinates),
    /// times a linear albedo.
    pub fn light(&self, Vec2 { x: across, y: sky }: Vec2, albedo: Vec3) -> Texel {
        // Ground bounce peaks on a vertical wall. Less sky than that means other occluders.
        let bounce = self.ground_light * (1.0 - (2.0 * sky - 1.0).abs());
        let exposure = Exposure { sun: (2.0 * across - 1.0).max(0.0), sky, bounce };
        self.light.texel(exposure, &Paint { albedo, ..Paint::plain(self.light.to_sun) })
    }

    pub fn texel(&self, column: usize, row: usize) -> Texel {
        self.light(Vec2::new(column as f32, row as f32) / CELLS as f32, Vec3::ONE)
    }
}
