//! Which nodes of a heightmap's quadtree are in view, and at which levels.
//!
//! Counting and selecting are the same walk from the root, which visits only what would be drawn.
//! So a frame costs the same on a map of any size.

mod judge;
mod sight;
#[cfg(test)]
mod tests;
mod tree;

use super::{Quality, Viewpoint};
use crate::bezier::Weight;
use crate::scene::Scene;
use glam::DVec3;
use sight::Sight;
use std::sync::{Mutex, PoisonError};
use tree::{AROUND, Place, Tree};

/// How one node is to be drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeChoice {
    pub relief: u16,
    /// It draws every 2^`level`th sample.
    pub level: u8,
    /// Its first cell's column and row, among the cells of its level.
    pub first: [u16; 2],
    /// Its cells across and down: the grid's, or fewer where the map ends.
    pub cells: [u16; 2],
    /// How far the vertices that the coarser level lacks have moved into place.
    pub weight: Weight,
    /// The same along its west and east sides, then its north and south ones. Absent where the
    /// neighbour is coarser, and those vertices are left out.
    pub sides: [[Option<Weight>; 2]; 2],
}

impl NodeChoice {
    /// Whether it has all its vertices, and all are in place.
    #[inline]
    fn is_settled(&self) -> bool {
        self.sides == [[Some(Weight::ONE); 2]; 2]
    }

    #[inline]
    pub fn triangles(&self) -> u32 {
        let (columns, rows) = (u32::from(self.cells[0]), u32::from(self.cells[1]));
        let seams = |[one, other]: [Option<Weight>; 2]| {
            u32::from(one.is_none()) + u32::from(other.is_none())
        };
        let (upright, level) = (seams(self.sides[0]), seams(self.sides[1]));
        2 * columns * rows - upright * (rows / 2) - level * (columns / 2)
    }
}

pub struct GeomipLod {
    /// Counting explores a sight further, though it changes no answer.
    trees: Vec<(Tree, Mutex<Sight>)>,
    eye: Option<DVec3>,
    focal: f32,
}

impl GeomipLod {
    pub fn new(scene: &Scene) -> Self {
        let trees = scene.content.reliefs.iter().zip(0..).filter_map(|(relief, index)| {
            let geomip = relief.quadtree.as_ref()?;
            let grid = geomip.grid_for(scene.settings().budget);
            Some((Tree::new(relief, index, geomip, grid), Mutex::default()))
        });
        Self { trees: trees.collect(), eye: None, focal: 1.0 }
    }

    /// Builds anew each tree whose grid this budget changes.
    pub fn suit(&mut self, scene: &Scene, budget: u32) {
        for (tree, _) in &mut self.trees {
            let grid = tree.quadtree.grid_for(budget);
            if grid != tree.grid {
                let relief = &scene.content.reliefs[usize::from(tree.relief)];
                *tree = Tree::new(relief, tree.relief, &tree.quadtree, grid);
            }
        }
    }

    pub fn gather(&mut self, viewpoint: &Viewpoint) {
        (self.eye, self.focal) = (viewpoint.eye, viewpoint.focal);
        self.each_sight(|tree, sight| sight.look(tree, viewpoint));
    }

    /// Exact. It rises with the detail, but for a node on the frame's border whose children turn
    /// out to be outside it.
    pub fn triangles(&self, quality: Quality) -> u64 {
        let mut total = 0;
        self.each_sight(|tree, sight| {
            sight.walk(tree, quality, |_, choice| total += u64::from(choice.triangles()));
        });
        total
    }

    /// Gives `push` each node with its distance and triangles, and returns the error in pixels.
    pub fn select(&self, quality: Quality, mut push: impl FnMut(NodeChoice, f32, u32)) -> f32 {
        let mut worst = 0f32;
        self.each_sight(|tree, sight| {
            sight.walk(tree, quality, |place, choice| {
                let distance = self.distance(tree, place);
                worst = worst.max(error(tree, place, &choice) * self.focal / distance);
                push(choice, distance, choice.triangles());
            });
        });
        worst
    }

    fn each_sight(&self, mut work: impl FnMut(&Tree, &mut Sight)) {
        for (tree, sight) in &self.trees {
            work(tree, &mut sight.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// At least a cell, so that a node around the eye has an error that can be told.
    fn distance(&self, tree: &Tree, place: Place) -> f32 {
        let from = |eye: DVec3| tree.bounds(place).distance_to(eye - tree.offset);
        self.eye.map_or(1.0, |eye| from(eye).max(tree.map.cell.min_element()) as f32)
    }
}

/// Metres: a node's own error, and how far its vertices have yet to morph.
fn error(tree: &Tree, place: Place, choice: &NodeChoice) -> f32 {
    if choice.is_settled() {
        return tree.error(place);
    }
    let left = |weight: Option<Weight>| {
        1.0 - weight.map_or(0, Weight::to_bits) as f32 / Weight::ONE.to_bits() as f32
    };
    let parent = Place { level: place.level + 1, square: place.square.map(|at| at / 2) };
    let whole = tree.error(parent);
    // A side strays no more than either node that meets there.
    let unmorphed = choice.sides.as_flattened().iter().zip(AROUND).map(|(&weight, offset)| {
        left(weight) * tree.beside(parent, offset).map_or(whole, |at| whole.min(tree.error(at)))
    });
    tree.error(place) + unmorphed.fold(left(Some(choice.weight)) * whole, f32::max)
}
