//! Random places, directions and sizes for the things that are strewn over a canvas.

use crate::noise::Random;
use crate::texture::ground::CELLS;
use glam::Vec2;

pub struct Scatter(Random);

impl Scatter {
    pub fn new(seed: u32) -> Self {
        Self(Random::new(seed))
    }

    pub fn unit(&mut self) -> f32 {
        self.0.unit() as f32
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * self.unit()
    }

    /// A random size by a power law: most are small, and each size covers about the same area.
    pub fn size(&mut self, least: f32, most: f32) -> f32 {
        self.between((most * most).recip(), (least * least).recip()).sqrt().recip()
    }

    pub fn place(&mut self) -> Vec2 {
        Vec2::new(self.unit(), self.unit()) * CELLS as f32
    }

    pub fn direction(&mut self) -> Vec2 {
        let (sin, cos) = libm::sincosf(self.unit() * std::f32::consts::TAU);
        Vec2::new(cos, sin)
    }
}
