//! Collision queries for the ride, in the rider's metres, which are the scene's divided by a scale.

use crate::{Cast, Object, Scene};
use glam::DVec3;
use std::sync::Arc;

pub const UP: DVec3 = DVec3::Y;

/// A scene is at least this many of the rider's metres across, so that there is room for a run.
const LEAST_ROOM: f64 = 150.0;
/// A scene is at most this many across: positions have 27 bits, so the figure would look rough.
const MAX_ROOM: f64 = 2e6;
/// A rider who is this far outside the scene's box has left the scene.
const MARGIN: f64 = 15.0;

#[derive(Clone)]
pub struct Slope {
    pub scene: Arc<Scene>,
    /// The scene's metres in one of the rider's.
    pub scale: f64,
    /// The scene's lowest and highest corner.
    pub bounds: [DVec3; 2],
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
        let corners = scene.bounds().map(DVec3::from);
        let across = corners[0].distance(corners[1]);
        let scale = (across / LEAST_ROOM).min(1.0).max(across / MAX_ROOM);
        Self { scene, scale, bounds: corners.map(|corner| corner / scale) }
    }

    /// A point of the scene, in the rider's metres.
    pub fn place(&self, point: [f64; 3]) -> DVec3 {
        DVec3::from(point) / self.scale
    }

    /// The first solid thing within `reach` along a unit `direction`: ground, water, or a prop that
    /// is marked `always`.
    pub fn cast(&self, from: DVec3, direction: DVec3, reach: f64) -> Option<Contact> {
        let mut ray = Cast::ray((from * self.scale).into(), direction.into());
        ray.reach = reach * self.scale;
        self.contact(ray, |object| !is_soft(object))
    }

    /// Moves by `offset`, or stops about `clearance` short of an obstacle and returns the contact.
    pub fn sweep(&self, from: DVec3, offset: DVec3, clearance: f64) -> (DVec3, Option<Contact>) {
        let (direction, length) = offset.normalize_and_length();
        let contact = (length > 0.0).then(|| self.cast(from, direction, length + clearance));
        let Some(contact) = contact.flatten() else { return (from + offset, None) };
        let short = clearance / contact.normal.dot(direction).abs().max(0.1);
        (from + direction * (contact.distance - short).clamp(0.0, length), Some(contact))
    }

    /// Where a sphere that moves by `offset` first meets a tree or another such prop.
    pub fn brush(&self, from: DVec3, offset: DVec3, radius: f64) -> Option<Contact> {
        let [from, to] = [from, from + offset].map(|point| (point * self.scale).into());
        self.contact(Cast::sphere(from, to, radius * self.scale), is_soft)
    }

    fn contact(&self, cast: Cast, wanted: impl Fn(Object) -> bool) -> Option<Contact> {
        let hit = self.scene.cast(cast, wanted)?;
        let wet = hit.object == Object::Water;
        Some(Contact { distance: hit.distance / self.scale, normal: hit.normal.into(), wet })
    }

    /// Whether a rider here has left the scene.
    pub fn has_lost(&self, point: DVec3) -> bool {
        let [low, high] = self.bounds;
        (low - point).max(point - high.with_y(f64::INFINITY)).max_element() > MARGIN
    }
}

/// Whether an object, such as a tree, only slows a rider who passes through it.
fn is_soft(object: Object) -> bool {
    matches!(object, Object::Prop { always: false, .. })
}
