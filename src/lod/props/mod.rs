//! Instances in view in, the levels of their edges out.
//!
//! An optional prop is small, so one distance serves all its edges and its meshes can be made once
//! for the model. Any other is taken in parts, and each edge is judged from its own distance.

mod parts;
mod wholes;

pub use parts::{Part, PartLevels};
pub use wholes::{Whole, whole_levels, whole_stages};

use super::{Level, Quality, Rule, Viewpoint};
use crate::bezier::Bounds;
use crate::scene::Scene;
use parts::Parts;
use wholes::Wholes;

/// One thing to tessellate.
#[derive(Clone, Copy, Debug)]
pub enum PropChoice {
    Whole(Whole),
    Part(Part),
}

pub struct PropLod {
    wholes: Wholes,
    parts: Parts,
}

impl PropLod {
    pub fn new(scene: &Scene) -> Self {
        Self { wholes: Wholes::new(scene), parts: Parts::new(scene) }
    }

    /// Finds what is in view and not `hidden`.
    pub fn gather(
        &mut self,
        scene: &Scene,
        viewpoint: &Viewpoint,
        hidden: impl Fn(&Bounds) -> bool,
    ) {
        self.wholes.begin(viewpoint);
        self.parts.begin(viewpoint);
        let in_view = |bounds: &Bounds| match &viewpoint.frustum {
            Some(frustum) => frustum.depth_of(bounds),
            None => Some(0.0),
        };
        let depth = |bounds: &Bounds| {
            in_view(bounds).filter(|_| !hidden(bounds)).map(|depth| depth.max(0.0) as f32)
        };
        let uniform = matches!(viewpoint.rule, Rule::Uniform(_));
        let visit = |instance: usize| match depth(&scene.props.boxes[instance]) {
            Some(depth) if scene.content.instances[instance].optional && !uniform => {
                self.wholes.gather(scene, viewpoint, instance, depth);
            }
            Some(_) => self.parts.gather(scene, viewpoint, instance, depth),
            None => {}
        };
        scene.props.tree.walk(|bounds| in_view(bounds).is_some(), visit);
    }

    pub fn triangles(&self, quality: Quality) -> u64 {
        self.wholes.triangles(quality) + self.parts.triangles(quality)
    }

    /// Pushes each choice with its distance and its triangles, and adds to `levels` those that
    /// parts refer to. Returns how many instances it chose.
    pub fn select(
        &self,
        quality: Quality,
        levels: &mut Vec<Level>,
        mut push: impl FnMut(PropChoice, f32, u32),
    ) -> usize {
        self.wholes.select(quality, &mut push) + self.parts.select(quality, levels, &mut push)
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
