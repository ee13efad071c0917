//! A heightmap in, a box around each square of its cells out, for squares that double in size.
//!
//! A square of level n has 2ⁿ cells a side, or fewer where the map ends.

use super::Heightmap;
use crate::bezier::Bounds;
use glam::DVec3;
use rayon::prelude::*;

/// The lowest and highest sample of every square, from a first level up to the whole map.
#[derive(Clone, Debug, PartialEq)]
pub struct Pyramid {
    first: u32,
    layers: Vec<Layer<[f32; 2]>>,
}

/// A value for each square of one level.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer<T> {
    columns: usize,
    pub values: Vec<T>,
}

impl<T: Copy + Send> Layer<T> {
    pub fn new(map: &Heightmap, level: u32, value: impl Fn([usize; 2]) -> T + Sync) -> Self {
        let [columns, rows] = map.cells().map(|cells| cells.div_ceil(1 << level));
        let indices = (0..columns * rows).into_par_iter();
        Self { columns, values: indices.map(|at| value([at % columns, at / columns])).collect() }
    }

    #[inline]
    pub fn at(&self, [column, row]: [usize; 2]) -> T {
        self.values[row * self.columns + column]
    }
}

impl Pyramid {
    pub fn new(map: &Heightmap, first: u32) -> Self {
        let mut layers = vec![Layer::new(map, first, |square| {
            let [[west, north], [east, south]] = map.corners(first, square);
            let rows = (north..=south).map(|row| &map.heights[row * map.columns..][west..=east]);
            span(rows.flatten().copied())
        })];
        while let Some(finer) = layers.last().filter(|layer| layer.values.len() > 1) {
            let level = first + layers.len() as u32;
            layers.push(Layer::new(map, level, |square| {
                span(map.quarters(level, square).flat_map(|quarter| finer.at(quarter)))
            }));
        }
        Self { first, layers }
    }

    /// The level whose one square is the whole map.
    pub fn top(&self) -> u32 {
        self.first + self.layers.len() as u32 - 1
    }

    /// Below the first level, a square has the range of the one that holds it.
    #[inline]
    pub fn range(&self, level: u32, [column, row]: [usize; 2]) -> [f32; 2] {
        let (stored, up) = (level.max(self.first), self.first.saturating_sub(level));
        self.layers[(stored - self.first) as usize].at([column >> up, row >> up])
    }

    /// The greatest difference in height within one square of a stored level.
    pub fn tallest(&self, level: u32) -> f32 {
        let ranges = &self.layers[(level - self.first) as usize].values;
        ranges.iter().map(|[low, high]| high - low).fold(0.0, f32::max)
    }

    /// In the map's own coordinates.
    #[inline]
    pub fn bounds(&self, map: &Heightmap, level: u32, square: [usize; 2]) -> Bounds {
        let ([low, high], [first, last]) = (self.range(level, square), map.corners(level, square));
        let corner = |[column, row]: [usize; 2], height: f32| {
            let (column, row) = (f64::from(column as u32), f64::from(row as u32));
            DVec3::new(column * map.cell.x, height.into(), row * map.cell.y)
        };
        Bounds { min: corner(first, low), max: corner(last, high) }
    }
}

impl Heightmap {
    #[inline]
    pub fn has_square(&self, level: u32, [column, row]: [usize; 2]) -> bool {
        column << level < self.columns - 1 && row << level < self.rows - 1
    }

    /// A square's north-west and south-east samples.
    #[inline]
    pub fn corners(&self, level: u32, [column, row]: [usize; 2]) -> [[usize; 2]; 2] {
        let [columns, rows] = self.cells();
        let last = [((column + 1) << level).min(columns), ((row + 1) << level).min(rows)];
        [[column << level, row << level], last]
    }

    /// The squares of the next finer level that make up this one.
    #[inline]
    pub fn quarters(
        &self,
        level: u32,
        [column, row]: [usize; 2],
    ) -> impl Iterator<Item = [usize; 2]> {
        let all = (0..4).map(move |quarter| [2 * column + quarter % 2, 2 * row + quarter / 2]);
        all.filter(move |&quarter| self.has_square(level - 1, quarter))
    }
}

/// The least and the greatest.
#[inline]
pub fn span(heights: impl IntoIterator<Item = f32>) -> [f32; 2] {
    heights.into_iter().fold([f32::INFINITY, f32::NEG_INFINITY], |[low, high], height| {
        [if height < low { height } else { low }, if height > high { height } else { high }]
    })
}
