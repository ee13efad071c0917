//! Attribute interpolation: expands runs of one triangle id into each pixel's attributes.

use super::planes::Planes;
use super::sample::{Lookup, wrapped};
use super::segment::{PADDED, SEGMENT, Vectors};
use super::style::Style;
use super::visibility::Cell;
use fearless_simd::{f32x8, prelude::*};

/// Each pixel's attributes ÷ depth, its style's words, and its depth.
#[repr(C, align(64))]
pub struct Spread {
    attributes: [[f32; PADDED]; 5],
    words: [[u32; PADDED]; 3],
    depths: [f32; SEGMENT],
}

impl Default for Spread {
    fn default() -> Self {
        Self { attributes: [[0.0; PADDED]; 5], words: [[0; PADDED]; 3], depths: [0.0; SEGMENT] }
    }
}

impl Spread {
    /// Each run stores a whole vector; the next run overwrites the excess.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        Cell { inv_w, ids }: Cell,
        planes: &[Planes],
        ([column, row], vectors): ([f32; 2], Vectors),
    ) {
        let lanes = S::f32s::LEN;
        let columns = S::f32s::from_fn(simd, |lane| lane as f32) + column;
        for at in (0..SEGMENT).step_by(lanes) {
            (S::f32s::splat(simd, 1.0) / S::f32s::from_slice(simd, &inv_w[at..at + lanes]))
                .store_slice(&mut self.depths[at..at + lanes]);
        }
        let mut starts = run_starts(simd, ids) & (vectors.0 * ((1 << lanes) - 1));
        while starts != 0 {
            let at = starts.trailing_zeros() as usize % SEGMENT;
            starts &= starts - 1;
            let planes = &planes[ids[at] as usize];
            let across = columns + at as f32 - planes.origin[0];
            let down = f32x8::load_array(simd, planes.per_row) * (row - planes.origin[1]);
            let on_row = (f32x8::load_array(simd, planes.at_corner) + down).to_array();
            for (index, attribute) in self.attributes.iter_mut().enumerate() {
                (across * planes.per_column[index] + on_row[index])
                    .store_slice(&mut attribute[at..at + lanes]);
            }
            for (words, word) in self.words.iter_mut().zip(planes.words) {
                S::u32s::splat(simd, word).store_slice(&mut words[at..at + lanes]);
            }
        }
    }

    /// As a fraction of the draw distance.
    #[inline(always)]
    pub fn depth<S: Simd>(&self, simd: S, at: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.depths[at..at + S::f32s::LEN])
    }

    /// The third of [`Style::words`].
    #[inline(always)]
    pub fn flags<S: Simd>(&self, simd: S, at: usize) -> S::u32s {
        self.word(simd, 2, at)
    }

    /// One of [`ViewVertex::attributes`](super::project::ViewVertex::attributes).
    #[inline(always)]
    pub fn attribute<S: Simd>(&self, simd: S, index: usize, at: usize) -> S::f32s {
        self.over_depth(simd, index, at) * self.depth(simd, at)
    }

    /// Clearance ÷ depth: the sine of the angle at which the surface is seen.
    #[inline(always)]
    pub fn sine<S: Simd>(&self, simd: S, at: usize) -> S::f32s {
        self.over_depth(simd, 4, at)
    }

    /// About −log₂ of that sine, in the units of a mip bias.
    #[inline(always)]
    pub fn flatness<S: Simd>(&self, simd: S, at: usize) -> S::i32s {
        S::i32s::splat(simd, 1f32.to_bits() as i32) - self.sine(simd, at).abs().bitcast::<S::i32s>()
    }

    /// Where a vector of pixels reads the texture, before any mip bias.
    #[inline(always)]
    pub fn on_texture<S: Simd>(&self, simd: S, at: usize) -> Lookup<S> {
        let (flags, depth) = (self.flags(simd, at), self.depth(simd, at));
        let place = [self.attribute(simd, 0, at), self.attribute(simd, 1, at)];
        Lookup {
            tile: self.word(simd, 0, at),
            coordinates: wrapped::<S>(place, flags),
            footprint: ((flags & Style::SCALE).bitcast::<S::f32s>() * depth).bitcast(),
        }
    }

    /// Where it reads the lightmap, likewise.
    #[inline(always)]
    pub fn on_light<S: Simd>(&self, simd: S, at: usize) -> Lookup<S> {
        let scale = (self.flags(simd, at) << 16) & Style::SCALE;
        Lookup {
            tile: self.word(simd, 1, at),
            coordinates: [self.attribute(simd, 2, at), self.attribute(simd, 3, at)],
            footprint: (scale.bitcast::<S::f32s>() * self.depth(simd, at)).bitcast(),
        }
    }

    #[inline(always)]
    fn over_depth<S: Simd>(&self, simd: S, index: usize, at: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.attributes[index][at..at + S::f32s::LEN])
    }

    #[inline(always)]
    fn word<S: Simd>(&self, simd: S, index: usize, at: usize) -> S::u32s {
        S::u32s::from_slice(simd, &self.words[index][at..at + S::u32s::LEN])
    }
}

/// A bit for each pixel that begins a run, or a vector: so no run is longer than one vector.
#[inline(always)]
fn run_starts<S: Simd>(simd: S, ids: &[u32; SEGMENT]) -> u64 {
    let mut starts = 0;
    for (index, ids) in ids.chunks_exact(S::u32s::LEN).enumerate() {
        let ids = S::u32s::from_slice(simd, ids);
        let changes = ids.simd_ne(ids.rotate_elements_right::<1>()).to_bitmask() | 1;
        starts |= changes << (index * S::u32s::LEN);
    }
    starts
}
