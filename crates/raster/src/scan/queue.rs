//! Spans that wait to be drawn, and the pieces that are cut from them.
//!
//! Most spans are a few pixels long and some cross the frame, so a loop along each would end where
//! no branch predictor expects it. Here each round cuts one aligned vector off every span at once,
//! and what is left of a span waits for the next round.

use super::setup::Group;
use super::visibility::{BLOCK, BandView};
use crate::BAND_ROWS;
use crate::vector::{Column, Lanes, ROOM, Shorthands, WIDEST};
use fearless_simd::prelude::*;

/// A span's word holds its first column, then the one after its last, and then its row.
const COLUMN_BITS: u32 = 14;
const COLUMN: u32 = (1 << COLUMN_BITS) - 1;

#[derive(Default)]
pub struct SpanQueue {
    count: usize,
    /// Each span's word, its 1/w in the frame's middle column, that one's change a column, and its id.
    spans: [Column; 4],
    pub pieces: Pieces,
}

/// Each piece's place, the bits of its pixels, and its first pixel's distance from the middle column.
/// Then the last three words of its span.
#[derive(Default)]
pub struct Pieces(pub [Column; 6]);

/// The part of a piece that lies in one vector of the visibility buffer.
pub struct Part<S: Lanes> {
    pub place: usize,
    pub covered: S::mask32s,
    pub inv_w: S::f32s,
    pub id: u32,
}

impl SpanQueue {
    /// Whether another group of triangles might overfill it.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count > ROOM - WIDEST * BAND_ROWS - 8 * WIDEST
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub fn add<S: Lanes>(&mut self, simd: S, band: &BandView, group: &Group<S>) {
        let ([at_centre, per_column, per_row], top) = (group.inv_w, band.origin()[1]);
        let mut count = self.count;
        group.walk(
            simd,
            band,
            #[inline(always)]
            |spans| {
                let [start, end] = spans.columns;
                let word = start | end << COLUMN_BITS | spans.rows << (2 * COLUMN_BITS);
                let inv_w = at_centre + per_row * (simd.to_floats(spans.rows) + top);
                let words = [word, inv_w.to_bits(), per_column.to_bits(), group.ids];
                count = append(simd, &mut self.spans, count, words, spans.in_use);
            },
        );
        self.count = count;
    }

    /// Cuts a piece of so many aligned pixels off each span, and returns how many there are.
    #[inline(always)]
    pub fn cut<S: Lanes>(&mut self, simd: S, band: &BandView, width: usize) -> usize {
        let (count, lanes) = (std::mem::take(&mut self.count), width as u32);
        let (first_column, mut left) = (band.origin()[0], 0);
        for at in (0..count).step_by(S::LANES) {
            let mut words = [simd.words(0); 4];
            for (word, spans) in words.iter_mut().zip(&self.spans) {
                *word = spans.words(simd, at);
            }
            let (span, row) = (words[0], words[0] >> (2 * COLUMN_BITS));
            let column = span & (COLUMN & !(lanes - 1));
            let (from, to) = (span & (lanes - 1), ((span >> COLUMN_BITS) & COLUMN) - column);
            let covered = simd.power_of_two(to.min(lanes)) - simd.power_of_two(from);
            let block = column & !(BLOCK as u32 - 1);
            self.pieces.0[0].set(simd, at, ((block + row) << BLOCK.ilog2()) + (column - block));
            self.pieces.0[1].set(simd, at, simd.rounded(covered).cast_unsigned());
            self.pieces.0[2].set_floats(simd, at, simd.to_floats(column) + first_column);
            for (pieces, &word) in self.pieces.0[3..].iter_mut().zip(&words[1..]) {
                pieces.set(simd, at, word);
            }
            let goes_on = simd.bits(to.cast_signed().simd_gt(lanes as i32));
            words[0] = (span | (lanes - 1)) + 1;
            left =
                append(simd, &mut self.spans, left, words, goes_on & simd.first_lanes(count - at));
        }
        self.count = left;
        count
    }
}

impl Pieces {
    /// The words of a vector of them.
    #[inline(always)]
    pub fn words<S: Lanes>(&self, simd: S, at: usize) -> [S::u32s; 6] {
        let mut words = [simd.words(0); 6];
        for (word, column) in words.iter_mut().zip(&self.0) {
            *word = column.words(simd, at);
        }
        words
    }

    /// The part of one that starts at its pixel `first`.
    #[inline(always)]
    pub fn part<S: Lanes>(&self, simd: S, index: usize, first: usize) -> Part<S> {
        let [place, covered, x, at_middle, per_column, id] = &self.0;
        let x = simd.to_floats(simd.lane_numbers() + first as u32) + x.float(index);
        Part {
            place: place.word(index) as usize + first,
            covered: simd.mask(covered.word(index) >> first),
            inv_w: x * per_column.float(index) + at_middle.float(index),
            id: id.word(index),
        }
    }
}

/// Adds the chosen lanes to a queue of `count` items, and returns its new length.
#[inline(always)]
pub fn append<S: Lanes, const WORDS: usize>(
    simd: S,
    queue: &mut [Column; WORDS],
    count: usize,
    words: [S::u32s; WORDS],
    chosen: u32,
) -> usize {
    let order = simd.packing(chosen);
    for (column, words) in queue.iter_mut().zip(words) {
        column.set(simd, count, simd.permute(words, order));
    }
    count + chosen.count_ones() as usize
}
