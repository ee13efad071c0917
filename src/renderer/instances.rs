//! The methods that a game calls between frames to add, move and collide with moving instances.

use super::Renderer;
use crate::{
    Cast, Hit, Instance, InstanceId, Model, ModelId, ModelVertex, Object, Result, Transform,
};

impl Renderer {
    /// Stores a copy of a model, for moving instances to use, until the renderer is dropped. The
    /// model's patches become curved triangles.
    pub fn add_model(&mut self, model: &Model) -> ModelId {
        let (faces, content) = model.clone().into_moving();
        self.inner.add_model(faces, content)
    }

    /// Replaces all of a model's [vertices](Model::vertices), in every instance of it. Call this
    /// each frame to animate the model. Unlike moving an instance, it allocates, and takes time in
    /// proportion to the model's triangles.
    pub fn set_vertices(&mut self, model: ModelId, vertices: &[ModelVertex]) -> Result<()> {
        self.inner.set_vertices(model, vertices)
    }

    /// Adds an instance, which is drawn from the next frame on and counts towards the budget.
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

    /// Replaces an instance, for example to hide it, tint it or give it another model. After an
    /// error the instance is unchanged.
    pub fn set_instance(&mut self, id: InstanceId, instance: Instance) -> Result<()> {
        self.inner.set_instance(id, instance)
    }

    /// Changes only an instance's transform.
    pub fn move_instance(&mut self, id: InstanceId, transform: Transform) -> Result<()> {
        self.inner.move_instance(id, transform)
    }

    /// Removes an instance, which makes its handle stale.
    pub fn remove_instance(&mut self, id: InstanceId) -> Result<()> {
        self.inner.remove_instance(id)
    }

    /// Like [`Scene::cast`](crate::Scene::cast), but also hits moving instances.
    pub fn cast(&self, cast: Cast, wanted: impl Fn(Object) -> bool) -> Option<Hit> {
        self.inner.cast(cast, wanted)
    }
}
