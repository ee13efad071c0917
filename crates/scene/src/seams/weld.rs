//! Edge welding: makes edges that nearly coincide bit-identical.
//!
//! This is the only place that knows which patches are neighbours: once their edges are equal,
//! drawing needs no such knowledge.

use super::corners::{self, CORNERS};
use super::edges::{Edge, Link, Seams, gap, group};
use super::t_junctions;
use crate::bezier::{Curve, Side, Tolerance};
use crate::scene::SurfacePatch;

/// `noise` is how far out, in metres, the format's points are known to be. No corner moves by more
/// than `most`.
pub fn weld(patches: &mut [SurfacePatch], noise: f64, most: f64) -> Seams {
    let tolerances: Vec<_> =
        patches.iter().map(|patch| Tolerance::of(&patch.shape, noise).at_most(most)).collect();
    let (vertices, corners) = corners::cluster(patches, &tolerances);
    let ends = |patch: usize, side: Side| {
        let [start, _, _, end] = side.indices();
        [start, end].map(|point| corners[patch][2 * (point / 12) + point % 4 / 3])
    };
    let edge = |patch: usize, side: Side| {
        let curve = patches[patch].shape.edge(side);
        Edge { patch, side, ends: ends(patch, side), curve, tolerance: tolerances[patch] }
    };
    let mut edges: Vec<_> =
        (0..patches.len()).flat_map(|patch| Side::ALL.map(|side| edge(patch, side))).collect();
    edges.sort_by_cached_key(Edge::key);
    for (patch, corners) in patches.iter_mut().zip(&corners) {
        for (point, &vertex) in CORNERS.into_iter().zip(corners) {
            patch.shape.0[point] = vertices[vertex as usize].position;
        }
    }
    let (mut seams, mut open) = (Seams::default(), Vec::new());
    for rivals in edges.chunk_by(|a, b| a.key() == b.key()) {
        let (points, curves): (Vec<&Edge>, Vec<&Edge>) =
            rivals.iter().partition(|edge| is_collapsed(edge));
        for edge in points {
            let point = Curve([vertices[edge.ends[0] as usize].position; 4]);
            set_inner_points(patches, edge, point);
        }
        for shared in group(curves, coincide) {
            match shared[..] {
                [alone] => {
                    open.push(Edge { curve: patches[alone.patch].shape.edge(alone.side), ..*alone })
                }
                _ => join(patches, &shared, &mut seams),
            }
        }
    }
    t_junctions::close(patches, &open, &vertices, &mut seams);
    seams
}

/// Gives edges that coincide the first one's points.
fn join(patches: &mut [SurfacePatch], shared: &[&Edge], seams: &mut Seams) {
    let mut moved = false;
    for edge in &shared[1..] {
        let curve = shared[0].aligned_with(edge).0;
        moved |= differs(edge, curve);
        set_inner_points(patches, edge, curve);
    }
    seams.welded += usize::from(moved);
    // A non-manifold edge (three or more patches) says nothing about winding.
    if let [a, b] = shared {
        seams.links.push(Link::new(a, b));
    }
}

fn set_inner_points(patches: &mut [SurfacePatch], edge: &Edge, curve: Curve) {
    for inner in [1, 2] {
        patches[edge.patch].shape.0[edge.side.indices()[inner]] = curve.0[inner];
    }
}

/// Whether the curves differ by more than this library's own rounding.
fn differs(edge: &Edge, curve: Curve) -> bool {
    gap(edge.curve, curve) > 1e-7 * edge.tolerance.own
}

fn is_collapsed(edge: &Edge) -> bool {
    edge.ends[0] == edge.ends[1]
        && gap(edge.curve, Curve([edge.curve.0[0]; 4])) <= 2.0 * edge.tolerance.own
}

/// Whether two edges with the same ends coincide. Their inner points get twice the tolerance.
fn coincide(a: &Edge, b: &Edge) -> bool {
    gap(a.aligned_with(b).0, b.curve) <= 2.0 * a.tolerance.between(b.tolerance)
}
