//! The records that welding shares: patch edges, links between patches, and its findings.

use crate::bezier::{Curve, Side, Tolerance};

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
    /// A key that is the same for all edges between the same two vertices.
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

pub fn gap(a: Curve, b: Curve) -> f64 {
    a.0.into_iter().zip(b.0).map(|(a, b)| a.distance(b)).fold(0.0, f64::max)
}
