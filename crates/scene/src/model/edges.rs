//! Computes the curve of each edge of a model. The faces that share an edge get the same bits.

use super::faces::position_bits;
use super::topology::{Adjacency, EdgeUse, Topology};
use super::{CurvedTriangle, edge_tangent};
use glam::DVec3;
use rayon::prelude::*;
use std::array::from_fn;

/// The two tangents at each corner of a face: towards the next corner, and the previous one.
pub type Tangents = [[DVec3; 2]; 3];

pub struct Edges<'a> {
    pub topology: &'a Topology,
    /// Each face by its vertices.
    pub faces: Vec<[u32; 3]>,
    pub adjacency: Adjacency,
    /// Empty if every face is flat.
    pub tangents: Vec<Tangents>,
    /// The larger second difference of the edge from each corner to the next.
    pub bends: Vec<[f32; 3]>,
}

impl<'a> Edges<'a> {
    pub fn new(topology: &'a Topology) -> Self {
        let (faces, mut adjacency) = (topology.vertices(), Adjacency::default());
        adjacency.fill(topology.positions.len(), &faces, 0..faces.len() as u32);
        let mut edges =
            Self { topology, faces, adjacency, tangents: Vec::new(), bends: Vec::new() };
        if topology.faces.iter().all(|face| face.flat) {
            return Self { bends: vec![[0.0; 3]; edges.faces.len()], ..edges };
        }
        let curves = (0..edges.faces.len()).into_par_iter().with_min_len(512).map(|face| {
            let [ab, bc, ca] = from_fn(|from| edges.tangents_of(face, from));
            let tangents = [[ab[0], ca[1]], [bc[0], ab[1]], [ca[0], bc[1]]];
            let positions = topology.corners(face).map(|corner| corner.position);
            let bends = CurvedTriangle::with_tangents(positions, tangents).bends();
            (tangents, bends.map(|bend| bend as f32))
        });
        (edges.tangents, edges.bends) = curves.unzip();
        edges
    }

    #[inline]
    pub fn are_straight(&self) -> bool {
        self.tangents.is_empty()
    }

    /// The vertices at the ends of the edge from one corner of a face to the next.
    #[inline]
    pub fn ends(&self, face: usize, from: usize) -> [u32; 2] {
        [self.faces[face][from], self.faces[face][(from + 1) % 3]]
    }

    #[inline]
    pub fn uses(&self, face: usize, from: usize) -> impl Iterator<Item = EdgeUse> {
        self.adjacency.edge_uses(&self.faces, self.ends(face, from))
    }

    /// Each end of an edge gets one tangent, from the first normal there and the one least like it.
    fn tangents_of(&self, face: usize, from: usize) -> [DVec3; 2] {
        let mut normals: Option<[[DVec3; 2]; 2]> = None;
        for (other, corners) in self.uses(face, from) {
            if self.topology.faces[other].flat {
                return [DVec3::ZERO; 2];
            }
            let found = corners.map(|corner| self.topology.corners(other)[corner].normal);
            let pairs = normals.get_or_insert(found.map(|normal| [normal; 2]));
            for ([first, least_like], normal) in pairs.iter_mut().zip(found) {
                if normal.dot(*first).abs() < least_like.dot(*first).abs() {
                    *least_like = normal;
                }
            }
        }
        let [start, end] = self.ends(face, from).map(|it| self.topology.positions[it as usize]);
        let [at_start, at_end] = normals.unwrap_or_default();
        [edge_tangent(end - start, at_start), edge_tangent(start - end, at_end)]
    }

    /// Whether an edge's midpoint geomorphs out of its end, rather than its start.
    ///
    /// When only one edge of a face is split, the face should become a fan from the opposite
    /// corner. So the midpoint starts on the end opposite the more bent edges, which split first.
    #[inline]
    pub fn hides_forward(&self, face: usize, from: usize) -> bool {
        let mut opposite = [0.0; 2];
        if !self.are_straight() {
            for (other, corners) in self.uses(face, from) {
                (0..2).for_each(|end| opposite[end] += self.bends[other][(corners[end] + 1) % 3]);
            }
        }
        let place = |vertex: u32| position_bits(self.topology.positions[vertex as usize]);
        let [start, end] = self.ends(face, from);
        let (start, end) = (place(start), place(end));
        if opposite[0] == opposite[1] { end < start } else { opposite[1] > opposite[0] }
    }
}
