//! Scan conversion: the span of pixels that a triangle covers on each row.
//!
//! The top-left fill rule: a pixel is covered if its centre is inside, or on a top or left edge.
//!
//! ```text
//!   ●───●───●───○      ● is drawn and ○ is not. The triangle across each ○ edge
//!   │         ╱        has it as a left or top edge, so it draws those pixels,
//!   ●   ●   ○          and each pixel of a mesh is drawn exactly once.
//!   │     ╱
//!   ●   ○
//! ```

use super::project::{SUBPIXELS, ScreenVertex, first_pixel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use std::ops::Range;

/// The fraction bits of an edge's x, in subpixels. An edge is under 2¹⁸ subpixels tall, so a slope
/// that is rounded down drifts by less than 2⁻¹⁸, and a centre that is not on the edge is at
/// least that far from it. The walk is therefore exact.
const FRACTION: u32 = 36;
const PIXEL: u32 = FRACTION + SUBPIXELS.ilog2();

#[derive(Clone, Copy)]
struct Edge {
    x: i64,
    step: i64,
}

impl Edge {
    /// Arithmetic wraps because an edge may start far below `row`; it is right again on arrival.
    #[inline(always)]
    fn new([x0, y0]: [i32; 2], [x1, y1]: [i32; 2], row: i32) -> Self {
        let (run, rise) = (i64::from(x1 - x0) << FRACTION, i64::from((y1 - y0).max(1)));
        let slope = run / rise - i64::from(run % rise < 0);
        let below = i64::from(row * SUBPIXELS + SUBPIXELS / 2 - y0);
        let start = (i64::from(x0 + SUBPIXELS / 2) << FRACTION) - 1;
        Self {
            x: start.wrapping_add(below.wrapping_mul(slope)),
            step: slope * i64::from(SUBPIXELS),
        }
    }

    /// The first pixel whose centre is on or right of the edge. Then moves down a row.
    #[inline(always)]
    fn advance(&mut self) -> i32 {
        let pixel = (self.x >> PIXEL) as i32;
        self.x = self.x.wrapping_add(self.step);
        pixel
    }
}

/// Each row of a triangle within `rows`, with its pixels. The corners go from the top down.
#[inline(always)]
pub fn spans(
    corners: [&ScreenVertex; 3],
    rows: Range<i32>,
    width: i32,
) -> impl Iterator<Item = (i32, Range<i32>)> {
    let (top, middle, bottom) =
        (corners[0].subpixel(), corners[1].subpixel(), corners[2].subpixel());
    let rows = first_pixel(top[1]).max(rows.start)..first_pixel(bottom[1]).min(rows.end);
    let bend = first_pixel(middle[1]);
    let mut long = Edge::new(top, bottom, rows.start);
    let mut upper = Edge::new(top, middle, rows.start);
    let mut lower = Edge::new(middle, bottom, rows.start);
    rows.map(
        #[inline(always)]
        move |row| {
            let (long, upper, lower) = (long.advance(), upper.advance(), lower.advance());
            let short = std::hint::select_unpredictable(row < bend, upper, lower);
            (row, long.min(short).max(0)..long.max(short).min(width))
        },
    )
}

/// The square subpixels up to which a float holds a triangle's numbers exactly.
pub const SMALL_AREA: i32 = 1 << 23;

/// Whether [`row_ends`] is exact for a triangle so many subpixels wide and high.
#[inline(always)]
pub fn is_small(width: i32, height: i32) -> bool {
    i64::from(width + 2 * SUBPIXELS) * i64::from(height) < i64::from(SMALL_AREA)
}

/// The same as [`spans`], for a vector of rows at once and not yet clamped to the picture.
///
/// Each crossing is a ratio of two whole numbers. In a small triangle both fit a float, and a
/// quotient that is not whole cannot round to one that is, so its ceiling is exact.
#[inline(always)]
pub fn row_ends<S: Simd>(simd: S, corners: [&ScreenVertex; 3], rows: S::f32s) -> [S::f32s; 2] {
    const PIXEL: f32 = SUBPIXELS as f32;
    let ((x0, y0), (x1, y1), (x2, y2)) =
        (corners[0].place(simd), corners[1].place(simd), corners[2].place(simd));
    let (y, base) = (rows * PIXEL + PIXEL / 2.0, (x0 * (1.0 / PIXEL)).floor());
    let centre = base * PIXEL + PIXEL / 2.0;
    let long = (((y - y0) * (x2 - x0) + (x0 - centre) * (y2 - y0)) / ((y2 - y0) * PIXEL)).ceil();
    let upper = y.simd_lt(y1);
    let (from_x, from_y) = (upper.select(x0, x1), upper.select(y0, y1));
    let (run, rise) = (upper.select(x1, x2) - from_x, upper.select(y1, y2) - from_y);
    let short = (((y - from_y) * run + (from_x - centre) * rise) / (rise * PIXEL)).ceil();
    [long.at_most(short) + base, long.at_least(short) + base]
}
