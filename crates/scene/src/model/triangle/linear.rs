//! Linear tessellation: rows of points from the first edge to the third corner, at even steps.
//!
//! Each row is a cubic curve, which forward differencing walks for three additions a coordinate.
//! It takes any number of segments, and two neighbouring rows are a strip.

use super::CurvedTriangle;
use crate::bezier::Curve;
use glam::DVec3;

/// The triangles of a grid with so many segments an edge, as (column, row) corners, strip by strip.
#[inline]
pub fn linear_triangles(segments: usize) -> impl Iterator<Item = [[usize; 2]; 3]> {
    (0..segments).flat_map(move |row| {
        (0..2 * (segments - row) - 1).map(move |along| match (along / 2, along % 2) {
            (column, 0) => [[column, row + 1], [column, row], [column + 1, row]],
            (column, _) => [[column, row + 1], [column + 1, row], [column + 1, row + 1]],
        })
    })
}

/// How many points come before this row.
#[inline]
pub fn linear_row_start(segments: usize, row: usize) -> usize {
    row * (2 * segments + 3 - row) / 2
}

impl CurvedTriangle {
    /// The surface with `segments` on each edge, as that many strips with segments² triangles in
    /// all. A strip of k triangles has k + 2 points, and its first triangle is counter-clockwise
    /// from the front.
    pub fn linear(&self, segments: u8) -> Vec<Vec<[f64; 3]>> {
        let (segments, mut points) = (usize::from(segments), Vec::new());
        self.walk_rows(segments, |_, point| points.push(point.to_array()));
        let strip = |row: usize| {
            let [lower, upper] = [row, row + 1].map(|row| linear_row_start(segments, row));
            let last = lower + segments - row;
            // From the row's far end, which is what makes the first triangle face the front.
            let rungs = (0..segments - row).rev().flat_map(|at| [upper + at, lower + at]);
            [last].into_iter().chain(rungs).map(|index| points[index]).collect()
        };
        (0..segments).map(strip).collect()
    }

    /// Visits every point with its barycentric coordinates, row by row. Points on the edges are
    /// evaluated one by one, so that they match a neighbour's bit for bit.
    #[inline]
    #[doc(hidden)]
    pub fn walk_rows(&self, segments: usize, mut visit: impl FnMut([f64; 3], DVec3)) {
        let share = |steps: usize| steps as f64 / segments as f64;
        for row in 0..=segments {
            let length = segments - row;
            let weights = |column: usize| [share(length - column), share(column), share(row)];
            let mut inside =
                (row > 0 && length > 1).then(|| Walk::new(self.row(share(row)), length));
            for column in 0..=length {
                let point = match &mut inside {
                    Some(walk) if column > 0 && column < length => walk.advance(),
                    _ => self.at(weights(column)),
                };
                visit(weights(column), point);
            }
        }
    }

    /// The curve across the surface on which the third corner has the weight `w`.
    fn row(&self, w: f64) -> Curve {
        let ([a, b, c], [ab, bc, ca]) = (self.corners, self.edges);
        let inner = |base: DVec3, near: DVec3, near_apex: DVec3, far_apex: DVec3| {
            let (low, high) = (near + self.centre * 2.0, near_apex * 2.0 + far_apex);
            Curve([base, low / 3.0, high / 3.0, c])
        };
        let left = [Curve([a, ca[1], ca[0], c]), inner(ab[0], ca[1], ca[0], bc[1])];
        let right = [inner(ab[1], bc[0], bc[1], ca[0]), Curve([b, bc[0], bc[1], c])];
        Curve([left[0], left[1], right[0], right[1]].map(|rib| rib.point(w)))
    }
}

/// A point on a cubic, and its three forward differences.
struct Walk([DVec3; 4]);

impl Walk {
    fn new(Curve([a, b, c, d]): Curve, segments: usize) -> Self {
        let step = (segments as f64).recip();
        let linear = (b - a) * (3.0 * step);
        let square = (a + c - b * 2.0) * (3.0 * step * step);
        let cubic = (d - a + (b - c) * 3.0) * (step * step * step);
        Self([a, cubic + square + linear, cubic * 6.0 + square * 2.0, cubic * 6.0])
    }

    #[inline]
    fn advance(&mut self) -> DVec3 {
        let [point, first, second, third] = self.0;
        self.0 = [point + first, first + second, second + third, third];
        self.0[0]
    }
}
