//! Where a textured triangle lets light through: the ray tracer's alpha test.

use super::bundle::lanes;
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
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

    /// Those of the `hits`, a bit for each lane, that are stopped by the texel nearest to their
    /// texture coordinates.
    #[inline(always)]
    pub fn stopped<S: Simd>(&self, hits: u64, [across, down]: [S::f32s; 2]) -> u64 {
        let (columns, rows) = (self.nearest::<S>(across, 0), self.nearest::<S>(down, 1));
        let mut stopped = 0;
        for lane in lanes(hits) {
            let [width, height] = self.texels.size;
            let (column, row) = (columns[lane] as usize, rows[lane] as usize);
            let alpha = self.texels.texel(column.min(width), row.min(height))[3];
            stopped |= u64::from(u16::from(alpha) >= self.least_alpha) << lane;
        }
        stopped
    }

    #[inline(always)]
    fn nearest<S: Simd>(&self, at: S::f32s, axis: usize) -> S::i32s {
        // No two machines agree on what becomes of a number that is not one.
        let at = at.abs().simd_lt(1e9).select(at, S::f32s::splat(at.token(), 0.0));
        let at =
            if self.texels.wrap.repeats()[axis] { at - at.floor() } else { at.within(0.0, 1.0) };
        let half = if self.texels.is_centred { 0.0 } else { 0.5 };
        (at * self.texels.size[axis] as f32 + half).to_int()
    }
}
