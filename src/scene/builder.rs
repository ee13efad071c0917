//! Builds a scene from code, passing each part to the loader as it is added.

use super::Scene;
use crate::{Environment, Forest, Model, Result, Settings, SurfaceOptions, Tour, Transform};
use piste_load::{Assembly, Part, Source};
use std::ops::Range;
use std::path::Path;

/// Puts surfaces and props together into a [`Scene`]. It can express all that a scene file can.
///
/// ```
/// use piste::{Appearance, Environment, Model, Scatter, SceneBuilder, SurfaceOptions, Transform};
///
/// let mut environment = Environment::default();
/// (environment.sun_elevation, environment.water) = (Some(20.0), Some(1.0));
/// let mut builder = SceneBuilder::new(environment)?;
/// let heights = (0..65 * 65).map(|at| (at % 65) as f32 / 8.0).collect();
/// builder.add_heights(65, heights, &SurfaceOptions::default())?;
///
/// let places = builder.so_far()?.scatter(&Scatter::new(20), 1);
/// let signs = Vec::from_iter(places.into_iter().map(Transform::at));
/// builder.add_props(&Model::sprite(&Appearance::coloured([200, 40, 40])), &signs, false)?;
/// assert_eq!(builder.build()?.info().props, 20);
/// # Ok::<(), piste::Error>(())
/// ```
pub struct SceneBuilder {
    inner: Assembly<'static>,
}

impl SceneBuilder {
    /// An empty scene. The environment comes first, since ground is painted to suit its water.
    pub fn new(environment: Environment) -> Result<Self> {
        Assembly::for_code(environment, super::load::BUILT_INS).map(|inner| Self { inner })
    }

    /// Adds a heightmap, a patch file, a model or an SSX level; or the tiles of one map. The names
    /// `course` and `island` add a built-in's ground and props, and `course` also its tour and sun.
    pub fn add_files(
        &mut self,
        paths: &[impl AsRef<Path>],
        options: &SurfaceOptions,
    ) -> Result<()> {
        self.inner.add_surface(Source::named(paths)?, Part::of(options)?)
    }

    /// Sculpts a valley of patches around a run, with its furniture and its forest. As a scene's first
    /// generated surface it also brings the tour and the sun. It refuses a path that crosses itself
    /// or turns too tightly, and says where.
    ///
    /// ```
    /// use piste::{Along, Feature, FeatureKind, Model, Run, SceneBuilder};
    ///
    /// let mut run = Run::new([[0.0, 450.0, 0.0], [40.0, 400.0, 220.0], [-60.0, 340.0, 480.0]]);
    /// run.features.push(Feature::new(FeatureKind::Kicker, 150.0));
    /// let mut builder = SceneBuilder::new(Default::default())?;
    /// builder.add_course(&run, &Default::default())?;
    /// let posts = builder.so_far()?.along(&Along::new(3.0, -14.0))?;
    /// builder.add_props(&Model::kit("fence")?, &posts, false)?;
    /// assert!(builder.build()?.run().count() > 100);
    /// # Ok::<(), piste::Error>(())
    /// ```
    #[cfg(feature = "scene-files")]
    pub fn add_course(&mut self, run: &crate::Run, options: &SurfaceOptions) -> Result<()> {
        self.inner.add_course(Some(&run.into()), Part::of(options)?)
    }

    /// Lays a run on the surfaces that have been added, and leaves their shape as it is. It gives a
    /// ride its start and its finish, and the scene groomed snow, furniture and a tour.
    #[cfg(feature = "scene-files")]
    pub fn lay_run(&mut self, run: &crate::Run) -> Result<()> {
        self.inner.lay_run(&run.into())
    }

    /// Adds a heightmap, as [`Scene::from_heights`] takes it.
    pub fn add_heights(
        &mut self,
        columns: usize,
        heights: Vec<f32>,
        options: &SurfaceOptions,
    ) -> Result<()> {
        self.inner.add_surface(Source::Heights { columns, values: heights }, Part::of(options)?)
    }

    /// Adds bicubic patches, as [`Scene::from_patches`] takes them.
    pub fn add_patches(
        &mut self,
        patches: &[[[f64; 3]; 16]],
        options: &SurfaceOptions,
    ) -> Result<()> {
        self.inner.add_surface(Source::patches(patches), Part::of(options)?)
    }

    /// Places a copy of a model at each transform, whose scale must be the same on each axis. Props
    /// are baked into the light, and are dropped when the budget is tight unless `always` is set.
    /// Props that touch, as a floor's tiles do, are joined and are never dropped either. A model's
    /// patches become ground.
    ///
    /// Returns the props' indices, as [`Object::Prop`](crate::Object::Prop) reports them.
    pub fn add_props(
        &mut self,
        model: &Model,
        places: &[Transform],
        always: bool,
    ) -> Result<Range<usize>> {
        self.add_named_props(piste_scene::scene::Objects::PROPS, model, places, always)
    }

    /// [`SceneBuilder::add_props`], with what [`Renderer::costs`](crate::Renderer::costs) calls
    /// them in place of `props`.
    pub fn add_named_props(
        &mut self,
        name: &str,
        model: &Model,
        places: &[Transform],
        always: bool,
    ) -> Result<Range<usize>> {
        self.inner.add_props(name, model, places, always)
    }

    /// Adds a lamp. A [baked](crate::Lamp::baked) one casts shadows, and lights what moves past it.
    pub fn add_lamp(&mut self, lamp: crate::Lamp) -> Result<()> {
        self.inner.add_lamp(lamp)
    }

    /// Shows a picture as the sky, in place of the painted one.
    pub fn set_sky(&mut self, picture: crate::SkyPicture) {
        self.inner.sky = Some(picture);
    }

    /// Scatters a model by density, over the finished scene's ground. The copies are made as the
    /// camera nears and are never stored, so there may be any number. They are only drawn: casts pass
    /// through them, and only [`Scope::Visible`](crate::Scope::Visible) holds them. The model is at
    /// rest, and must have no patches.
    ///
    /// ```
    /// use piste::{Appearance, Forest, Model, SceneBuilder};
    ///
    /// let mut builder = SceneBuilder::new(Default::default())?;
    /// builder.add_heights(65, vec![0.0; 65 * 65], &Default::default())?;
    /// let mut shrubs = Forest::new(300.0);
    /// (shrubs.scale, shrubs.max_slope) = ([0.5, 1.5], 30.0);
    /// builder.add_forest(&Model::sprite(&Appearance::coloured([40, 120, 40])), &shrubs)?;
    /// assert_eq!(builder.build()?.info().props, 0);
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn add_forest(&mut self, model: &Model, forest: &Forest) -> Result<()> {
        self.inner.add_forest(model, forest)
    }

    /// Sets the scene's tour, in place of the automatic one.
    pub fn set_tour(&mut self, tour: Tour) {
        self.inner.tour = Some(tour);
    }

    /// Adds a [`Shot`](crate::Shot). Each option is a camera, detail or picture flag's name and
    /// its value, as in `[["eye", "100,320,900"], ["above", "2"], ["size", "320x224"]]`.
    pub fn add_shot(&mut self, name: &str, options: &[[&str; 2]]) -> Result<()> {
        self.inner.add_shot(name, options)
    }

    /// Sets the settings that a renderer of the scene starts with.
    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        settings.check().map(|()| self.inner.settings = settings)
    }

    /// A scene of what has been added so far, for finding the ground before placing props.
    pub fn so_far(&self) -> Result<Scene> {
        self.inner.so_far().map(Scene::wrap)
    }

    /// The finished scene. It bakes no light.
    pub fn build(self) -> Result<Scene> {
        self.inner.finish().map(Scene::wrap)
    }
}
