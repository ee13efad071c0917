//! The quadtree's addressing: squares of cells that double in size, and the diagonal of each.
//!
//! A square of level n has 2ⁿ cells a side, or fewer where the map ends.

use rayon::prelude::*;

/// A rectangle of cells: a map's own, or those of a map that has been subdivided.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    /// The number of cells across and down.
    pub cells: [usize; 2],
}

impl Lattice {
    /// The same rectangle with each cell halved so many times.
    pub fn subdivided(self, times: u32) -> Self {
        Self { cells: self.cells.map(|cells| cells << times) }
    }

    /// The level whose one square is the whole rectangle.
    #[inline]
    pub fn top(self) -> u32 {
        self.cells[0].max(self.cells[1]).next_power_of_two().ilog2()
    }

    /// How many squares of a level lie across, and down.
    #[inline]
    pub fn squares(self, level: u32) -> [usize; 2] {
        self.cells.map(|cells| ((cells - 1) >> level) + 1)
    }

    #[inline]
    pub fn has_square(self, level: u32, [column, row]: [usize; 2]) -> bool {
        column << level < self.cells[0] && row << level < self.cells[1]
    }

    /// A square's north-west and south-east corners.
    #[inline]
    pub fn corners(self, level: u32, [column, row]: [usize; 2]) -> [[usize; 2]; 2] {
        let [columns, rows] = self.cells;
        let last = [((column + 1) << level).min(columns), ((row + 1) << level).min(rows)];
        [[column << level, row << level], last]
    }

    /// The squares of the next finer level that make up this one.
    #[inline]
    pub fn quarters(
        self,
        level: u32,
        [column, row]: [usize; 2],
    ) -> impl Iterator<Item = [usize; 2]> {
        let all = (0..4).map(move |quarter| [2 * column + quarter % 2, 2 * row + quarter / 2]);
        all.filter(move |&quarter| self.has_square(level - 1, quarter))
    }

    /// Whether a square's two triangles meet along the diagonal from north-west to south-east.
    ///
    /// Diagonals alternate like a chessboard, so each level's triangles lie inside the next
    /// coarser level's. The last square can be the same at several levels, and keeps its diagonal.
    #[inline]
    pub fn diagonal_falls(self, level: u32, [column, row]: [usize; 2]) -> bool {
        let last = self.cells.map(|cells| (cells - 1) >> level);
        let shared = if [column, row] == last { (column | row).trailing_zeros() % 32 } else { 0 };
        ((column ^ row) >> shared) & 1 == 0
    }
}

/// A value for each square of one level.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer<T> {
    columns: usize,
    pub values: Vec<T>,
}

impl<T: Copy + Send> Layer<T> {
    pub fn new(lattice: Lattice, level: u32, value: impl Fn([usize; 2]) -> T + Sync) -> Self {
        let [columns, rows] = lattice.squares(level);
        let indices = (0..columns * rows).into_par_iter();
        Self { columns, values: indices.map(|at| value([at % columns, at / columns])).collect() }
    }

    pub fn from_rows(columns: usize, values: Vec<T>) -> Self {
        Self { columns, values }
    }

    #[inline]
    pub fn at(&self, [column, row]: [usize; 2]) -> T {
        self.values[row * self.columns + column]
    }

    /// The values from the square `first` to the square `last`, both included.
    #[inline]
    pub fn within(&self, [first, last]: [[usize; 2]; 2]) -> impl Iterator<Item = T> {
        let row = move |row: usize| &self.values[row * self.columns..][first[0]..last[0] + 1];
        (first[1]..last[1] + 1).flat_map(row).copied()
    }
}
