//! Culling and level of detail: what is in view, and at which levels it fits the triangle budget.
//!
//! Each kind of surface first gathers its candidates, and can then count their triangles at any
//! [`Quality`] without making a vertex. The governor solves for the quality on those counts.

mod forest;
mod governor;
mod horizon;
mod level;
mod memory;
mod patches;
mod props;
mod pvs;
mod quadtree;
mod selection;
mod selector;
mod shadows;
mod sides;
mod water;

pub use forest::CardsChoice;
#[cfg(test)]
pub use governor::FINE;
pub use governor::Governor;
pub use level::Level;
pub use memory::{check_mesh_memory, fits_in_memory};
pub use patches::{PatchChoice, PatchLevels, Suspect, TessFactors};
pub use props::{
    CardChoice, ClusterChoice, ClusterLevels, InstanceChoice, ModelEye, PropChoice, Refinement,
    instance_levels, instance_stages,
};
pub use quadtree::{FAR_WEIGHT, NodeChoice, is_between};
pub use selection::{Choice, Selection};
pub use selector::{MAX_TRIANGLES, Pace, Request, Selector};
pub use shadows::ShadowChoice;
pub use sides::{OUTWARDS, WallChoice};
pub use water::WaterChoice;

use glam::DVec3;
use piste_scene::scene::Frustum;

/// What the governor chooses. The triangle count never falls as either field rises.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quality {
    /// Scales every tessellation factor. At 0 everything is at its coarsest and optional props are
    /// gone. Under the error rule the allowed screen-space error is 1 ÷ detail² pixels.
    pub detail: f32,
    /// What lies wholly beyond this depth is left out. It is infinite for a whole scene.
    pub far: f32,
}

impl Quality {
    /// For a budget too small even for what lies around the eye.
    pub const NOTHING: Self = Self { detail: 0.0, far: 0.0 };
}

/// How edges get their levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Error,
    /// `segments[1]` inside `range[0]` metres, `segments[0]` beyond `range[1]`, at a detail of 1.
    Distance {
        range: [f32; 2],
        segments: [f32; 2],
    },
    /// This many segments everywhere, whatever the quality.
    Uniform(u8),
}

/// The view that culling and level selection work from.
#[derive(Clone, Copy, Debug)]
pub struct Viewpoint {
    /// `None` when the whole scene is wanted, unculled.
    pub frustum: Option<Frustum>,
    /// Distances are measured from here. When absent, everything counts as one metre away.
    pub eye: Option<DVec3>,
    /// The focal length in pixels: what one metre covers from one metre away.
    pub focal: f32,
    pub rule: Rule,
    pub morph: bool,
    /// Whether every instance is drawn with all of its model's faces, whatever the quality.
    pub keeps_faces: bool,
    /// Whether a far prop becomes its model's card before it goes.
    pub has_cards: bool,
    /// What a prop's size and errors count for: as much as those of the far ground that it stands on.
    pub prop_weight: f32,
}

impl Viewpoint {
    /// The projected radius in pixels, which decides when small objects are dropped.
    #[inline(always)]
    pub fn prominence(&self, radius: f32, distance: f32) -> f32 {
        /// The distance rule fills the same budget at about a quarter of the detail, which would
        /// leave it almost no props.
        const BY_DISTANCE: f32 = 16.0;
        let gain = if matches!(self.rule, Rule::Distance { .. }) { BY_DISTANCE } else { 1.0 };
        gain * self.prop_weight * radius * self.focal / distance
    }

    /// The tessellation factor, at a detail of 1, of a curve at this distance. `bend` is the
    /// largest second difference of its control points, in metres.
    #[inline(always)]
    pub fn level(&self, bend: f32, distance: f32) -> f32 {
        match self.rule {
            Rule::Error => (0.75 * bend * self.focal / distance.max(1e-20)).sqrt(),
            Rule::Distance { range: [near, far], segments: [fewest, most] } => {
                let beyond = (distance * distance - near * near) / (far * far - near * near);
                most + (fewest - most) * beyond.clamp(0.0, 1.0)
            }
            Rule::Uniform(segments) => segments.into(),
        }
    }

    /// The factor that turns error ÷ distance into a multiple of the error that `detail` allows.
    #[inline(always)]
    pub fn gain(&self, detail: f32) -> f32 {
        match self.rule {
            _ if self.keeps_faces => f32::INFINITY,
            Rule::Error => self.focal * detail * detail,
            // This rule splits edges whatever their error, so all vertices must be back first.
            Rule::Distance { segments: [fewest, most], .. } => {
                let finest = detail * fewest.max(most);
                self.focal * finest * finest / (1.0 - finest * finest).max(0.0)
            }
            Rule::Uniform(_) => f32::INFINITY,
        }
    }
}
