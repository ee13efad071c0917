//! Walks a quadtree to find the nodes in view, at any quality.
//!
//! The governor tries several qualities a frame. A node's depth and priority are the same at all of
//! them, so each is worked out when a walk first reaches it and kept for the frame's other walks.

use super::choice::{NodeChoice, triangles};
use super::family::quarter;
use super::openings::{NONE, Openings};
use super::priority::MORPHED;
use super::tree::{Place, Tree};
use super::view::{Opening, Sightings, View};
use crate::lod::horizon::Horizon;
use crate::lod::{Quality, Viewpoint};
use fearless_simd::Level;
use glam::{DVec3, Vec3Swizzles};
use piste_scene::bezier::Weight;
use piste_scene::heightmap::{least, most};
use std::ops::Range;

type Sides = [[Option<Weight>; 2]; 2];

/// One tree, as far as this frame has explored it.
#[derive(Default)]
pub struct Traversal {
    view: View,
    morph: bool,
    /// As [`NodeChoice::is_seen_from_above`], for the selection in hand.
    is_seen_from_above: bool,
    /// The root first, if it is in view.
    nodes: Vec<Visible>,
    root: Sightings,
    openings: Openings,
}

/// A node inside the frustum.
#[derive(Clone, Copy)]
struct Visible {
    square: [u32; 2],
    /// The least along the view axis.
    depth: f32,
    priority: f32,
    error: f32,
    /// The rest is known once it has split: the priorities of the nodes [`AROUND`] it, infinite
    /// where the map ends; and where its children are in the list, or 0 until then.
    around: [f32; 4],
    first_child: u32,
    children: u8,
    cells: [u8; 2],
    level: u8,
    occluded: bool,
    /// Its parent's slot among the [`Openings`].
    parent: u32,
    approach: Approach,
}

/// What a walk from the root would know on arrival at a node, so that a count needs no walk.
#[derive(Clone, Copy)]
struct Approach {
    /// The least priority of its ancestors, and the greatest depth of it and them.
    priority: f32,
    depth: f32,
    /// The priorities of its parent's neighbours that it touches: along x, and along z.
    beside: [f32; 2],
}

impl Approach {
    const ROOT: Self =
        Self { priority: f32::INFINITY, depth: f32::NEG_INFINITY, beside: [f32::INFINITY; 2] };
}

impl Visible {
    /// One of four siblings, by the last bits of its square.
    #[inline(always)]
    fn new(
        place: Place,
        (parent, approach): (u32, Approach),
        siblings: &Sightings,
        horizon: &Horizon,
    ) -> Self {
        let (lane, priorities) = (quarter(place), &siblings.priorities);
        // Two of its neighbours are siblings. The other two are found if it splits.
        let (beside, below) = (priorities[lane ^ 1], priorities[lane ^ 2]);
        Self {
            square: place.square.map(|at| at as u32),
            depth: siblings.depths[lane],
            priority: priorities[lane],
            error: siblings.errors[lane],
            around: [beside, beside, below, below],
            first_child: 0,
            children: 0,
            cells: siblings.cells[lane],
            level: place.level as u8,
            occluded: horizon.hides_lane(&siblings.footprints, lane),
            parent,
            approach: Approach { depth: most(approach.depth, siblings.depths[lane]), ..approach },
        }
    }

    #[inline]
    fn is_drawn(&self, quality: Quality) -> bool {
        !self.occluded && self.depth < quality.far
    }

    #[inline]
    fn place(&self) -> Place {
        Place { level: self.level.into(), square: self.square.map(|at| at as usize) }
    }

    #[inline]
    fn children(&self) -> Range<usize> {
        self.first_child as usize..self.first_child as usize + usize::from(self.children)
    }
}

/// What a walk needs besides the traversal.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub tree: &'a Tree,
    pub horizon: &'a Horizon,
    pub quality: Quality,
}

impl Traversal {
    pub fn begin(&mut self, tree: &Tree, viewpoint: &Viewpoint, horizon: &Horizon, simd: Level) {
        self.view.begin(tree, viewpoint, simd);
        self.morph = viewpoint.morph;
        self.nodes.clear();
        self.openings.foresee(&self.view, tree, horizon);
        self.root = self.view.one(tree, horizon, tree.root());
        if self.root.inside != 0 {
            self.nodes.push(Visible::new(tree.root(), (NONE, Approach::ROOT), &self.root, horizon));
        }
    }

    /// The triangles that a quality draws, or some count above `limit` as soon as they pass it.
    ///
    /// Whether a node splits cannot be predicted, so one pass adds up those that are known, with no
    /// branch. Only below a node that nothing has opened yet is there a walk.
    pub fn count(&mut self, query: Query, limit: u64) -> u64 {
        let mut total = 0;
        self.count_among(0..self.nodes.len(), &query, limit, &mut total);
        total
    }

    fn count_among(&mut self, nodes: Range<usize>, query: &Query, limit: u64, total: &mut u64) {
        let Quality { detail, far } = query.quality;
        let splits = |priority: f32| priority * (detail * detail) > 1.0;
        let (mut sum, mut unopened) = (0, false);
        let is_reached = |index: usize, node: &Visible| {
            let Approach { priority, depth, .. } = node.approach;
            (splits(priority) | (index == 0)) & !node.occluded & (depth < far)
        };
        for (index, node) in nodes.clone().zip(&self.nodes[nodes.clone()]) {
            let (reached, splitting) = (is_reached(index, node), splits(node.priority));
            let seams =
                node.approach.beside.map(|priority| u32::from(!splits(priority) & (index != 0)));
            sum += u64::from(triangles(node.cells, seams) * u32::from(reached & !splitting));
            unopened |= reached & splitting & (node.first_child == 0);
        }
        *total += sum;
        for index in nodes.filter(|_| unopened) {
            let node = &self.nodes[index];
            if (node.first_child == 0) & splits(node.priority) & is_reached(index, node)
                && *total <= limit
            {
                let children = self.opened(index, query.tree, query.horizon).children();
                self.count_among(children, query, limit, total);
            }
        }
    }

    /// Gives `take` each node that a quality draws, with its least depth, and returns how many
    /// were occluded.
    pub fn select(&mut self, query: Query, mut take: impl FnMut(NodeChoice, f32)) -> usize {
        let (Query { tree, horizon, quality }, eye) = (query, self.view.frustum.map(|it| it.eye));
        let splits = |priority: f32| priority * (quality.detail * quality.detail) > 1.0;
        self.is_seen_from_above =
            eye.is_some_and(|eye| self.is_above_mesh((tree, horizon), eye, splits));
        let whole = (Weight::ONE, [[Some(Weight::ONE); 2]; 2], 0.0);
        if self.nodes.is_empty() { 0 } else { self.select_from(0, whole, &query, &mut take) }
    }

    fn select_from(
        &mut self,
        index: usize,
        (weight, sides, parent_error): (Weight, Sides, f32),
        query: &Query,
        take: &mut impl FnMut(NodeChoice, f32),
    ) -> usize {
        let (node, Query { tree, quality, .. }) = (self.nodes[index], *query);
        if !node.is_drawn(quality) {
            return usize::from(node.depth < quality.far);
        }
        let Some(own) = self.geomorph(node.priority, quality) else {
            let (heightfield, first) = (tree.heightfield, node.square.map(|at| at * tree.grid));
            let Visible { level, cells, depth, .. } = node;
            let (errors, is_seen_from_above) =
                ([node.error, parent_error], self.is_seen_from_above);
            take(
                NodeChoice {
                    heightfield,
                    level,
                    first,
                    cells,
                    weight,
                    sides,
                    errors,
                    is_seen_from_above,
                },
                depth,
            );
            return 0;
        };
        let node = self.opened(index, tree, query.horizon);
        // A side belongs to both nodes that meet there, and morphs with the later of them.
        let shared = |side: usize| self.geomorph(node.around[side].min(node.priority), quality);
        let outer = [[shared(0), shared(1)], [shared(2), shared(3)]];
        let select = |child: usize| {
            let mut sides = [[Some(own); 2]; 2];
            for (axis, at) in self.nodes[child].square.into_iter().enumerate() {
                sides[axis][at as usize % 2] = outer[axis][at as usize % 2];
            }
            self.select_from(child, (own, sides, node.error), query, take)
        };
        node.children().map(select).sum()
    }

    /// How far the children of a node with this priority have morphed in, if it splits.
    #[inline(always)]
    fn geomorph(&self, priority: f32, quality: Quality) -> Option<Weight> {
        let priority = priority * (quality.detail * quality.detail);
        let risen = ((priority - 1.0) * (MORPHED - 1.0).recip()).min(1.0);
        let risen = if self.morph { risen } else { 1.0 };
        (priority > 1.0).then_some(Weight::new(risen))
    }

    /// The node, with its children and its neighbours' priorities worked out.
    #[inline]
    fn opened(&mut self, index: usize, tree: &Tree, horizon: &Horizon) -> Visible {
        if self.nodes[index].first_child == 0 {
            self.open(index, tree, horizon);
        }
        self.nodes[index]
    }

    fn open(&mut self, index: usize, tree: &Tree, horizon: &Horizon) {
        let (first, node) = (self.nodes.len(), &mut self.nodes[index]);
        let place @ Place { level, square: [column, row] } = node.place();
        let slot = self.openings.open((node.parent, place), &self.view, tree, horizon);
        let Opening { children, cousins } = self.openings.get(slot);
        [node.around[column % 2], node.around[2 + row % 2]] = *cousins;
        (node.first_child, node.children) = (first as u32, children.inside.count_ones() as u8);
        let (around, depth) = (node.around, node.approach.depth);
        let priority = least(node.priority, node.approach.priority);
        for lane in (0..4).filter(|lane| children.inside >> lane & 1 != 0) {
            let [east, south] = [lane % 2, lane / 2];
            let child = Place { level: level - 1, square: [2 * column + east, 2 * row + south] };
            let approach = Approach { priority, depth, beside: [around[east], around[2 + south]] };
            self.nodes.push(Visible::new(child, (slot, approach), children, horizon));
        }
    }

    /// Raises the horizon to the lowest ground of each node that `detail` draws, nearest first,
    /// and marks the nodes that lie under it. That holds at every higher detail, since a node's
    /// descendants stay inside its AABB. It gives up after `limit` triangles.
    ///
    /// Returns whether it could: a ray that passes under a node has gone through the mesh only if
    /// it began above the mesh, and over the map.
    pub fn occlude(
        &mut self,
        tree: &Tree,
        horizon: &mut Horizon,
        detail: f32,
        mut limit: u64,
    ) -> bool {
        let splits = |priority: f32| priority * (detail * detail) > 1.0;
        let Some(eye) =
            self.view.frustum.map(|frustum| frustum.eye).filter(|_| horizon.is_active())
        else {
            return false;
        };
        if self.nodes.is_empty() || !self.is_above_mesh((tree, horizon), eye, splits) {
            return false;
        }
        horizon.begin_sweep();
        self.sweep(0, (tree, eye), horizon, &splits, &mut limit);
        true
    }

    fn sweep(
        &mut self,
        index: usize,
        (tree, eye): (&Tree, DVec3),
        horizon: &mut Horizon,
        splits: &impl Fn(f32) -> bool,
        limit: &mut u64,
    ) {
        let node = &mut self.nodes[index];
        let siblings =
            if index == 0 { &self.root } else { &self.openings.get(node.parent).children };
        let footprint = siblings.footprints.get(quarter(node.place()));
        node.occluded |= footprint.is_some_and(|footprint| horizon.sweep_hides(&footprint));
        if node.occluded || *limit == 0 {
            return;
        }
        if !splits(node.priority) {
            *limit = limit.saturating_sub(triangles(node.cells, [0; 2]).into());
            return footprint.iter().for_each(|footprint| horizon.sweep_over(footprint));
        }
        let node = self.opened(index, tree, horizon);
        let nearest = tree.holding(u32::from(node.level) - 1, eye.xz()).square;
        let far_half = |axis: usize| usize::from(nearest[axis] > 2 * node.square[axis] as usize);
        let first = far_half(0) + 2 * far_half(1);
        // A ray crosses at most one of the two middle quarters, so this order is front to back.
        let mut order = [None; 4];
        for child in node.children() {
            let [column, row] = self.nodes[child].square.map(|at| at as usize % 2);
            order[(column + 2 * row) ^ first] = Some(child);
        }
        for child in order.into_iter().flatten() {
            self.sweep(child, (tree, eye), horizon, splits, limit);
        }
    }

    fn is_above_mesh(
        &self,
        (tree, horizon): (&Tree, &Horizon),
        eye: DVec3,
        splits: impl Fn(f32) -> bool,
    ) -> bool {
        let at = eye.xz();
        if at.min_element() < tree.rounding
            || (tree.map.extent() - at).min_element() < tree.rounding
        {
            return false;
        }
        let mut place = tree.root();
        while splits(self.view.one(tree, horizon, place).priorities[0]) {
            place = tree.holding(place.level - 1, at);
        }
        if eye.y > tree.bounds(place).max.y + tree.rounding {
            return true;
        }
        if place == tree.root() {
            return false;
        }
        let height =
            if tree.is_spline() { tree.map.spline_at(at).0 } else { tree.map.height_at(at) };
        // A morphing mesh is off by at most its own error and its parent's. A spline's errors are
        // estimates, at right angles to the slope, so they get a wide margin.
        let error = tree.error(place.parent()).saturated().max(tree.own_error(place.parent()));
        let steepness =
            1.0 + 3.0 * tree.bounds(tree.holding(0, at)).size().y / tree.map.cell.min_element();
        eye.y > height + (4.0 * f64::from(error) + 2.0 * tree.rounding) * steepness
    }
}
