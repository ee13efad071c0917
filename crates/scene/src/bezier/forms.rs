//! A bicubic patch's other forms: corners with tangents (Hermite), and powers of `u` and `v`.

use super::{Curve, Patch};
use glam::DVec3;
use std::array::from_fn;

/// A point of a surface, with its derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HermiteCorner {
    pub point: DVec3,
    pub by_u: DVec3,
    pub by_v: DVec3,
    /// The mixed derivative ∂²/∂u∂v. Zero will do where it is not known.
    pub twist: DVec3,
}

impl HermiteCorner {
    /// Rescales the derivatives for a patch that covers only this fraction of `u` and of `v`.
    pub fn scaled(self, [u, v]: [f64; 2]) -> Self {
        Self { by_u: self.by_u * u, by_v: self.by_v * v, twist: self.twist * (u * v), ..self }
    }
}

/// The cubic Bézier matrix: row `i` weighs the control points into the coefficient of `tⁱ`.
const M: [[f64; 4]; 4] =
    [[1.0, 0.0, 0.0, 0.0], [-3.0, 3.0, 0.0, 0.0], [3.0, -6.0, 3.0, 0.0], [-1.0, 3.0, -3.0, 1.0]];

/// A patch premultiplied into M·P·Mᵀ: entry `[i][j]` is the coefficient of `vⁱ·uʲ`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Powers(pub [[DVec3; 4]; 4]);

impl Powers {
    /// Evaluates by Horner's rule.
    #[inline]
    pub fn point(&self, u: f64, v: f64) -> DVec3 {
        let horner = |[a, b, c, d]: [DVec3; 4], t: f64| a + (b + (c + d * t) * t) * t;
        horner(self.0.map(|row| horner(row, u)), v)
    }
}

impl Patch {
    /// The patch with these corners at (0, 0), (1, 0), (0, 1) and (1, 1). Patches that share two
    /// corners meet with the same tangent plane.
    pub fn from_corners([a, b, c, d]: [HermiteCorner; 4]) -> Self {
        let [[top, leaving], [bottom, arriving]] = [[a, b], [c, d]].map(|[left, right]| {
            let edge = Curve::from_tangents(left.point, left.by_u, right.point, right.by_u);
            [edge.0, Curve::from_tangents(left.by_v, left.twist, right.by_v, right.twist).0]
        });
        let columns: [_; 4] =
            from_fn(|at| Curve::from_tangents(top[at], leaving[at], bottom[at], arriving[at]));
        Self(from_fn(|index| columns[index % 4].0[index / 4]))
    }

    /// The power-basis form, which is cheaper to evaluate many times.
    pub fn powers(&self) -> Powers {
        let times = |weights: [f64; 4], points: [DVec3; 4]| -> DVec3 {
            weights.into_iter().zip(points).map(|(weight, point)| point * weight).sum()
        };
        let left = M.map(|weights| from_fn(|column| times(weights, self.column(column).0)));
        Powers(left.map(|row| M.map(|weights| times(weights, row))))
    }
}
