//! A game's calls between frames: adding, moving and hitting what moves.

use super::Renderer;
use crate::{
    Cast, Hit, Instance, InstanceId, Model, ModelId, ModelVertex, Object, Result, Transform,
};

impl Renderer {
    /// Keeps a copy of a model for moving instances, as long as the renderer lasts. Its patches
    /// become curved triangles.
    pub fn add_model(&mut self, model: &Model) -> ModelId {
        let (faces, content) = model.clone().into_moving();
        self.inner.add_model(faces, content)
    }

    /// Replaces all of a model's [vertices](Model::vertices), in every instance of it. Called each
    /// frame, it animates the model. Unlike a move it allocates, and takes time by the triangle.
    pub fn set_vertices(&mut self, model: ModelId, vertices: &[ModelVertex]) -> Result<()> {
        self.inner.set_vertices(model, vertices)
    }

    /// Draws an instance from the next frame on, within the budget.
    ///
    /// ```
    /// use piste::{Appearance, Camera, Instance, Model, Renderer, Scene, Transform};
    ///
    /// let scene = Scene::from_heights(9, vec![0.0; 81], &Default::default())?;
    /// let mut renderer = Renderer::new(scene);
    /// let square = renderer.add_model(&Model::sprite(&Appearance::coloured([255, 0, 0])));
    /// let id = renderer.add_instance(Instance::new(square, Transform::at([4.0, 1.0, 4.0])))?;
    /// renderer.move_instance(id, Transform::at([4.0, 2.0, 4.0]))?;
    ///
    /// let camera = Camera::new([4.0, 2.0, 8.0], [4.0, 2.0, 4.0]);
    /// assert_eq!(renderer.render(&camera, [64, 64], &mut [0; 64 * 64])?.moving_triangles, 2);
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn add_instance(&mut self, instance: Instance) -> Result<InstanceId> {
        self.inner.add_instance(instance)
    }

    /// An instance as it was last set.
    pub fn instance(&self, id: InstanceId) -> Result<Instance> {
        self.inner.instance(id)
    }

    /// Changes anything about an instance: hides it, tints it, gives it another model. After an
    /// error it is as it was.
    pub fn set_instance(&mut self, id: InstanceId, instance: Instance) -> Result<()> {
        self.inner.set_instance(id, instance)
    }

    /// Changes only where an instance is.
    pub fn move_instance(&mut self, id: InstanceId, transform: Transform) -> Result<()> {
        self.inner.move_instance(id, transform)
    }

    /// Removes an instance, which makes its handle stale.
    pub fn remove_instance(&mut self, id: InstanceId) -> Result<()> {
        self.inner.remove_instance(id)
    }

    /// As [`Scene::cast`](crate::Scene::cast), with the moving instances too.
    pub fn cast(&self, cast: Cast, wanted: impl Fn(Object) -> bool) -> Option<Hit> {
        self.inner.cast(cast, wanted)
    }
}
