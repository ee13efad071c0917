//! The depth test and the alpha test, for triangles that have holes.
//!
//! Most of a forest's pieces are hidden, so the depth test comes first. The pixels that pass it are
//! queued end to end, so that short spans still fill the vectors that look up their alpha.

use super::queue::{SpanQueue, append};
use super::setup::Planes;
use super::solid::is_nearer;
use super::visibility::{BLOCK, BandView, Visibility};
use crate::geometry::Kind;
use crate::shade::{LEVEL, Sampler, TextureLanes};
use crate::vector::{Column, Lanes, ROOM, Shorthands, WIDEST, kernel};
use crate::{BAND_ROWS, Job};
use fearless_simd::prelude::*;

/// The test takes the mip level that is nearest to a pixel's footprint, with no dither, so that an
/// edge is not ragged.
const NEAREST_LEVEL: u32 = LEVEL / 2;

/// It skips so many of the smallest levels, which have too few texels to keep a shape's cover.
const SKIPPED_LEVELS: u32 = 3;

/// The queue is tested when it is this long. A short one leaves depths sooner, which hide more.
const BATCH: usize = 256;
const _: () = assert!(BATCH + WIDEST <= ROOM);

#[derive(Default)]
pub struct AlphaTest {
    count: usize,
    /// Each waiting pixel's place, its 1/w, and its u and v times that.
    pixels: [Column; 4],
    ids: Column,
    cutoffs: Column,
    sampler: Sampler,
}

impl AlphaTest {
    /// Queues the visible pixels of one piece of each span, and tests them when there are enough.
    #[inline(never)]
    pub fn draw<S: Lanes>(
        &mut self,
        simd: S,
        (job, band, planes): (&Job, &BandView, &[Planes]),
        queue: &mut SpanQueue,
        seen: &mut Visibility,
    ) {
        kernel!(simd, {
            // With no branch, list the pieces of which anything shows.
            let (mut showing, mut count) = ([0_u16; ROOM], 0);
            for index in 0..queue.cut(simd, band) {
                showing[count % ROOM] = index as u16;
                count += usize::from(Self::visible(simd, queue, index, seen) != 0);
            }
            for &index in &showing[..count] {
                let piece = queue.piece(simd, index.into());
                let Planes { u, v, .. } = &planes[(piece.id & Kind::NUMBER) as usize];
                let y = band.origin()[1] + (piece.place / BLOCK % BAND_ROWS) as f32;
                let [u, v] = [u.map(f32::from_bits), v.map(f32::from_bits)];
                let words = [
                    simd.lane_numbers() + piece.place as u32,
                    piece.inv_w.to_bits(),
                    (piece.x * u[1] + (u[0] + u[2] * y)).to_bits(),
                    (piece.x * v[1] + (v[0] + v[2] * y)).to_bits(),
                ];
                self.ids.set(simd, self.count, simd.words(piece.id));
                let visible = Self::visible(simd, queue, index.into(), seen);
                self.count = append(simd, &mut self.pixels, self.count, words, visible);
                if self.count >= BATCH {
                    self.finish(simd, job, planes, seen);
                }
            }
        })
    }

    /// The bits of a piece's pixels that pass the depth test.
    #[inline(always)]
    fn visible<S: Lanes>(simd: S, queue: &SpanQueue, index: usize, seen: &Visibility) -> u32 {
        let piece = queue.piece(simd, index);
        let old = seen.lines[piece.place / BLOCK].load(simd, piece.place);
        simd.bits(
            piece.covered & is_nearer(simd, [piece.inv_w.to_bits(), simd.words(piece.id)], old),
        )
    }

    /// Tests the waiting pixels, and writes those that are solid.
    #[inline(never)]
    pub fn finish<S: Lanes>(
        &mut self,
        simd: S,
        job: &Job,
        planes: &[Planes],
        seen: &mut Visibility,
    ) {
        kernel!(simd, {
            let count = std::mem::take(&mut self.count);
            let [places, inv_w, u, v] = &mut self.pixels;
            // The last vector's spare lanes read the band's first triangle.
            self.ids.set(simd, count, simd.words(0));
            for at in (0..count).step_by(S::LANES) {
                let ids = self.ids.lanes(at);
                let planes = |lane: usize| &planes[(ids[lane] & Kind::NUMBER) as usize];
                let [texels, slot, cutoff, _] = simd.gather(|lane| {
                    let Planes { u, v, alpha, .. } = planes(lane);
                    [u[3], v[3], alpha[0], 0]
                });
                let [_, flags, _, size] = simd.gather(|lane| planes(lane).material);
                let depth = simd.floats(1.0) / inv_w.floats(simd, at);
                let footprint = (simd.as_floats(texels) * depth).to_bits() + NEAREST_LEVEL;
                let last_level = (slot & TextureLanes::<S>::LAST_LEVEL).max(SKIPPED_LEVELS);
                let slot = (slot & !TextureLanes::<S>::LAST_LEVEL) + last_level - SKIPPED_LEVELS;
                let place = [u.floats(simd, at) * depth, v.floats(simd, at) * depth];
                let in_use = simd.mask(simd.first_lanes(count - at));
                let texture = TextureLanes { slot, size, flags };
                self.sampler.locate_texture(simd, at, texture, place, footprint, in_use);
                self.cutoffs.set(simd, at, cutoff);
            }
            self.sampler.fetch_textures(simd, count, &job.textures.levels);
            let mut solid = 0;
            for at in (0..count).step_by(S::LANES) {
                let alpha = self.sampler.texels(simd, at, job.weight_mask()).filtered().alpha();
                let passes =
                    alpha.cast_signed().simd_ge(self.cutoffs.words(simd, at).cast_signed());
                let passes = simd.bits(passes) & simd.first_lanes(count - at);
                let order = simd.packing(passes);
                for column in [&mut *places, inv_w, &mut self.ids] {
                    column.set(simd, solid, simd.permute(column.words(simd, at), order));
                }
                solid += passes.count_ones() as usize;
            }
            // Several may lie at one place, so they go one by one.
            let lines = &mut seen.lines[..];
            for index in 0..solid {
                let (place, new) =
                    (places.word(index) as usize, (inv_w.word(index), self.ids.word(index)));
                let (line, at) = (&mut lines[place / BLOCK], place % BLOCK);
                let old = (line.depths[at], line.ids[at]);
                let wins = new.0 + u32::from(new.1 < old.1) > old.0;
                (line.depths[at], line.ids[at]) = std::hint::select_unpredictable(wins, new, old);
            }
        })
    }
}
