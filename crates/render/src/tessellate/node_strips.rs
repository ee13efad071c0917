//! The strips over a quadtree node's grid, stitched to coarser neighbours without T-junctions.
//!
//! ```text
//! o---o---o    o-------o    Diagonals alternate, so a side's every second vertex has just two
//! | \ | / |    | \   / |    triangles. Beside a coarser node it is left out, and they become one.
//! o---o---o    o---o---o
//! ```

use crate::lod::is_between;
use piste_raster::strips::{Rail, Step};

/// For west and east, then north and south: whether the neighbour is coarser.
pub type Seams = [[bool; 2]; 2];

/// The strips of a whole node. A node shares two adjacent sides with its siblings, so each of the
/// two pairs of sides has no seam, the first or the second: nine patterns in all.
pub struct Patterns([Vec<Step>; 9]);

impl Patterns {
    pub fn new(grid: usize) -> Self {
        Self(std::array::from_fn(|index| {
            let seams = [index % 3, index / 3].map(|seam| [seam == 1, seam == 2]);
            let mut steps = Vec::new();
            build_strips([grid; 2], seams, |[column, row]| (column + row) % 2 == 0, &mut steps);
            steps
        }))
    }

    #[inline]
    pub fn get(&self, seams: Seams) -> &[Step] {
        let [vertical, horizontal] =
            seams.map(|[first, second]| usize::from(first) + 2 * usize::from(second));
        &self.0[vertical + 3 * horizontal]
    }
}

/// One strip for each row of cells. `falls` says whose diagonal runs north-west to south-east.
pub fn build_strips(
    [columns, rows]: [usize; 2],
    [[west, east], [north, south]]: Seams,
    falls: impl Fn([usize; 2]) -> bool,
    steps: &mut Vec<Step>,
) {
    // A vertex that is left out collapses onto a neighbour along its side.
    let index = |column: usize, row: usize| {
        let vertical = (west && column == 0) || (east && column == columns);
        let horizontal = (north && row == 0) || (south && row == rows);
        let column = if horizontal && is_between(column, columns) { column - 1 } else { column };
        let row = if vertical && is_between(row, rows) { row + 1 } else { row };
        (row * (columns + 1) + column) as u32
    };
    for row in 0..rows {
        let mut rails = [index(0, row), index(0, row + 1)];
        let mut begun = false;
        for column in 0..columns {
            for side in if falls([column, row]) { [1, 0] } else { [0, 1] } {
                let next = index(column + 1, row + side);
                if rails[0] != rails[1] && !rails.contains(&next) {
                    if !std::mem::replace(&mut begun, true) {
                        steps.extend(Step::start(rails[0], rails[1]));
                    }
                    steps.push(Step::draw([Rail::Left, Rail::Right][side], next));
                }
                rails[side] = next;
            }
        }
    }
}
