//! Finds the ground on which a prop, a run or an eye stands.

use glam::{DVec2, DVec3};
use piste_scene::{Cast, Object, Scene};

/// The first ground under a place, from this height or else from above it all.
pub fn ground_at(scene: &Scene, place: DVec2, below: Option<f64>) -> Option<DVec3> {
    let down = |y| scene.cast(Cast::ray([place.x, y, place.y], [0.0, -1.0, 0.0]), is_solid);
    let hit = below.and_then(down).or_else(|| down(scene.bounds.max.y + 1.0))?;
    Some(DVec3::new(place.x, hit.position[1], place.y))
}

/// The ground, and props that are always drawn. A prop that gives way to the budget is not solid.
pub fn is_solid(object: Object) -> bool {
    matches!(object, Object::Ground | Object::Prop { always: true, .. })
}
