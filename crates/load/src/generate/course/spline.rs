//! Converts a net of uniform B-spline control points to Bézier patches.
//!
//! All patches come from one array, so shared edges are bit-identical, and the joins are C2.

use glam::DVec3;
use piste_scene::bezier::Patch;
use std::array::from_fn;

/// The Bézier points of a uniform bicubic B-spline, in rows.
pub struct Spline(Vec<Vec<DVec3>>);

impl Spline {
    /// Makes three fewer patches each way than there are control points.
    pub fn new(net: &[Vec<DVec3>]) -> Self {
        let columns = |rows: &[Vec<DVec3>]| -> Vec<Vec<DVec3>> {
            let column = |index| rows.iter().map(|row: &Vec<DVec3>| row[index]).collect::<Vec<_>>();
            (0..rows[0].len()).map(|index| bezier_points(&column(index))).collect()
        };
        Self(columns(&columns(net)))
    }

    pub fn rows(&self) -> usize {
        self.0.len() / 3
    }

    pub fn columns(&self) -> usize {
        self.0[0].len() / 3
    }

    /// Every patch's row and column.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let columns = self.columns();
        (0..self.rows() * columns).map(move |index| [index / columns, index % columns])
    }

    pub fn patch(&self, [row, column]: [usize; 2]) -> Patch {
        Patch(from_fn(|index| self.0[3 * row + index / 4][3 * column + index % 4]))
    }

    /// The point where four patches meet.
    pub fn knot(&self, [row, column]: [usize; 2]) -> DVec3 {
        self.0[3 * row][3 * column]
    }

    /// A patch's corners, in the order of its texture coordinates.
    pub fn corners([row, column]: [usize; 2]) -> [[usize; 2]; 4] {
        from_fn(|corner| [row + corner / 2, column + corner % 2])
    }
}

fn bezier_points(controls: &[DVec3]) -> Vec<DVec3> {
    let thirds = controls.windows(3).flat_map(|near| {
        let [before, after] = [near[0], near[2]].map(|other| (near[1] * 2.0 + other) / 3.0);
        [before, (before + after) / 2.0, after]
    });
    thirds.skip(1).take(3 * controls.len() - 8).collect()
}
