//! The scanline pass: which triangle is nearest at each pixel of a band.
//!
//! A pixel belongs to a triangle if its centre is inside, or exactly on a top or a left edge:
//!
//! ```text
//!   ●───●───●───○      ● is drawn and ○ is not. The triangle across each ○ edge
//!   │         ╱        has it as a left or top edge, so it draws those pixels,
//!   ●   ●   ○          and each pixel of a mesh is drawn exactly once.
//!   │     ╱
//!   ●   ○
//! ```

use super::project::{SUBPIXELS, ScreenVertex, first_pixel};
use super::spread::{Planes, SEGMENT};
use fearless_simd::prelude::*;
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

/// One segment of a row's depths and ids.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Cell {
    /// The draw distance ÷ depth: 1 where nothing is nearer than that.
    pub nearness: [f32; SEGMENT],
    /// Indices into [`Visibility::planes`]; 0 where there is no triangle.
    pub ids: [u32; SEGMENT],
}

/// What is seen at each pixel of a band.
#[derive(Default)]
pub struct Visibility {
    pub rows: Range<i32>,
    pub width: usize,
    /// Row after row.
    pub cells: Vec<Cell>,
    /// One for each triangle that won a pixel, after a blank for none.
    pub planes: Vec<Planes>,
}

impl Visibility {
    #[inline(always)]
    pub fn cells_across(&self) -> usize {
        self.width.div_ceil(SEGMENT)
    }

    /// The id and the nearness at a pixel, by its index within the band.
    pub fn at(&self, pixel: usize) -> (usize, f32) {
        let (row, column) = (pixel / self.width, pixel % self.width);
        let cell = &self.cells[row * self.cells_across() + column / SEGMENT];
        (cell.ids[column % SEGMENT] as usize, cell.nearness[column % SEGMENT])
    }

    /// Forgets the triangles. The depths stay for a blended pass to be tested against.
    #[inline(always)]
    pub fn clear(&mut self, keep_depths: bool) {
        let empty = Cell { nearness: [1.0; SEGMENT], ids: [0; SEGMENT] };
        self.cells.resize(self.cells_across() * self.rows.len(), empty);
        for cell in &mut self.cells {
            cell.ids = empty.ids;
            if !keep_depths {
                cell.nearness = empty.nearness;
            }
        }
        self.planes.clear();
        self.planes.push(Planes::default());
    }

    /// Draws a triangle where `boost` times its nearness wins, and says whether it won anywhere.
    #[inline(always)]
    pub fn scan<S: Simd>(
        &mut self,
        simd: S,
        corners: [&ScreenVertex; 3],
        planes: &Planes,
        boost: f32,
    ) -> bool {
        let lanes = S::f32s::LEN;
        let id = S::u32s::splat(simd, self.planes.len() as u32);
        let lane = S::f32s::from_fn(simd, |lane| lane as f32);
        let [nearness, across, down] = planes.of(ScreenVertex::NEARNESS);
        let [origin_x, origin_y] = planes.origin();
        let cells_across = self.cells_across();
        let mut won = S::mask32s::splat(simd, false);
        for (row, span) in spans(corners, self.rows.clone(), self.width as i32) {
            let first_cell = (row - self.rows.start) as usize * cells_across;
            let on_row = nearness + down * (row as f32 - origin_y);
            // Whole aligned vectors: a load then never straddles the last triangle's stores.
            let mut column = span.start & -(lanes as i32);
            while column < span.end {
                let x = lane + column as f32;
                let cell = &mut self.cells[first_cell + column as usize / SEGMENT];
                let at = (column as usize % SEGMENT) & !(lanes - 1);
                let (depths, ids) =
                    (&mut cell.nearness[at..at + lanes], &mut cell.ids[at..at + lanes]);
                let (old, new) =
                    (S::f32s::from_slice(simd, depths), (x - origin_x) * across + on_row);
                let inside = x.simd_ge(span.start as f32) & x.simd_lt(span.end as f32);
                let wins = inside & (new * boost).simd_gt(old);
                wins.select(new, old).store_slice(depths);
                wins.select(id, S::u32s::from_slice(simd, ids)).store_slice(ids);
                won |= wins;
                column += lanes as i32;
            }
        }
        let won = won.any_true();
        if won {
            self.planes.push(*planes);
        }
        won
    }
}
