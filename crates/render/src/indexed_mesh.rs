//! Converts triangle strips to one indexed triangle list, for callers and exporters.

use glam::{Vec2, Vec3};
use piste_raster::strips::{Batch, Mesh, Vertex};
use piste_scene::TriangleMesh;
use piste_scene::bezier::{Grid, GridPoint};
use piste_scene::numbering::Numbering;
use std::hash::Hash;

/// `keep_empty` keeps degenerate triangles: those with two corners at one point.
pub fn from_strips(meshes: &[Mesh], grid: &Grid, keep_empty: bool) -> TriangleMesh {
    let mut builder = Builder::new(grid, keep_empty);
    for mesh in meshes {
        for batch in &mesh.batches {
            builder.add(mesh, batch, |vertex| (vertex.texture, ()));
        }
    }
    builder.mesh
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
                self.mesh.add_triangles([triangle]);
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

/// Whether two of a triangle's corners are one point, as at a collapsed edge.
fn is_empty(mesh: &Mesh, corners: [usize; 3]) -> bool {
    let [a, b, c] = corners.map(|corner| mesh.vertices[corner].position);
    a == b || b == c || c == a
}

fn unit_normal(mesh: &Mesh, vertex: usize) -> [f32; 3] {
    let normal = mesh.normals.as_ref().map_or(Vec3::Y, |normals| normals[vertex]);
    normal.normalize_or(Vec3::Y).to_array()
}
