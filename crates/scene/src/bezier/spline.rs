//! Converts a B-spline surface, exactly, to one Bézier net for each of its spans.

use super::net::{Net, mix};
use glam::DVec4;

/// One direction of a B-spline surface.
#[derive(Clone, Debug)]
pub struct Basis {
    pub degree: usize,
    /// Non-decreasing, and at least `2 × (degree + 1)` of them. The ends need not be clamped.
    pub knots: Vec<f64>,
    /// The range of parameters to convert.
    pub range: [f64; 2],
}

/// A stretch of a [`Basis`] that is one polynomial.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The first of the `degree + 1` control points that shape it.
    first: usize,
    pub range: [f64; 2],
}

impl Basis {
    /// How many control points the knots call for.
    pub fn controls(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The spans within the range, less the slivers that rounded knots leave.
    pub fn spans(&self) -> Vec<Span> {
        let [low, high] = self.range;
        let whole = high.min(self.knots[self.controls()]) - low.max(self.knots[self.degree]);
        let spans = (self.degree..self.controls()).map(|knot| Span {
            first: knot - self.degree,
            range: [self.knots[knot].max(low), self.knots[knot + 1].min(high)],
        });
        spans.filter(|span| span.range[1] - span.range[0] > 1e-9 * whole.abs()).collect()
    }

    /// A span's Bézier points, by blossoming: de Boor's algorithm on each mix of its two ends.
    fn bezier(&self, span: Span, controls: &[DVec4]) -> Vec<DVec4> {
        let (degree, knots) = (self.degree, &self.knots[span.first..]);
        let blossom = |late: usize| {
            let mut points = controls.to_vec();
            for level in 1..=degree {
                let t = span.range[usize::from(level <= late)];
                for index in (level..=degree).rev() {
                    let (from, to) = (knots[index], knots[index + degree + 1 - level]);
                    points[index] = mix(points[index - 1], points[index], (t - from) / (to - from));
                }
            }
            points[degree]
        };
        (0..=degree).map(blossom).collect()
    }
}

impl Net {
    /// One span of the surface whose control points are `points`, `u` fastest.
    pub fn of_spline([u, v]: &[Basis; 2], [across, down]: [Span; 2], points: &[DVec4]) -> Self {
        let rows = points.chunks(u.controls()).skip(down.first).take(v.degree + 1);
        let rows: Vec<_> =
            rows.map(|row| u.bezier(across, &row[across.first..][..=u.degree])).collect();
        let column =
            |column: usize| v.bezier(down, &rows.iter().map(|row| row[column]).collect::<Vec<_>>());
        let columns: Vec<_> = (0..=u.degree).map(column).collect();
        let points = (0..=v.degree).flat_map(|row| columns.iter().map(move |column| column[row]));
        Self { degrees: [u.degree, v.degree], points: points.collect() }
    }
}
