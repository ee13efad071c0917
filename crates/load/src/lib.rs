//! Loads scenes. Start at `pipeline.rs`, which takes one surface through every step.

mod asset;
mod build;
mod builder;
mod environment;
mod finish;
pub mod generate;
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
#[expect(clippy::disallowed_methods, reason = "these tests compare within a tolerance")]
mod tests;
mod tour;

pub use asset::{Appearance, Model, Texture};
pub use builder::{SceneBuilder, SurfaceOptions};
pub use environment::Environment;
pub use options::{LoadOptions, Surface, Voids};
pub use scatter::{Scatter, scatter};

use glam::DVec3;
use loader::Loader;
use piste_formats::input::{Contents, Input};
use piste_formats::levels::quake3::Origin;
use piste_formats::store::{Held, Store};
use piste_formats::{piste, text};
use piste_scene::bezier::Patch;
use piste_scene::{Error, Progress, Result, Scene};
use read::{Kind, Opened, Source};
use request::Request;
use std::path::{Path, PathBuf};

/// Opens files on disk as one scene. `built_ins` are the names that stand for a scene file, each
/// with that file's text.
pub fn open(
    sources: &[impl AsRef<Path>],
    options: &LoadOptions,
    built_ins: &[(&str, &str)],
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Scene> {
    let (inputs, loader) = (Input::all_on_disk(sources), Loader::new(progress));
    if let [Input { path, .. }] = inputs.as_slice()
        && let Some((name, text)) = built_ins.iter().find(|(name, _)| path.as_os_str() == *name)
    {
        return built_in(name, text, options, loader);
    }
    from_inputs(&inputs, &Request::new(options), loader)
}

/// Opens files that are in memory, each a name and its bytes.
pub fn from_files(
    files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Into<Vec<u8>>)>,
    options: &LoadOptions,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Scene> {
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

/// A landscape from rows of `columns` heights.
pub fn from_heights(columns: usize, heights: Vec<f32>, options: &LoadOptions) -> Result<Scene> {
    options.check()?;
    let (source, request) = (Source::Heights { columns, values: heights }, Request::new(options));
    one_surface(source, &request, Loader::new(&|_| {})).map_err(|error| error.about_data("heights"))
}

/// A scene of bicubic patches, each 16 control points.
pub fn from_patches(patches: &[[[f64; 3]; 16]]) -> Result<Scene> {
    let shapes = patches.iter().map(|points| Patch(points.map(DVec3::from)));
    let (source, options) = (Source::Patches(shapes.collect()), LoadOptions::default());
    one_surface(source, &Request::new(&options), Loader::new(&|_| {}))
}

fn built_in(name: &str, text: &str, options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    options.check()?;
    loader.record_format(name);
    if Path::new(name).exists() {
        loader.note(format!("this is the built-in; for the file of that name give ./{name}"));
    }
    let content = scene_file::read(Path::new(name), text, options, &mut loader)?;
    Ok(finish::scene(content, options, loader))
}

/// Whatever the inputs hold, on disk or in memory.
fn from_inputs(inputs: &[Input], request: &Request, mut loader: Loader) -> Result<Scene> {
    let options = request.options;
    options.check()?;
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
