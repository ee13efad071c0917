//! A cut-out's alpha test, done beforehand: one bit for each quarter of a texel.
//!
//! A byte holds eight columns of one row. A *strip* holds those columns from top to bottom, so that
//! one load gives 16 rows from any row on.

use crate::vector::Quad;
use glam::Vec2;
use piste_scene::texture::{Level, Opacity};

/// The test skips so many of the smallest mip levels, which have too few texels to keep a shape's cover.
pub const SKIPPED_LEVELS: u32 = 3;

/// The bits along a side of a texel, and the columns of a strip.
pub const BITS_A_TEXEL: usize = 2;
pub const STRIP: usize = 8;

/// The columns and the rows of a window.
pub const WINDOW: [usize; 2] = [4 * STRIP, 16];

/// One mip level's. A set bit is solid. After the last strip there is room for a window's rows.
#[derive(Clone, Default)]
pub struct AlphaMask(Box<[u8]>);

impl AlphaMask {
    pub fn new(level: &Level) -> Self {
        let [columns, rows] = level.size.map(|side| side * BITS_A_TEXEL);
        // The texel before the middle of each bit, and how many quarters of a texel past it that lies.
        let taps = |axis: usize, bits: usize| {
            let tap = |bit| level.locate(Vec2::splat((bit as f32 + 0.5) / bits as f32))[axis];
            Vec::from_iter((0..bits).map(tap).map(|(cell, past)| (cell, (past * 4.0 + 0.5) as u16)))
        };
        let mix = |one: u16, other: u16, past: u16| one * (4 - past) + other * past;
        let mut bytes = vec![0; columns.div_ceil(STRIP) * rows + WINDOW[1]];
        let (across, mut alphas) = (taps(0, columns), vec![0; level.size[0] + 1]);
        for (row, (upper, down)) in taps(1, rows).into_iter().enumerate() {
            let pairs = &level.pairs[upper * alphas.len()..];
            for (alpha, pair) in alphas.iter_mut().zip(pairs) {
                let [upper, lower] = pair.texels().map(|texel| texel[3].into());
                *alpha = mix(upper, lower, down);
            }
            for (byte, taps) in bytes[row..].iter_mut().step_by(rows).zip(across.chunks(STRIP)) {
                *byte = taps.iter().rev().fold(0, |byte, &(left, past)| {
                    let alpha = (mix(alphas[left], alphas[left + 1], past) + 8) / 16;
                    byte << 1 | u8::from(alpha >= Opacity::CUTOFF.into())
                });
            }
        }
        Self(bytes.into())
    }

    /// A window's strips, from the byte `first` on. Those past the byte `last` are not needed, and
    /// are that one again, so that they take no more of the cache.
    #[inline(always)]
    pub fn window(&self, [first, last]: [u32; 2], rows: u32) -> [Quad; WINDOW[0] / STRIP] {
        let Some(end) = self.0.len().checked_sub(WINDOW[1]) else { return Default::default() };
        let last = end.min(last as usize);
        let strip = |index: usize| {
            let start = last.min((first as usize).wrapping_add(index.wrapping_mul(rows as usize)));
            bytemuck::pod_read_unaligned(&self.0[start..start + WINDOW[1]])
        };
        [strip(0), strip(1), strip(2), strip(3)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use piste_scene::noise::Random;
    use piste_scene::texture::Wrap;

    #[test]
    fn a_bit_is_the_test_of_the_filtered_alpha_in_its_middle() {
        for (wrap, is_centred) in
            [Wrap::Clamp, Wrap::Repeat].map(|it| [(it, true), (it, false)]).concat()
        {
            let level = Level::from_fn([13, 6], wrap, is_centred, |column, row| {
                Random::new((column * 99 + row) as u32).bits().to_le_bytes()
            });
            let mask = AlphaMask::new(&level);
            for (column, row) in (0..26 * 12).map(|at| (at % 26, at / 26)) {
                let middle = (Vec2::new(column as f32, row as f32) + 0.5) / Vec2::new(26.0, 12.0);
                let byte = mask
                    .window([0, u32::MAX].map(|it| it.max((column / STRIP * 12 + row) as u32)), 12)
                    [0][0];
                let is_solid = level.sample(middle).w > 127.49;
                assert_eq!(byte >> (column % STRIP) & 1 == 1, is_solid, "{column}, {row}");
            }
        }
    }

    #[test]
    fn a_cut_out_takes_at_most_twelve_bytes_a_texel_with_its_masks() {
        for size in [[1024, 1024], [4096, 4], [300, 77], [64, 64]] {
            let texture =
                piste_scene::texture::Texture::from_fn(size, Wrap::Repeat, |it, _| [it as u8; 4]);
            let bytes = |level: &Level| size_of_val(&*level.pairs) + AlphaMask::new(level).0.len();
            let total: usize = texture.levels(Opacity::Cutout).map(bytes).sum();
            assert!(total <= 12 * size[0] * size[1], "{size:?}: {total}");
        }
    }
}
