//! Converts triangle strips to one indexed triangle list, for callers and exporters.

use crate::bezier::{Grid, GridPoint};
use crate::strips::{Batch, Mesh, Vertex};
use foldhash::HashMap;
use glam::{DVec3, Vec2, Vec3};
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

    pub(crate) fn add_vertex(&mut self, position: DVec3, normal: Vec3, texture: Vec2) -> u32 {
        self.positions.push(position.to_array());
        self.normals.push(normal.to_array());
        self.texture_coordinates.push(texture.to_array());
        self.positions.len() as u32 - 1
    }

    pub(crate) fn add_triangles(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>) {
        self.triangles.extend(triangles);
    }

    /// `keep_empty` keeps degenerate triangles: those with two corners at one point.
    pub(crate) fn from_strips(meshes: &[Mesh], grid: &Grid, keep_empty: bool) -> Self {
        let mut builder = Builder::new(grid, keep_empty);
        for mesh in meshes {
            for batch in &mesh.batches {
                builder.add(mesh, batch, |vertex| (vertex.texture, ()));
            }
        }
        builder.mesh
    }
}

/// A position, a normal, texture coordinates and one more attribute.
type VertexBits<T> = ([i32; 3], [u32; 3], [u32; 2], T);

/// Gathers batches into one mesh, and welds vertices whose attributes are all equal.
pub struct Builder<T> {
    pub mesh: TriangleMesh,
    /// One more attribute for each vertex.
    pub extras: Vec<T>,
    numbers: Numbering<VertexBits<T>>,
    grid: Grid,
    keep_empty: bool,
}

impl<T: Copy + Hash + Eq> Builder<T> {
    pub fn new(grid: &Grid, keep_empty: bool) -> Self {
        let (mesh, extras, numbers) = Default::default();
        Self { mesh, extras, numbers, grid: *grid, keep_empty }
    }

    /// `attributes` gives a vertex its texture coordinates and its extra attribute.
    pub fn add(&mut self, strips: &Mesh, batch: &Batch, attributes: impl Fn(&Vertex) -> (Vec2, T)) {
        // Only what a triangle uses is listed, and each vertex is looked up once.
        let mut known = vec![None; batch.vertices.len()];
        for corners in strips.triangles(batch) {
            if self.keep_empty || !is_empty(strips, corners) {
                let triangle = corners.map(|corner| {
                    *known[corner - batch.vertices.start].get_or_insert_with(|| {
                        let vertex = &strips.vertices[corner];
                        self.number(
                            vertex.position,
                            unit_normal(strips, corner),
                            attributes(vertex),
                        )
                    })
                });
                self.mesh.triangles.push(triangle);
            }
        }
    }

    fn number(&mut self, position: GridPoint, normal: [f32; 3], attributes: (Vec2, T)) -> u32 {
        let (texture, extra) = (attributes.0.to_array(), attributes.1);
        let key = (position.steps(), normal.map(f32::to_bits), texture.map(f32::to_bits), extra);
        let (number, new) = self.numbers.of(key);
        if new {
            self.mesh.add_vertex(self.grid.world(position), normal.into(), attributes.0);
            self.extras.push(extra);
        }
        number
    }
}

/// Numbers distinct values from 0, in the order in which they first come.
pub struct Numbering<K>(HashMap<K, u32>);

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self(HashMap::default())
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
fn is_empty(mesh: &Mesh, corners: [usize; 3]) -> bool {
    let [a, b, c] = corners.map(|corner| mesh.vertices[corner].position);
    a == b || b == c || c == a
}

fn unit_normal(mesh: &Mesh, vertex: usize) -> [f32; 3] {
    let normal = mesh.normals.as_ref().map_or(Vec3::Y, |normals| normals[vertex]);
    normal.normalize_or(Vec3::Y).to_array()
}
