//! Which nodes of a heightmap's quadtree are in view, and at which levels.
//!
//! Counting and selecting are the same walk from the root, which visits only what would be drawn.
//! So a frame costs the same on a map of any size.

mod judge;
#[cfg(test)]
mod tests;
mod tree;

use super::{Frustum, Quality, Viewpoint};
use crate::bezier::{Bounds, Weight};
use crate::scene::Scene;
use glam::DVec3;
use judge::{Judge, MORPHED};
use tree::{Place, Tree};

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
        let [columns, rows] = self.cells.map(u32::from);
        let [upright, level] =
            self.sides.map(|pair| u32::from(pair[0].is_none()) + u32::from(pair[1].is_none()));
        2 * columns * rows - upright * (rows / 2) - level * (columns / 2)
    }
}

pub struct GeomipLod {
    /// Each with its relief's index.
    trees: Vec<(u16, Tree, Judge)>,
    viewpoint: Option<Viewpoint>,
}

impl GeomipLod {
    pub fn new(scene: &Scene) -> Self {
        let trees = scene.content.reliefs.iter().zip(0..).filter_map(|(relief, index)| {
            Some((index, Tree::new(relief, relief.geomip.as_ref()?), Judge::default()))
        });
        Self { trees: trees.collect(), viewpoint: None }
    }

    pub fn gather(&mut self, viewpoint: &Viewpoint) {
        self.viewpoint = Some(*viewpoint);
        self.trees.iter_mut().for_each(|(_, tree, judge)| judge.look(tree, viewpoint));
    }

    /// Exact. It rises with the detail, but for a node on the frame's border whose children turn
    /// out to be outside it.
    pub fn triangles(&self, quality: Quality) -> u64 {
        let mut total = 0;
        self.walk(quality, |_, _, choice| total += u64::from(choice.triangles()));
        total
    }

    /// Gives `push` each node with its distance and triangles, and returns the error in pixels.
    pub fn select(&self, quality: Quality, mut push: impl FnMut(NodeChoice, f32, u32)) -> f32 {
        let mut error = 0f32;
        self.walk(quality, |walk, place, choice| {
            let distance = walk.distance(place);
            error = error.max(walk.error(place, &choice) * walk.viewpoint.focal / distance);
            push(choice, distance, choice.triangles());
        });
        error
    }

    fn walk(&self, quality: Quality, mut take: impl FnMut(&Walk, Place, NodeChoice)) {
        let Some(viewpoint) = &self.viewpoint else { return };
        for (relief, tree, judge) in &self.trees {
            // A hair wider than the frame, for snapping later.
            let frustum = viewpoint.frustum.map(|frustum| frustum.widened(1.01));
            let walk = Walk { relief: *relief, tree, judge, viewpoint, frustum, quality };
            let settled = Some(Weight::ONE);
            walk.visit(tree.root(), Weight::ONE, [[settled; 2]; 2], &mut take);
        }
    }
}

/// One descent of one tree.
struct Walk<'a> {
    relief: u16,
    tree: &'a Tree,
    judge: &'a Judge,
    viewpoint: &'a Viewpoint,
    frustum: Option<Frustum>,
    quality: Quality,
}

impl Walk<'_> {
    fn visit(
        &self,
        place: Place,
        weight: Weight,
        sides: [[Option<Weight>; 2]; 2],
        take: &mut impl FnMut(&Walk, Place, NodeChoice),
    ) {
        if !self.sees(place) {
            return;
        }
        let Some(own) = self.split(place) else {
            let (relief, level) = (self.relief, place.level as u8);
            let first = place.square.map(|at| (at * self.tree.geomip.grid as usize) as u16);
            let cells = self.tree.cells(place).map(|cells| cells as u16);
            return take(self, place, NodeChoice { relief, level, first, cells, weight, sides });
        };
        // A side belongs to both nodes that meet there, and morphs with the later of them.
        let shared = |offset| match self.tree.beside(place, offset) {
            Some(neighbour) => self.split(neighbour).map(|weight| weight.min(own)),
            None => Some(own),
        };
        let outer = [[shared([-1, 0]), shared([1, 0])], [shared([0, -1]), shared([0, 1])]];
        for child in self.tree.children(place) {
            let mut sides = [[Some(own); 2]; 2];
            for (axis, half) in child.square.map(|at| at % 2).into_iter().enumerate() {
                sides[axis][half] = outer[axis][half];
            }
            self.visit(child, own, sides, take);
        }
    }

    /// How far the node's children have morphed in, if it splits.
    #[inline]
    fn split(&self, place: Place) -> Option<Weight> {
        let Quality { detail, .. } = self.quality;
        let urgency = self.judge.urgency(self.tree, place) * (detail * detail);
        (urgency > 1.0).then(|| match self.viewpoint.morph {
            true => {
                let risen = ((urgency - 1.0) / (MORPHED - 1.0)).min(1.0);
                Weight::from_bits((risen * Weight::ONE.to_bits() as f32) as u32)
            }
            false => Weight::ONE,
        })
    }

    #[inline]
    fn bounds(&self, place: Place) -> Bounds {
        let Bounds { min, max } = self.tree.bounds(place);
        Bounds { min: min + self.tree.offset, max: max + self.tree.offset }
    }

    #[inline]
    fn sees(&self, place: Place) -> bool {
        self.frustum.as_ref().is_none_or(|frustum| {
            frustum
                .depth_of(&self.bounds(place))
                .is_some_and(|depth| depth < f64::from(self.quality.far))
        })
    }

    /// At least a cell, so that a node around the eye has an error that can be told.
    fn distance(&self, place: Place) -> f32 {
        let from = |eye: DVec3| self.bounds(place).distance_to(eye);
        self.viewpoint.eye.map_or(1.0, |eye| from(eye).max(self.tree.map.cell.min_element()) as f32)
    }

    /// Metres: the node's own error, and how far its vertices have yet to morph.
    fn error(&self, place: Place, choice: &NodeChoice) -> f32 {
        let left = |weight: Option<Weight>| 1.0 - weight.unwrap_or(Weight::ZERO).to_num::<f32>();
        if choice.is_settled() {
            return self.tree.error(place);
        }
        let parent = Place { level: place.level + 1, square: place.square.map(|at| at / 2) };
        let whole = self.tree.error(parent);
        // A side strays no more than either node that meets there.
        let sides = choice.sides.as_flattened().iter().zip([[-1, 0], [1, 0], [0, -1], [0, 1]]);
        let unmorphed = sides.map(|(&weight, offset)| {
            let beside = self.tree.beside(parent, offset).map(|beside| self.tree.error(beside));
            left(weight) * whole.min(beside.unwrap_or(whole))
        });
        self.tree.error(place) + unmorphed.fold(left(Some(choice.weight)) * whole, f32::max)
    }
}
