//! Patches in, the distinct vertices at their corners out.
//!
//! Corners are taken from the most tolerant patch to the least, so small patches move to large
//! ones. Each looks for a vertex in a hashed grid that shrinks with the tolerance, which keeps a
//! cell's list short whatever the mix of sizes.

use super::tolerance::Tolerance;
use crate::scene::SurfacePatch;
use glam::{DVec3, I64Vec3};
use std::collections::HashMap;

/// The control points that are corners.
pub const CORNERS: [usize; 4] = [0, 3, 12, 15];

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: DVec3,
    pub tolerance: Tolerance,
}

#[derive(Default)]
struct Grid {
    vertices: Vec<Vertex>,
    cell: f64,
    /// The last vertex of each cell, and for each vertex the one before it.
    last: HashMap<I64Vec3, u32>,
    earlier: Vec<Option<u32>>,
}

impl Grid {
    /// Round coordinates fall in the middle of cells, where one look-up is enough.
    fn key(&self, point: DVec3) -> I64Vec3 {
        (point / self.cell + 0.37).floor().as_i64vec3()
    }

    fn resize(&mut self, cell: f64) {
        let vertices = std::mem::take(&mut self.vertices);
        *self = Self { cell, ..Self::default() };
        for vertex in vertices {
            self.add(vertex);
        }
    }

    fn add(&mut self, vertex: Vertex) -> u32 {
        let index = self.vertices.len() as u32;
        self.earlier.push(self.last.insert(self.key(vertex.position), index));
        self.vertices.push(vertex);
        index
    }

    fn nearest(&self, Vertex { position, tolerance }: Vertex) -> Option<u32> {
        let [low, high] = [-tolerance.reach, tolerance.reach].map(|by| self.key(position + by));
        let keys = (low.x..=high.x).flat_map(|x| {
            (low.y..=high.y).flat_map(move |y| (low.z..=high.z).map(move |z| I64Vec3::new(x, y, z)))
        });
        let listed = |key| {
            std::iter::successors(self.last.get(&key).copied(), |&at| self.earlier[at as usize])
        };
        let within = keys.flat_map(listed).filter_map(|index| {
            let vertex = self.vertices[index as usize];
            let distance = vertex.position.distance(position);
            (distance <= vertex.tolerance.between(tolerance)).then_some((distance, index))
        });
        within.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
    }
}

/// The vertices, and which of them each patch has at its [`CORNERS`].
pub fn cluster(patches: &[SurfacePatch], tolerances: &[Tolerance]) -> (Vec<Vertex>, Vec<[u32; 4]>) {
    let mut order: Vec<_> = (0..patches.len()).collect();
    order.sort_by(|&a, &b| tolerances[b].own.total_cmp(&tolerances[a].own));
    let mut grid = Grid { cell: f64::INFINITY, ..Grid::default() };
    let mut corners = vec![[0; 4]; patches.len()];
    for patch in order {
        let tolerance = tolerances[patch];
        // A reach is at most 8 tolerances, so it spans at most two cells each way.
        if grid.cell > 256.0 * tolerance.own {
            grid.resize(libm::ldexp(32.0, libm::frexp(tolerance.own).1));
        }
        corners[patch] = CORNERS.map(|corner| {
            let vertex = Vertex { position: patches[patch].shape.0[corner], tolerance };
            grid.nearest(vertex).unwrap_or_else(|| grid.add(vertex))
        });
    }
    (grid.vertices, corners)
}
