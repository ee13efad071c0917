//! Mipmapped bilinear sampling of a whole segment, in two passes: locate, then fetch and filter.

use super::Job;
use super::fetch::{Quad, Texels, WEIGHT_BITS};
use super::segment::SEGMENT;
use super::style::Style;
use fearless_simd::prelude::*;
use piste_scene::Look;
use piste_scene::lanes::{Floats, shifted_up, whole};

/// The largest coordinate, which still lies in the last cell.
pub const ALMOST_ONE: f32 = 1.0 - f32::EPSILON / 2.0;

/// One mip level, in a footprint's float bits.
pub const LEVEL: i32 = 1 << 23;

/// A vector of colours, each channel widened to 16 bits so that it can be multiplied by a weight.
#[derive(Clone, Copy)]
pub struct Colours<S: Simd> {
    pub blue_red: S::u16s,
    pub green_alpha: S::u16s,
}

impl<S: Simd> Colours<S> {
    #[inline(always)]
    pub fn unpack(packed: S::u32s) -> Self {
        let halves: S::u16s = packed.bitcast();
        Self { blue_red: halves & 0xFF, green_alpha: halves >> 8 }
    }

    /// As `0x00RRGGBB`.
    #[inline(always)]
    pub fn pack(self) -> S::u32s {
        self.with_alpha() & 0x00FF_FFFF
    }

    /// As `0xAARRGGBB`.
    #[inline(always)]
    pub fn with_alpha(self) -> S::u32s {
        (self.blue_red | (self.green_alpha << 8)).bitcast()
    }

    /// Times `by` ÷ 128, rounded.
    #[inline(always)]
    pub fn modulated(self, by: Self) -> Self {
        Self {
            blue_red: ((self.blue_red * by.blue_red + 64) >> 7).min(255),
            green_alpha: ((self.green_alpha * by.green_alpha + 64) >> 7).min(255),
        }
    }

    /// `((256 − weight) × self + weight × to) >> 8`. The sum fits, though its terms wrap.
    #[inline(always)]
    pub fn lerp(self, to: Self, weight: S::u16s) -> Self {
        Self {
            blue_red: ((self.blue_red << 8) + (to.blue_red - self.blue_red) * weight) >> 8,
            green_alpha: ((self.green_alpha << 8) + (to.green_alpha - self.green_alpha) * weight)
                >> 8,
        }
    }

    #[inline(always)]
    pub fn alpha(self) -> S::u16s {
        doubled::<S>(self.green_alpha.bitcast::<S::u32s>() >> 16)
    }
}

/// A 16-bit number a pixel, repeated for both channels of a pair.
#[inline(always)]
pub fn doubled<S: Simd>(value: S::u32s) -> S::u16s {
    (value | (value << 16)).bitcast()
}

/// Which of a bilinear weight's bits count. The console had four.
#[inline(always)]
pub fn weight_mask(job: &Job) -> u32 {
    if job.look == Look::Console { 0x78 } else { 0x7F }
}

/// Texture coordinates, without their whole parts where the style repeats them.
#[inline(always)]
pub fn wrapped<S: Simd>([u, v]: [S::f32s; 2], flags: S::u32s) -> [S::f32s; 2] {
    [
        (flags & Style::REPEATS[0]).simd_eq(0).select(u, u - u.floor()),
        (flags & Style::REPEATS[1]).simd_eq(0).select(v, v - v.floor()),
    ]
}

/// Where a vector of pixels reads an atlas.
pub struct Lookup<S: Simd> {
    /// A [`Style`]'s word for a tile.
    pub tile: S::u32s,
    pub coordinates: [S::f32s; 2],
    /// The change in coordinates from pixel to pixel, as float bits. Those are nearly its
    /// logarithm, so adding to them is a mip bias, in units of 2⁻²³ of a level.
    pub footprint: S::i32s,
}

#[repr(C, align(64))]
pub struct Sampler {
    indices: [u32; SEGMENT],
    /// The weight across in the low half, the weight down in the high one.
    weights: [u32; SEGMENT],
}

impl Default for Sampler {
    fn default() -> Self {
        Self { indices: [0; SEGMENT], weights: [0; SEGMENT] }
    }
}

impl Sampler {
    #[cfg(feature = "bench")]
    #[inline(always)]
    pub fn from_recorded(indices: [u32; SEGMENT], weights: [u32; SEGMENT]) -> Self {
        Self { indices, weights }
    }

    /// Picks the largest mip level whose texels are no smaller than the footprint, and finds the
    /// texels in it. Coordinates are clamped; `weight_mask` says which of a weight's bits count.
    #[inline(always)]
    pub fn locate<S: Simd>(&mut self, simd: S, at: usize, lookup: Lookup<S>, weight_mask: u32) {
        let lanes = at..at + S::u32s::LEN;
        let largest: S::i32s = (lookup.tile & Style::LOG2_CELLS).bitcast();
        let wanted = (S::i32s::splat(simd, 1f32.to_bits() as i32) - lookup.footprint) >> 23;
        let log2_cells: S::u32s = wanted.max(0).min(largest).bitcast();
        let scale: S::f32s = (((log2_cells + WEIGHT_BITS) << 23) + 1f32.to_bits()).bitcast();
        let [s, t] = lookup.coordinates;
        let x = whole::<S>(s.within(0.0, ALMOST_ONE) * scale);
        let y = whole::<S>(t.within(0.0, ALMOST_ONE) * scale);
        // The atlas's `level_start`, then rows of cells + 1.
        let cells = shifted_up::<S>(S::u32s::splat(simd, 1), log2_cells);
        let level = ((shifted_up::<S>(cells, log2_cells) - 1) & 0x5555_5555) + cells - 1;
        let (column, row) = (x >> WEIGHT_BITS, y >> WEIGHT_BITS);
        let row = shifted_up::<S>(row, log2_cells) + row;
        let index = (lookup.tile & !Style::LOG2_CELLS) + level + row + column;
        index.store_slice(&mut self.indices[lanes.clone()]);
        ((x & weight_mask) | ((y & weight_mask) << 16)).store_slice(&mut self.weights[lanes]);
    }

    /// Starts to load the texels that were located for this vector.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, _: S, atlas: Texels, at: usize) {
        for &index in &self.indices[at..at + S::u32s::LEN] {
            atlas.prefetch(index);
        }
    }

    #[inline(always)]
    pub fn filter<S: Simd>(&self, simd: S, atlas: Texels, at: usize) -> Colours<S> {
        self.blend(simd, self.fetch(simd, atlas, at), at)
    }

    #[inline(always)]
    pub fn fetch<S: Simd>(&self, simd: S, atlas: Texels, at: usize) -> Quad<S> {
        atlas.fetch(simd, &self.indices[at..at + S::u32s::LEN])
    }

    /// Of a number for each of [`Quad::texels`], that of the nearest.
    #[inline(always)]
    pub fn nearest<S: Simd>(&self, simd: S, [a, b, c, d]: [S::u32s; 4], at: usize) -> S::u32s {
        const HALF: u32 = 1 << (WEIGHT_BITS - 1);
        let weights = S::u32s::from_slice(simd, &self.weights[at..at + S::u32s::LEN]);
        let (left, top) = ((weights & HALF).simd_eq(0), (weights & (HALF << 16)).simd_eq(0));
        left.select(top.select(a, b), top.select(c, d))
    }

    #[inline(always)]
    pub fn blend<S: Simd>(&self, simd: S, quad: Quad<S>, at: usize) -> Colours<S> {
        let weights = S::u32s::from_slice(simd, &self.weights[at..at + S::u32s::LEN]);
        let (across, down) = (doubled::<S>(weights & 0xFFFF), doubled::<S>(weights >> 16));
        Colours {
            blue_red: between::<S>(quad.column(simd, 0, down), quad.column(simd, 2, down), across),
            green_alpha: between::<S>(
                quad.column(simd, 1, down),
                quad.column(simd, 3, down),
                across,
            ),
        }
    }
}

/// Blends two of [`Quad::column`]. The step is rounded towards more, so nothing falls below 0.
#[inline(always)]
fn between<S: Simd>(left: S::u16s, right: S::u16s, across: S::u16s) -> S::u16s {
    let fall = (left - right).bitcast::<S::i16s>() >> WEIGHT_BITS;
    (left - fall.bitcast::<S::u16s>() * across) >> WEIGHT_BITS
}
