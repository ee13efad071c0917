//! Where a textured triangle lets light through: the ray tracer's alpha test.

use super::bundle::lanes;
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::texture::{Opacity, Texture};

/// A blended texel casts a shadow only from this alpha on, where it is all but solid.
const NEARLY_SOLID: u16 = 224;
/// No shadow shows more texels a side than this.
const MAX_SIDE: usize = 1024;

/// Which of a texture's texels stop a ray.
pub struct Mask {
    /// A bit for each, in rows. As in the texture, there is one more column and row than it has cells.
    bits: Vec<u64>,
    cells: [i32; 2],
    repeats: [bool; 2],
    /// What rounds a place, counted in cells, down to its nearest texel.
    rounding: f32,
}

impl Mask {
    pub fn new(texture: &Texture, opacity: Opacity) -> Self {
        let least_alpha = match opacity {
            Opacity::Opaque => 0,
            Opacity::Cutout => Opacity::CUTOFF.into(),
            Opacity::Blended => NEARLY_SOLID,
            _ => 256,
        };
        let level = texture.finest();
        let cells = level.size.map(|side| side.min(MAX_SIDE));
        let [columns, rows] = [0, 1].map(|axis| {
            Vec::from_iter((0..=cells[axis]).map(|at| at * level.size[axis] / cells[axis]))
        });
        let mut bits = vec![0; (columns.len() * rows.len()).div_ceil(64)];
        for (first, &row) in (0..).step_by(columns.len()).zip(&rows) {
            for (at, &column) in (first..usize::MAX).zip(&columns) {
                bits[at / 64] |=
                    u64::from(u16::from(level.texel(column, row)[3]) >= least_alpha) << (at % 64);
            }
        }
        let rounding = if level.is_centred { 0.0 } else { 0.5 };
        Self { bits, cells: cells.map(|it| it as i32), repeats: level.wrap.repeats(), rounding }
    }

    /// Whether it stops no ray at all.
    pub fn is_clear(&self) -> bool {
        self.bits.iter().all(|&word| word == 0)
    }

    /// Those of the `hits`, a bit for each lane, that are stopped by the texel nearest to their
    /// texture coordinates.
    #[inline(always)]
    pub fn stopped<S: Simd>(&self, hits: u64, [across, down]: [S::f32s; 2]) -> u64 {
        let texels =
            self.nearest::<S>(down, 1) * (self.cells[0] + 1) + self.nearest::<S>(across, 0);
        let mut stopped = 0;
        for lane in lanes(hits) {
            let texel = texels[lane] as usize;
            stopped |= (self.bits[texel / 64] >> (texel % 64) & 1) << lane;
        }
        stopped
    }

    #[inline(always)]
    fn nearest<S: Simd>(&self, at: S::f32s, axis: usize) -> S::i32s {
        // No two machines agree on what becomes of a number that is not one.
        let at = at.abs().simd_lt(1e9).select(at, S::f32s::splat(at.token(), 0.0));
        let at = if self.repeats[axis] { at - at.floor() } else { at.within(0.0, 1.0) };
        (at * self.cells[axis] as f32 + self.rounding).to_int()
    }
}
