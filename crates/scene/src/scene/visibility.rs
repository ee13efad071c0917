//! A potentially visible set (PVS; Teller and Séquin, 1991): which cells of space see which.

use crate::bezier::Aabb;
use glam::DVec3;

#[derive(Clone, Debug, PartialEq)]
pub struct Visibility {
    /// A BSP tree that finds a point's cell. The first node is the root.
    pub partitions: Vec<Partition>,
    /// For each cell, a bit for each cell that can be seen from it, from the lowest bit up.
    pub sight: Vec<Vec<u8>>,
    /// Surfaces are culled in groups. For each group, the cells that it lies in; a group that lies
    /// in none is never culled.
    pub groups: Vec<Vec<u32>>,
    /// Each patch's group.
    pub patches: Vec<u32>,
}

/// The plane of the points whose dot product with `normal` is `distance`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partition {
    pub normal: DVec3,
    pub distance: f64,
    /// The regions in front of the plane and behind it.
    pub sides: [Region; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    /// An index into [`Visibility::partitions`].
    Split(u32),
    Cell(u32),
    /// Inside a wall, or outside them all. Anything may be seen from there.
    Outside,
}

impl Visibility {
    pub fn cell_at(&self, point: DVec3) -> Option<u32> {
        let mut next = 0;
        // No path down the tree has more steps than the tree has partitions.
        for _ in &self.partitions {
            let Partition { normal, distance, sides } = self.partitions[next as usize];
            match sides[usize::from(normal.dot(point) <= distance)] {
                Region::Split(partition) => next = partition,
                Region::Cell(cell) => return Some(cell),
                Region::Outside => break,
            }
        }
        None
    }

    /// The cells that a box may come within `margin` of. With a negative margin, the box must reach
    /// that far into a cell.
    pub fn cells_in(&self, bounds: &Aabb, margin: f64) -> Vec<u32> {
        let (mut cells, mut waiting) = (Vec::new(), vec![Region::Split(0)]);
        while let Some(region) = waiting.pop() {
            match region {
                Region::Split(partition) => {
                    let Partition { normal, distance, sides } = self.partitions[partition as usize];
                    let height = normal.dot(bounds.centre()) - distance;
                    let reach = normal.abs().dot(bounds.size()) / 2.0 + margin;
                    waiting.extend((height >= -reach).then_some(sides[0]));
                    waiting.extend((height <= reach).then_some(sides[1]));
                }
                Region::Cell(cell) => cells.push(cell),
                Region::Outside => {}
            }
        }
        cells
    }

    /// Whether anything in `cells` may be seen from the cell `from`.
    #[inline]
    pub fn sees(&self, from: u32, cells: &[u32]) -> bool {
        let bits = &self.sight[from as usize];
        let is_seen = |&cell: &u32| cell == from || bits[cell as usize / 8] >> (cell % 8) & 1 != 0;
        cells.is_empty() || cells.iter().any(is_seen)
    }
}
