//! The depth test and the alpha test, for triangles that have holes.
//!
//! Most of a forest's pieces are hidden, so the depth test comes first. Most of the rest are far
//! enough for a [`masked`] test, which takes a whole piece at once. What is left is [`filtered`],
//! pixel by pixel.

mod filtered;
mod masked;

use super::queue::{Pieces, SpanQueue, append};
use super::setup::{Planes, Setup};
use super::visibility::{BLOCK, BandView, Visibility, positions};
use crate::Job;
use crate::alpha_mask::SKIPPED_LEVELS;
use crate::geometry::Kind;
use crate::shade::{LAST_LEVEL, LEVEL};
use crate::vector::{Column, Lanes, Shorthands, WIDEST, kernel};
use fearless_simd::prelude::*;
use filtered::FilteredTest;
use masked::MaskedTest;

/// A span is tested in runs of so many aligned pixels, whatever the vector's width.
const RUN: usize = 8;

/// The test takes the mip level that is nearest to a pixel's footprint, with no dither, so that an
/// edge is not ragged.
const NEAREST_LEVEL: u32 = LEVEL / 2;

/// Pieces are tested once so many wait. A few leave their depths sooner, which then hide more.
const BATCH: usize = 128;

type Sources<'a> = (&'a Job<'a>, &'a BandView<'a>, &'a Setup);

#[derive(Default)]
pub struct AlphaTest {
    /// Each has one run. The low half of its bits are the pixels that pass the depth test, and the
    /// high half those that its span covers.
    waiting: Pieces,
    count: usize,
    /// For each piece that was just cut, the bits of the pixels that pass the depth test.
    in_front: Column,
    masked: MaskedTest,
    filtered: FilteredTest,
}

/// The pixels of a piece.
const fn width<S: Lanes>() -> usize {
    if S::LANES > RUN { S::LANES } else { RUN }
}

impl AlphaTest {
    /// Queues one piece of each span if it shows, and tests them when there are enough.
    #[inline(never)]
    pub fn draw<S: Lanes>(
        &mut self,
        simd: S,
        sources: Sources,
        queue: &mut SpanQueue,
        seen: &mut Visibility,
    ) {
        kernel!(simd, {
            let (count, lines) = (queue.cut(simd, sources.1, width::<S>()), &seen.lines[..]);
            for index in 0..count {
                let mut bits = 0;
                for first in (0..width::<S>()).step_by(S::LANES) {
                    let part = queue.pieces.part(simd, index, first);
                    let depths = lines[part.place / BLOCK].load(simd, part.place)[0];
                    bits |= simd.bits(part.inv_w.simd_ge(simd.as_floats(depths))) << first;
                }
                self.in_front.set_word(index, bits);
            }
            for at in (0..count).step_by(S::LANES) {
                let mut words = queue.pieces.words(simd, at);
                let both = words[1] & self.in_front.words(simd, at) | words[1] << 16;
                for first in (0..width::<S>()).step_by(RUN) {
                    words[1] = both & 0x00FF_00FF << first;
                    let shows =
                        simd.bits((words[1] & 0xFFFF).simd_ne(0)) & simd.first_lanes(count - at);
                    self.count = append(simd, &mut self.waiting.0, self.count, words, shows);
                }
                if self.count >= BATCH {
                    self.test(simd, sources, seen, BATCH);
                }
            }
        })
    }

    /// Tests all the pieces that wait.
    pub fn finish<S: Lanes>(&mut self, simd: S, sources: Sources, seen: &mut Visibility) {
        self.test(simd, sources, seen, 1);
    }

    /// Those that need the filter go on waiting until they are `enough`.
    #[inline(always)]
    fn test<S: Lanes>(&mut self, simd: S, sources: Sources, seen: &mut Visibility, enough: usize) {
        let waiting = (&mut self.waiting, std::mem::take(&mut self.count));
        self.masked.draw(simd, sources, waiting, &mut self.filtered, seen);
        if self.filtered.count >= enough {
            self.filtered.draw(simd, sources, seen);
        }
    }
}

/// The triangles and the rows of a vector of pieces.
struct Rows<'a, S: Lanes> {
    simd: S,
    planes: [&'a Planes; WIDEST],
    y: S::f32s,
}

impl<'a, S: Lanes> Rows<'a, S> {
    #[inline(always)]
    fn new(simd: S, (_, band, setup): Sources<'a>, pieces: &Pieces, at: usize) -> Self {
        let (ids, all) = (pieces.0[5].lanes(at), &setup.planes[..]);
        let mut planes = [&all[0]; WIDEST];
        (0..S::LANES).for_each(|lane| planes[lane] = &all[(ids[lane] & Kind::NUMBER) as usize]);
        Self { simd, planes, y: positions(simd, band.origin(), pieces.0[0].words(simd, at))[1] }
    }

    /// A plane's value in the frame's middle column, and its change a column.
    #[inline(always)]
    fn along(&self, plane: [S::u32s; 4]) -> [S::f32s; 2] {
        let simd = self.simd;
        [simd.as_floats(plane[0]) + simd.as_floats(plane[2]) * self.y, simd.as_floats(plane[1])]
    }

    /// The same of u and of v; the texels that a pixel covers where w is 1; and the texture's slot,
    /// without the levels that the test skips.
    #[inline(always)]
    fn texture(&self) -> ([[S::f32s; 2]; 2], S::f32s, S::u32s) {
        let u = self.simd.gather(|lane| self.planes[lane].u);
        let v = self.simd.gather(|lane| self.planes[lane].v);
        let last = (v[3] & LAST_LEVEL).max(SKIPPED_LEVELS) - SKIPPED_LEVELS;
        ([self.along(u), self.along(v)], self.simd.as_floats(u[3]), v[3] & !LAST_LEVEL | last)
    }
}
