//! Where a textured triangle lets light through: the ray tracer's alpha test.

use glam::Vec2;
use piste_scene::texture::{Level, Opacity, Texture};

/// A blended texel casts a shadow only from this alpha on, where it is all but solid.
const NEARLY_SOLID: u16 = 224;

/// Which of a texture's texels stop a ray.
pub struct Mask {
    texels: Level,
    least_alpha: u16,
}

impl Mask {
    pub fn new(texture: &Texture, opacity: Opacity) -> Self {
        let least_alpha = match opacity {
            Opacity::Opaque => 0,
            Opacity::Cutout => Opacity::CUTOFF.into(),
            Opacity::Blended => NEARLY_SOLID,
            _ => 256,
        };
        Self { texels: texture.finest().clone(), least_alpha }
    }

    /// Whether it stops no ray at all.
    pub fn is_clear(&self) -> bool {
        self.texels.texels().all(|texel| u16::from(texel[3]) < self.least_alpha)
    }

    /// Whether the texel nearest to barycentric `u` and `v` stops a ray, in a triangle with these
    /// texture coordinates.
    #[inline]
    pub fn stops(&self, [a, b, c]: [Vec2; 3], u: f32, v: f32) -> bool {
        u16::from(self.texels.nearest(a + (b - a) * u + (c - a) * v)[3]) >= self.least_alpha
    }
}
