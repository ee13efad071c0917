//! The depth test for triangles that have no holes.

use super::queue::SpanQueue;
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
        // The compiler would turn a plain select before a store into a masked store, from which
        // the next load of those pixels cannot be forwarded. So changes are selected against a
        // zero that it cannot see.
        let (zero, lines) = (simd.words(std::hint::black_box(0)), &mut seen.lines[..]);
        for index in 0..queue.cut(simd, band) {
            let piece = queue.piece(simd, index);
            let line = &mut lines[piece.place / BLOCK];
            let (old, new) =
                (line.load(simd, piece.place), [piece.inv_w.to_bits(), simd.words(piece.id)]);
            let wins = piece.covered & is_nearer(simd, new, old);
            let depths = old[0] ^ wins.select(old[0] ^ new[0], zero);
            line.store(simd, piece.place, [depths, old[1] ^ wins.select(old[1] ^ new[1], zero)]);
        }
    })
}

/// Compares depths and ids. Pieces are drawn in an order that depends on the vector's width, so
/// between equal depths the lower id wins, whichever came first.
#[inline(always)]
pub fn is_nearer<S: Lanes>(_: S, new: [S::u32s; 2], old: [S::u32s; 2]) -> S::mask32s {
    let comes_first = (new[1] - old[1]) >> 31;
    (new[0] + comes_first).cast_signed().simd_gt(old[0].cast_signed())
}
