//! Keeps the levels, the meshes and the images in step with a game's models and instances.

use super::Renderer;
use crate::moving::Instance;
use piste_scene::model::MovingFaces;
use piste_scene::scene::Content;
use piste_scene::{Cast, Hit, InstanceId, ModelId, ModelVertex, Object, Result, Transform};

impl Renderer {
    /// `content` holds the materials and the images of the faces.
    pub fn add_model(&mut self, faces: MovingFaces, content: Content) -> ModelId {
        let textures = self.images.textures.add(&content);
        let id = self.moving.add_model(faces, content, textures);
        let shape = &self.moving.models[id.0.slot as usize].shape;
        self.selector.add_model(shape);
        self.tessellator.add_model(shape);
        id
    }

    pub fn set_vertices(&mut self, model: ModelId, vertices: &[ModelVertex]) -> Result<()> {
        self.moving.set_vertices(model, vertices)?;
        let shape = &self.moving.models[model.0.slot as usize].shape;
        self.selector.deform(self.scene.content.models.len() + model.0.slot as usize, shape);
        Ok(())
    }

    pub fn add_instance(&mut self, instance: Instance) -> Result<InstanceId> {
        self.light_grid.allocate();
        self.moving.add(instance)
    }

    pub fn instance(&self, id: InstanceId) -> Result<Instance> {
        Ok(self.moving.get(id)?.instance)
    }

    pub fn set_instance(&mut self, id: InstanceId, instance: Instance) -> Result<()> {
        self.moving.set(id, instance)
    }

    pub fn move_instance(&mut self, id: InstanceId, transform: Transform) -> Result<()> {
        self.set_instance(id, Instance { transform, ..self.instance(id)? })
    }

    pub fn remove_instance(&mut self, id: InstanceId) -> Result<()> {
        self.moving.remove(id)
    }

    pub fn cast(&self, cast: Cast, wanted: impl Fn(Object) -> bool) -> Option<Hit> {
        let still = self.scene.cast(cast, &wanted);
        let reach = still.map_or(cast.reach, |hit| hit.distance);
        self.moving.cast(&cast.sphere_swept()?, reach, wanted).or(still)
    }
}
