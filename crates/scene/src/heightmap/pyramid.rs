//! A min-max pyramid of a heightmap: the lowest and highest ground in each square of cells.

use super::{Heightmap, Layer};

/// The lowest and highest sample of every square, from a first level up to the whole map.
#[derive(Clone, Debug, PartialEq)]
pub struct Pyramid {
    first: u32,
    layers: Vec<Layer<[f32; 2]>>,
}

impl Pyramid {
    pub fn new(map: &Heightmap, first: u32) -> Self {
        let lattice = map.lattice();
        let mut layers = vec![Layer::new(lattice, first, |square| scan(map, first, square))];
        while let Some(finer) = layers.last().filter(|layer| layer.values.len() > 1) {
            let level = first + layers.len() as u32;
            layers.push(Layer::new(lattice, level, |square| {
                union(lattice.quarters(level, square).map(|quarter| finer.at(quarter)))
            }));
        }
        Self { first, layers }
    }

    /// A square's lowest and highest sample. Below the first level the map itself is scanned.
    #[inline]
    pub fn range(&self, map: &Heightmap, level: u32, square: [usize; 2]) -> [f32; 2] {
        match level.checked_sub(self.first) {
            Some(layer) => self.layer(layer).at(square),
            None => scan(map, level, square),
        }
    }

    /// Bounds the heights in a rectangle of cells, by the stored squares that it touches.
    #[inline]
    pub fn range_around(&self, cells: [[usize; 2]; 2]) -> [f32; 2] {
        union(self.layers[0].within(cells.map(|cell| cell.map(|at| at >> self.first))))
    }

    /// An upper bound on the range of heights within any one square of a level.
    pub fn tallest(&self, level: u32) -> f32 {
        let ranges = &self.layer(level.saturating_sub(self.first)).values;
        ranges.iter().map(|[low, high]| high - low).fold(0.0, f32::max)
    }

    /// A stored layer. An index beyond the top gives the top, whose one square is the whole map.
    #[inline]
    fn layer(&self, index: u32) -> &Layer<[f32; 2]> {
        &self.layers[(index as usize).min(self.layers.len() - 1)]
    }
}

#[inline]
fn scan(map: &Heightmap, level: u32, square: [usize; 2]) -> [f32; 2] {
    let [[west, north], [east, south]] = map.lattice().corners(level, square);
    let row = |row: usize| span(map.row(row)[west..east + 1].iter().copied());
    union((north..south + 1).map(row))
}

/// The least and the greatest of some heights.
#[inline]
pub fn span(heights: impl IntoIterator<Item = f32>) -> [f32; 2] {
    union(heights.into_iter().map(|height| [height; 2]))
}

/// The smallest range that contains all of `ranges`.
#[inline]
pub fn union(ranges: impl IntoIterator<Item = [f32; 2]>) -> [f32; 2] {
    ranges.into_iter().fold([f32::INFINITY, f32::NEG_INFINITY], |[low, high], [from, to]| {
        [if from < low { from } else { low }, if to > high { to } else { high }]
    })
}
