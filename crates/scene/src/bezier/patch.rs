//! Bicubic Bézier patches.

use super::{Aabb, Curve};
use glam::DVec3;
use std::array::from_fn;

/// A bicubic patch: control point `4 × row + column`, with `u` along a row and `v` down a column.
///
/// Its front is the side that ∂/∂v × ∂/∂u points to: up, when `u` runs east and `v` south.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch(pub [DVec3; 16]);

/// One of a patch's four edges. Each runs the way that its own parameter rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// `v` = 0.
    Top,
    /// `u` = 1.
    Right,
    /// `v` = 1.
    Bottom,
    /// `u` = 0.
    Left,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Top, Self::Right, Self::Bottom, Self::Left];

    /// Which of a patch's control points make this edge.
    #[inline]
    pub const fn indices(self) -> [usize; 4] {
        match self {
            Self::Top => [0, 1, 2, 3],
            Self::Right => [3, 7, 11, 15],
            Self::Bottom => [12, 13, 14, 15],
            Self::Left => [0, 4, 8, 12],
        }
    }

    /// The patch's `[u, v]` at `t` along this edge.
    #[inline]
    pub fn parameters<T: From<u8>>(self, t: T) -> [T; 2] {
        match self {
            Self::Top => [t, 0.into()],
            Self::Right => [1.into(), t],
            Self::Bottom => [t, 1.into()],
            Self::Left => [0.into(), t],
        }
    }
}

impl Patch {
    #[inline]
    pub fn row(&self, row: usize) -> Curve {
        Curve(from_fn(|column| self.0[4 * row + column]))
    }

    #[inline]
    pub fn column(&self, column: usize) -> Curve {
        Curve(from_fn(|row| self.0[4 * row + column]))
    }

    #[inline]
    pub fn edge(&self, side: Side) -> Curve {
        Curve(side.indices().map(|index| self.0[index]))
    }

    /// The curve along `u` at this `v`.
    #[inline]
    pub fn across(&self, v: f64) -> Curve {
        Curve(from_fn(|column| self.column(column).point(v)))
    }

    pub fn point(&self, u: f64, v: f64) -> DVec3 {
        self.across(v).point(u)
    }

    /// The derivatives by `u` and by `v`.
    pub fn tangents(&self, u: f64, v: f64) -> [DVec3; 2] {
        let slopes = Curve(from_fn(|column| self.column(column).tangent(v)));
        [self.across(v).tangent(u), slopes.point(u)]
    }

    /// The unit normal on the front. Where an edge has collapsed it is the limit from inside;
    /// a patch with no area at all gives +Y.
    pub fn normal(&self, u: f64, v: f64) -> DVec3 {
        for inward in [0.0, 1e-5, 1e-3, 0.1] {
            let [by_u, by_v] = self.tangents(u + (0.5 - u) * inward, v + (0.5 - v) * inward);
            let normal = by_v.cross(by_u);
            if normal.length() > 1e-9 * (by_u.length_squared() + by_v.length_squared()) {
                return normal.normalize();
            }
        }
        DVec3::Y
    }

    /// The box around the control points, and so around the surface.
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.0)
    }

    /// The same surface with `u` and `v` exchanged, and so with its front on the other side.
    pub fn transposed(&self) -> Self {
        Self(from_fn(|index| self.0[4 * (index % 4) + index / 4]))
    }
}
