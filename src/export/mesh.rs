//! Strips in, one indexed triangle list out, for callers and for files.

use crate::bezier::Grid;
use crate::mesh::Mesh;
use crate::{Renderer, Result, Scope};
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

    fn from_strips(meshes: &[Mesh], grid: &Grid) -> Self {
        let (mut list, mut numbers) = (Self::default(), Numbering::default());
        for mesh in meshes {
            // Only what a triangle uses is listed, and each vertex is looked up once.
            let mut known = vec![None; mesh.vertices.len()];
            for corners in mesh.batches.iter().flat_map(|batch| mesh.triangles(batch)) {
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

pub fn unit_normal(mesh: &Mesh, vertex: usize) -> [f32; 3] {
    let normal = mesh.normals.as_ref().map_or(glam::Vec3::Y, |normals| normals[vertex]);
    normal.normalize_or(glam::Vec3::Y).to_array()
}

impl Renderer {
    /// The triangles of `scope` under the current settings. It bakes no light.
    ///
    /// Triangles with two corners at one point, as at a collapsed edge, are left out, except from
    /// [`Scope::Visible`], which is exactly what the frame submits.
    pub fn mesh(&mut self, scope: Scope) -> Result<TriangleMesh> {
        let mut mesh = TriangleMesh::from_strips(&self.meshes(scope)?, &self.scene().grid);
        if !matches!(scope, Scope::Visible(..)) {
            mesh.triangles.retain(|triangle| {
                let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize]);
                a != b && b != c && c != a
            });
        }
        Ok(mesh)
    }
}
