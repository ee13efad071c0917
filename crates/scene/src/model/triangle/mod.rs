//! Curved triangles: cubic Bézier triangles, built from three corners and six tangents.
//!
//! They are PN triangles (Vlachos et al., "Curved PN Triangles", 2001), except that the edges'
//! tangents are scaled to follow circular arcs, and can follow creases.
//!
//! An edge depends on nothing but its two ends and their tangents, and is evaluated to the same
//! bits from either side. Triangles that share those therefore meet with no adjacency data.

#![warn(missing_docs)]

mod fractal;
mod linear;
mod ray;
mod tangent;
#[cfg(test)]
mod tests;

pub use fractal::{Fractal, Node};
pub use linear::{linear_row_start, linear_triangles};
pub use tangent::edge_tangent;

use crate::bezier::{Aabb, Curve};
use glam::DVec3;
use std::array::from_fn;

/// A triangle whose edges are cubic Bézier curves, and the cubic surface between them. Points and
/// tangents are in metres.
///
/// ```
/// # use piste_scene as piste;
/// use piste::CurvedTriangle;
///
/// // An eighth of the unit sphere: each corner is its own normal.
/// let corners = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// let octant = CurvedTriangle::from_normals(corners, corners);
///
/// let mut points = Vec::new();
/// octant.fractal(2, &mut points);
/// octant.fractal(3, &mut points); // Keeps the first 15, and adds 30.
/// assert_eq!(points.len(), 45);
///
/// let strips = octant.linear(8);
/// assert_eq!(strips.iter().map(|strip| strip.len() - 2).sum::<usize>(), 64);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvedTriangle {
    #[doc(hidden)]
    pub corners: [DVec3; 3],
    /// The inner control points of the edge from each corner to the next.
    edges: [[DVec3; 2]; 3],
    centre: DVec3,
}

impl CurvedTriangle {
    /// A triangle with its corners counter-clockwise from the front. Each corner has two tangents,
    /// the derivatives of the edges as they leave it: towards the next corner, then towards the one
    /// before. A zero tangent points straight at the edge's other end.
    pub fn new(corners: [[f64; 3]; 3], tangents: [[[f64; 3]; 2]; 3]) -> Self {
        Self::with_tangents(corners.map(DVec3::from), tangents.map(|pair| pair.map(DVec3::from)))
    }

    /// A triangle whose edges are close to circular arcs at right angles to the corners' normals.
    /// The normals may have any length; a zero one leaves its end of both edges straight.
    pub fn from_normals(corners: [[f64; 3]; 3], normals: [[f64; 3]; 3]) -> Self {
        let corners = corners.map(DVec3::from);
        let tangents = from_fn(|corner| {
            let normal = DVec3::from(normals[corner]).normalize_or_zero();
            let chords = [1, 2].map(|ahead| corners[(corner + ahead) % 3] - corners[corner]);
            chords.map(|chord| edge_tangent(chord, [normal; 2]))
        });
        Self::with_tangents(corners, tangents)
    }

    #[doc(hidden)]
    pub fn with_tangents(corners: [DVec3; 3], tangents: [[DVec3; 2]; 3]) -> Self {
        let control = |from: usize, to: usize, tangent: DVec3| {
            let straight = corners[to] - corners[from];
            corners[from] + if tangent == DVec3::ZERO { straight } else { tangent } / 3.0
        };
        let edges: [[DVec3; 2]; 3] = from_fn(|from| {
            let to = (from + 1) % 3;
            [control(from, to, tangents[from][0]), control(to, from, tangents[to][1])]
        });
        let rim = edges.as_flattened().iter().sum::<DVec3>() / 6.0;
        let flat = corners.iter().sum::<DVec3>() / 3.0;
        Self { corners, edges, centre: rim + (rim - flat) / 2.0 }
    }

    /// The point of the surface at these barycentric coordinates, which add up to 1.
    pub fn point(&self, weights: [f64; 3]) -> [f64; 3] {
        self.at(weights).to_array()
    }

    /// Evaluates the surface. Sums are grouped so that an edge gives the same bits from either end.
    #[inline]
    #[doc(hidden)]
    pub fn at(&self, [u, v, w]: [f64; 3]) -> DVec3 {
        let [a, b, c] = self.corners;
        let edge = |[near, far]: [DVec3; 2], s: f64, t: f64| (near * s + far * t) * (3.0 * (s * t));
        let [ab, bc, ca] = self.edges;
        let corners = a * (u * u * u) + b * (v * v * v) + c * (w * w * w);
        let edges = edge(ab, u, v) + edge(bc, v, w) + edge(ca, w, u);
        corners + edges + self.centre * (6.0 * u * v * w)
    }

    /// The barycentric derivatives: from the first corner towards the second, and the third.
    fn slopes(&self, [u, v, w]: [f64; 3]) -> [DVec3; 2] {
        let weights = [u, v, w];
        let [first, second, third] = from_fn(|own| {
            let (next, last) = ((own + 1) % 3, (own + 2) % 3);
            let (s, t, r) = (weights[own], weights[next], weights[last]);
            let ([leaving, beyond], [before, arriving]) = (self.edges[own], self.edges[last]);
            let near = (leaving * t + arriving * r) * (2.0 * s) + self.corners[own] * (s * s);
            near + beyond * (t * t) + before * (r * r) + self.centre * (2.0 * t * r)
        });
        [(second - first) * 3.0, (third - first) * 3.0]
    }

    /// The edge from this corner to the next.
    #[doc(hidden)]
    pub fn edge(&self, from: usize) -> Curve {
        let [near, far] = self.edges[from];
        Curve([self.corners[from], near, far, self.corners[(from + 1) % 3]])
    }

    /// The [`Curve::bend`] of each edge; exactly 0 for a straight one.
    #[doc(hidden)]
    pub fn bends(&self) -> [f64; 3] {
        from_fn(|from| {
            let (edge, bend) = (self.edge(from), self.edge(from).bend());
            if bend > 1e-6 * edge.0[0].distance(edge.0[3]) { bend } else { 0.0 }
        })
    }

    /// The ten control points, whose hull holds the surface.
    #[doc(hidden)]
    pub fn hull(self) -> impl Iterator<Item = DVec3> {
        self.corners.into_iter().chain(self.edges.into_iter().flatten()).chain([self.centre])
    }

    #[doc(hidden)]
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.hull())
    }
}
