//! Where a textured triangle lets light through: the ray tracer's alpha test.

use glam::Vec2;
use piste_scene::texture::{Image, Opacity, Wrap};

/// A blended texel casts a shadow only from this alpha on, where it is all but solid.
const NEARLY_SOLID: u8 = 224;

/// Which of a texture's texels stop a ray.
pub struct Mask {
    cells: usize,
    wrap: Wrap,
    solid: Vec<bool>,
}

impl Mask {
    pub fn new(image: &Image, opacity: Opacity) -> Self {
        let stops = |alpha: u8| match opacity {
            Opacity::Cutout => alpha >= Opacity::CUTOFF,
            Opacity::Blended => alpha >= NEARLY_SOLID,
            Opacity::Additive => false,
            _ => true,
        };
        let solid = image.texels.iter().map(|texel| stops(texel[3])).collect();
        Self { cells: image.cells, wrap: image.wrap, solid }
    }

    /// Whether it stops no ray at all.
    pub fn is_clear(&self) -> bool {
        !self.solid.contains(&true)
    }

    /// By the nearest texel to barycentric `u` and `v`, in a triangle with these coordinates.
    #[inline]
    pub fn stops(&self, [a, b, c]: [Vec2; 3], u: f32, v: f32) -> bool {
        let at = self.wrap.apply(a + (b - a) * u + (c - a) * v) * self.cells as f32 + 0.5;
        self.solid[at.y as usize * (self.cells + 1) + at.x as usize]
    }
}
