//! Instances in view in, the levels of their edges out.
//!
//! An optional prop is small, so one distance serves all its edges and its meshes can be made once
//! for the model. Any other is taken in parts, and each edge is judged from its own distance.

mod giving_way;
mod parts;
mod wholes;

pub use giving_way::grown;
pub use parts::{Part, PartLevels};
pub use wholes::{Whole, whole_levels, whole_stages};

use super::{Level, Quality, Rule, Viewpoint};
use crate::bezier::Bounds;
use crate::model::Shape;
use crate::moving::{Placed, World};
use crate::scene::Scene;
use parts::Parts;
use wholes::Wholes;

/// One thing to tessellate.
#[derive(Clone, Copy, Debug)]
pub enum PropChoice {
    Whole(Whole),
    Part(Part),
}

impl PropChoice {
    pub fn instance(&self) -> u32 {
        match self {
            Self::Whole(Whole { instance, .. }) | Self::Part(Part { instance, .. }) => *instance,
        }
    }
}

pub struct PropLod {
    wholes: Wholes,
    parts: Parts,
}

impl PropLod {
    pub fn new(scene: &Scene) -> Self {
        Self { wholes: Wholes::new(scene), parts: Parts::new(scene) }
    }

    /// Takes in a moving model, the next by number.
    pub fn add_model(&mut self, model: usize, shape: &Shape) {
        self.wholes.add_model(shape);
        self.set_edges(model, shape);
    }

    /// Follows a model whose vertices have moved.
    pub fn set_edges(&mut self, model: usize, shape: &Shape) {
        self.parts.set_edges(model, shape);
    }

    /// Finds what is in view and not `hidden`. A whole scene has no moving instances.
    pub fn gather(
        &mut self,
        world: World,
        viewpoint: &Viewpoint,
        hidden: impl Fn(&Bounds) -> bool,
    ) {
        self.wholes.begin(viewpoint);
        self.parts.begin(viewpoint);
        let in_view = |bounds: &Bounds| match &viewpoint.frustum {
            Some(frustum) => frustum.depth_of(bounds),
            None => Some(0.0),
        };
        let depth = |bounds: &Bounds, placed: &Placed| {
            // One that is drawn nearer than it is may show through the ground that hides it.
            let biased = placed.slot.is_some_and(|slot| slot.instance.depth_bias > 0.0);
            in_view(bounds).filter(|_| biased || !hidden(bounds)).map(|depth| depth.max(0.0) as f32)
        };
        let uniform = matches!(viewpoint.rule, Rule::Uniform(_));
        let mut visit = |placed: Placed| {
            let Some(least_depth) = depth(placed.bounds, &placed) else { return };
            match placed.pose.optional && !uniform {
                true if !placed.deforms => self.wholes.gather(viewpoint, &placed, least_depth),
                gives_way => {
                    self.parts.gather(viewpoint, &placed, gives_way, |it| depth(it, &placed))
                }
            }
        };
        let props = &world.scene.props.tree;
        props.walk(|bounds| in_view(bounds).is_some(), |index| visit(world.placed(index as u32)));
        if viewpoint.frustum.is_some() {
            world.moving_instances().for_each(|slot| visit(world.of_slot(slot)));
        }
    }

    pub fn triangles(&self, quality: Quality) -> u64 {
        self.wholes.triangles(quality) + self.parts.triangles(quality)
    }

    /// Pushes each choice with its distance and its triangles, and adds to `levels` those that
    /// parts refer to.
    pub fn select(
        &self,
        quality: Quality,
        levels: &mut Vec<Level>,
        mut push: impl FnMut(PropChoice, f32, u32),
    ) {
        self.wholes.select(quality, &mut push);
        self.parts.select(quality, levels, &mut push);
    }
}

/// The triangles of a facet with so many segments on its edges: the grid of the finest edge, less
/// one for each segment that the others lack.
#[inline(always)]
fn facet_triangles([a, b, c]: [f32; 3]) -> f32 {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let most = larger(larger(a, b), c);
    most * (most - 3.0) + (a + b + c)
}

/// Always a power of two: a fractal split has no other counts.
fn fractal_level(real: f32, morph: bool) -> Level {
    let level = Level::new(real, true);
    if morph { level } else { Level::exactly(level.segments) }
}
