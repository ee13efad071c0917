//! A grid of heights: its true surface, its voids, and patches fitted to it.

mod bicubic;
mod deviation;
mod fit;
mod lattice;
mod pyramid;
mod ray;
mod regions;
mod resample;
mod spline;
mod terraces;
pub mod tin;
mod voids;

pub use regions::{Regions, neighbours};
pub use terraces::without_terraces;
pub use voids::fill_voids;

pub use bicubic::{least, most};
pub use deviation::{PackedError, SplineError};
pub use lattice::{Lattice, Layer};
pub use pyramid::{Pyramid, span, union};
pub use resample::{resample, resample_spline};

use crate::bezier::Aabb;
use glam::{DVec2, DVec3};
use std::sync::OnceLock;

/// Heights in metres. Sample (column, row) is at x = column × cell, z = row × cell; row 0 is north.
#[derive(Clone, Debug, PartialEq)]
pub struct Heightmap {
    pub columns: usize,
    pub rows: usize,
    /// Metres between samples, in x and in z.
    pub cell: DVec2,
    /// Row by row, all finite: voids have been filled.
    pub heights: Vec<f32>,
    /// The lowest and highest of the samples that were not void.
    pub range: [f32; 2],
    /// How many samples were void.
    pub voids: usize,
    /// Built by the first ray, after which the heights must not change.
    pub pyramid: OnceLock<Pyramid>,
}

impl Heightmap {
    /// A map of at least 2 × 2 finite heights.
    pub fn new(columns: usize, cell: DVec2, heights: Vec<f32>) -> Self {
        let range = span(heights.iter().copied());
        Self {
            columns,
            rows: heights.len() / columns,
            cell,
            heights,
            range,
            voids: 0,
            pyramid: OnceLock::new(),
        }
    }

    #[inline]
    pub fn height(&self, column: usize, row: usize) -> f32 {
        self.heights[row * self.columns + column]
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f32] {
        &self.heights[row * self.columns..][..self.columns]
    }

    /// The cells across and down.
    #[inline]
    pub fn cells(&self) -> [usize; 2] {
        [self.columns - 1, self.rows - 1]
    }

    #[inline]
    pub fn lattice(&self) -> Lattice {
        Lattice { cells: self.cells() }
    }

    /// The cell that holds x and z, or the nearest one, and the place in it from 0 to 1.
    #[inline]
    fn locate(&self, at: DVec2) -> ([usize; 2], DVec2) {
        let last = DVec2::new(f64::from(self.columns as u32 - 1), f64::from(self.rows as u32 - 1));
        let at = (at / self.cell).clamp(DVec2::ZERO, last);
        let corner = at.min(last - 1.0).as_uvec2();
        ([corner.x as usize, corner.y as usize], at - corner.as_dvec2())
    }

    #[inline]
    pub fn position(&self, column: usize, row: usize) -> DVec3 {
        let height = self.height(column, row).into();
        let (column, row) = (f64::from(column as u32), f64::from(row as u32));
        DVec3::new(column * self.cell.x, height, row * self.cell.y)
    }

    /// Rise over run eastward and southward at a sample, from its four neighbours; one-sided on
    /// the map's border.
    #[inline(always)]
    pub fn slope(&self, column: usize, row: usize) -> DVec2 {
        let (west, east) = (column.saturating_sub(1), (column + 1).min(self.columns - 1));
        let (north, south) = (row.saturating_sub(1), (row + 1).min(self.rows - 1));
        let height = |column, row| f64::from(self.height(column, row));
        let rise = DVec2::new(
            height(east, row) - height(west, row),
            height(column, south) - height(column, north),
        );
        let run = DVec2::new(((east - west) as u32).into(), ((south - north) as u32).into());
        rise / (run * self.cell)
    }

    /// The unit normal at a sample.
    #[inline(always)]
    pub fn normal(&self, column: usize, row: usize) -> DVec3 {
        normal_of(self.slope(column, row))
    }

    /// Metres from edge to edge, in x and in z.
    pub fn extent(&self) -> DVec2 {
        DVec2::new((self.columns - 1) as f64, (self.rows - 1) as f64) * self.cell
    }

    pub fn bounds(&self) -> Aabb {
        let extent = self.extent();
        Aabb {
            min: DVec3::new(0.0, self.range[0].into(), 0.0),
            max: DVec3::new(extent.x, self.range[1].into(), extent.y),
        }
    }
}

/// The unit normal of ground with this rise over run, eastward and southward.
#[inline(always)]
fn normal_of(slope: DVec2) -> DVec3 {
    // Subtracted from zero, so that level ground has no −0 to print.
    let fall = DVec2::ZERO - slope;
    DVec3::new(fall.x, 1.0, fall.y).normalize()
}

#[cfg(test)]
mod tests;
