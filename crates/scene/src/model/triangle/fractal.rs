//! Fractal tessellation: recursive 1-to-4 subdivision at the edges' midpoints.
//!
//! Points are listed in the order in which the splits make them. A coarser level is then a prefix
//! of a finer one, and every point comes after the one that it geomorphs out of.

use super::{CurvedTriangle, linear_triangles};
use std::sync::LazyLock;

/// Segments per edge after the last split.
const FINEST: usize = 1 << CurvedTriangle::MOST_SPLITS;

/// One point of the order, which is the same for every triangle.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// Barycentric coordinates.
    pub weights: [f64; 3],
    /// The tessellation factor (segments per edge) at which it first appears.
    pub segments: u8,
    /// The corner that its edge starts from, if it lies on an edge.
    pub edge: Option<u8>,
    /// The point that it geomorphs out of: one end of the side that it splits. An edge's midpoint
    /// has the edge's start here, and may use either end.
    pub parent: u16,
}

/// The order in which subdivision makes the points of any triangle.
pub struct Fractal {
    nodes: Vec<Node>,
    /// Each node's number, by its weights of the second and third corners in finest steps.
    numbers: [[u16; FINEST + 1]; FINEST + 1],
}

impl Fractal {
    /// The shared table, which is built on first use.
    pub fn order() -> &'static Self {
        static ORDER: LazyLock<Fractal> = LazyLock::new(Fractal::new);
        &ORDER
    }

    fn new() -> Self {
        let mut order = Self { nodes: Vec::new(), numbers: [[0; FINEST + 1]; FINEST + 1] };
        for segments in (0..=CurvedTriangle::MOST_SPLITS).map(|splits| 1 << splits) {
            for row in 0..=segments {
                for column in 0..=segments - row {
                    if segments == 1 || (row | column) & 1 == 1 {
                        order.append([segments - row - column, column, row], segments);
                    }
                }
            }
        }
        order
    }

    fn append(&mut self, place: [usize; 3], segments: usize) {
        let edge = (0..3).find(|from| place[(from + 2) % 3] == 0);
        let parent = if segments == 1 { place } else { parent_of(place, edge) };
        let stride = FINEST / segments;
        self.numbers[place[1] * stride][place[2] * stride] = self.nodes.len() as u16;
        self.nodes.push(Node {
            weights: place.map(|steps| steps as f64 / segments as f64),
            segments: segments as u8,
            edge: edge.map(|from| from as u8),
            parent: self.numbers[parent[1] * stride][parent[2] * stride],
        });
    }

    /// The points at so many segments an edge, a power of two.
    #[inline]
    pub fn nodes(&self, segments: usize) -> &[Node] {
        &self.nodes[..(segments + 1) * (segments + 2) / 2]
    }

    /// The triangles between those points, each beside the one before along a row.
    #[inline]
    pub fn triangles(&self, segments: usize) -> impl Iterator<Item = [usize; 3]> {
        let stride = FINEST / segments;
        let number = move |[column, row]: [usize; 2]| self.numbers[column * stride][row * stride];
        linear_triangles(segments).map(move |corners| corners.map(|at| number(at).into()))
    }
}

/// The geomorph parent. On an edge it is towards the nearer corner, which both of the edge's
/// triangles agree on. Inside it is towards the centre, clear of the edges.
fn parent_of(mut place: [usize; 3], edge: Option<usize>) -> [usize; 3] {
    let even = place.iter().position(|steps| steps & 1 == 0).unwrap_or(0);
    let (first, second) = ((even + 1) % 3, (even + 2) % 3);
    let towards_first = (place[first] >= place[second]) == edge.is_some();
    let (towards, away) = if towards_first { (first, second) } else { (second, first) };
    place[towards] += 1;
    place[away] -= 1;
    place
}

impl CurvedTriangle {
    /// The most splits, which give 64 segments an edge. Larger counts are clamped to this.
    pub const MOST_SPLITS: u32 = 6;

    /// Makes `points` hold the surface after so many splits: 3, 6, 15, 45, 153… points. It must be
    /// empty or hold an earlier result for this triangle, which is truncated or extended.
    pub fn fractal(&self, splits: u32, points: &mut Vec<[f64; 3]>) {
        let nodes = Fractal::order().nodes(1 << splits.min(Self::MOST_SPLITS));
        points.truncate(nodes.len());
        points.extend(nodes[points.len()..].iter().map(|node| self.point(node.weights)));
    }

    /// The 4<sup>splits</sup> triangles between the points of [`CurvedTriangle::fractal`], as
    /// indices, counter-clockwise from the front.
    pub fn fractal_triangles(splits: u32) -> impl Iterator<Item = [usize; 3]> {
        Fractal::order().triangles(1 << splits.min(Self::MOST_SPLITS))
    }
}
