//! Culling and level of detail for props and moving instances.
//!
//! An optional prop is small, so one distance serves all its edges and its meshes can be made once
//! for the model. Any other is split into clusters, and each edge uses its own distance.

mod architecture;
mod cards;
mod clusters;
mod giving_way;
mod instances;
mod refinement;

pub use cards::CardChoice;
pub use clusters::{ClusterChoice, ClusterLevels};
#[cfg(test)]
pub use giving_way::LOOSENESS;
pub use giving_way::{FULL, fade_in};
pub use instances::{InstanceChoice, InstanceLod, instance_levels, instance_stages};

pub use refinement::{ModelEye, Refinement};

use super::pvs::Pvs;
use super::{Level, Quality, Rule, Viewpoint};
use crate::moving::{Moving, Placed, World, set_or_push};
use architecture::Culler;
use cards::CardLod;
use clusters::ClusterLod;
use piste_scene::bezier::Aabb;
use piste_scene::model::CurvedMesh;
use piste_scene::scene::Scene;
use std::sync::Arc;

/// One thing to tessellate.
#[derive(Clone, Copy, Debug)]
pub enum PropChoice {
    Instance(InstanceChoice),
    Cluster(ClusterChoice),
    Card(CardChoice),
}

impl PropChoice {
    /// Below 1 while a prop and its card cross-fade.
    #[inline]
    pub fn opacity(&self) -> f32 {
        match *self {
            Self::Instance(InstanceChoice { opacity, .. })
            | Self::Card(CardChoice { opacity, .. }) => opacity,
            Self::Cluster(_) => 1.0,
        }
    }

    pub fn instance(&self) -> u32 {
        match self {
            Self::Instance(InstanceChoice { instance, .. })
            | Self::Card(CardChoice { instance, .. })
            | Self::Cluster(ClusterChoice { instance, .. }) => *instance,
        }
    }
}

pub struct PropLod {
    /// The scene's models, and then the moving ones.
    pub meshes: Vec<Arc<CurvedMesh>>,
    /// For each node of the props' BVH, the greatest radius under it; infinite if any prop there stays.
    radii: Vec<f32>,
    instances: InstanceLod,
    clusters: ClusterLod,
    cards: CardLod,
}

impl PropLod {
    pub fn new(scene: &Scene) -> Self {
        let world = World { scene, moving: &Moving::default() };
        let radius = |index: usize| match world.placed(index as u32) {
            placed if placed.pose.optional => giving_way::radius(&placed),
            _ => f32::INFINITY,
        };
        Self {
            meshes: scene.props.shapes.clone(),
            radii: scene.props.tree.maxima(radius),
            instances: InstanceLod::new(scene),
            clusters: ClusterLod::default(),
            cards: CardLod::default(),
        }
    }

    /// Registers a moving model, at the next index or in place of another.
    pub fn set_model(&mut self, model: usize, shape: &Arc<CurvedMesh>) {
        self.instances.set_model(model, shape);
        set_or_push(&mut self.meshes, model, shape.clone());
    }

    /// Replaces a model whose vertices have moved.
    pub fn deform(&mut self, model: usize, shape: &Arc<CurvedMesh>) {
        self.meshes[model] = shape.clone();
    }

    /// Finds what is in view and not `hidden`, but for props that are too small to show at
    /// `most_detail`. Returns whether there were none of those. A whole scene has no moving instances.
    pub fn gather(
        &mut self,
        world: World,
        viewpoint: &Viewpoint,
        pvs: &Pvs,
        hidden: impl Fn(&Aabb) -> bool,
        most_detail: f32,
    ) -> bool {
        self.instances.begin(viewpoint);
        self.clusters.begin(viewpoint);
        self.cards.begin();
        let in_view = |bounds: &Aabb| match &viewpoint.frustum {
            Some(frustum) => frustum.depth_of(bounds),
            None => Some(0.0),
        };
        let depth = |bounds: &Aabb, placed: &Placed| {
            // With a depth bias it may show through the ground, so skip occlusion culling.
            let biased = placed.slot.is_some_and(|slot| slot.instance.depth_bias > 0.0);
            in_view(bounds).filter(|_| biased || !hidden(bounds)).map(|depth| depth.max(0.0) as f32)
        };
        let all_stay = viewpoint.keeps_faces || matches!(viewpoint.rule, Rule::Uniform(_));
        let cards = if viewpoint.has_cards && !all_stay { world.scene.cards() } else { &[] };
        let mut visit = |placed: Placed| {
            let Some(least_depth) = depth(placed.bounds, &placed) else { return };
            let has_card = placed.pose.optional
                && matches!(cards.get(placed.pose.model as usize), Some(Some(_)));
            if has_card {
                self.cards.gather(viewpoint, &placed, least_depth);
            }
            match placed.pose.optional && !all_stay {
                true if has_card && !placed.deforms => {
                    self.instances.gather_with_card(viewpoint, &placed, least_depth)
                }
                true if !placed.deforms => self.instances.gather(viewpoint, &placed, least_depth),
                gives_way => {
                    let (architecture, frustum) = (
                        world.scene.content.architecture_of(placed.pose.model),
                        viewpoint.frustum.as_ref(),
                    );
                    let culler =
                        architecture.map(|architecture| Culler { architecture, pvs, frustum });
                    self.clusters
                        .gather(viewpoint, &placed, gives_way, culler, |it| depth(it, &placed))
                }
            }
        };
        let (mut is_whole, eye) =
            (true, viewpoint.eye.filter(|_| viewpoint.frustum.is_some() && !all_stay));
        let is_wanted = |node: usize, bounds: &Aabb| {
            let can_show = |eye| {
                giving_way::can_show(
                    viewpoint,
                    self.radii[node],
                    bounds.distance_to(eye) as f32,
                    most_detail,
                )
            };
            in_view(bounds).is_some() && {
                let can_show = eye.is_none_or(can_show);
                is_whole &= can_show;
                can_show
            }
        };
        world.scene.props.tree.walk_nodes(is_wanted, |index| visit(world.placed(index as u32)));
        if viewpoint.frustum.is_some() {
            world.moving_instances().for_each(|slot| visit(world.of_slot(slot)));
        }
        is_whole
    }

    /// Counts the triangles at a quality, and at that of optional props. It may stop once the count is above `limit`.
    pub fn triangles(&self, [quality, optional]: [Quality; 2], limit: u64) -> u64 {
        self.instances.triangles(&self.meshes, optional)
            + self.cards.triangles(optional)
            + self.clusters.triangles(&self.meshes, [quality, optional], limit)
    }

    /// Pushes each choice with its distance and its triangles, and appends to `levels` the edge
    /// levels that clusters refer to.
    pub fn select(
        &self,
        [quality, optional]: [Quality; 2],
        levels: &mut Vec<Level>,
        mut push: impl FnMut(PropChoice, f32, u32),
    ) {
        self.instances.select(&self.meshes, optional, &mut push);
        self.cards.select(optional, &mut push);
        self.clusters.select(&self.meshes, [quality, optional], levels, &mut push);
    }
}

/// The triangle count of a facet with these segments on its edges: the grid of the finest edge,
/// less one for each segment that the others lack.
#[inline(always)]
fn facet_triangles([a, b, c]: [f32; 3]) -> f32 {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let most = larger(larger(a, b), c);
    most * (most - 3.0) + (a + b + c)
}

/// A level whose segments are a power of two, since fractal splits give no other counts.
fn fractal_level(factor: f32, morph: bool) -> Level {
    let level = Level::new(factor, true);
    if morph { level } else { Level::exactly(level.segments) }
}
