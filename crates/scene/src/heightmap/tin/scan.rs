//! Scan-converts a triangle over a heightmap, to find the samples under it and its error at each.
//!
//! The top-left fill rule gives every sample to exactly one triangle. The map's last row and column
//! go to the triangles that lie along them.
//!
//! A triangle's rows hold a few samples each, and a loop over them would mostly wait for its
//! mispredicted end. So a row is taken eight samples at a time, which is usually once. The lanes are
//! eight on every machine, so sums are added in one order.

use super::triangulation::{TinVertex, area};
use crate::heightmap::Heightmap;
use fearless_simd::{f32x8, f64x8, mask64x8, prelude::*};
use glam::{DVec2, IVec2};
use std::hint::select_unpredictable;

const LANES: usize = 8;

/// Eight samples of a row, of which a triangle covers the first few.
pub struct Samples<S: Simd> {
    pub first: IVec2,
    heights: f64x8<S>,
    is_covered: mask64x8<S>,
}

impl<S: Simd> Samples<S> {
    /// These values at the covered samples, and zero at the others.
    #[inline(always)]
    pub fn covered(&self, values: f64x8<S>) -> f64x8<S> {
        self.is_covered.select(values, f64x8::splat(values.token(), 0.0))
    }

    #[inline(always)]
    pub fn on(&self, plane: &Plane) -> f64x8<S> {
        lanes(self.heights.token()) * plane.slope.x + plane.at(self.first)
    }

    /// How far each covered sample lies above a plane.
    #[inline(always)]
    pub fn errors(&self, plane: &Plane) -> f64x8<S> {
        self.covered(self.heights - self.on(plane))
    }
}

/// Each lane's number.
#[inline(always)]
pub fn lanes<S: Simd>(simd: S) -> f64x8<S> {
    f64x8::from_fn(simd, |lane| lane as f64)
}

/// Combines the lanes in pairs, in one order on every machine.
#[inline(always)]
fn reduced<S: Simd>(values: f64x8<S>, both: impl Fn(f64, f64) -> f64) -> f64 {
    let [a, b, c, d] = std::array::from_fn(|lane| both(values[lane], values[lane + 4]));
    both(both(a, c), both(b, d))
}

#[inline(always)]
pub fn sum<S: Simd>(values: f64x8<S>) -> f64 {
    reduced(values, |a, b| a + b)
}

#[inline(always)]
pub fn greatest<S: Simd>(values: f64x8<S>) -> f64 {
    reduced(values, |a, b| if a > b { a } else { b })
}

/// A linear function over the map.
#[derive(Clone, Copy)]
pub struct Plane {
    origin: IVec2,
    value: f64,
    slope: DVec2,
}

impl Plane {
    /// The plane that has these values at a triangle's corners.
    #[inline(always)]
    pub fn new(triangle @ [a, b, c]: [TinVertex; 3], values: [f32; 3]) -> Self {
        let value = f64::from(values[0]);
        let (to_b, to_c) = ((b.at - a.at).as_dvec2(), (c.at - a.at).as_dvec2());
        let rise = to_b * (f64::from(values[2]) - value) - to_c * (f64::from(values[1]) - value);
        Self { origin: a.at, value, slope: rise.perp() * (area(triangle) as f64).recip() }
    }

    #[inline(always)]
    pub fn through(triangle @ [a, b, c]: [TinVertex; 3]) -> Self {
        Self::new(triangle, [a.height, b.height, c.height])
    }

    #[inline(always)]
    fn at(&self, sample: IVec2) -> f64 {
        self.value + self.slope.dot((sample - self.origin).as_dvec2())
    }
}

/// An edge's column from row to row, in 32.32 fixed point. The step is rounded down by so little
/// that the ceiling is exact over 65,535 rows.
#[derive(Clone, Copy)]
struct ScanEdge {
    row: i32,
    column: i64,
    step: i64,
}

impl ScanEdge {
    /// An edge along the map's `last` column lies just past it.
    #[inline(always)]
    fn new(from: IVec2, to: IVec2, last: i32) -> Self {
        let step = (i64::from(to.x - from.x) << 32).div_euclid((to.y - from.y).max(1).into());
        let column = from.x + i32::from((from.x == last) & (to.x == last));
        Self { row: from.y, column: (i64::from(column) << 32) + i64::from(u32::MAX), step }
    }

    /// The first column that is not west of it.
    #[inline(always)]
    fn ceiling(self, row: i32) -> i32 {
        (self.column.wrapping_add(self.step.wrapping_mul((row - self.row).into())) >> 32) as i32
    }
}

#[inline(always)]
pub fn scan<S: Simd>(
    simd: S,
    map: &Heightmap,
    triangle: [TinVertex; 3],
    mut visit: impl FnMut(Samples<S>),
) {
    let order = |a: IVec2, b: IVec2| select_unpredictable(a.y <= b.y, (a, b), (b, a));
    let (top, other) = order(triangle[0].at, triangle[1].at);
    let (other, bottom) = order(other, triangle[2].at);
    let (top, middle) = order(top, other);
    let last = IVec2::new(map.columns as i32, map.rows as i32) - 1;
    let edge = |from, to| ScanEdge::new(from, to, last.x);
    let (long, upper, lower) = (edge(top, bottom), edge(top, middle), edge(middle, bottom));
    let turn = middle.y + i32::from(middle.y == bottom.y);
    for row in top.y..bottom.y + i32::from(bottom.y == last.y) {
        let short = select_unpredictable(row < turn, upper.ceiling(row), lower.ceiling(row));
        let (mut column, east) = (long.ceiling(row).min(short), long.ceiling(row).max(short));
        // An empty row is visited too, which is quicker than asking.
        loop {
            let heights = eight(&map.heights[row as usize * map.columns + column as usize..]);
            let (west_half, east_half) = f32x8::simd_from(simd, heights).widen();
            visit(Samples {
                first: IVec2::new(column, row),
                heights: west_half.combine(east_half),
                is_covered: lanes(simd).simd_lt(f64::from(east - column)),
            });
            column += LANES as i32;
            if column >= east {
                break;
            }
        }
    }
}

/// The first eight, with zeros for any past the map's end.
#[inline(always)]
fn eight(heights: &[f32]) -> [f32; LANES] {
    #[cold]
    fn padded(heights: &[f32]) -> [f32; LANES] {
        std::array::from_fn(|lane| heights.get(lane).copied().unwrap_or(0.0))
    }
    heights.first_chunk().copied().unwrap_or_else(|| padded(heights))
}
