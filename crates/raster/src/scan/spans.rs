//! Steps a vector of triangles down their rows together, and finds each one's span on each row.
//!
//! A pixel belongs to a triangle if its centre is inside it, or on its top or left edge. Two
//! triangles that share an edge therefore cover each pixel along it exactly once:
//!
//! ```text
//!     ·   ·   ·╲  ·   ·        a   a   a   b   b
//!     ·   ·   · ╲ ·   ·   →    a   a   a   b   b
//!     ·   ·   ·   ╲   ·        a   a   a   b   b    this centre is on the edge, so it is b's
//! ```

use super::setup::Group;
use super::visibility::BandView;
use crate::geometry::SUBPIXELS;
use crate::vector::{Lanes, Shorthands};
use fearless_simd::prelude::*;

const SHIFT: u32 = SUBPIXELS.ilog2();

/// An edge that runs down the screen, in subpixels.
#[derive(Clone, Copy)]
struct Edge<S: Lanes> {
    start: [S::i32s; 2],
    step: [S::i32s; 2],
    /// Pixels across for each subpixel down.
    slope: S::f32s,
}

impl<S: Lanes> Edge<S> {
    #[inline(always)]
    fn new(start: [S::i32s; 2], end: [S::i32s; 2]) -> Self {
        let step = [end[0] - start[0], end[1] - start[1]];
        let height = (step[1].max(1) << SHIFT).to_float::<S::f32s>();
        Self { start, step, slope: step[0].to_float::<S::f32s>() / height }
    }

    #[inline(always)]
    fn or(self, is_chosen: S::mask32s, other: Self) -> Self {
        Self {
            start: [
                is_chosen.select(self.start[0], other.start[0]),
                is_chosen.select(self.start[1], other.start[1]),
            ],
            step: [
                is_chosen.select(self.step[0], other.step[0]),
                is_chosen.select(self.step[1], other.step[1]),
            ],
            slope: is_chosen.select(self.slope, other.slope),
        }
    }

    /// The first column whose centre is on the edge or right of it, at this height.
    ///
    /// Floats find a column that is within a pixel of the edge. The edge function then says on which
    /// side of it that column lies. Its two terms may overflow, but their difference is small, so it
    /// is exact for a triangle of any size.
    #[inline(always)]
    fn column(&self, simd: S, y: S::i32s) -> S::i32s {
        let down = y - self.start[1];
        let start = self.start[0].to_float::<S::f32s>() * (1.0 / SUBPIXELS as f32);
        let near = simd.rounded(down.to_float::<S::f32s>() * self.slope + start);
        let side = ((near << SHIFT) - self.start[0]) * self.step[1] - down * self.step[0];
        near - (side >> 31)
    }
}

/// A row of each triangle of a [`Group`].
pub struct Spans<S: Lanes> {
    /// Within the band.
    pub rows: S::u32s,
    /// The first column of each span, and the one after its last.
    pub columns: [S::u32s; 2],
    /// The bits of the lanes whose span has any pixel.
    pub in_use: u32,
}

impl<S: Lanes> Group<S> {
    /// Hands over each triangle's first row in the band, then each one's second, and so on.
    #[inline(always)]
    pub fn walk(&self, simd: S, band: &BandView, mut take: impl FnMut(Spans<S>)) {
        let (mut x, mut y) = (self.x, self.y);
        for upper in [0, 1, 0] {
            let swaps = y[upper].simd_gt(y[upper + 1]);
            (x[upper], x[upper + 1]) =
                (swaps.select(x[upper + 1], x[upper]), swaps.select(x[upper], x[upper + 1]));
            (y[upper], y[upper + 1]) = (y[upper].min(y[upper + 1]), y[upper].max(y[upper + 1]));
        }
        let long = Edge::<S>::new([x[0], y[0]], [x[2], y[2]]);
        let upper = Edge::<S>::new([x[0], y[0]], [x[1], y[1]]);
        let lower = Edge::<S>::new([x[1], y[1]], [x[2], y[2]]);
        let mut height = ((y[0] + (SUBPIXELS - 1)) & -SUBPIXELS).max(0);
        let bottom = y[2].min(band.rows as i32 * SUBPIXELS - (SUBPIXELS - 1));
        let (width, mut going) = (band.projection.size[0] as i32, self.in_use);
        loop {
            going &= simd.bits(height.simd_lt(bottom));
            if going == 0 {
                return;
            }
            let short = upper.or(height.simd_lt(y[1]), lower);
            let (one, other) = (long.column(simd, height), short.column(simd, height));
            let (start, end) = (one.min(other).max(0), one.max(other).min(width));
            take(Spans {
                rows: (height >> SHIFT).cast_unsigned(),
                columns: [start.cast_unsigned(), end.cast_unsigned()],
                in_use: going & simd.bits(start.simd_lt(end)),
            });
            height += SUBPIXELS;
        }
    }
}
