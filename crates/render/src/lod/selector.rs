//! Selects what a frame draws: gathers the candidates of every kind of surface, has the governor
//! set one quality for all, and lists them nearest first.

use super::forest::ForestLod;
use super::governor::{FINE, FIRST_SPLIT, Governor, MAX_DETAIL, Problem};
use super::horizon::Horizon;
use super::memory::{FrameRoom, check_mesh_memory};
use super::patches::PatchLod;
use super::props::PropLod;
use super::pvs::Pvs;
use super::quadtree::{NodeChoice, QuadtreeLod};
use super::selection::{Choice, Selection};
use super::shadows::ShadowLod;
use super::sides::SideLod;
use super::water::WaterLod;
use super::{Quality, Rule, Viewpoint};
use crate::moving::World;
use piste_scene::model::CurvedMesh;
use piste_scene::scene::Scene;
use piste_scene::{Error, Progress, Result};
use std::cell::Cell;
use std::sync::Arc;

/// About 12 GiB of vertices and strips: more is a mistake, and would end with the process killed.
pub const MAX_TRIANGLES: u64 = 100_000_000;

/// A quadtree's occluders are its nodes at this share of the expected detail. They are valid for
/// any higher detail, so the margin lets the detail fall without a second pass.
const OCCLUDERS_DETAIL: f32 = 0.8;

/// Props and trees are gathered only as far as this multiple of the last frame's detail can show, and
/// at least as far as the second. So a frame's work follows what it draws, however many there are.
const CROWDS_DETAIL: [f32; 2] = [1.05, 0.125];

/// How the quality is to be chosen.
#[derive(Clone, Copy, Debug)]
pub enum Pace {
    /// By the governor, for a frame that comes `seconds` after the last.
    Governed { seconds: f64 },
    /// This detail, if it fits.
    Pinned(f32),
    /// The best that fits.
    Best,
}

/// The inputs from which a quality is chosen.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub world: World<'a>,
    pub viewpoint: &'a Viewpoint,
    pub budget: u32,
    pub pace: Pace,
    pub occlusion: bool,
    pub simd: fearless_simd::Level,
    /// Whether to refuse a choice whose mesh would not fit in memory.
    pub is_for_mesh: bool,
}

pub struct Selector {
    patches: PatchLod,
    props: PropLod,
    nodes: QuadtreeLod,
    forests: Option<ForestLod>,
    sides: SideLod,
    water: WaterLod,
    shadows: ShadowLod,
    /// Instances from this number on are moving ones.
    first_moving: u32,
    horizon: Horizon,
    pvs: Pvs,
    room: FrameRoom,
    /// That of the last choice, whatever its pace.
    last_detail: f32,
    /// The most detail that the last choice gives to anything but optional props, trees and the
    /// vertices of baked models.
    finest: f32,
    pub governor: Governor,
    pub selection: Selection,
}

impl Selector {
    pub fn new(scene: &Scene, progress: &(dyn Fn(Progress) + Sync)) -> Self {
        let sides = SideLod::new(scene);
        Self {
            patches: PatchLod::new(scene),
            props: PropLod::new(scene),
            nodes: QuadtreeLod::new(scene, progress).with_floor(sides.floor),
            forests: ForestLod::new(scene),
            sides,
            last_detail: 0.0,
            finest: f32::INFINITY,
            water: WaterLod::new(scene),
            shadows: ShadowLod::default(),
            first_moving: scene.content.instances.len() as u32,
            horizon: Horizon::default(),
            pvs: Pvs::default(),
            room: FrameRoom::default(),
            governor: Governor::default(),
            selection: Selection::default(),
        }
    }

    /// Prepares for a new budget.
    pub fn set_budget(&mut self, scene: &Scene, budget: u32) {
        self.nodes.set_budget(scene, budget);
    }

    /// Registers a moving model, at the next index or in place of another.
    pub fn set_model(&mut self, model: usize, shape: &Arc<CurvedMesh>) {
        self.props.set_model(model, shape);
    }

    /// Updates a model's edges after its vertices have moved.
    pub fn deform(&mut self, model: usize, shape: &Arc<CurvedMesh>) {
        self.props.deform(model, shape);
    }

    /// Forgets earlier frames.
    pub fn cut(&mut self) {
        (self.governor, self.last_detail) = (Governor::default(), 0.0);
    }

    /// Finds what is in view, and chooses a quality for it.
    ///
    /// What a quadtree hides depends on the detail, and the detail on what is hidden. So it starts
    /// from the last frame's detail, and tries again if the answer is far from that.
    pub fn choose(&mut self, request: &Request) -> Result<Quality> {
        let is_governed = matches!(request.pace, Pace::Governed { .. });
        self.finest = if is_governed { FINE } else { f32::INFINITY };
        let mut expected = match (request.viewpoint.rule, request.pace) {
            (Rule::Uniform(_), _) => 1.0,
            // Finding occluders opens nodes, so it waits until they are known to fit in memory.
            (_, Pace::Pinned(_)) if u64::from(request.budget) > self.room.ample() => 0.0,
            (_, Pace::Pinned(detail)) => detail,
            _ => self.governor.detail().min(self.finest),
        };
        let last = if is_governed { self.governor.detail() } else { self.last_detail };
        let (mut tries, mut most_detail) = (0, (CROWDS_DETAIL[0] * last).max(CROWDS_DETAIL[1]));
        loop {
            let least_detail = OCCLUDERS_DETAIL * expected;
            let occluding = self.gather(request, least_detail);
            if tries == 0 {
                self.check_memory(request)?;
            }
            let (quality, governor) = loop {
                let is_whole = self.gather_crowds(request, most_detail);
                let (quality, governor) = self.solve(request);
                if is_whole || quality.detail <= most_detail {
                    break (quality, governor);
                }
                most_detail = quality.detail.min(2.0 * most_detail);
            };
            let detail = self.held(quality).detail;
            let holds = !occluding || detail >= least_detail;
            let could_hide_more =
                request.occlusion && !self.nodes.is_empty() && OCCLUDERS_DETAIL * detail > expected;
            tries += 1;
            if holds && (!could_hide_more || tries >= 3) {
                (self.governor, self.last_detail) = (governor, quality.detail);
                return self.check_size(request, quality);
            }
            // Occluders for a detail of 0 hold for every detail.
            expected = if tries < 4 { detail } else { 0.0 };
        }
    }

    /// Culls the ground. Returns whether its occlusion is valid only from `least_detail` up.
    fn gather(&mut self, request: &Request, least_detail: f32) -> bool {
        let Request { world, viewpoint, budget, occlusion, simd, .. } = *request;
        let (scene, horizon) = (world.scene, &mut self.horizon);
        let frustum = viewpoint.frustum.as_ref().filter(|_| occlusion);
        self.pvs.look_from(scene.content.visibility.as_ref(), frustum.map(|it| it.eye));
        horizon.begin(frustum, viewpoint.focal, scene.grid.step());
        self.patches.cull(scene, viewpoint, horizon, simd);
        horizon.finish();
        self.nodes.gather(viewpoint, horizon, simd);
        let occluding = self.nodes.occlude(horizon, least_detail, budget.into());
        if occluding {
            horizon.finish();
        }
        self.sides.gather(scene, viewpoint);
        self.water.gather(scene, viewpoint);
        (self.selection.eye, self.selection.morph) = (viewpoint.eye, viewpoint.morph);
        self.shadows.gather(world, viewpoint, budget);
        occluding
    }

    /// Finds the patches, props and trees that the ground leaves in view, as far as `most_detail` can
    /// show. Returns whether a higher detail would show no more.
    fn gather_crowds(
        &mut self,
        &Request { world, viewpoint, .. }: &Request,
        most_detail: f32,
    ) -> bool {
        let (horizon, pvs) = (&self.horizon, &self.pvs);
        let (has_all_props, ()) = rayon::join(
            || self.props.gather(world, viewpoint, pvs, |it| horizon.hides(it), most_detail),
            || self.patches.gather(world.scene, viewpoint, horizon, pvs),
        );
        let forests = self.forests.as_mut();
        forests.is_none_or(|it| it.gather(world, viewpoint, horizon, most_detail)) && has_all_props
    }

    /// A quality, held to [`Selector::finest`].
    fn held(&self, quality: Quality) -> Quality {
        Quality { detail: quality.detail.min(self.finest), ..quality }
    }

    /// The triangles of all that was gathered, or some count above `limit` if they pass it.
    pub fn triangles(&self, optional: Quality, limit: u64) -> u64 {
        let quality = self.held(optional);
        self.patches.triangles(quality)
            + self.props.triangles([quality, optional], limit)
            + self.nodes.triangles(quality, &self.horizon, limit)
            + self.forests.as_ref().map_or(0, |it| it.triangles(&self.props.meshes, optional))
            + self.sides.triangles(quality)
            + self.water.triangles(quality)
            + self.shadows.triangles(quality)
    }

    /// Chooses a quality for what was gathered, and returns it with the governor's next state.
    fn solve(
        &self,
        &Request { world, viewpoint, budget, pace, .. }: &Request,
    ) -> (Quality, Governor) {
        let far = viewpoint.frustum.map_or(f32::INFINITY, |frustum| frustum.far as f32);
        let mut governor = self.governor;
        // The governor often counts one quality twice in a row.
        let last = Cell::new(None);
        let triangles = |quality| {
            let known = last.get().filter(|&(asked, _)| asked == quality).map(|(_, count)| count);
            let limit = MAX_TRIANGLES.min(budget.into());
            let count = known.unwrap_or_else(|| self.triangles(quality, limit));
            last.set(Some((quality, count)));
            count
        };
        let holds_architecture = !world.scene.content.architecture.is_empty()
            && triangles(Quality { detail: FIRST_SPLIT, far }) <= u64::from(budget);
        let least_detail = if holds_architecture { FIRST_SPLIT } else { 0.0 };
        let near = viewpoint.frustum.map_or(0.0, |frustum| frustum.near as f32);
        let problem = Problem { triangles, budget, far, near, least_detail };
        let quality = match (viewpoint.rule, pace) {
            (Rule::Uniform(_), _) => Quality { detail: 1.0, far },
            (_, Pace::Governed { seconds }) => governor.step(&problem, seconds),
            (_, Pace::Pinned(detail)) => problem.pinned(detail),
            (_, Pace::Best) => problem.best(),
        };
        (quality, governor)
    }

    /// Refuses a mesh, or a frame at a fixed level or detail, that would not fit in memory. Counting
    /// opens a quadtree's nodes, which take memory too, so the count goes up in steps and stops at the
    /// first that does not fit.
    fn check_memory(&self, request: &Request) -> Result<()> {
        let Request { viewpoint, budget, pace, is_for_mesh, .. } = *request;
        let (setting, most, detail) = match (viewpoint.rule, pace) {
            (Rule::Uniform(_), _) => ("level", MAX_TRIANGLES, 1.0),
            (_, Pace::Pinned(detail)) => ("budget", MAX_TRIANGLES.min(budget.into()), detail),
            _ if !is_for_mesh => return Ok(()),
            _ => ("budget", MAX_TRIANGLES.min(budget.into()), MAX_DETAIL.min(self.finest)),
        };
        let check = |triangles| match is_for_mesh || setting == "budget" {
            true => check_mesh_memory(setting, triangles),
            false => self.room.check(triangles),
        };
        if self.nodes.is_empty() || is_for_mesh && check(most).is_ok() {
            return Ok(());
        }
        let far = viewpoint.frustum.map_or(f32::INFINITY, |frustum| frustum.far as f32);
        let mut limit = most.min(if is_for_mesh { 1 << 16 } else { self.room.ample() });
        while limit < most
            && self.nodes.triangles(Quality { detail, far }, &self.horizon, limit) > limit
        {
            check(limit)?;
            limit += limit / 4;
        }
        Ok(())
    }

    fn check_size(
        &mut self,
        &Request { viewpoint, budget, is_for_mesh, .. }: &Request,
        quality: Quality,
    ) -> Result<Quality> {
        if u64::from(budget) <= MAX_TRIANGLES && !matches!(viewpoint.rule, Rule::Uniform(_)) {
            return Ok(quality);
        }
        match self.triangles(quality, MAX_TRIANGLES) {
            triangles if triangles > MAX_TRIANGLES => {
                let name =
                    if matches!(viewpoint.rule, Rule::Uniform(_)) { "level" } else { "budget" };
                let cause = format!(
                    "that makes {triangles} triangles or more, and the limit is {MAX_TRIANGLES}"
                );
                Err(Error::setting(name, cause))
            }
            triangles if !is_for_mesh && matches!(viewpoint.rule, Rule::Uniform(_)) => {
                self.room.take(triangles).map(|()| quality)
            }
            _ => Ok(quality),
        }
    }

    /// Lists what was gathered at this quality: quadtree nodes, and then the rest nearest first.
    /// Returns the quality that the ground gets.
    pub fn select(&mut self, optional: Quality) -> Quality {
        let quality = self.held(optional);
        let Selection { choices, order, piece_levels, trees, .. } = &mut self.selection;
        choices.clear();
        order.clear();
        piece_levels.clear();
        // Nodes stay in the order of their walk, in which neighbours follow each other.
        let mut occluded = self.patches.occluded();
        if quality != Quality::NOTHING {
            let push = |node: NodeChoice| choices.push((Choice::Node(node), node.triangles()));
            occluded += self.nodes.select(quality, &self.horizon, push);
        }
        let nodes = choices.len();
        order.extend(0..nodes as u64);
        let mut push = |choice, distance: f32, triangles| {
            order.push(u64::from(distance.abs().to_bits()) << 32 | choices.len() as u64);
            choices.push((choice, triangles));
        };
        let water = self.water.select(quality);
        if quality != Quality::NOTHING {
            self.patches.select(quality, piece_levels, |choice, distance, triangles| {
                push(Choice::Patch(choice), distance, triangles);
            });
            if water.is_some() {
                push(Choice::Water, f32::INFINITY, WaterLod::TRIANGLES);
            }
            self.props.select([quality, optional], piece_levels, |choice, distance, triangles| {
                push(Choice::Prop(choice), distance, triangles);
            });
            if let Some(forests) = &self.forests {
                forests.select(&self.props.meshes, optional, trees, &mut push);
            }
            for (choice, depth, triangles) in self.sides.select(quality) {
                push(Choice::Wall(choice), depth, triangles);
            }
            self.shadows.select(quality, |choice, depth, triangles| {
                push(Choice::Shadow(choice), depth, triangles);
            });
        }
        order[nodes..].sort_unstable();
        let selection = &mut self.selection;
        (selection.water, selection.floor) = (water, self.sides.floor.unwrap_or_default());
        (selection.quality, selection.occluded) = (quality, occluded);
        selection.tally(self.first_moving);
        quality
    }

    /// Fills in [`Selection::suspects`].
    pub fn find_suspects(&mut self) {
        self.patches.find_suspects(self.selection.quality, &mut self.selection.suspects);
    }

    /// The worst screen-space error of the selection's quadtree nodes, in pixels.
    pub fn node_error(&self) -> f32 {
        let nodes = self.selection.choices.iter().filter_map(|(choice, _)| match choice {
            Choice::Node(node) => Some(node),
            _ => None,
        });
        self.nodes.error(nodes)
    }
}
