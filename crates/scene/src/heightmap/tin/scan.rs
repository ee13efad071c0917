//! Scan-converts a triangle over a heightmap, to find the samples under it and its error at each.
//!
//! The top-left fill rule gives every sample to exactly one triangle. The map's last row and column
//! go to the triangles that lie along them.

use super::triangulation::{TinVertex, area};
use crate::heightmap::Heightmap;
use glam::{DVec2, IVec2};

/// The samples of one row that a triangle covers.
pub struct RowSpan<'a> {
    pub first: IVec2,
    pub heights: &'a [f32],
}

/// A linear function over the map.
#[derive(Clone, Copy)]
pub struct Plane {
    origin: IVec2,
    value: f64,
    pub slope: DVec2,
}

impl Plane {
    /// The plane that has these values at a triangle's corners.
    #[inline]
    pub fn new(triangle @ [a, b, c]: [TinVertex; 3], values: [f32; 3]) -> Self {
        let value = f64::from(values[0]);
        let (to_b, to_c) = ((b.at - a.at).as_dvec2(), (c.at - a.at).as_dvec2());
        let rise = to_b * (f64::from(values[2]) - value) - to_c * (f64::from(values[1]) - value);
        Self { origin: a.at, value, slope: rise.perp() * (area(triangle) as f64).recip() }
    }

    #[inline]
    pub fn through(triangle @ [a, b, c]: [TinVertex; 3]) -> Self {
        Self::new(triangle, [a.height, b.height, c.height])
    }

    #[inline]
    pub fn at(&self, sample: IVec2) -> f64 {
        self.value + self.slope.dot((sample - self.origin).as_dvec2())
    }

    /// How far each sample of a span lies above the plane.
    #[inline]
    pub fn errors(&self, span: &RowSpan) -> impl Iterator<Item = f64> {
        let (mut level, step) = (self.at(span.first), self.slope.x);
        span.heights.iter().map(move |&height| {
            let error = f64::from(height) - level;
            level += step;
            error
        })
    }
}

/// An edge's column from row to row, in 32.32 fixed point. The step is rounded down by so little
/// that the ceiling is exact over 65,535 rows.
struct ScanEdge {
    column: i64,
    step: i64,
}

impl ScanEdge {
    #[inline]
    fn new(from: IVec2, to: IVec2) -> Self {
        let step = (i64::from(to.x - from.x) << 32).div_euclid((to.y - from.y).max(1).into());
        Self { column: (i64::from(from.x) << 32) + i64::from(u32::MAX), step }
    }

    #[inline]
    fn next_ceiling(&mut self) -> usize {
        let column = self.column >> 32;
        self.column += self.step;
        column as usize
    }
}

#[inline(always)]
pub fn spans<'a>(map: &'a Heightmap, triangle: [TinVertex; 3], mut visit: impl FnMut(RowSpan<'a>)) {
    let order = |a: IVec2, b: IVec2| if a.y <= b.y { (a, b) } else { (b, a) };
    let (top, other) = order(triangle[0].at, triangle[1].at);
    let (other, bottom) = order(other, triangle[2].at);
    let (top, middle) = order(top, other);
    let last = IVec2::new(map.columns as i32, map.rows as i32) - 1;
    let mut long = ScanEdge::new(top, bottom);
    let long_is_east = (bottom - top).as_i64vec2().perp_dot((middle - top).as_i64vec2()) > 0;
    let halves = if middle.y < bottom.y { 2 } else { 1 };
    for (from, to) in [(top, middle), (middle, bottom)].into_iter().take(halves) {
        let mut short = ScanEdge::new(from, to);
        let east_edge = if long_is_east { [top.x, bottom.x] } else { [from.x, to.x] };
        for row in from.y..to.y + i32::from(to.y == last.y) {
            let (a, b) = (long.next_ceiling(), short.next_ceiling());
            let (west, east) = (a.min(b), a.max(b) + usize::from(east_edge == [last.x; 2]));
            let start = row as usize * map.columns;
            let heights = &map.heights[start + west..start + east];
            visit(RowSpan { first: IVec2::new(west as i32, row), heights });
        }
    }
}
