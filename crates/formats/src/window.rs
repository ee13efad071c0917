//! A rectangle of a grid's samples.

use std::ops::Range;

/// Columns and rows from `min` up to, but without, `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub min: [usize; 2],
    pub max: [usize; 2],
}

impl Window {
    pub fn whole(size: [usize; 2]) -> Self {
        Self { min: [0; 2], max: size }
    }

    pub fn size(self) -> [usize; 2] {
        [self.columns().len(), self.rows().len()]
    }

    pub fn area(self) -> usize {
        self.columns().len() * self.rows().len()
    }

    pub fn columns(self) -> Range<usize> {
        self.min[0]..self.max[0]
    }

    pub fn rows(self) -> Range<usize> {
        self.min[1]..self.max[1]
    }

    /// Each column and row, row by row.
    pub fn samples(self) -> impl Iterator<Item = [usize; 2]> {
        self.rows().flat_map(move |row| self.columns().map(move |column| [column, row]))
    }

    /// Where a sample of the grid is among this window's own, row by row.
    #[inline]
    pub fn index(self, column: usize, row: usize) -> usize {
        (row - self.min[1]) * (self.max[0] - self.min[0]) + (column - self.min[0])
    }

    /// The overlap of two windows, which may be empty.
    pub fn intersection(self, other: Self) -> Self {
        let min = [0, 1].map(|axis| self.min[axis].max(other.min[axis]));
        Self { min, max: [0, 1].map(|axis| self.max[axis].min(other.max[axis]).max(min[axis])) }
    }

    /// This window, cut at the multiples of `block`, row by row.
    pub fn pieces(self, block: [usize; 2]) -> impl Iterator<Item = Self> {
        let [columns, rows] =
            [0, 1].map(|axis| self.min[axis] / block[axis]..self.max[axis].div_ceil(block[axis]));
        rows.flat_map(move |row| {
            columns.clone().map(move |column| {
                let min = [column * block[0], row * block[1]];
                self.intersection(Self { min, max: [min[0] + block[0], min[1] + block[1]] })
            })
        })
    }

    /// Pieces of about a million samples, each of whole blocks, so that none is decoded twice.
    pub fn batches(self, block: [usize; 2]) -> impl Iterator<Item = Self> {
        let columns = 1024_usize.next_multiple_of(block[0]);
        self.pieces([columns, (1_usize << 20).div_ceil(columns).next_multiple_of(block[1])])
    }

    /// This window's samples out of a whole grid's.
    pub fn copy_from<T: Copy>(self, grid: &[T], columns: usize) -> Vec<T> {
        let mut samples = Vec::with_capacity(self.area());
        self.rows().for_each(|row| samples.extend(&grid[row * columns..][self.columns()]));
        samples
    }
}
