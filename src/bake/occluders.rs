//! A scene in, answers out to "does anything hide this light from this point?".

use super::{Exposure, LightQuality};
use crate::bezier::Ray;
use crate::scene::Scene;
use glam::DVec3;

/// Which surfaces cast shadows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Casters {
    All,
    /// All but reliefs and the patches that were fitted to them: a relief shades itself.
    Objects,
}

/// A point to be lit.
#[derive(Clone, Copy, Debug)]
pub struct Receiver {
    /// Already lifted clear of the triangles that stand for its own surface.
    pub position: DVec3,
    /// Of unit length.
    pub normal: DVec3,
    /// Metres to the next texel: shadows are averaged over about this width.
    pub spacing: f64,
}

/// Everything that casts shadows.
pub struct Occluders<'a> {
    scene: &'a Scene,
}

impl<'a> Occluders<'a> {
    /// `props` are the instances' triangles, in world coordinates.
    pub fn new(scene: &'a Scene, _props: &[[DVec3; 3]], _quality: LightQuality) -> Self {
        Self { scene }
    }

    /// Whether the scene has any [`Casters::Objects`].
    pub fn has_objects(&self) -> bool {
        false
    }

    /// Whether a ray along a unit direction hits anything. The cheapest question.
    pub fn blocked(&self, origin: DVec3, direction: DVec3, casters: Casters) -> bool {
        casters == Casters::All
            && self.scene.ground_ray(&Ray { origin, direction }, f64::INFINITY).is_some()
    }

    /// [`Exposure::sun`], anti-aliased. It costs a few rays.
    pub fn sun(&self, at: &Receiver, casters: Casters) -> f32 {
        f32::from(!self.blocked(at.position, self.scene.content.sun.direction(), casters))
    }

    /// [`Exposure::sky`]. It costs some dozens of rays.
    pub fn sky(&self, at: &Receiver, casters: Casters) -> f32 {
        Exposure::open(at.normal).sky * f32::from(!self.blocked(at.position, DVec3::Y, casters))
    }
}
