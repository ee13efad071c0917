//! The poses of moving instances. Setting one works out its joints, and no vertex: those are skinned
//! when a frame has chosen which it draws.

use super::{Moving, Slot};
use glam::{DAffine3, DMat3, DQuat, DVec3};
use piste_scene::bezier::Aabb;
use piste_scene::model::CurvedMesh;
use piste_scene::model::rig::{Posed, Posture, Rig};
use piste_scene::{Error, InstanceId, Pose, Result, Transform};

impl Slot {
    pub(super) fn fit_pose(&mut self, shape: &CurvedMesh, posture: Option<&Posture>) {
        let both = shape.armature.as_ref().zip(posture);
        self.posed = both.map(|(armature, posture)| Posed { armature, posture }.sweep());
        self.fit_bounds(shape);
    }
}

impl Moving {
    pub fn set_pose(&mut self, id: InstanceId, pose: &Pose) -> Result<()> {
        let (model, index) = (self.get(id)?.instance.model.0.slot as usize, id.0.slot as usize);
        let shape = &self.models[model].shape.mesh;
        let Some(armature) = &shape.armature else { return self.trial.take(&Rig::default(), pose) };
        self.trial.take(&armature.rig, pose)?;
        self.postures.resize_with(self.postures.len().max(index + 1), Posture::default);
        // Copied and not swapped, or rigs of different sizes would keep regrowing the buffers.
        self.postures[index].copy_from(&self.trial);
        let is_posed = *pose != Pose::rest() || armature.is_folded;
        self.slots[index].fit_pose(shape, is_posed.then_some(&self.postures[index]));
        self.grid.place(id.0.slot, &self.slots[index].bounds);
        Ok(())
    }

    /// Gives the rest pose to an instance that has none, if its model's faces are kept in another.
    pub(super) fn fold(&mut self, id: InstanceId) -> Result<()> {
        let slot = self.slot(id.0.slot);
        let is_folded = self.shape(slot).armature.as_ref().is_some_and(|it| it.is_folded);
        if is_folded && slot.posed.is_none() { self.set_pose(id, &Pose::rest()) } else { Ok(()) }
    }

    #[inline]
    pub fn posed(&self, slot: &Slot) -> Option<Posed<'_>> {
        let posture = slot.posed.map(|_| &self.postures[slot.id.0.slot as usize])?;
        Some(Posed { armature: self.shape(slot).armature.as_ref()?, posture })
    }

    /// The boxes that cast an instance's blob, each with its place in the world: its own, and then
    /// those of the instances that are joined to it. One that is always drawn has a box a joint.
    pub fn casters<'a>(&'a self, root: &'a Slot) -> impl Iterator<Item = (Aabb, DAffine3)> + 'a {
        /// With more, the blob would cost more than its caster.
        const MAX_JOINTS: usize = 64;
        let joints = self.posed(root).filter(|_| root.instance.always).map(Posed::parts);
        let joints = joints.filter(|joints| joints.len() <= MAX_JOINTS);
        let whole = joints.is_none().then_some(root).into_iter().chain(self.joined_to(root));
        let joints = joints.into_iter().flatten().map(|(own, at)| (own, root.transform() * at));
        joints.chain(whole.map(|slot| (slot.own_bounds(self.shape(slot)), slot.transform())))
    }

    /// Where one of an instance's nodes is in the world.
    pub fn node(&self, id: InstanceId, name: &str) -> Result<Transform> {
        let (slot, refuse) = (self.get(id)?, |cause: String| Error::setting("node", cause));
        let Some(armature) = &self.shape(slot).armature else {
            return Rig::default().find_node(name).map(|_| Transform::default()).map_err(refuse);
        };
        let posture = self.posed(slot).map_or(&armature.kept, |posed| posed.posture);
        Ok(decomposed(
            slot.transform() * posture.nodes[armature.rig.find_node(name).map_err(refuse)?],
        ))
    }
}

/// The nearest transform that an instance could have: one with no shear and no mirror.
fn decomposed(DAffine3 { matrix3, translation }: DAffine3) -> Transform {
    let y = matrix3.y_axis.normalize_or(DVec3::Y);
    let z = matrix3.z_axis.reject_from_normalized(y).normalize_or(y.any_orthonormal_vector());
    let mut transform = Transform::at(translation.into());
    transform.rotation = DQuat::from_mat3(&DMat3::from_cols(y.cross(z), y, z)).normalize().into();
    transform.scale = [0, 1, 2].map(|axis| matrix3.col(axis).length());
    transform
}
