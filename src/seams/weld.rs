//! Patches whose edges nearly meet in, patches whose shared edges have the same bits out.
//!
//! This is the only place that knows which patches are neighbours: once their edges are equal,
//! drawing needs no such knowledge.

use super::corners::{self, CORNERS};
use super::t_junctions;
use crate::bezier::{Curve, Side, Tolerance};
use crate::scene::SurfacePatch;

/// How many distinct curves between the same two vertices an edge is compared with.
const MAX_RIVALS: usize = 256;

/// A side of a patch, or a stretch of one.
#[derive(Clone, Copy)]
pub struct Edge {
    pub patch: usize,
    pub side: Side,
    /// The vertices at its start and its end.
    pub ends: [u32; 2],
    pub curve: Curve,
    pub tolerance: Tolerance,
}

impl Edge {
    /// The same for all edges between two vertices.
    pub fn key(&self) -> [u32; 2] {
        [self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1])]
    }

    /// This edge's curve, run the way that `other` runs, and whether that reverses it.
    pub fn aligned_with(&self, other: &Self) -> (Curve, bool) {
        let is_loop = self.ends[0] == self.ends[1];
        let backward = self.curve.reversed();
        match self.ends != other.ends
            || is_loop && gap(backward, other.curve) < gap(self.curve, other.curve)
        {
            true => (backward, true),
            false => (self.curve, false),
        }
    }
}

/// Two patches that meet.
#[derive(Clone, Copy)]
pub struct Link {
    pub patches: [usize; 2],
    /// Whether their fronts are on opposite sides of the surface.
    pub opposed: bool,
}

impl Link {
    pub fn new(a: &Edge, b: &Edge) -> Self {
        // Patches that agree run round their shared edge in opposite directions.
        let forward = |edge: &Edge| matches!(edge.side, Side::Top | Side::Right);
        Self {
            patches: [a.patch, b.patch],
            opposed: (forward(a) == forward(b)) != a.aligned_with(b).1,
        }
    }
}

/// What welding found.
#[derive(Default)]
pub struct Seams {
    pub links: Vec<Link>,
    pub open: usize,
    pub welded: usize,
    /// Whether the search for T-junctions gave up, in a heap of overlapping patches.
    pub crowded: bool,
}

/// `noise` is how far out, in metres, the format's points are known to be.
pub fn weld(patches: &mut [SurfacePatch], noise: f64) -> Seams {
    let tolerances: Vec<_> =
        patches.iter().map(|patch| Tolerance::of(&patch.shape, noise)).collect();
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

/// Sorts items into sets whose members are `alike` the set's first.
pub fn group<T: Copy>(
    items: impl IntoIterator<Item = T>,
    alike: impl Fn(T, T) -> bool,
) -> Vec<Vec<T>> {
    let mut sets: Vec<Vec<T>> = Vec::new();
    for item in items {
        match sets.iter_mut().rev().take(MAX_RIVALS).find(|set| alike(set[0], item)) {
            Some(set) => set.push(item),
            None => sets.push(vec![item]),
        }
    }
    sets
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
    // Where three patches meet, no pair of them need agree.
    if let [a, b] = shared {
        seams.links.push(Link::new(a, b));
    }
}

fn set_inner_points(patches: &mut [SurfacePatch], edge: &Edge, curve: Curve) {
    for inner in [1, 2] {
        patches[edge.patch].shape.0[edge.side.indices()[inner]] = curve.0[inner];
    }
}

fn gap(a: Curve, b: Curve) -> f64 {
    a.0.into_iter().zip(b.0).map(|(a, b)| a.distance(b)).fold(0.0, f64::max)
}

/// By more than this library's own rounding.
fn differs(edge: &Edge, curve: Curve) -> bool {
    gap(edge.curve, curve) > 1e-7 * edge.tolerance.own
}

fn is_collapsed(edge: &Edge) -> bool {
    edge.ends[0] == edge.ends[1]
        && gap(edge.curve, Curve([edge.curve.0[0]; 4])) <= 2.0 * edge.tolerance.own
}

/// With both ends already matched, the inner points are given more room.
fn coincide(a: &Edge, b: &Edge) -> bool {
    gap(a.aligned_with(b).0, b.curve) <= 2.0 * a.tolerance.between(b.tolerance)
}
