//! Loads scenes. Start at `pipeline.rs`, which takes one surface through every step.

mod build;
mod builder;
mod environment;
mod finish;
mod level;
mod limits;
mod loader;
mod merge;
mod options;
mod paint;
mod pipeline;
mod places;
mod read;
mod repair;
mod request;
mod scatter;
mod scene_file;
#[cfg(test)]
pub mod tests;
mod tour;

pub use builder::{SceneBuilder, SurfaceOptions};
pub use environment::Environment;
pub use options::{LoadOptions, Surface, Voids};
pub use scatter::Scatter;

use crate::bezier::Patch;
use crate::formats::input::{Contents, Input};
use crate::formats::levels::quake3::Origin;
use crate::formats::store::{Held, Store};
use crate::formats::{piste, text};
use crate::{Error, Progress, Result, Scene};
use glam::DVec3;
use loader::Loader;
use read::{Kind, Opened, Source};
use request::Request;
use std::path::{Path, PathBuf};

impl Scene {
    /// Opens a heightmap, a patch file, a model, a scene file, a `.piste` file, or a level of Quake 3
    /// or SSX, by its content; or builds `course` or `island`. A folder or a `.zip` of
    /// heightmaps becomes one map. It bakes no light.
    ///
    /// ```no_run
    /// let mut options = piste::LoadOptions::default();
    /// options.cell = Some([30.0, 30.0]);
    /// let scene = piste::Scene::load("valley.png", &options)?;
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn load(source: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        Self::load_with_progress(source, options, &|_| {})
    }

    /// [`Scene::load`], with a report as each stage begins and ends.
    pub fn load_with_progress(
        source: impl AsRef<Path>,
        options: &LoadOptions,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        Self::load_mosaic(&[source], options, progress)
    }

    /// Joins georeferenced heightmaps, and folders and `.zip` files of them, into one map. With one
    /// source it is [`Scene::load_with_progress`].
    ///
    /// ```no_run
    /// let tiles = ["N45E006.hgt", "N45E007.hgt"];
    /// let scene = piste::Scene::load_mosaic(&tiles, &Default::default(), &|_| {})?;
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn load_mosaic(
        sources: &[impl AsRef<Path>],
        options: &LoadOptions,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        let inputs = Input::all_on_disk(sources);
        from_inputs(&inputs, &Request::new(options), Loader::new(progress))
    }

    /// Opens files that are in memory, each a name and its bytes, and reads nothing from disk.
    ///
    /// A scene file among them is opened, or else the first model or patch file, or else all the
    /// heightmaps as one map. The rest serve as its side files: an OBJ's `.mtl` and pictures, a
    /// raster's `.prj`, or [`LoadOptions::texture`]. They are found even without their folders.
    ///
    /// ```
    /// let obj = "mtllib red.mtl\nusemtl red\nv 0 0 0\nv 0 0 1\nv 1 0 0\nf 1 2 3";
    /// let files = [("red.mtl", "newmtl red\nKd 1 0 0"), ("roof.obj", obj)];
    /// let scene = piste::Scene::from_files(files, &Default::default(), &|_| {})?;
    /// assert_eq!(scene.info().format, "obj");
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn from_files(
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Into<Vec<u8>>)>,
        options: &LoadOptions,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        let files: std::sync::Arc<[Held]> =
            files.into_iter().map(|(name, bytes)| (name.into(), bytes.into().into())).collect();
        let mut loader = Loader::new(progress);
        loader.store = Store::Memory(files.clone());
        let names = files.iter().map(|(name, _)| name);
        let names = names.filter(|name| Some(*name) != options.texture.as_ref());
        let inputs = names.map(|name| Input::new(&loader.store, name)).collect();
        let inputs = read::principal(inputs, &mut loader.log);
        from_inputs(&inputs, &Request::new(options).within(&loader.store), loader)
    }

    /// A landscape from heights in metres: rows of `columns` samples, from the north-west corner.
    /// A height that is not a number is a void, and is filled from its neighbours.
    ///
    /// ```
    /// let heights = (0..33 * 33).map(|at| (at % 33) as f32 * 0.25).collect();
    /// let scene = piste::Scene::from_heights(33, heights, &Default::default())?;
    /// assert_eq!(scene.info().highest, Some(8.0));
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn from_heights(columns: usize, heights: Vec<f32>, options: &LoadOptions) -> Result<Self> {
        options.check()?;
        let (source, request) =
            (Source::Heights { columns, values: heights }, Request::new(options));
        one_surface(source, &request, Loader::new(&|_| {}))
            .map_err(|error| error.about_data("heights"))
    }

    /// A scene of bicubic patches. Each is 16 control points in metres, Y up, in four rows of four.
    /// Edges that nearly meet are welded, as in a patch file.
    pub fn from_patches(patches: &[[[f64; 3]; 16]]) -> Result<Self> {
        let shapes = patches.iter().map(|points| Patch(points.map(DVec3::from)));
        let (source, options) = (Source::Patches(shapes.collect()), LoadOptions::default());
        one_surface(source, &Request::new(&options), Loader::new(&|_| {}))
    }
}

/// Whatever the inputs hold, on disk or in memory.
fn from_inputs(inputs: &[Input], request: &Request, mut loader: Loader) -> Result<Scene> {
    let options = request.options;
    options.check()?;
    if let [input @ Input { path, .. }] = inputs
        && input.is_on_disk()
        && let Some(text) = scene_file::built_in(path)
    {
        let name = path.display();
        loader.record_format(&name.to_string());
        if path.exists() {
            loader.note(format!("this is the built-in; for the file of that name give ./{name}"));
        }
        let content = scene_file::read(path, text, options, &mut loader)?;
        return Ok(finish::scene(content, options, loader));
    }
    match loader.stage("reading", |log| read::open(inputs, options, log))? {
        Opened::File(file, Kind::Stored) => stored(&file, options, loader),
        Opened::File(file, Kind::Level) => level::scene(Origin::File(&file), options, loader),
        Opened::Game(folder) => level::scene(Origin::Folder(&folder), options, loader),
        Opened::File(file, Kind::SceneFile) => {
            loader.record_format("toml");
            let text = text::decode(file.path(), file.bytes())?;
            let content = scene_file::read(file.path(), &text, options, &mut loader)?;
            Ok(finish::scene(content, options, loader))
        }
        files => one_surface(Source::Files(files), request, loader),
    }
}

fn one_surface(source: Source, request: &Request, mut loader: Loader) -> Result<Scene> {
    let mut content = pipeline::surface(source, request, &mut loader)?;
    finish::set_water(&mut content, request.options);
    finish::set_first_view(&mut content, &mut loader);
    Ok(finish::scene(content, request.options, loader))
}

/// A `.piste` file is already built, so load options are refused or noted as unused.
fn stored(file: &Contents, options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    if let Some(name) = options.given().find(|name| ["sun", "texture", "water"].contains(name)) {
        let cause = format!(
            "--{name} cannot change a scene whose light is already baked; bake its source again \
             with that option"
        );
        return Err(Error::file(file.path(), cause));
    }
    let mut scene = loader.stage("unpacking", |_| piste::read(file.path(), file.bytes()))?;
    loader.info = std::mem::take(&mut scene.info);
    loader.log.notes = std::mem::take(&mut loader.info.notes);
    loader.info.format = "piste".into();
    scene.info = loader.describe(&scene.content, scene.bounds, options);
    Ok(scene)
}
