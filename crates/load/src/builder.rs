//! A scene from code: the same steps that a scene file takes, called one by one.

use super::environment::Environment;
use super::loader::Loader;
use super::merge::{self, Placement, Template};
use super::options::{LoadOptions, in_reach};
use super::read::{self, Source};
use super::request::Request;
use super::{finish, limits, pipeline};
use crate::{Model, Texture};
use glam::{DVec2, DVec3};
use piste_formats::draft::assembly;
use piste_formats::input::Input;
use piste_scene::bezier::Patch;
use piste_scene::error::require;
use piste_scene::scene::Content;
use piste_scene::{Error, Result, Scene, Settings, Tour, Transform};
use std::ops::Range;
use std::path::Path;

/// How one surface of a `SceneBuilder` is read, placed and textured.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceOptions {
    /// How to read it. The sun, the water and the seed are the [`Environment`]'s, not these.
    pub load: LoadOptions,
    /// Moves it, in metres. With none, a georeferenced map lies in its place beside the first.
    pub offset: [f64; 3],
    /// Draped over a heightmap, or laid on each patch.
    pub texture: Option<Texture>,
    /// How often the texture lies on it, in x and in z; once by default.
    pub texture_repeats: Option<[f64; 2]>,
}

/// Puts surfaces and props together. `piste::SceneBuilder` wraps it, and documents its methods.
pub struct SceneBuilder {
    content: Content,
    loader: Loader<'static>,
    environment: Environment,
    /// Whether a built-in has brought its tour and its light.
    generated: bool,
    /// The patches and the instances that each call of `add_props` placed.
    props: Vec<[Range<usize>; 2]>,
    tour: Option<Tour>,
    settings: Settings,
}

impl SceneBuilder {
    pub fn new(environment: Environment) -> Result<Self> {
        let mut builder = Self {
            content: Content::default(),
            loader: Loader::new(&|_| {}),
            environment,
            generated: false,
            props: Vec::new(),
            tour: None,
            settings: Settings::default(),
        };
        builder.loader.record_format("code");
        environment.check()?;
        builder.scene_options().check().map(|()| builder)
    }

    pub fn add_files(
        &mut self,
        paths: &[impl AsRef<Path>],
        options: &SurfaceOptions,
    ) -> Result<()> {
        require(!paths.is_empty(), "paths", "there must be at least one")?;
        let name = paths[0].as_ref().to_str().filter(|_| paths.len() == 1);
        let source = match name.and_then(read::generator) {
            Some(generate) => Source::Generator(generate),
            None => open(paths, &options.load, &mut self.loader)?,
        };
        self.add(source, options)
    }

    pub fn add_heights(
        &mut self,
        columns: usize,
        heights: Vec<f32>,
        options: &SurfaceOptions,
    ) -> Result<()> {
        let added = self.add(Source::Heights { columns, values: heights }, options);
        added.map_err(|error| error.about_data("heights"))
    }

    pub fn add_patches(
        &mut self,
        patches: &[[[f64; 3]; 16]],
        options: &SurfaceOptions,
    ) -> Result<()> {
        let shapes = patches.iter().map(|points| Patch(points.map(DVec3::from)));
        self.add(Source::Patches(shapes.collect()), options)
    }

    fn add(&mut self, source: Source, options: &SurfaceOptions) -> Result<()> {
        let SurfaceOptions { load, offset, texture, texture_repeats } = options;
        require(offset.iter().copied().all(in_reach), "offset", "must be a point within 1e12 m")?;
        let repeats =
            texture_repeats.iter().flatten().all(|count| (0.001..=4096.0).contains(count));
        require(repeats, "texture-repeats", "must be from 0.001 to 4096")?;
        let LoadOptions { water, no_water, seed, .. } = self.scene_options();
        let load = LoadOptions { water, no_water, seed, ..load.clone() }.lowered_by(offset[1]);
        load.check()?;
        let (image, repeats) =
            (texture.as_ref().map(|it| &*it.0), texture_repeats.map(DVec2::from));
        let leads = matches!(source, Source::Generator(_)) && !self.generated;
        let first = self.loader.info.columns.is_none();
        let request = Request { image, repeats, ..Request::new(&load) };
        let mut part = pipeline::surface(source, &request, &mut self.loader)?;
        self.loader.used.extend(["water", "seed"]);
        self.loader.note_unused(&load);
        self.loader.shift(&mut part, (*offset != [0.0; 3]).then_some((*offset).into()), first);
        if leads {
            let whole = &mut self.content;
            (whole.sun, whole.atmosphere, self.generated) = (part.sun, part.atmosphere, true);
            (whole.tour, whole.run) = (part.tour.take(), part.run.take());
        }
        merge::append(&mut self.content, part);
        limits::check_room(&self.content, 0, 0).map_err(|cause| Error::setting("surface", cause))
    }

    pub fn add_props(
        &mut self,
        model: &Model,
        places: &[Transform],
        always: bool,
    ) -> Result<Range<usize>> {
        let placements = places.iter().map(placement).collect::<Result<Vec<_>>>()?;
        let template = Template::new(&mut self.content, model.to_content());
        let room = template.check_room(&self.content, places.len());
        room.map_err(|cause| Error::setting("places", cause))?;
        let (first_patch, first) = (self.content.patches.len(), self.content.instances.len());
        placements
            .iter()
            .for_each(|placement| template.place(&mut self.content, placement, always));
        let placed = first..self.content.instances.len();
        self.props.push([first_patch..self.content.patches.len(), placed.clone()]);
        Ok(placed)
    }

    pub fn set_tour(&mut self, tour: Tour) {
        self.tour = Some(tour);
    }

    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        settings.check().map(|()| self.settings = settings)
    }

    pub fn so_far(&self) -> Result<Scene> {
        let mut content = self.content.clone();
        finish::set_water(&mut content, &self.scene_options());
        self.check_extent()?;
        let bare = self.without_props(&content).map(|ground| Box::new(Scene::new(ground)));
        Ok(Scene { bare, ..Scene::new(content) })
    }

    /// Nothing if there is no prop to take away. With no surface, the first props are the ground.
    fn without_props(&self, content: &Content) -> Option<Content> {
        let placed: usize = self.props.iter().flatten().map(Range::len).sum();
        let all = content.heightfields.len() + content.patches.len() + content.instances.len();
        let calls = self.props.iter().filter(|call| call.iter().any(|range| !range.is_empty()));
        let calls = Vec::from_iter(calls.skip(usize::from(placed == all)));
        (!calls.is_empty()).then(|| {
            let mut ground = content.clone();
            for [patches, instances] in calls.into_iter().rev() {
                ground.patches.drain(patches.clone());
                ground.instances.drain(instances.clone());
            }
            ground
        })
    }

    pub fn build(mut self) -> Result<Scene> {
        self.check_extent()?;
        let (options, content) = (self.scene_options(), &mut self.content);
        finish::set_water(content, &options);
        (content.tour, content.settings) = (self.tour.or(content.tour.take()), self.settings);
        if !self.generated {
            finish::set_first_view(content, &mut self.loader);
        }
        self.environment.apply(content);
        Ok(finish::scene(self.content, &options, self.loader))
    }

    fn check_extent(&self) -> Result<()> {
        let Content { patches, heightfields, models, instances, .. } = &self.content;
        let has_area = |face: &piste_scene::model::Face| {
            let [a, b, c] = face.corners.map(|corner| corner.position);
            (b - a).cross(c - a) != DVec3::ZERO
        };
        let any = !heightfields.is_empty()
            || patches.iter().any(|patch| patch.bounds().size() != DVec3::ZERO)
            || instances
                .iter()
                .any(|prop| models[prop.model as usize].iter().any(|face| has_area(&face)));
        require(any, "scene", "it is empty; add a surface or a prop")
    }

    fn scene_options(&self) -> LoadOptions {
        let Environment { water, no_water, seed, .. } = self.environment;
        LoadOptions { water, no_water, seed, ..LoadOptions::default() }
    }
}

fn open(paths: &[impl AsRef<Path>], options: &LoadOptions, loader: &mut Loader) -> Result<Source> {
    let inputs = Input::all_on_disk(paths);
    loader.stage("reading", |log| read::open(&inputs, options, log)).map(Source::Files)
}

fn placement(transform: &Transform) -> Result<Placement> {
    let (rotation, [scale, y, z]) = (transform.check()?, transform.scale);
    let even = scale == y && scale == z && (1e-6..=1e6).contains(&scale);
    require(even, "scale", "a prop's must be the same on each axis, from 1e-6 to 1e6")?;
    require(transform.position.into_iter().all(in_reach), "position", "must be within 1e12 m")?;
    Ok(Placement { position: transform.position.into(), rotation, scale })
}

impl Model {
    /// Reads an OBJ or glTF model or a patch file, with its materials.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        options.check()?;
        let mut loader = Loader::new(&|_| {});
        let source = open(&[path.as_ref()], options, &mut loader)?;
        let mut content = pipeline::surface(source, &Request::new(options), &mut loader)?;
        assembly::flatten(&mut content).map_err(|cause| Error::file(path.as_ref(), cause))?;
        match content.heightfields.is_empty() {
            true => Ok(Self::from_content(content)),
            false => Err(Error::file(path.as_ref(), "a heightmap cannot be a model")),
        }
    }
}

impl Texture {
    /// Reads a picture in any format that `--texture` takes. See [`Texture::new`] for `repeats`.
    pub fn load(path: impl AsRef<Path>, repeats: bool) -> Result<Self> {
        Ok(Self::from_picture(&piste_formats::picture::read(path.as_ref())?, repeats))
    }
}
