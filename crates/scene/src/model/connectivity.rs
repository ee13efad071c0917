//! Which faces of a model touch, while it is being read. Unlike a `Topology`, this keeps the
//! triangles' own numbers and needs no normals.

use super::faces::Faces;
use super::topology::weld;
use glam::DVec3;

/// Disjoint sets (union-find). A set's root is its least item.
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    #[inline]
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// For each item the number of its set, and how many sets there are.
    pub fn into_labels(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        // An item's parent comes before it, and so has its label already.
        for item in 0..self.0.len() {
            let parent = self.0[item] as usize;
            self.0[item] = if parent == item { count } else { self.0[parent] };
            count += u32::from(parent == item);
        }
        (self.0, count as usize)
    }
}

/// The half-edges that leave each vertex. Half-edge `3 * t + k` runs from corner `k` of triangle
/// `t` to the next.
pub struct Connectivity {
    /// For each half-edge, the vertex that it leaves.
    origins: Vec<u32>,
    /// Where each vertex's part of `leaving` starts, followed by the end of the last part.
    starts: Vec<u32>,
    /// Pairs of a destination and a half-edge, sorted within each vertex's part.
    leaving: Vec<[u32; 2]>,
}

/// The half-edge that follows in the same triangle.
#[inline]
pub fn next(half_edge: usize) -> usize {
    if half_edge % 3 == 2 { half_edge - 2 } else { half_edge + 1 }
}

impl Connectivity {
    pub fn new(faces: &Faces) -> Self {
        let (vertex_of, vertices) = (weld(faces), faces.corners.len());
        let corners = faces.triangles.iter().flat_map(|triangle| triangle.corners);
        let origins = Vec::from_iter(corners.map(|corner| vertex_of[corner as usize]));
        // A counting sort, which fills each vertex's part from its end.
        let mut starts = vec![0; vertices + 1];
        origins.iter().for_each(|&vertex| starts[vertex as usize] += 1);
        (1..=vertices).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut leaving = vec![[0; 2]; origins.len()];
        for (half_edge, &vertex) in origins.iter().enumerate() {
            starts[vertex as usize] -= 1;
            leaving[starts[vertex as usize] as usize] =
                [origins[next(half_edge)], half_edge as u32];
        }
        for &[start, end] in starts.array_windows() {
            leaving[start as usize..end as usize].sort_unstable();
        }
        Self { origins, starts, leaving }
    }

    /// The vertex that a half-edge leaves, as the first corner that has its position.
    #[inline]
    pub fn origin(&self, half_edge: usize) -> usize {
        self.origins[half_edge] as usize
    }

    #[inline]
    fn leaving(&self, half_edge: usize) -> &[[u32; 2]] {
        let vertex = self.origins[half_edge] as usize;
        &self.leaving[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The triangles at the vertex that a half-edge leaves, its own among them.
    #[inline]
    pub fn around(&self, half_edge: usize) -> impl ExactSizeIterator<Item = usize> {
        self.leaving(half_edge).iter().map(|&[_, other]| other as usize / 3)
    }

    /// The half-edges that run the other way along the same edge: one, in a closed manifold. Only
    /// the first few are given, so that a pile of faces on one edge costs no more than linear time.
    #[inline]
    pub fn twins(&self, half_edge: usize) -> impl Iterator<Item = usize> {
        let (candidates, origin) = (self.leaving(next(half_edge)), self.origins[half_edge]);
        let first = candidates.partition_point(|&[to, _]| to < origin);
        let twins = candidates[first..].iter().take_while(move |&&[to, _]| to == origin);
        twins.take(4).map(|&[_, twin]| twin as usize)
    }
}

impl Faces {
    /// The positions at the ends of edges that have a face on one side only.
    pub fn open_border(&self) -> Vec<DVec3> {
        let (connectivity, mut is_open) =
            (Connectivity::new(self), vec![false; self.corners.len()]);
        for half_edge in 0..3 * self.triangles.len() {
            is_open[connectivity.origin(half_edge)] |=
                connectivity.twins(half_edge).next().is_none();
        }
        self.corners.iter().zip(is_open).filter(|it| it.1).map(|it| it.0.position).collect()
    }
}
