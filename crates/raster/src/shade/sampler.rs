//! Bilinear, mipmapped sampling in three passes: locate, fetch and filter.
//!
//! Fetching is a pass of its own, with nothing in it but loads and stores, so that many cache misses
//! are under way at once. Each sample is one load of 16 bytes, since a texel is stored with the one
//! below it.

use super::colour::{Colours, for_channels};
use crate::geometry::Flags;
use crate::vector::{Column, Lanes, Quad, ROOM, Shorthands, kernel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::prefetch;
use piste_scene::texture::{MipLevel, Pair, Tile};

/// One mip level, in the bits of a footprint. A positive float's bits are nearly its logarithm to
/// base 2, so a mip bias is an addition, and the exponent is the level.
pub const LEVEL: u32 = 1 << 23;

/// The fraction bits of a position among the texels.
const FRACTION: u32 = 15;
const ALMOST_ONE: f32 = 1.0 - f32::EPSILON / 2.0;

/// Neighbours share cache lines, so only one lane in so many is prefetched. Each row starts at another.
const SPACING: usize = 3;

/// Each lane's texture.
#[derive(Clone, Copy)]
pub struct TextureLanes<S: Lanes> {
    /// The index of its first mip level in the job's table, and in the low bits its last level.
    pub slot: S::u32s,
    /// Its width, and in the high half its height.
    pub size: S::u32s,
    pub flags: S::u32s,
}

impl<S: Lanes> TextureLanes<S> {
    pub const LAST_LEVEL: u32 = 15;
}

pub struct Sampler {
    /// For each pixel: the index of its upper left texel, and for a texture that of its mip level.
    indices: Column,
    levels: Column,
    /// The fraction across in the low half, and the fraction down in the high one.
    fractions: Column,
    /// Its four texels. Within a vector they are in the order that a transpose straightens out.
    fetched: Fetched,
}

#[repr(align(64))]
struct Fetched([Quad; ROOM]);

impl Default for Sampler {
    fn default() -> Self {
        let (indices, levels, fractions) = Default::default();
        Self { indices, levels, fractions, fetched: Fetched([[0; 4]; ROOM]) }
    }
}

/// The four texels around each lane's position, as the words of two [`Pair`]s.
#[derive(Clone, Copy)]
pub struct Texels<S: Lanes> {
    pub simd: S,
    /// The left pair's blues and reds, its greens and alphas, and the same of the right pair.
    pub words: [S::u32s; 4],
    pub fractions: S::u32s,
}

impl Sampler {
    /// Locates a vector of samples in an atlas. `place` is from 0 to 1, and the `footprint` is the
    /// share of the image that a pixel covers. Lanes that are not `in_use` read its first texel.
    #[inline(always)]
    pub fn locate_tile<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        tile: S::u32s,
        place: [S::f32s; 2],
        footprint: S::u32s,
        in_use: S::mask32s,
    ) {
        let wanted = (simd.words(1_f32.to_bits()) - footprint).cast_signed() >> 23;
        let cells = simd.power_of_two(wanted.max(0).cast_unsigned().min(tile & Tile::LOG2_CELLS));
        let scale = cells * (1 << FRACTION) as f32;
        let x = simd.whole(place[0].within(0.0, ALMOST_ONE) * scale);
        let y = simd.whole(place[1].within(0.0, ALMOST_ONE) * scale);
        let cells = simd.rounded(cells).cast_unsigned();
        // As `level_start` of the atlas.
        let start = (tile & !Tile::LOG2_CELLS) + ((cells * cells - 1) & 0x5555_5555) + cells - 1;
        self.set(simd, at, start, cells, [x, y], in_use);
    }

    /// Locates a vector of samples in textures. The `footprint` is in texels of the finest level.
    #[inline(always)]
    pub fn locate_texture<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        TextureLanes { slot, size, flags }: TextureLanes<S>,
        place: [S::f32s; 2],
        footprint: S::u32s,
        in_use: S::mask32s,
    ) {
        let wanted = (footprint - 1_f32.to_bits()).cast_signed() >> 23;
        let level = wanted.max(0).cast_unsigned().min(slot & TextureLanes::<S>::LAST_LEVEL);
        let (zero, shrink) = (simd.words(0), simd.power_of_two(simd.words(0) - level));
        let half =
            (flags & Flags::CENTRED).simd_ne(0).select(simd.words(1 << (FRACTION - 1)), zero);
        let (mut position, mut sides) = ([zero; 2], [size & 0xFFFF, size >> 16]);
        for axis in 0..2 {
            let side = (simd.to_floats(sides[axis]) * shrink).floor().at_least(1.0);
            let (scale, repeats) =
                (side * (1 << FRACTION) as f32, (flags & Flags::REPEATS[axis]).simd_ne(0));
            let within = repeats.select(place[axis] - place[axis].floor(), place[axis]);
            let from_first = simd.whole(within.within(0.0, ALMOST_ONE) * scale) - half;
            sides[axis] = simd.rounded(side).cast_unsigned();
            // Before the first texel's centre lies the last texel of the repeat before.
            let before = repeats.select(from_first + (sides[axis] << FRACTION), zero);
            position[axis] = from_first.cast_signed().simd_lt(0).select(before, from_first);
        }
        let first = slot & !TextureLanes::<S>::LAST_LEVEL;
        self.levels.set(simd, at, in_use.select(first + level, zero));
        self.set(simd, at, zero, sides[0], position, in_use);
    }

    #[inline(always)]
    fn set<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        start: S::u32s,
        width: S::u32s,
        [x, y]: [S::u32s; 2],
        in_use: S::mask32s,
    ) {
        let index = start + (y >> FRACTION) * (width + 1) + (x >> FRACTION);
        self.indices.set(simd, at, in_use.select(index, simd.words(0)));
        self.fractions.set(simd, at, (x & 0x7FFF) | (y << 17) >> 1);
    }

    /// Starts to load the texels of the vector at `at` from an atlas.
    #[inline(always)]
    pub fn prefetch_tiles<S: Lanes>(&self, _: S, at: usize, atlas: &[Pair]) {
        let indices = self.indices.lanes(at + at / S::LANES % SPACING);
        for lane in (0..S::LANES - 1).step_by(SPACING) {
            prefetch::line(atlas.as_ptr().wrapping_add(indices[lane] as usize + 1));
        }
    }

    /// The same, from the mip levels of textures.
    #[inline(always)]
    pub fn prefetch_textures<S: Lanes>(&self, _: S, at: usize, table: &[MipLevel]) {
        let first = at + at / S::LANES % SPACING;
        let (indices, levels) = (self.indices.lanes(first), self.levels.lanes(first));
        for lane in (0..S::LANES - 1).step_by(SPACING) {
            let level = &table[levels[lane] as usize & (table.len() - 1)];
            prefetch::line(level.as_ptr().wrapping_add(indices[lane] as usize + 1));
        }
    }

    /// Fetches the first `count` samples from an atlas.
    #[inline(never)]
    pub fn fetch_tiles<S: Lanes>(&mut self, simd: S, count: usize, atlas: &[Pair]) {
        kernel!(simd, {
            let Self { indices, fetched, .. } = self;
            for at in (0..count).step_by(S::LANES) {
                let indices = indices.lanes(at);
                fetched.fill(simd, at, |lane| quad(atlas, indices[lane]));
            }
        })
    }

    /// Fetches the first `count` samples from the mip levels of textures.
    #[inline(never)]
    pub fn fetch_textures<S: Lanes>(&mut self, simd: S, count: usize, table: &[MipLevel]) {
        kernel!(simd, {
            // The table's length is a power of two, so a mask leaves no bounds to check.
            let (Self { indices, levels, fetched, .. }, Some(last)) =
                (self, table.len().checked_sub(1))
            else {
                return;
            };
            for at in (0..count).step_by(S::LANES) {
                let (indices, levels) = (indices.lanes(at), levels.lanes(at));
                fetched.fill(simd, at, |lane| {
                    quad(&table[levels[lane] as usize & last], indices[lane])
                });
            }
        })
    }

    /// The texels of the vector at `at`. Only the bits of `weight_mask` count in their fractions.
    #[inline(always)]
    pub fn texels<S: Lanes>(&self, simd: S, at: usize, weight_mask: u32) -> Texels<S> {
        let words = self.fetched.0[at & (ROOM - S::LANES)..][..S::LANES].as_flattened();
        let row = |row: usize| &words[row * S::LANES..][..S::LANES];
        let rows = [
            S::u32s::from_slice(simd, row(0)),
            S::u32s::from_slice(simd, row(1)),
            S::u32s::from_slice(simd, row(2)),
            S::u32s::from_slice(simd, row(3)),
        ];
        let fractions = self.fractions.words(simd, at) & weight_mask;
        Texels { simd, words: simd.transpose(rows), fractions }
    }
}

impl Fetched {
    #[inline(always)]
    fn fill<S: Lanes>(&mut self, _: S, at: usize, quad: impl Fn(usize) -> Quad) {
        let quads = &mut self.0[at & (ROOM - S::LANES)..][..S::LANES];
        for lane in 0..S::LANES {
            quads[lane % 4 * (S::LANES / 4) + lane / 4] = quad(lane);
        }
    }
}

/// Only a coordinate that is not a number leads outside an image.
#[inline(always)]
fn quad(pairs: &[Pair], index: u32) -> Quad {
    match pairs.get(index as usize..index as usize + 2) {
        Some(&[left, right]) => bytemuck::cast([left, right]),
        _ => {
            std::hint::cold_path();
            [0; 4]
        }
    }
}

impl<S: Lanes> Texels<S> {
    /// Their bilinear mix.
    #[inline(always)]
    pub fn filtered(&self) -> Colours<S> {
        let (simd, [a, b, c, d]) = (self.simd, self.words);
        let down = self.fractions >> 24;
        // 128 − down in the low byte, and down in the high one.
        let rows = for_channels::<S>((down << 8) - down + 128).bitcast::<S::u32s>();
        let across = for_channels::<S>(self.fractions & 0xFFFF).cast_signed();
        let (blue_red, green_alpha) = (simd.weigh_pairs(a, rows), simd.weigh_pairs(b, rows));
        unbiased::<S>([
            blue_red + simd.scale(simd.weigh_pairs(c, rows) - blue_red, across),
            green_alpha + simd.scale(simd.weigh_pairs(d, rows) - green_alpha, across),
        ])
    }

    /// Their mix by weights that add up to 128: upper left, lower left, upper right, lower right.
    #[inline(always)]
    pub fn weighted(&self, weights: [S::u32s; 4]) -> Colours<S> {
        let (simd, [a, b, c, d]) = (self.simd, self.words);
        let left = for_channels::<S>(weights[0] | weights[1] << 8).bitcast::<S::u32s>();
        let right = for_channels::<S>(weights[2] | weights[3] << 8).bitcast::<S::u32s>();
        unbiased::<S>([
            simd.weigh_pairs(a, left) + simd.weigh_pairs(c, right),
            simd.weigh_pairs(b, left) + simd.weigh_pairs(d, right),
        ])
    }

    /// Their four alphas as the bytes of a word, in the same order.
    #[inline(always)]
    pub fn alphas(&self) -> S::u32s {
        (self.words[1] >> 16 | self.words[3] & 0xFFFF_0000) ^ Pair::BIAS
    }
}

/// Texels are stored less 128, as signed bytes, and their weights add up to 128.
#[inline(always)]
fn unbiased<S: Lanes>([blue_red, green_alpha]: [S::i16s; 2]) -> Colours<S> {
    const BIAS_AND_HALF: i16 = 128 * 128 + 64;
    Colours {
        blue_red: (blue_red + BIAS_AND_HALF).cast_unsigned() >> 7,
        green_alpha: (green_alpha + BIAS_AND_HALF).cast_unsigned() >> 7,
    }
}
