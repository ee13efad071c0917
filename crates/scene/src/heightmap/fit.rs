//! Fits a grid of bicubic patches to a heightmap, and measures how far they stray from its samples.
//!
//! All patches come from one control net, so neighbours' edges are bit-identical.

use super::Heightmap;
use super::spline::LineFitter;
use crate::bezier::Patch;
use glam::DVec3;
use rayon::prelude::*;

/// The most patches along a map's side, unless the user asks for more.
const DEFAULT_PATCHES_A_SIDE: usize = 96;

/// Patches of equal size that cover a map exactly.
#[derive(Clone, Debug)]
pub struct Fit {
    /// Row by row, `u` east and `v` south, in the map's coordinates.
    pub patches: Vec<Patch>,
    pub across: usize,
    pub down: usize,
    /// The root mean square of the height error at the samples, in metres.
    pub rms: f64,
    /// The largest height error at a sample, in metres.
    pub max: f64,
}

impl Heightmap {
    /// The default cells along a patch's side: the fewest that keep to `DEFAULT_PATCHES_A_SIDE`.
    pub fn default_patch_cells(&self) -> usize {
        (self.columns.max(self.rows) - 1).div_ceil(DEFAULT_PATCHES_A_SIDE)
    }

    /// How many patches [`Self::fit`] makes, across and down: check it before fitting a large map.
    pub fn patch_counts(&self, patch_cells: usize) -> [usize; 2] {
        [self.columns, self.rows].map(|samples| (samples - 1).div_ceil(patch_cells.max(1)))
    }

    /// Patches at most `patch_cells` a side. One cell gives the Catmull-Rom surface through every
    /// sample (C1); more give the least-squares B-spline (C2).
    pub fn fit(&self, patch_cells: usize) -> Fit {
        let [across, down] = self.patch_counts(patch_cells);
        let net = Net::new(self, across, down);
        let extent = self.extent();
        let control = |column: usize, row: usize| {
            let x = extent.x * (column as f64 / (3 * across) as f64);
            let z = extent.y * (row as f64 / (3 * down) as f64);
            DVec3::new(x, net.columns[column][row], z)
        };
        let patch = |index: usize| {
            let (column, row) = (3 * (index % across), 3 * (index / across));
            Patch(std::array::from_fn(|point| control(column + point % 4, row + point / 4)))
        };
        let (rms, max) = net.errors(self);
        Fit { patches: (0..across * down).map(patch).collect(), across, down, rms, max }
    }
}

/// The heights of all control points.
struct Net {
    eastward: LineFitter,
    southward: LineFitter,
    columns: Vec<Vec<f64>>,
}

impl Net {
    fn new(map: &Heightmap, across: usize, down: usize) -> Self {
        let eastward = LineFitter::new(map.columns, across);
        let southward = LineFitter::new(map.rows, down);
        let fit_row = |row: &[f32]| eastward.fit(&Vec::from_iter(row.iter().map(|&h| h.into())));
        let rows: Vec<_> = map.heights.par_chunks(map.columns).map(fit_row).collect();
        let fit_column =
            |column: usize| southward.fit(&Vec::from_iter(rows.iter().map(|row| row[column])));
        let columns = (0..=3 * across).into_par_iter().map(fit_column).collect();
        Self { eastward, southward, columns }
    }

    /// The root mean square and the largest error. Rows are summed in order, for the same bits
    /// at any thread count.
    fn errors(&self, map: &Heightmap) -> (f64, f64) {
        let of_row = |row: usize| {
            let at_row = |column: &Vec<f64>| self.southward.evaluate(row, |index| column[index]);
            let ordinates: Vec<f64> = self.columns.iter().map(at_row).collect();
            (0..map.columns).fold((0.0, 0.0_f64), |(squares, max), column| {
                let fitted = self.eastward.evaluate(column, |index| ordinates[index]);
                let error = fitted - f64::from(map.height(column, row));
                (squares + error * error, max.max(error.abs()))
            })
        };
        let rows: Vec<_> = (0..map.rows).into_par_iter().map(of_row).collect();
        let squares: f64 = rows.iter().map(|row| row.0).sum();
        let max = rows.iter().map(|row| row.1).fold(0.0, f64::max);
        ((squares / map.heights.len() as f64).sqrt(), max)
    }
}
