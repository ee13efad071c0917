//! How one node of a quadtree is to be drawn.

use crate::bezier::Weight;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeChoice {
    pub relief: u16,
    /// Its cells are 2^`level` of the tree's finest.
    pub level: u8,
    /// Its first cell's column and row, among the cells of its level.
    pub first: [u32; 2],
    /// Its cells across and down: the grid's, or fewer where the map ends.
    pub cells: [u8; 2],
    /// The geomorph: how far the vertices that the coarser level lacks have moved into place.
    pub weight: Weight,
    /// The same along its west and east sides, then its north and south ones. Absent where the
    /// neighbour is coarser, and those vertices are left out.
    pub sides: [[Option<Weight>; 2]; 2],
}

impl NodeChoice {
    #[inline]
    pub fn triangles(&self) -> u32 {
        let seams = |[one, other]: [Option<Weight>; 2]| {
            u32::from(one.is_none()) + u32::from(other.is_none())
        };
        triangles(self.cells, self.sides.map(seams))
    }
}

/// Of a node with so many coarser neighbours: to its west or east, and to its north or south.
#[inline]
pub fn triangles(cells: [u8; 2], seams: [u32; 2]) -> u32 {
    let [columns, rows] = cells.map(u32::from);
    2 * columns * rows - seams[0] * (rows / 2) - seams[1] * (columns / 2)
}
