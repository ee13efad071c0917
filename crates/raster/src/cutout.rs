//! The alpha test: adds triangles with holes to a band's visibility buffer.
//!
//! They come after the solid ones, so a vector that is hidden reads no texel. A leaf's spans are
//! short, so the pixels that may show are queued end to end and tested in full vectors. What passes
//! is then shaded with everything else, once.

use super::Job;
use super::fetch::Texels;
use super::sample::{LEVEL, Lookup, Sampler, weight_mask, wrapped};
use super::scan::Scanner;
use super::segment::{PADDED, SEGMENT};
use super::style::Style;
use super::visibility::Visibility;
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use std::ops::Range;

/// The test's mip bias. Its level is not dithered, which would fray the edges, so this is the
/// dither's mean.
pub const BIAS: i32 = -LEVEL / 2;

/// The test reads no level under 8 cells, since fewer texels cannot hold a shape's coverage.
pub const WIDEST_FOOTPRINT: i32 = 0.125_f32.to_bits() as i32;

/// How many pieces are listed at a time: few, so that they were tested against fresh depths.
const PIECES: usize = 64;

/// One vector of a span, with a pixel that is nearest so far.
#[derive(Clone, Copy, Default)]
struct Piece {
    span: u16,
    /// How far along the span it begins.
    along: u16,
    /// A bit for each pixel that is nearest.
    shown: u32,
}

/// Pixels that wait for the test.
#[repr(C, align(64))]
pub struct AlphaTest {
    /// As in [`Visibility::buffers`].
    places: [i32; PADDED],
    ids: [u32; PADDED],
    inv_w: [f32; PADDED],
    /// Texture coordinates ÷ w.
    coordinates: [[f32; PADDED]; 2],
    /// The first and the third of [`Style::words`].
    tiles: [u32; PADDED],
    flags: [u32; PADDED],
    sampler: Sampler,
    count: usize,
    /// A bit for each that was nearest. A hidden pixel waits too if it lies before such a one.
    shown: u64,
    pieces: [Piece; PIECES],
    /// The least alpha that passes, for all of them.
    pub cutoff: i32,
}

impl Default for AlphaTest {
    fn default() -> Self {
        Self {
            places: [0; PADDED],
            ids: [0; PADDED],
            inv_w: [0.0; PADDED],
            coordinates: [[0.0; PADDED]; 2],
            tiles: [0; PADDED],
            flags: [0; PADDED],
            sampler: Sampler::default(),
            count: 0,
            shown: 0,
            pieces: [Piece::default(); PIECES],
            cutoff: 0,
        }
    }
}

impl AlphaTest {
    /// Writes the id and the depth of the scanner's spans, wherever they are nearest and solid.
    #[inline(always)]
    pub fn flush<S: Simd>(
        &mut self,
        simd: S,
        scanner: &mut Scanner,
        seen: &mut Visibility,
        job: &Job,
    ) {
        let (spans, mut next) = (scanner.take(), (0, 0));
        while next.0 < spans {
            let (pieces, mut queued) = (self.list(simd, scanner, seen, spans, &mut next), 0);
            while queued < pieces {
                queued = self.queue(simd, scanner, seen, queued..pieces);
                self.resolve(simd, seen, job);
            }
        }
    }

    /// Lists pieces from `next` on, which is a span and how far along it, and returns how many.
    /// Whether one is hidden cannot be predicted, so nothing branches on that.
    #[inline(always)]
    fn list<S: Simd>(
        &mut self,
        simd: S,
        scanner: &Scanner,
        seen: &Visibility,
        spans: usize,
        next: &mut (usize, i32),
    ) -> usize {
        let (lanes, depths) = (S::f32s::LEN, seen.depths());
        let ((mut index, mut along), mut count) = (*next, 0);
        while index < spans && count < PIECES {
            let span = scanner.span(index);
            let (at, new, inside) = span.vector(simd, along);
            let old = S::f32s::from_slice(simd, &depths[at..at + lanes]);
            let shown = (inside & new.simd_gt(old)).to_bitmask() as u32;
            self.pieces[count] = Piece { span: index as u16, along: along as u16, shown };
            count += usize::from(shown != 0);
            along += lanes as i32;
            if along >= span.length {
                (index, along) = (index + 1, 0);
            }
        }
        *next = (index, along);
        count
    }

    /// Queues the pixels of as many of these pieces as there is room for, and returns the next.
    #[inline(always)]
    fn queue<S: Simd>(
        &mut self,
        simd: S,
        scanner: &Scanner,
        seen: &Visibility,
        mut pieces: Range<usize>,
    ) -> usize {
        let (lanes, mut count, mut shown) = (S::f32s::LEN, 0, 0);
        while count <= SEGMENT - lanes && pieces.start < pieces.end {
            let piece = self.pieces[pieces.start % PIECES];
            let (span, room) = (scanner.span(piece.span as usize), count..count + lanes);
            let along = S::i32s::from_fn(simd, |lane| lane as i32) + i32::from(piece.along);
            let (planes, steps) = (&seen.planes[span.id as usize], along.to_float::<S::f32s>());
            (along + span.place as i32).store_slice(&mut self.places[room.clone()]);
            S::u32s::splat(simd, span.id).store_slice(&mut self.ids[room.clone()]);
            (steps * span.slope + span.inv_w).store_slice(&mut self.inv_w[room.clone()]);
            for (axis, coordinates) in self.coordinates.iter_mut().enumerate() {
                (steps * planes.per_column[axis] + span.texture[axis])
                    .store_slice(&mut coordinates[room.clone()]);
            }
            let [tile, _, flags] = planes.words;
            S::u32s::splat(simd, tile).store_slice(&mut self.tiles[room.clone()]);
            S::u32s::splat(simd, flags).store_slice(&mut self.flags[room]);
            shown |= u64::from(piece.shown) << count;
            count += (u32::BITS - piece.shown.leading_zeros()) as usize;
            pieces.start += 1;
        }
        (self.count, self.shown) = (count, shown);
        pieces.start
    }

    #[inline(always)]
    fn resolve<S: Simd>(&mut self, simd: S, seen: &mut Visibility, job: &Job) {
        let (lanes, count) = (S::f32s::LEN, self.count.min(SEGMENT));
        // The rest of the last vector must name a tile that exists.
        self.tiles[count..count + lanes].fill(0);
        for at in (0..count).step_by(lanes) {
            let inv_w = S::f32s::from_slice(simd, &self.inv_w[at..at + lanes]);
            let depth = S::f32s::splat(simd, 1.0) / inv_w.at_least(1.0);
            let u = S::f32s::from_slice(simd, &self.coordinates[0][at..at + lanes]) * depth;
            let v = S::f32s::from_slice(simd, &self.coordinates[1][at..at + lanes]) * depth;
            let flags = S::u32s::from_slice(simd, &self.flags[at..at + lanes]);
            let footprint =
                ((flags & Style::SCALE).bitcast::<S::f32s>() * depth).bitcast::<S::i32s>();
            let lookup = Lookup {
                tile: S::u32s::from_slice(simd, &self.tiles[at..at + lanes]),
                coordinates: wrapped::<S>([u, v], flags),
                footprint: (footprint + BIAS).min(WIDEST_FOOTPRINT),
            };
            self.sampler.locate(simd, at, lookup, weight_mask(job));
        }
        let (textures, mut passed) = (Texels::new(job.textures), 0_u64);
        for at in (0..count).step_by(lanes) {
            let alpha =
                self.sampler.filter(simd, textures, at).green_alpha.bitcast::<S::i32s>() >> 16;
            passed |= alpha.simd_ge(self.cutoff).to_bitmask() << at;
        }
        passed &= self.shown;
        // The depth test again, since two that wait may be for one place. Positive floats compare as
        // their bits do, and integers need no branch.
        let (depths, ids) = seen.buffers();
        let depths: &mut [u32] = bytemuck::cast_slice_mut(depths);
        let ids = &mut ids[..depths.len()];
        while passed != 0 {
            let pixel = passed.trailing_zeros() as usize % SEGMENT;
            passed &= passed - 1;
            let (place, new) = (self.places[pixel] as u32 as usize, self.inv_w[pixel].to_bits());
            let wins = u32::from(new > depths[place]).wrapping_neg();
            ids[place] ^= (ids[place] ^ self.ids[pixel]) & wins;
            depths[place] = depths[place].max(new);
        }
    }
}
