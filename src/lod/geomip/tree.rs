//! A heightmap in, its quadtree out: each node's box, and how far its grid strays from the samples.
//!
//! A node of level n draws every 2ⁿth sample. It may split only after its parent and the two nodes
//! that touch both have split and finished morphing, or neighbours would differ by two levels. So
//! each node also inherits the errors of the nodes that wait for it. Where nothing strays and
//! nothing waits, the ground is marked flat and never splits.

use crate::bezier::Bounds;
use crate::heightmap::{Heightmap, Layer, Pyramid, span};
use crate::scene::{Quadtree, Relief};
use glam::DVec3;
use std::sync::Arc;

/// How much more urgent a node is than any that waits for it.
pub const HEAD_START: f32 = 1.38;

/// Ground that strays by less than this part of a cell is flat.
const FLAT: f64 = 1.0 / 1024.0;

/// The way to a node's neighbours: west, east, north and south.
pub const AROUND: [[isize; 2]; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];

/// A node's level, and its column and row among that level's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub level: u32,
    pub square: [usize; 2],
}

/// What is known of a node that could split.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    /// The most metres by which its triangles miss a sample; 0 if it is flat.
    pub error: f32,
    /// The greatest error of the nodes that wait for it, with its head start on each.
    pub inherited: f32,
    /// The lowest and highest ground of those nodes.
    waiting_range: [f32; 2],
}

impl Need {
    #[inline]
    pub fn most(&self) -> f32 {
        self.error.max(self.inherited)
    }
}

pub struct Tree {
    /// Its relief's index in the scene.
    pub relief: u16,
    pub map: Arc<Heightmap>,
    pub offset: DVec3,
    pub quadtree: Quadtree,
    /// Cells along a node's side.
    pub grid: u32,
    /// The diagonal of each level's tallest box, finest first.
    pub diagonals: Vec<f64>,
    pyramid: Pyramid,
    /// From level 1 up.
    needs: Vec<Layer<Need>>,
}

impl Tree {
    pub fn new(relief: &Relief, index: u16, geomip: &Quadtree, grid: u32) -> Self {
        let mut tree = Self {
            relief: index,
            map: relief.map.clone(),
            offset: relief.offset,
            quadtree: geomip.clone(),
            grid,
            diagonals: Vec::new(),
            pyramid: Pyramid::new(&relief.map, grid.ilog2()),
            needs: Vec::new(),
        };
        for level in 1..=tree.root().level {
            let need = |square| tree.measure(Place { level, square });
            let needs = Layer::new(&tree.map, tree.square_level(level), need);
            tree.needs.push(needs);
        }
        tree.diagonals = (0..=tree.root().level).map(|level| tree.diagonal(level)).collect();
        tree
    }

    pub fn root(&self) -> Place {
        Place { level: self.pyramid.top() - self.grid.ilog2(), square: [0, 0] }
    }

    /// The level of the map's squares that the nodes of a level are.
    #[inline]
    fn square_level(&self, level: u32) -> u32 {
        level + self.grid.trailing_zeros()
    }

    #[inline]
    pub fn children(&self, Place { level, square }: Place) -> impl Iterator<Item = Place> {
        let quarters = self.map.quarters(self.square_level(level), square);
        quarters.map(move |square| Place { level: level - 1, square })
    }

    /// The node so many columns and rows away, if the map reaches there.
    #[inline]
    pub fn beside(
        &self,
        Place { level, square }: Place,
        [right, down]: [isize; 2],
    ) -> Option<Place> {
        let square = [square[0].checked_add_signed(right)?, square[1].checked_add_signed(down)?];
        self.map.has_square(self.square_level(level), square).then_some(Place { level, square })
    }

    /// A node's cells across and down: the grid's, or fewer where the map ends.
    #[inline]
    pub fn cells(&self, Place { level, square }: Place) -> [usize; 2] {
        let [first, last] = self.map.corners(self.square_level(level), square);
        let along = |axis: usize| ((last[axis] - first[axis] - 1) >> level) + 1;
        [along(0), along(1)]
    }

    /// In the map's own coordinates.
    #[inline]
    pub fn bounds(&self, Place { level, square }: Place) -> Bounds {
        self.pyramid.bounds(&self.map, self.square_level(level), square)
    }

    /// A box around a node with these bounds and all that wait for it, however indirectly.
    #[inline]
    pub fn waiting_bounds(&self, level: u32, bounds: &Bounds, need: &Need) -> Bounds {
        let margin = self.map.cell * f64::from(((1 << level) - 2) * self.grid);
        let [low, high] = need.waiting_range.map(f64::from);
        Bounds {
            min: DVec3::new(bounds.min.x - margin.x, low, bounds.min.z - margin.y),
            max: DVec3::new(bounds.max.x + margin.x, high, bounds.max.z + margin.y),
        }
    }

    /// For a node above level 0.
    #[inline]
    pub fn need(&self, place: Place) -> Need {
        self.needs[place.level as usize - 1].at(place.square)
    }

    /// The most metres by which any node's triangles miss a sample.
    pub fn error(&self, place: Place) -> f32 {
        if place.level == 0 { 0.0 } else { self.need(place).error.max(self.flat()) }
    }

    /// Gives every node the greatest error of its level, as if no ground had been marked flat.
    #[cfg(test)]
    pub fn forget_flatness(&mut self) {
        for Layer { values: needs, .. } in &mut self.needs {
            let error = needs.iter().map(|need| need.error).fold(0.0, f32::max);
            let inherited = needs.iter().map(|need| need.inherited).fold(0.0, f32::max);
            needs.iter_mut().for_each(|need| *need = Need { error, inherited, ..*need });
        }
    }

    fn flat(&self) -> f32 {
        (FLAT * self.map.cell.min_element()) as f32
    }

    fn measure(&self, place: Place) -> Need {
        let ([columns, rows], grid) = (self.cells(place), self.grid as usize);
        let [west, north] = place.square.map(|at| at * grid);
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |at| [west + at, north + row]));
        let error = cells.map(|cell| stray(&self.map, place.level, cell)).fold(0.0, f32::max);
        let mut need = Need {
            error: if error > self.flat() { error } else { 0.0 },
            inherited: 0.0,
            waiting_range: self.pyramid.range(self.square_level(place.level), place.square),
        };
        for waiting in self.waiting_for(place).map(|waiting| self.need(waiting)) {
            need.inherited = need.inherited.max(HEAD_START * waiting.most());
            need.waiting_range =
                span([need.waiting_range, waiting.waiting_range].into_iter().flatten());
        }
        need
    }

    /// Its children and the nodes along their outer sides, if these can split at all.
    fn waiting_for(&self, Place { level, square }: Place) -> impl Iterator<Item = Place> {
        let first = Place { level: level - 1, square: square.map(|at| 2 * at) };
        let around = (0..16).map(|index| [index % 4 - 1, index / 4 - 1]);
        let touching = around.filter(|offset| offset.iter().any(|at| (0..2).contains(at)));
        touching.filter_map(move |offset| self.beside(first, offset).filter(|_| level > 1))
    }

    fn diagonal(&self, level: u32) -> f64 {
        let squares = self.square_level(level);
        let across = self.map.cell * f64::from(1u32 << squares);
        across.extend(self.pyramid.tallest(squares).into()).length()
    }
}

/// The most by which the two triangles of one cell of a level miss the samples under them.
#[inline]
fn stray(map: &Heightmap, level: u32, cell: [usize; 2]) -> f32 {
    let [[west, north], [east, south]] = map.corners(level, cell);
    let (a, b) = (map.height(west, north), map.height(east, north));
    let (c, d) = (map.height(west, south), map.height(east, south));
    let per = |cells: usize| 1.0 / cells as i32 as f32;
    let (per_column, per_row) = (per(east - west), per(south - north));
    let (twist, falls) = ((d - c) - (b - a), map.cut_falls(level, cell));
    // As integers, which order like the magnitudes that they stand for and let the loop vectorise.
    let mut most = 0;
    for row in north..=south {
        let v = (row - north) as i32 as f32 * per_row;
        // On either side of the cut the row is a straight line.
        let (cut, before, after) = if falls { (v, twist, 0.0) } else { (1.0 - v, 0.0, twist) };
        for (step, height) in map.heights[row * map.columns..][west..=east].iter().enumerate() {
            let u = step as i32 as f32 * per_column;
            let near = if u < cut { u } else { cut };
            let rise = (c - a) * v + (b - a) * u + before * near + after * (u - near);
            most = most.max((height - a - rise).abs().to_bits() as i32);
        }
    }
    f32::from_bits(most as u32)
}
