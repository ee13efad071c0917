//! Finds the worst screen-space error among the nodes that a frame draws.
//!
//! Stored errors give each node a quick, loose bound. Those with the highest are then measured, by
//! branch and bound, until no other could be much worse than the worst that was found.

use super::choice::NodeChoice;
use super::measured_error::{LARGEST_GRID, measure, probe_spacing};
use super::tree::{AROUND, Place, Tree};
use crate::lod::Viewpoint;
use glam::DVec3;
use piste_scene::bezier::Weight;
use piste_scene::scene::Frustum;

/// At most so many nodes are measured a frame.
const SUSPECTS: usize = 48;
/// A safety factor for the error between probes, which is not measured.
const BETWEEN_PROBES: f32 = 1.2;
/// A bound that is within this factor of the worst measured error is good enough.
const TIGHT: f32 = 1.25;
/// Probes count a little beyond the frame, whose border lies between them.
const WIDER: f64 = 1.03;
/// A spline's errors between samples are estimates. These factors cover them where the worst nodes
/// are measured, and where nodes are too large for that.
const ESTIMATE_MARGINS: [f32; 2] = [1.15, 1.5];

/// The nodes of one tree with the highest bounds so far.
pub struct ScreenError<'a> {
    tree: &'a Tree,
    /// Both in the map's own coordinates.
    eye: Option<DVec3>,
    frustum: Option<Frustum>,
    focal: f32,
    least_distance: f64,
    /// The least depth of anything in the frame, for each metre of its distance.
    corner_cosine: f32,
    /// Each with its bound, in metres of error for each metre of depth.
    suspects: [(f32, Option<NodeChoice>); SUSPECTS],
    /// The index of the suspect with the lowest bound. No node outside the list has a higher one.
    lowest: usize,
}

impl<'a> ScreenError<'a> {
    pub fn new(tree: &'a Tree, viewpoint: &Viewpoint) -> Self {
        let frustum = viewpoint.frustum.map(|frustum| frustum.moved_to(frustum.eye - tree.offset));
        let eye = frustum.map(|frustum| frustum.eye).or(viewpoint.eye.map(|eye| eye - tree.offset));
        Self {
            tree,
            eye,
            frustum,
            focal: viewpoint.focal,
            least_distance: tree.least_distance(eye),
            corner_cosine: frustum.map_or(1.0, |it| it.spread.extend(1.0).length_recip() as f32),
            suspects: [(0.0, None); SUSPECTS],
            lowest: 0,
        }
    }

    pub fn pixels(mut self) -> f32 {
        self.suspects.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut worst = 0f32;
        for (rank, (bound, choice)) in self.suspects.iter().enumerate() {
            let may_measure = rank + 1 < SUSPECTS && self.tree.grid <= LARGEST_GRID;
            match choice.filter(|_| may_measure && *bound > TIGHT * worst) {
                Some(choice) if self.is_too_near(&choice) => {
                    worst = worst.max(bound / BETWEEN_PROBES)
                }
                Some(choice) => {
                    let harmless = worst * self.depth(self.place(&choice), 0.0) / WIDER as f32;
                    measure(self.tree, &choice, harmless, |at, error| {
                        worst = worst.max(error * self.inv_depth(at));
                    });
                }
                None => return bound.max(BETWEEN_PROBES * worst) * self.focal,
            }
        }
        BETWEEN_PROBES * worst * self.focal
    }

    /// Whether the eye is so near a node that its worst point could hide between the probes.
    fn is_too_near(&self, choice: &NodeChoice) -> bool {
        let spacing = probe_spacing(self.tree, choice.level.into()) as f32;
        self.eye.is_some() && self.depth(self.place(choice), 0.0) < spacing
    }

    fn place(&self, choice: &NodeChoice) -> Place {
        let square = choice.first.map(|line| (line >> self.tree.grid.trailing_zeros()) as usize);
        Place { level: choice.level.into(), square }
    }

    /// One over a point's depth, or 0 outside the frame. With no frame it is by distance.
    #[inline]
    fn inv_depth(&self, point: DVec3) -> f32 {
        let Some(offset) = self.eye.map(|eye| point - eye) else { return 1.0 };
        let Some(Frustum { axes, spread, .. }) = &self.frustum else {
            return offset.length().max(self.least_distance).recip() as f32;
        };
        let [x, y, depth] = axes.map(|axis| axis.dot(offset));
        let inside = x.abs() < WIDER * spread.x * depth && y.abs() < WIDER * spread.y * depth;
        if inside { (depth as f32).recip() } else { 0.0 }
    }

    #[inline]
    pub fn include(&mut self, choice: &NodeChoice, depth: f32) {
        let place = self.place(choice);
        let is_estimated = self.tree.is_spline() && place.level <= self.tree.sample_level + 1;
        let margin = if is_estimated {
            ESTIMATE_MARGINS[usize::from(self.tree.grid > LARGEST_GRID)]
        } else {
            1.0
        };
        let own = margin * choice.errors[0] + self.tree.rounding as f32;
        let settled = choice.sides == [[Some(Weight::ONE); 2]; 2];
        let parent = if settled { 0.0 } else { margin * choice.errors[1] };
        let lowest = self.suspects[self.lowest].0;
        if own + parent <= lowest * depth {
            return;
        }
        // While it morphs, the mesh is a blend of its own triangles and its parent's.
        let weight = choice.weight.share();
        let blend = own * weight + (parent + self.tree.rounding as f32) * (1.0 - weight);
        let lag =
            |side: usize| weight - choice.sides[side / 2][side % 2].map_or(0.0, Weight::share);
        // No side morphs further than the parent's error, and that spares reading its samples.
        if blend + (0..4).map(lag).fold(0.0, f32::max) * parent <= lowest * depth {
            return;
        }
        let lagging = |side: usize| {
            if lag(side) > 0.0 { lag(side) * self.side_morph(place, choice, side) } else { 0.0 }
        };
        let sides = (0..4).map(lagging).fold(0.0, f32::max);
        // A smooth surface is worst either on a side or inside, not in both places at once.
        let smooth = place.level < self.tree.sample_level;
        let error = if smooth { blend.max(0.5 * blend + sides) } else { blend + sides };
        if error <= lowest * depth {
            return;
        }
        let bound = error / self.depth(place, depth);
        if bound > lowest {
            self.suspects[self.lowest] = (bound, Some(*choice));
            let bounds = |rank: &usize| self.suspects[*rank].0.to_bits();
            self.lowest = (0..SUSPECTS).min_by_key(bounds).unwrap_or_default();
        }
    }

    /// How far the vertices of one side morph. Sides are numbered as in [`AROUND`].
    fn side_morph(&self, place: Place, choice: &NodeChoice, side: usize) -> f32 {
        let (tree, map, axis, end) = (self.tree, &self.tree.map, side / 2, side % 2);
        let Some(level) = place.level.checked_sub(tree.sample_level) else {
            // The side is an edge of the parent and of its neighbour alike.
            let both = [Some(place.parent()), tree.beside(place.parent(), AROUND[side])];
            return both
                .into_iter()
                .flatten()
                .map(|node| tree.own_error(node))
                .fold(f32::MAX, f32::min);
        };
        let along = 1 - axis;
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
        morphs.fold(0.0, f32::max)
    }

    /// The depth of the node's nearest point in the frame; with no frame its distance; with no eye
    /// 1.
    fn depth(&self, place: Place, least_depth: f32) -> f32 {
        let Some(eye) = self.eye else { return 1.0 };
        let distance = self.tree.bounds(place).distance_to(eye).max(self.least_distance) as f32;
        least_depth.max(distance * self.corner_cosine)
    }
}
