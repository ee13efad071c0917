//! Vertex welding: merges the patches' corners into distinct vertices.
//!
//! Corners are taken from the least tolerant patch to the most, and each joins the nearest vertex
//! in reach. So the rim of a thin plate comes first, and holds the plate's two large faces apart.
//! Each size of tolerance has its own spatial hash, which keeps a cell's list short whatever the
//! mix of sizes.

use crate::bezier::Tolerance;
use crate::scene::SurfacePatch;
use glam::{DVec3, I64Vec3};
use std::collections::HashMap;

/// The control points that are corners.
pub const CORNERS: [usize; 4] = [0, 3, 12, 15];
/// How many of a cell's vertices are tried. Real cells hold a few.
const MAX_TRIES: usize = 256;

#[derive(Clone, Copy)]
pub struct SharedCorner {
    pub position: DVec3,
    /// The smallest tolerance of the patches that meet here.
    pub tolerance: Tolerance,
}

/// A spatial hash of the vertices of patches whose tolerance reaches at most `reach`.
struct CornerGrid {
    reach: f64,
    /// The last entry of each cell.
    last: HashMap<I64Vec3, usize>,
    entries: Vec<CellEntry>,
}

struct CellEntry {
    index: u32,
    vertex: SharedCorner,
    /// The previous entry in the same cell.
    earlier: Option<usize>,
}

impl CornerGrid {
    /// A point's cell. The offset keeps round coordinates off cell borders, so one look-up will do.
    fn key(&self, point: DVec3) -> I64Vec3 {
        (point / (8.0 * self.reach) + 0.37).floor().as_i64vec3()
    }

    fn add(&mut self, index: u32, vertex: SharedCorner) {
        let earlier = self.last.insert(self.key(vertex.position), self.entries.len());
        self.entries.push(CellEntry { index, vertex, earlier });
    }

    /// The vertices that a corner may join, with their distances.
    fn near(&self, corner: SharedCorner) -> impl Iterator<Item = (f64, u32)> {
        let reach = corner.tolerance.reach.min(self.reach);
        let [low, high] = [-reach, reach].map(|by| self.key(corner.position + by));
        let keys = (low.x..=high.x).flat_map(move |x| {
            (low.y..=high.y).flat_map(move |y| (low.z..=high.z).map(move |z| I64Vec3::new(x, y, z)))
        });
        let listed = |key| {
            let last = self.last.get(&key).copied();
            std::iter::successors(last, |&at| self.entries[at].earlier).take(MAX_TRIES)
        };
        keys.flat_map(listed).filter_map(move |at| {
            let CellEntry { index, vertex, .. } = self.entries[at];
            let distance = vertex.position.distance(corner.position);
            (distance <= vertex.tolerance.between(corner.tolerance)).then_some((distance, index))
        })
    }
}

/// The vertices, and which of them each patch has at its [`CORNERS`].
pub fn cluster(
    patches: &[SurfacePatch],
    tolerances: &[Tolerance],
) -> (Vec<SharedCorner>, Vec<[u32; 4]>) {
    let mut order: Vec<_> = (0..patches.len()).collect();
    order.sort_by(|&a, &b| tolerances[a].reach.total_cmp(&tolerances[b].reach));
    let (mut grids, mut vertices) = (Vec::<CornerGrid>::new(), Vec::new());
    let mut corners = vec![[0; 4]; patches.len()];
    for patch in order {
        let tolerance = tolerances[patch];
        if grids.last().is_none_or(|grid| grid.reach < tolerance.reach) {
            grids.push(CornerGrid {
                reach: 8.0 * tolerance.reach,
                last: HashMap::new(),
                entries: Vec::new(),
            });
        }
        let positions = CORNERS.map(|corner| patches[patch].shape.0[corner]);
        corners[patch] = positions
            .map(|position| place(SharedCorner { position, tolerance }, &mut grids, &mut vertices));
    }
    (vertices, corners)
}

/// Finds or makes a corner's vertex, and registers it in the last (coarsest) grid.
fn place(corner: SharedCorner, grids: &mut [CornerGrid], vertices: &mut Vec<SharedCorner>) -> u32 {
    let last = grids.len() - 1;
    let found =
        (0..=last).rev().flat_map(|grid| grids[grid].near(corner).map(move |near| (near, grid)));
    let nearest = found.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
    let index = nearest.map_or(vertices.len() as u32, |((_, index), _)| index);
    if nearest.is_none() {
        vertices.push(corner);
    }
    if nearest.is_none_or(|(_, grid)| grid < last) {
        grids[last]
            .add(index, SharedCorner { position: vertices[index as usize].position, ..corner });
    }
    index
}
