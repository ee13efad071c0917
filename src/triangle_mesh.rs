//! Strips in, one indexed triangle list out, for callers and for files.

use crate::bezier::Grid;
use crate::mesh::Mesh;
use std::collections::HashMap;
use std::hash::Hash;

/// Indexed triangles in world coordinates: metres, Y up.
///
/// The three lists of vertex attributes have one length. A point where the normal or the texture
/// jumps is listed once for each side, with exactly the same position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TriangleMesh {
    positions: Vec<[f64; 3]>,
    normals: Vec<[f32; 3]>,
    texture_coordinates: Vec<[f32; 2]>,
    triangles: Vec<[u32; 3]>,
}

impl TriangleMesh {
    /// Each vertex's position, in metres.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// The true surface's unit normal at each vertex.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Each vertex's place on its texture, from (0, 0) at the top left to (1, 1).
    pub fn texture_coordinates(&self) -> &[[f32; 2]] {
        &self.texture_coordinates
    }

    /// Each triangle's vertices, counter-clockwise from above or from outside.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// `keep_empty` keeps the triangles that have two corners at one point.
    pub(crate) fn from_strips(meshes: &[Mesh], grid: &Grid, keep_empty: bool) -> Self {
        let (mut list, mut numbers) = (Self::default(), Numbering::default());
        for mesh in meshes {
            // Only what a triangle uses is listed, and each vertex is looked up once.
            let mut known = vec![None; mesh.vertices.len()];
            let triangles = mesh.batches.iter().flat_map(|batch| mesh.triangles(batch));
            for corners in triangles.filter(|&corners| keep_empty || !is_empty(mesh, corners)) {
                let triangle = corners.map(|corner| {
                    *known[corner].get_or_insert_with(|| list.add(mesh, corner, grid, &mut numbers))
                });
                list.triangles.push(triangle);
            }
        }
        list
    }

    fn add(&mut self, mesh: &Mesh, index: usize, grid: &Grid, numbers: &mut VertexNumbers) -> u32 {
        let vertex = &mesh.vertices[index];
        let (normal, texture) = (unit_normal(mesh, index), vertex.texture.to_array());
        let key = (vertex.position.steps(), normal.map(f32::to_bits), texture.map(f32::to_bits));
        let (number, new) = numbers.of(key);
        if new {
            self.positions.push(grid.world(vertex.position).to_array());
            self.normals.push(normal);
            self.texture_coordinates.push(texture);
        }
        number
    }
}

type VertexNumbers = Numbering<([i32; 3], [u32; 3], [u32; 2])>;

/// Numbers distinct values from 0, in the order in which they first come.
pub struct Numbering<K>(HashMap<K, u32>);

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Hash + Eq> Numbering<K> {
    /// The value's number, and whether it is new.
    pub fn of(&mut self, value: K) -> (u32, bool) {
        let next = self.0.len() as u32;
        let number = *self.0.entry(value).or_insert(next);
        (number, number == next)
    }
}

/// Whether two of a triangle's corners are one point, as at a collapsed edge.
pub fn is_empty(mesh: &Mesh, corners: [usize; 3]) -> bool {
    let [a, b, c] = corners.map(|corner| mesh.vertices[corner].position);
    a == b || b == c || c == a
}

pub fn unit_normal(mesh: &Mesh, vertex: usize) -> [f32; 3] {
    let normal = mesh.normals.as_ref().map_or(glam::Vec3::Y, |normals| normals[vertex]);
    normal.normalize_or(glam::Vec3::Y).to_array()
}
