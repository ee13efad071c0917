//! The slots that hold a renderer's models and instances.

use super::loose_grid::LooseGrid;
use super::{Instance, Shadow};
use crate::STALE;
use crate::textures::Skin;
use glam::{DAffine3, DQuat, DVec3};
use piste_scene::bezier::{Aabb, Ray, SweptSphere};
use piste_scene::error::require;
use piste_scene::handle::Handle;
use piste_scene::model::rig::{Posture, Sweep};
use piste_scene::model::{CurvedMesh, MovingShape};
use piste_scene::scene::{Content, MaterialHoles};
use piste_scene::{Error, Hit, InstanceId, ModelId, ModelVertex, Object, Result};
use slab::Slab;

/// The least ratio of one axis's scale to the greatest: a flattened model still needs normals.
const FLATTEST: f64 = 1e-6;

pub struct MovingModel {
    handle: Handle,
    pub shape: MovingShape,
    /// Its materials and textures.
    pub content: Content,
    /// For each material, its texture in the renderer's table.
    pub textures: Vec<Skin>,
    /// Whether its vertices have been replaced, so that no mesh of it can be kept.
    pub deforms: bool,
}

/// An instance, with its derived rotation, scale and bounds.
#[derive(Clone, Copy)]
pub struct Slot {
    pub id: InstanceId,
    pub instance: Instance,
    pub rotation: DQuat,
    /// The greatest of its three scales, and each as a share of that.
    pub scale: f64,
    pub stretch: DVec3,
    /// The world-space AABB, which includes its position. A billboard's is valid at any rotation.
    pub bounds: Aabb,
    /// The room that its pose takes, in its model's coordinates; `None` if it has no pose.
    pub posed: Option<Sweep>,
}

impl Slot {
    pub fn transform(&self) -> DAffine3 {
        let position = self.instance.transform.position.into();
        DAffine3::from_scale_rotation_translation(
            self.stretch * self.scale,
            self.rotation,
            position,
        )
    }

    /// The AABB of its model's `shape` as it is posed, in the model's coordinates.
    #[inline]
    pub fn own_bounds(&self, shape: &CurvedMesh) -> Aabb {
        self.posed.map_or(shape.bounds(), |posed| posed.bounds)
    }

    pub(super) fn fit_bounds(&mut self, shape: &CurvedMesh) {
        let (own, position) =
            (self.own_bounds(shape), DVec3::from(self.instance.transform.position));
        let extent = if self.instance.billboard {
            let radius = own.min.abs().max(own.max.abs()).length() * self.scale;
            Aabb { min: position - radius, max: position + radius }
        } else {
            own.transformed(&self.transform())
        };
        let at_position = Aabb::around([position]);
        self.bounds = if own.is_empty() { at_position } else { extent.union(at_position) };
    }
}

#[derive(Default)]
pub struct Moving {
    pub models: Slab<MovingModel>,
    pub(super) slots: Slab<Slot>,
    /// The slots, by their bounds.
    pub(super) grid: LooseGrid,
    /// By slot. They outlive their instances, so that posing a new one allocates nothing.
    pub(super) postures: Vec<Posture>,
    /// Where a pose is worked out, so that a faulty one changes no instance.
    pub(super) trial: Posture,
    /// Each visible instance whose shadow is joined to another's: that one's slot, then its own.
    joined: Vec<[u32; 2]>,
    /// The camera's rotation, to which billboards' rotations are relative.
    pub facing: DQuat,
}

impl Moving {
    pub fn add_model(
        &mut self,
        shape: MovingShape,
        content: Content,
        textures: Vec<Skin>,
    ) -> ModelId {
        let handle = Handle::new(self.models.vacant_key());
        self.models.insert(MovingModel { handle, shape, content, textures, deforms: false });
        ModelId(handle)
    }

    /// Its instances go with it.
    pub fn remove_model(&mut self, id: ModelId) -> Result<MovingModel> {
        self.model(id)?;
        let own = self.slots.iter().filter(|it| it.1.instance.model == id);
        own.for_each(|(index, _)| self.grid.remove(index as u32));
        self.slots.retain(|_, slot| slot.instance.model != id);
        Ok(self.models.remove(id.0.slot as usize))
    }

    pub fn set_vertices(&mut self, id: ModelId, vertices: &[ModelVertex]) -> Result<()> {
        self.model(id)?;
        let model = &mut self.models[id.0.slot as usize];
        model.shape.set_vertices(vertices)?;
        model.deforms = true;
        for (index, slot) in self.slots.iter_mut().filter(|it| it.1.instance.model == id) {
            slot.fit_pose(&model.shape.mesh, slot.posed.map(|_| &self.postures[index]));
            self.grid.place(index as u32, &slot.bounds);
        }
        Ok(())
    }

    fn model(&self, ModelId(handle): ModelId) -> Result<&MovingModel> {
        let model = self.models.get(handle.slot as usize).filter(|model| model.handle == handle);
        model.ok_or_else(|| Error::setting("model", STALE))
    }

    pub fn add(&mut self, instance: Instance) -> Result<InstanceId> {
        let slot = self.filled(InstanceId(Handle::new(self.slots.vacant_key())), instance, None)?;
        self.grid.place(self.slots.insert(slot) as u32, &slot.bounds);
        self.fold(slot.id).map(|()| slot.id)
    }

    pub fn get(&self, id: InstanceId) -> Result<&Slot> {
        let slot = self.slots.get(id.0.slot as usize);
        slot.filter(|slot| slot.id == id).ok_or_else(|| Error::setting("instance", STALE))
    }

    /// The instance keeps its pose, unless it is given another model.
    pub fn set(&mut self, id: InstanceId, instance: Instance) -> Result<()> {
        let old = self.get(id)?;
        let posed = old.posed.filter(|_| old.instance.model == instance.model);
        self.slots[id.0.slot as usize] = self.filled(id, instance, posed)?;
        self.grid.place(id.0.slot, &self.slots[id.0.slot as usize].bounds);
        self.fold(id)
    }

    pub fn remove(&mut self, id: InstanceId) -> Result<()> {
        self.get(id)?;
        self.slots.remove(id.0.slot as usize);
        self.grid.remove(id.0.slot);
        Ok(())
    }

    fn filled(&self, id: InstanceId, instance: Instance, posed: Option<Sweep>) -> Result<Slot> {
        let (rotation, model) = (instance.transform.check()?, self.model(instance.model)?);
        require((0.0..=1e15).contains(&instance.depth_bias), "depth-bias", "must be 0 m or more")?;
        require((0.0..=1.0).contains(&instance.opacity), "opacity", "must be from 0 to 1")?;
        let scales = DVec3::from(instance.transform.scale);
        let scale = scales.max_element();
        let stretch = (scales / scale.max(f64::MIN_POSITIVE)).max(DVec3::splat(FLATTEST));
        let mut slot = Slot { id, instance, rotation, scale, stretch, bounds: Aabb::EMPTY, posed };
        slot.fit_bounds(&model.shape.mesh);
        Ok(slot)
    }

    /// The instances that have something to show.
    pub fn visible(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().map(|(_, slot)| slot).filter(|slot| self.shows(slot))
    }

    fn shows(&self, slot: &Slot) -> bool {
        slot.instance.visible && slot.scale > 1e-12 && !self.shape(slot).clusters.is_empty()
    }

    /// The slot at a handle's index, which must be in use.
    #[inline]
    pub fn slot(&self, index: u32) -> &Slot {
        &self.slots[index as usize]
    }

    #[inline]
    pub fn shape(&self, slot: &Slot) -> &CurvedMesh {
        &self.models[slot.instance.model.0.slot as usize].shape.mesh
    }

    /// Prepares for a camera with this right, up and forward.
    pub fn begin_frame(&mut self, [right, up, forward]: [DVec3; 3]) {
        self.facing = DQuat::from_mat3(&glam::DMat3::from_cols(right, up, -forward)).normalize();
        let mut joined = std::mem::take(&mut self.joined);
        joined.clear();
        joined.extend(self.visible().filter_map(|slot| match slot.instance.shadow {
            Shadow::JoinedTo(root) if self.get(root).is_ok() => Some([root.0.slot, slot.id.0.slot]),
            _ => None,
        }));
        joined.sort_unstable();
        self.joined = joined;
    }

    /// The instances whose shadows are joined to this one's.
    pub fn joined_to(&self, root: &Slot) -> impl ExactSizeIterator<Item = &Slot> + Clone {
        let root = root.id.0.slot;
        let [first, end] =
            [root, root + 1].map(|slot| self.joined.partition_point(|it| it[0] < slot));
        self.joined[first..end].iter().map(|&[_, slot]| self.slot(slot))
    }

    /// The first `wanted` instance within `reach`.
    pub fn cast(
        &self,
        cast: &SweptSphere,
        mut reach: f64,
        wanted: impl Fn(Object) -> bool,
    ) -> Option<Hit> {
        let mut nearest = None;
        let Ray { origin, direction } = cast.path;
        let ends = Aabb::around([origin, origin + direction * (1.001 * reach).min(f64::MAX)]);
        let width = 1.001 * cast.radius + 1e-6;
        self.grid.visit(&Aabb { min: ends.min - width, max: ends.max + width }, |index| {
            let slot = self.slot(index);
            let (object, margin) = (Object::Instance(slot.id), cast.radius + 1e-9 * slot.scale);
            if slot.instance.billboard || !self.shows(slot) {
                return;
            }
            let Content { materials, textures, .. } =
                &self.models[slot.instance.model.0.slot as usize].content;
            let holes = MaterialHoles { materials, textures };
            if cast.path.enters(&slot.bounds, margin, reach).is_some()
                && wanted(object)
                && let Some((contact, _)) = self.shape(slot).cast(
                    (self.posed(slot), &slot.transform()),
                    cast,
                    reach,
                    &holes,
                    &|_| true,
                )
            {
                (reach, nearest) = (contact.0, Some(Hit::new(cast, contact, object)));
            }
        });
        nearest
    }
}
