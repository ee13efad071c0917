//! The depth test for triangles that have no holes.

use super::queue::{Pieces, SpanQueue};
use super::visibility::{BLOCK, BandView, Visibility};
use crate::vector::{Lanes, Shorthands, kernel};
use fearless_simd::prelude::*;

/// Draws one piece of each span in the queue.
#[inline(never)]
pub fn draw_solid<S: Lanes>(
    simd: S,
    band: &BandView,
    queue: &mut SpanQueue,
    seen: &mut Visibility,
) {
    kernel!(simd, {
        let count = queue.cut(simd, band, S::LANES);
        draw_pieces(simd, (&queue.pieces, count), S::LANES, seen);
    })
}

/// Draws the first pieces, which are `width` pixels wide.
#[inline(always)]
pub fn draw_pieces<S: Lanes>(
    simd: S,
    (pieces, count): (&Pieces, usize),
    width: usize,
    seen: &mut Visibility,
) {
    // The compiler would turn a select before a store into a masked store, from which the next
    // load of those pixels cannot be forwarded. A zero that it cannot see hides that the store
    // goes where the load came from.
    let (zero, lines) = (std::hint::black_box(0), &mut seen.lines[..]);
    for index in 0..count {
        for first in (0..width).step_by(S::LANES) {
            let part = pieces.part(simd, index, first);
            let old = lines[part.place / BLOCK].load(simd, part.place);
            let new = [part.inv_w.to_bits(), simd.words(part.id)];
            let wins = part.covered & is_nearer(simd, new, old);
            let nearest = [wins.select(new[0], old[0]), wins.select(new[1], old[1])];
            lines[part.place / BLOCK + zero].store(simd, part.place, nearest);
        }
    }
}

/// Compares depths and ids. Pieces are drawn in an order that depends on the vector's width, so
/// between equal depths the lower id wins, whichever came first.
#[inline(always)]
fn is_nearer<S: Lanes>(_: S, new: [S::u32s; 2], old: [S::u32s; 2]) -> S::mask32s {
    let comes_first = (new[1] - old[1]) >> 31;
    (new[0] + comes_first).cast_signed().simd_gt(old[0].cast_signed())
}
