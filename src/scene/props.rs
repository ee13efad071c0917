//! The places where models stand.

use crate::bezier::{Aabb, Bvh};
use crate::model::{CurvedMesh, Faces, SIMPLIFY_STEPS};
use crate::progress::{Meter, Progress};
use glam::{DAffine3, DQuat, DVec3};
use rayon::prelude::*;
use std::sync::Arc;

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
    pub fn transform(&self) -> DAffine3 {
        let scale = DVec3::splat(self.scale);
        DAffine3::from_scale_rotation_translation(scale, self.rotation, self.position)
    }

    /// A point of the world in the model's coordinates.
    pub fn to_model(self, point: DVec3) -> DVec3 {
        self.rotation.inverse() * (point - self.position) / self.scale
    }
}

/// The models' curved meshes, and a BVH of their static instances.
pub struct Props {
    /// For each model.
    pub shapes: Vec<Arc<CurvedMesh>>,
    /// Each instance's AABB, in world space.
    pub boxes: Vec<Aabb>,
    /// Over `boxes`.
    pub tree: Bvh,
}

impl Props {
    pub fn new(
        models: &[Faces],
        plain: &[bool],
        instances: &[StaticInstance],
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Self {
        let meter = (!models.is_empty())
            .then(|| Meter::start("simplifying", SIMPLIFY_STEPS * models.len(), progress));
        let step = || meter.iter().for_each(Meter::step);
        let shapes: Vec<_> =
            models.par_iter().map(|it| Arc::new(CurvedMesh::of(it, plain, &step))).collect();
        let bounds = |instance: &StaticInstance| {
            let (mesh, transform) = (&shapes[instance.model as usize], instance.transform());
            let parts = mesh.clusters.iter().map(|cluster| cluster.bounds.transformed(&transform));
            // An optional instance shrinks towards its position.
            let needs_position = instance.optional || mesh.clusters.is_empty();
            parts.fold(Aabb::around(needs_position.then_some(instance.position)), Aabb::union)
        };
        let boxes: Vec<_> = instances.iter().map(bounds).collect();
        Self { tree: Bvh::new(&boxes, 4), shapes, boxes }
    }
}
