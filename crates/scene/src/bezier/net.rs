//! Rational Bézier curves and patches of any degree, as files hold them.
//!
//! Points are homogeneous, with their weights multiplied in, so a weight may be zero.

use super::{HermiteCorner, Patch};
use glam::{DVec3, DVec4};
use std::array::from_fn;

/// The highest degree that is evaluated.
pub const MAX_DEGREE: usize = 32;

/// Interpolates linearly and is exact at both ends, which `lerp` need not be.
pub(super) fn mix(from: DVec4, to: DVec4, t: f64) -> DVec4 {
    from * (1.0 - t) + to * t
}

/// A curve's point and derivative at `t`, by de Casteljau's construction.
fn de_casteljau(controls: &[DVec4], t: f64) -> [DVec4; 2] {
    let mut points = controls.to_vec();
    for last in (2..points.len()).rev() {
        for index in 0..last {
            points[index] = mix(points[index], points[index + 1], t);
        }
    }
    [mix(points[0], points[1], t), (points[1] - points[0]) * (points.len() - 1) as f64]
}

/// The Bernstein polynomials of a degree at `t`: how much each control point counts there.
fn bernstein(degree: usize, t: f64) -> Vec<f64> {
    let mut weights = vec![0.0; degree + 1];
    weights[0] = 1.0;
    for last in 1..=degree {
        for index in (1..=last).rev() {
            weights[index] = weights[index] * (1.0 - t) + weights[index - 1] * t;
        }
        weights[0] *= 1.0 - t;
    }
    weights
}

/// Degree elevation: the cubic that equals a curve of two, three or four control points.
fn raised_to_cubic(controls: &[DVec3]) -> [DVec3; 4] {
    let third = |near: DVec3, far: DVec3| near + (far - near) / 3.0;
    match *controls {
        [a, b] => [a, third(a, b), third(b, a), b],
        [a, b, c] => [a, third(b, a), third(b, c), c],
        _ => from_fn(|index| controls[index]),
    }
}

/// The control net of a patch of any degree.
#[derive(Clone, Debug, PartialEq)]
pub struct Net {
    /// The degree in `u` and in `v`, each from 1 to [`MAX_DEGREE`].
    pub degrees: [usize; 2],
    /// In rows, `u` fastest.
    pub points: Vec<DVec4>,
}

impl Net {
    fn rows(&self) -> impl Iterator<Item = &[DVec4]> {
        self.points.chunks(self.degrees[0] + 1)
    }

    /// The control points at (0, 0), (1, 0), (0, 1) and (1, 1).
    pub fn corners(&self) -> [DVec4; 4] {
        let (across, last) = (self.degrees[0], self.points.len() - 1);
        [0, across, last - across, last].map(|index| self.points[index])
    }

    /// The homogeneous points at every pair of parameters, `u` fastest. Bernstein weights are
    /// shared along each line of the grid, which makes this the quick way to many points.
    pub fn grid(&self, us: &[f64], vs: &[f64]) -> Vec<DVec4> {
        let mut grid = vec![DVec4::ZERO; us.len() * vs.len()];
        let weigh = |points: &[DVec4], weights: &[f64]| -> DVec4 {
            points.iter().zip(weights).map(|(point, weight)| point * weight).sum()
        };
        let down: Vec<_> = vs.iter().map(|&v| bernstein(self.degrees[1], v)).collect();
        for (column, &u) in us.iter().enumerate() {
            let across = bernstein(self.degrees[0], u);
            let curve: Vec<_> = self.rows().map(|row| weigh(row, &across)).collect();
            for (row, weights) in down.iter().enumerate() {
                grid[row * us.len() + column] = weigh(&curve, weights);
            }
        }
        grid
    }

    /// The point and its derivatives; not finite where the weight is zero.
    pub fn hermite_corner(&self, u: f64, v: f64) -> HermiteCorner {
        let (points, slopes): (Vec<_>, Vec<_>) =
            self.rows().map(|row| <(_, _)>::from(de_casteljau(row, u))).unzip();
        let ([at, along_v], [along_u, mixed]) =
            (de_casteljau(&points, v), de_casteljau(&slopes, v));
        // The quotient rule.
        let point = at.truncate() / at.w;
        let [by_u, by_v] = [along_u, along_v].map(|by| (by.truncate() - point * by.w) / at.w);
        let twist = mixed.truncate() - point * mixed.w - by_u * along_v.w - by_v * along_u.w;
        HermiteCorner { point, by_u, by_v, twist: twist / at.w }
    }

    /// The same surface as one bicubic patch, if it is a polynomial of degree 3 or less.
    pub fn as_bicubic(&self) -> Option<Patch> {
        let weight = self.points[0].w;
        let even = self.points.iter().all(|point| (point.w / weight - 1.0).abs() < 1e-12);
        (even && self.degrees.iter().all(|&degree| degree <= 3)).then(|| {
            let points: Vec<_> = self.points.iter().map(|at| at.truncate() / at.w).collect();
            let rows: Vec<_> = points.chunks(self.degrees[0] + 1).map(raised_to_cubic).collect();
            let columns: [_; 4] = from_fn(|column| {
                raised_to_cubic(&rows.iter().map(|row| row[column]).collect::<Vec<_>>())
            });
            Patch(from_fn(|index| columns[index % 4][index / 4]))
        })
    }
}
