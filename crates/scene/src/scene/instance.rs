//! A model's static placement in a scene.

use crate::model::Faces;
use glam::{DAffine3, DQuat, DVec3};

/// A model placed in the world: scaled, then rotated, then moved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StaticInstance {
    /// An index into the scene's models.
    pub model: u32,
    pub position: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
    /// Whether it may be dropped when the budget is tight: true for a prop, false for a main model.
    pub optional: bool,
}

impl StaticInstance {
    /// From the model's coordinates to the world's.
    #[inline]
    pub fn transform(&self) -> DAffine3 {
        let scale = DVec3::splat(self.scale);
        DAffine3::from_scale_rotation_translation(scale, self.rotation, self.position)
    }

    /// A point of the world in the model's coordinates.
    #[inline]
    pub fn to_model(self, point: DVec3) -> DVec3 {
        self.rotation.inverse() * (point - self.position) / self.scale
    }
}

/// How many of these instances each model has.
pub fn uses(models: &[Faces], instances: &[StaticInstance]) -> Vec<usize> {
    let mut uses = vec![0; models.len()];
    instances.iter().for_each(|instance| uses[instance.model as usize] += 1);
    uses
}
