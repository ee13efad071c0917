//! The nodes that a frame draws in, a bound on their screen-space error out.

use super::choice::NodeChoice;
use super::tree::{Place, Tree};
use crate::bezier::Weight;
use crate::lod::Viewpoint;
use glam::DVec3;

/// The worst so far, of one tree's nodes.
pub struct ScreenError<'a> {
    tree: &'a Tree,
    /// In the map's own coordinates.
    eye: Option<DVec3>,
    focal: f32,
    least_distance: f64,
    /// The least depth of anything in the frame, for each metre of its distance.
    corner_cosine: Option<f32>,
    /// Metres of error for each metre of depth.
    worst: f32,
}

impl<'a> ScreenError<'a> {
    pub fn new(tree: &'a Tree, viewpoint: &Viewpoint, least_distance: f64) -> Self {
        let eye = viewpoint.frustum.map(|frustum| frustum.eye).or(viewpoint.eye);
        let corner_cosine = viewpoint.frustum.map(|it| it.spread.extend(1.0).length_recip() as f32);
        let (eye, focal) = (eye.map(|eye| eye - tree.offset), viewpoint.focal);
        Self { tree, eye, focal, least_distance, corner_cosine, worst: 0.0 }
    }

    pub fn pixels(&self) -> f32 {
        self.worst * self.focal
    }

    /// Most nodes are passed over on a loose bound that is quick to find.
    #[inline]
    pub fn include(&mut self, place: Place, choice: &NodeChoice, depth: f32) {
        let own = self.tree.own_error(place) + self.tree.rounding as f32;
        let settled = choice.sides == [[Some(Weight::ONE); 2]; 2];
        let parent = if settled { 0.0 } else { self.tree.own_error(place.parent()) };
        if own + parent <= self.worst * depth {
            return;
        }
        // While it morphs, the mesh is a blend of its own triangles and its parent's.
        let weight: f32 = choice.weight.to_num();
        let blend = own * weight + (parent + self.tree.rounding as f32) * (1.0 - weight);
        let lagging = |(axis, end): (usize, usize)| {
            let lag = weight - choice.sides[axis][end].map_or(0.0, Weight::to_num);
            if lag > 0.0 { lag * self.side_morph(choice, axis, end).unwrap_or(parent) } else { 0.0 }
        };
        let sides = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().map(lagging).fold(0.0, f32::max);
        self.worst = self.worst.max((blend + sides) / self.depth(place, depth));
    }

    /// How far the vertices of one side morph, if they are samples.
    fn side_morph(&self, choice: &NodeChoice, axis: usize, end: usize) -> Option<f32> {
        let (map, along) = (&self.tree.map, 1 - axis);
        let level = u32::from(choice.level).checked_sub(self.tree.sample_level)?;
        let sample = |axis: usize, line: usize| {
            ((choice.first[axis] as usize + line) << level).min(map.cells()[axis])
        };
        let across = sample(axis, end * usize::from(choice.cells[axis]));
        let height =
            |at: usize| if axis == 0 { map.height(across, at) } else { map.height(at, across) };
        let morphs = (1..usize::from(choice.cells[along])).step_by(2).map(|line| {
            let [before, own, after] = [line - 1, line, line + 1].map(|line| sample(along, line));
            let share = (own - before) as f32 / (after - before) as f32;
            (height(own) - height(before) - (height(after) - height(before)) * share).abs()
        });
        Some(morphs.fold(0.0, f32::max))
    }

    /// Of the node's nearest point in the frame. With no frame it is a distance, and with no eye 1.
    fn depth(&self, place: Place, least_depth: f32) -> f32 {
        let Some(eye) = self.eye else { return 1.0 };
        let distance = self.tree.bounds(place).distance_to(eye).max(self.least_distance) as f32;
        self.corner_cosine.map_or(distance, |cosine| least_depth.max(distance * cosine))
    }
}
