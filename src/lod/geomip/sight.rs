//! A tree and a viewpoint in, the nodes in view out, at any quality.
//!
//! The governor tries several qualities a frame. A node's depth and urgency are the same at all of
//! them, so each is worked out when a walk first reaches it and kept for the frame's other walks.

use super::NodeChoice;
use super::judge::{Judge, MORPHED};
use super::tree::{AROUND, Place, Tree};
use crate::bezier::{Bounds, Weight};
use crate::lod::{Frustum, Quality, Viewpoint};
use std::ops::Range;

type Sides = [[Option<Weight>; 2]; 2];

/// One tree, as far as this frame has explored it.
#[derive(Default)]
pub struct Sight {
    judge: Judge,
    frustum: Option<Frustum>,
    morph: bool,
    /// The root first, if it is in view.
    nodes: Vec<Seen>,
}

struct Seen {
    place: Place,
    cells: [u16; 2],
    /// The least along the view axis.
    depth: f64,
    urgency: f32,
    /// Known once it has split.
    inside: Option<Inside>,
}

#[derive(Clone)]
struct Inside {
    /// Those that are in view.
    children: Range<usize>,
    /// The urgencies of the nodes [`AROUND`] it; infinite where the map ends.
    around: [f32; 4],
}

impl Sight {
    pub fn look(&mut self, tree: &Tree, viewpoint: &Viewpoint) {
        self.judge.look(tree, viewpoint);
        // A hair wider than the frame, for snapping later.
        self.frustum = viewpoint.frustum.map(|frustum| frustum.widened(1.01));
        self.morph = viewpoint.morph;
        self.nodes.clear();
        self.add_if_in_view(tree, tree.root());
    }

    /// Gives `take` each node that this quality draws.
    pub fn walk(&mut self, tree: &Tree, quality: Quality, take: impl FnMut(Place, NodeChoice)) {
        if !self.nodes.is_empty() {
            let mut walk = Walk { sight: self, tree, quality, take };
            walk.visit(0, Weight::ONE, [[Some(Weight::ONE); 2]; 2]);
        }
    }

    fn add_if_in_view(&mut self, tree: &Tree, place: Place) {
        let Bounds { min, max } = tree.bounds(place);
        let depth = self.frustum.as_ref().map_or(Some(0.0), |frustum| {
            frustum.depth_of(&Bounds { min: min + tree.offset, max: max + tree.offset })
        });
        if let Some(depth) = depth {
            let (urgency, [columns, rows]) = (self.judge.urgency(tree, place), tree.cells(place));
            let cells = [columns as u16, rows as u16];
            self.nodes.push(Seen { place, cells, depth, urgency, inside: None });
        }
    }

    fn open(&mut self, tree: &Tree, index: usize) -> Inside {
        let (place, first) = (self.nodes[index].place, self.nodes.len());
        tree.children(place).for_each(|child| self.add_if_in_view(tree, child));
        let mut around = [f32::INFINITY; 4];
        for (urgency, offset) in around.iter_mut().zip(AROUND) {
            if let Some(neighbour) = tree.beside(place, offset) {
                *urgency = self.judge.urgency(tree, neighbour);
            }
        }
        let inside = Inside { children: first..self.nodes.len(), around };
        self.nodes[index].inside.insert(inside).clone()
    }
}

/// One descent of one tree.
struct Walk<'a, F> {
    sight: &'a mut Sight,
    tree: &'a Tree,
    quality: Quality,
    take: F,
}

impl<F: FnMut(Place, NodeChoice)> Walk<'_, F> {
    fn visit(&mut self, index: usize, weight: Weight, sides: Sides) {
        let Seen { place, cells, depth, urgency, ref inside } = self.sight.nodes[index];
        if depth >= f64::from(self.quality.far) {
            return;
        }
        let Some(own) = self.split(urgency) else {
            let (relief, level, grid) = (self.tree.relief, place.level as u8, self.tree.grid);
            let first = place.square.map(|at| (at as u32 * grid) as u16);
            return (self.take)(place, NodeChoice { relief, level, first, cells, weight, sides });
        };
        let Inside { children, around } =
            inside.clone().unwrap_or_else(|| self.sight.open(self.tree, index));
        // A side belongs to both nodes that meet there, and morphs with the later of them.
        let shared = |side: usize| self.split(around[side].min(urgency));
        let outer = [[shared(0), shared(1)], [shared(2), shared(3)]];
        for child in children {
            let mut sides = [[Some(own); 2]; 2];
            for (axis, at) in self.sight.nodes[child].place.square.into_iter().enumerate() {
                sides[axis][at % 2] = outer[axis][at % 2];
            }
            self.visit(child, own, sides);
        }
    }

    /// How far the children of a node with this urgency have morphed in, if it splits.
    #[inline(always)]
    fn split(&self, urgency: f32) -> Option<Weight> {
        let urgency = urgency * (self.quality.detail * self.quality.detail);
        let risen = ((urgency - 1.0) * (MORPHED - 1.0).recip()).min(1.0);
        let risen = if self.sight.morph { risen } else { 1.0 };
        (urgency > 1.0).then_some(Weight::from_bits((risen * Weight::ONE.to_bits() as f32) as u32))
    }
}
