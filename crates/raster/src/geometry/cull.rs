//! Culls triangles, and notes the bands that each of the rest reaches.
//!
//! Nothing is sorted into bins. Each band picks its own triangles out of the notes with a vector
//! compare, which is quicker than writing them to many lists, and keeps them in their order.

use super::project::{Projection, SUBPIXELS, ScreenVertex};
use crate::BAND_ROWS;
use crate::vector::{Lanes, Quad, Shorthands, WIDEST, kernel};
use fearless_simd::prelude::*;
use piste_scene::prefetch;
use std::ops::Range;

/// Triangles that follow each other in a strip lie close together, so a band can skip so many at once.
const CHUNK: usize = 64;

/// A triangle is a quad: its three vertices, and a word whose low bits are these. The rest of that
/// word is the index of its style.
const TWO_SIDED: u32 = 1;
pub const LAYER_SHIFT: u32 = 1;
pub const STYLE_SHIFT: u32 = 3;

/// The triangles that may cover a pixel, in their order.
#[derive(Default)]
pub struct Survivors {
    count: usize,
    triangles: Vec<Quad>,
    /// For each its first band, and in the high half how many it reaches. A chunk's spare ones are 0.
    reaches: Vec<u32>,
    /// For each chunk, the bands that any of its triangles reaches.
    spans: Vec<Range<u16>>,
}

impl Survivors {
    pub fn clear(&mut self) {
        self.count = 0;
        self.spans.clear();
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Adds those of the first `count` triangles that show, but for the `awkward` ones, which need
    /// clipping. The triangles are whole vectors.
    #[inline(never)]
    pub fn add<S: Lanes>(
        &mut self,
        simd: S,
        projection: &Projection,
        vertices: &[ScreenVertex],
        (triangles, count): (&[Quad], usize),
        awkward: &mut Vec<Quad>,
    ) {
        let room = self.triangles.len().max(self.count + triangles.len() + CHUNK);
        self.triangles.resize(room, [0; 4]);
        self.reaches.resize(room, 0);
        self.spans.truncate(self.count / CHUNK);
        kernel!(simd, {
            let mut kept = self.count;
            for (first, triangles) in
                (0..count).step_by(S::LANES).zip(triangles.chunks_exact(S::LANES))
            {
                let (bands, needs_clipping) = reach(simd, projection, vertices, triangles);
                let in_use = simd.first_lanes(count - first);
                let shows = simd.bits(bands[0].simd_lt(bands[1])) & in_use;
                simd.permute(bands[0] | (bands[1] - bands[0]) << 16, simd.packing(shows))
                    .store_slice(&mut self.reaches[kept..][..S::LANES]);
                let (out, mut at) = (&mut self.triangles[kept..][..WIDEST], 0);
                for (lane, &triangle) in triangles.iter().enumerate() {
                    out[at % WIDEST] = triangle;
                    at += (shows >> lane & 1) as usize;
                }
                kept += shows.count_ones() as usize;
                if needs_clipping & in_use != 0 {
                    let lanes = ones((needs_clipping & in_use).into());
                    awkward.extend(lanes.map(|lane| triangles[lane]));
                }
            }
            self.count = kept;
            self.reaches[kept..][..CHUNK].fill(0);
            for reaches in
                &self.reaches.as_chunks::<CHUNK>().0[self.spans.len()..kept.div_ceil(CHUNK)]
            {
                let (mut lowest, mut highest) = (simd.words(u16::MAX.into()), simd.words(0));
                for reaches in reaches.chunks_exact(S::LANES) {
                    let reach = S::u32s::from_slice(simd, reaches);
                    lowest = reach.simd_eq(0).select(lowest, lowest.min(reach & 0xFFFF));
                    highest = highest.max((reach & 0xFFFF) + (reach >> 16));
                }
                self.spans.push(lowest.reduce_min() as u16..highest.reduce_max() as u16);
            }
        })
    }

    /// Hands over each triangle that reaches a band.
    #[inline(always)]
    pub fn in_band<S: Lanes>(&self, simd: S, band: u16, mut take: impl FnMut(Quad)) {
        let reaches = self.reaches.as_chunks::<CHUNK>().0;
        let triangles = self.triangles.as_chunks::<CHUNK>().0;
        for (spans, first) in self.spans.chunks(64).zip((0..).step_by(64)) {
            let chunks = spans.iter().rev().fold(0, |bits, span| {
                bits << 1 | u64::from((span.start <= band) & (band < span.end))
            });
            // The loads of a chunk wait on each other, so those of all the chunks start first.
            let mut found = [0; 64];
            for index in ones(chunks) {
                let mut bits = 0;
                for at in (0..CHUNK).step_by(S::LANES) {
                    let reach =
                        S::u32s::from_slice(simd, &reaches[first + index][at..][..S::LANES]);
                    let below = simd.words(band.into()) - (reach & 0xFFFF);
                    bits |= u64::from(simd.bits(below.simd_lt(reach >> 16))) << at;
                }
                found[index % 64] = bits;
                let start = triangles[first + index].as_ptr();
                for at in (0..CHUNK).step_by(4) {
                    let is_wanted = bits >> at & 15 != 0;
                    prefetch::line(start.wrapping_add(if is_wanted { at } else { 0 }));
                }
            }
            for index in ones(chunks) {
                let triangles = &triangles[first + index];
                ones(found[index % 64]).for_each(|at| take(triangles[at % CHUNK]));
            }
        }
    }
}

/// For a vector of triangles: the first band that each reaches and the band after its last, which
/// are equal if it is culled; and the bits of those that need clipping.
#[inline(always)]
fn reach<S: Lanes>(
    simd: S,
    projection: &Projection,
    vertices: &[ScreenVertex],
    triangles: &[Quad],
) -> ([S::u32s; 2], u32) {
    let zero = simd.words(0).cast_signed();
    let (mut x, mut y, mut least_inv_w) = ([zero; 3], [zero; 3], simd.words(u32::MAX));
    for corner in 0..3 {
        let [across, down, inv_w, _] =
            simd.gather(|lane| vertices[triangles[lane][corner] as usize].place);
        x[corner] = projection.snap(simd, 0, simd.as_floats(across));
        y[corner] = projection.snap(simd, 1, simd.as_floats(down));
        least_inv_w = least_inv_w.min(inv_w);
    }
    let mut pixels = [[zero; 2]; 2];
    for (axis, [a, b, c]) in [x, y].into_iter().enumerate() {
        // The first pixel centre at or after each end.
        let [least, most] = [a.min(b).min(c) + (SUBPIXELS - 1), a.max(b).max(c) + (SUBPIXELS - 1)];
        let shift = SUBPIXELS.ilog2();
        pixels[axis] = [(least >> shift).max(0), (most >> shift).min(projection.size[axis] as i32)];
    }
    // The area in integers is exact unless it overflows, and then a float has its sign right.
    let (u, v) = ([x[1] - x[0], x[2] - x[0]], [y[1] - y[0], y[2] - y[0]]);
    let rough = u[0].to_float::<S::f32s>() * v[1].to_float::<S::f32s>()
        - u[1].to_float::<S::f32s>() * v[0].to_float::<S::f32s>();
    let fits = rough.abs().simd_lt((1 << 30) as f32);
    let area = fits.select(u[0] * v[1] - u[1] * v[0], rough.to_bits().cast_signed());
    let two_sided = (simd.gather(|lane| triangles[lane])[3] & TWO_SIDED).simd_ne(0);
    let ([[left, right], [top, bottom]], needs_clipping) = (pixels, least_inv_w.simd_eq(0));
    let shows = (area.simd_lt(0) | two_sided & area.simd_ne(0))
        & left.simd_lt(right)
        & top.simd_lt(bottom)
        & !needs_clipping;
    let [first, last] = [top >> BAND_ROWS.ilog2(), (bottom - 1) >> BAND_ROWS.ilog2()];
    (
        [first.cast_unsigned(), shows.select(last + 1, first).cast_unsigned()],
        simd.bits(needs_clipping),
    )
}

/// The places of the bits that are set, from the lowest up.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
