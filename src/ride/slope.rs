//! The scene as a rider meets it: rays in, contacts out, all in the rider's own metres.

use crate::bezier::Ray;
use crate::scene::Scene;
use glam::DVec3;
use std::sync::Arc;

pub const UP: DVec3 = DVec3::Y;

/// A scene is at least this many of the rider's metres across, so that there is room for a run.
const LEAST_ROOM: f64 = 150.0;
/// A step of the scene's grid is at most this many, or the figure would look rough.
const COARSEST_STEP: f64 = 1.0 / 128.0;
/// How far beyond the scene's box a rider is lost.
const MARGIN: f64 = 15.0;

#[derive(Clone)]
pub struct Slope {
    pub scene: Arc<Scene>,
    /// The scene's metres in one of the rider's.
    pub scale: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub distance: f64,
    /// On the side that the ray came from.
    pub normal: DVec3,
    pub wet: bool,
}

impl Slope {
    pub fn new(scene: Arc<Scene>) -> Self {
        let scale = (scene.bounds.size().length() / LEAST_ROOM).min(1.0);
        let scale = scale.max(scene.grid.step() / COARSEST_STEP);
        Self { scene, scale }
    }

    /// A point of the scene, in the rider's metres.
    pub fn place(&self, point: DVec3) -> DVec3 {
        point / self.scale
    }

    /// The first ground, model or water within `reach` along a unit `direction`.
    pub fn cast(&self, from: DVec3, direction: DVec3, reach: f64) -> Option<Contact> {
        let ray = Ray { origin: from * self.scale, direction };
        let hit = self.scene.footing_ray(&ray, reach * self.scale)?;
        let wet = self.scene.content.water.is_some_and(|water| hit.position[1] == water.height);
        Some(Contact { distance: hit.distance / self.scale, normal: hit.normal.into(), wet })
    }

    /// Moves by `offset`, or stops about `clearance` short of what is in the way and says what.
    pub fn sweep(&self, from: DVec3, offset: DVec3, clearance: f64) -> (DVec3, Option<Contact>) {
        let (direction, length) = offset.normalize_and_length();
        let contact = (length > 0.0).then(|| self.cast(from, direction, length + clearance));
        let Some(contact) = contact.flatten() else { return (from + offset, None) };
        let short = clearance / contact.normal.dot(direction).abs().max(0.1);
        (from + direction * (contact.distance - short).clamp(0.0, length), Some(contact))
    }

    /// How far along a move it goes into, or out of, a tree or another such prop.
    pub fn brush(&self, from: DVec3, offset: DVec3) -> Option<f64> {
        let (ray, reach) = (Ray::new(from * self.scale, offset)?, offset.length() * self.scale);
        Some(self.scene.prop_ray(&ray, reach, |prop| prop.optional)?.distance / self.scale)
    }

    /// Whether a rider here has left the scene.
    pub fn has_lost(&self, point: DVec3) -> bool {
        let [low, high] = [self.scene.bounds.min, self.scene.bounds.max].map(|at| self.place(at));
        (low - point).max(point - high.with_y(f64::INFINITY)).max_element() > MARGIN
    }
}
