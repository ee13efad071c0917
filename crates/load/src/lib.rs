//! Loads scenes. Start at `description.rs`, which says what a scene is to hold, and `assembly.rs`,
//! which builds it. `pipeline.rs` takes one surface through every step.

// Code that only disabled formats would call stays in, and the compiler drops it.
#![cfg_attr(not(feature = "formats"), allow(unused))]

mod assembly;
mod asset;
mod build;
mod description;
mod environment;
mod finish;
mod forest;
#[cfg(feature = "scene-files")]
pub mod generate;
mod kit;
#[cfg(feature = "levels")]
mod level;
mod limits;
mod loader;
mod merge;
pub mod options;
mod origin;
mod paint;
mod pipeline;
mod places;
mod playing;
#[cfg(feature = "scene-files")]
mod props;
mod read;
mod repair;
#[cfg(feature = "scene-files")]
mod run;
mod scatter;
#[cfg(feature = "scene-files")]
mod scene_file;
mod sky_picture;
#[cfg(test)]
#[expect(clippy::disallowed_methods, reason = "these tests compare within a tolerance")]
mod tests;
mod tour;
mod twilight;

pub use assembly::Assembly;
pub use asset::{Appearance, Model, Texture, Track};
pub use description::{Part, SurfaceOptions};
pub use environment::Environment;
pub use forest::Forest;
pub use options::{LoadOptions, Surface, Voids};
pub use paint::layers::Layer;
pub use read::Source;
#[cfg(feature = "scene-files")]
pub use run::{Along, Feature, FeatureKind, Run, Waypoint, along};
pub use scatter::{Scatter, scatter};
pub use sky_picture::SkyPicture;

use description::Description;
use loader::Loader;
use options::Options;
use piste_formats::input::{Contents, Input};
use piste_formats::store::{Held, Store};
use piste_formats::{text, with_feature};
use piste_scene::mention::option;
use piste_scene::{Error, Progress, Result, Scene};
use read::{Kind, Opened};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The names that stand for a scene file, each with that file's text.
pub type BuiltIns<'a> = &'a [(&'a str, &'a str)];

/// Opens files on disk as one scene.
pub fn open(
    sources: &[impl AsRef<Path>],
    options: &LoadOptions,
    built_ins: BuiltIns,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Scene> {
    from_paths(sources, options, Loader { built_ins, ..Loader::new(progress) })
}

/// As [`open`], but it decodes a picture only when a query needs its pixels.
pub fn open_to_measure(
    sources: &[impl AsRef<Path>],
    options: &LoadOptions,
    built_ins: BuiltIns,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Scene> {
    let decoding = piste_formats::draft::Decoding::Late;
    from_paths(sources, options, Loader { built_ins, decoding, ..Loader::new(progress) })
}

fn from_paths(
    sources: &[impl AsRef<Path>],
    options: &LoadOptions,
    loader: Loader,
) -> Result<Scene> {
    let inputs =
        Vec::from_iter(sources.iter().map(|path| Input::new(&loader.store, path.as_ref())));
    if let [Input { path, .. }] = inputs.as_slice()
        && let Some((name, text)) =
            loader.built_ins.iter().find(|(name, _)| path.as_os_str() == *name)
    {
        return with_feature!("scene-files", path, built_in(name, text, options, loader));
    }
    from_inputs(&inputs, options, loader)
}

/// Opens files that are in memory, each a name and its bytes.
pub fn from_files(
    files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Into<Vec<u8>>)>,
    options: &LoadOptions,
    built_ins: BuiltIns,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Scene> {
    let files = held(files);
    let mut loader = Loader { built_ins, ..Loader::new(progress) };
    loader.store = Store::in_memory(files.clone());
    let names = files.iter().map(|(name, _)| name);
    let names = names.filter(|name| Some(*name) != options.texture.as_ref());
    let inputs = names.map(|name| Input::new(&loader.store, name)).collect();
    let inputs = read::principal(inputs, &mut loader.log);
    from_inputs(&inputs, options, loader)
}

fn held(files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Into<Vec<u8>>)>) -> Arc<[Held]> {
    files.into_iter().map(|(name, bytes)| (name.into(), bytes.into().into())).collect()
}

/// A landscape from rows of `columns` heights.
pub fn from_heights(columns: usize, values: Vec<f32>, options: &LoadOptions) -> Result<Scene> {
    Description::of(Source::Heights { columns, values }).build(options, Loader::new(&|_| {}))
}

/// A scene of bicubic patches, each 16 control points.
pub fn from_patches(patches: &[[[f64; 3]; 16]]) -> Result<Scene> {
    Description::of(Source::patches(patches)).build(&LoadOptions::default(), Loader::new(&|_| {}))
}

#[cfg(feature = "scene-files")]
fn built_in(name: &str, text: &str, options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    loader.record_format(name);
    if Path::new(name).exists() {
        loader.note(format!("this is the built-in; for the file of that name give ./{name}"));
    }
    let description = scene_file::read(Path::new(name), text, options)?;
    Description { is_built_in: true, ..description }.build(options, loader)
}

/// Loads whatever the inputs hold, on disk or in memory.
fn from_inputs(inputs: &[Input], options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    options.check()?;
    match loader.stage("reading", |log| read::open(inputs, options, log))? {
        Opened::File(file, Kind::Stored) => {
            with_feature!("stored", file.path(), stored(&file, options, loader))
        }
        Opened::File(file, Kind::SceneFile) => with_feature!("scene-files", file.path(), {
            loader.record_format("toml");
            let text = text::decode(file.path(), file.bytes())?;
            scene_file::read(file.path(), &text, options)?.build(options, loader)
        }),
        files => Description::of(Source::Opened(files)).build(options, loader),
    }
}

/// A `.piste` file is already built, so load options are refused or noted as unused.
#[cfg(feature = "stored")]
fn stored(file: &Contents, options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    if let Some(name) = ["texture", "sun", "water"].into_iter().find(|name| options.has(name)) {
        let cause = "cannot change a scene whose light is already baked; bake its source again \
                     with that option";
        return Err(Error::file(file.path(), format!("{} {cause}", option(name))));
    }
    let mut started = Ok(());
    let start = |content: &mut piste_scene::scene::Content| {
        content.held = options.pose.or(content.held);
        started = playing::start(content, playing::Asked::by(options), file.path());
    };
    let unpack = |_: &mut _| piste_formats::piste::read_with(file.path(), file.bytes(), start);
    let mut scene = loader.stage("unpacking", unpack)?;
    started?;
    let is_heeded = |name: &str| {
        let plays = ["clip", "pose"].contains(&name) && playing::is_playing(&scene.content);
        plays || playing::suits_any_scene(name, options)
    };
    let ignored = Vec::from_iter(options.given().filter(|it| !is_heeded(it.name)));
    loader.info = std::mem::take(&mut scene.info);
    loader.log.notes = std::mem::take(&mut loader.info.marked_notes);
    loader.info.format = "piste".into();
    loader.log.named.extend(options.assets.iter().cloned());
    for given in ignored {
        loader.note(format!("{} is ignored: a .piste file is already built", option(given.name)));
    }
    scene.info = loader.describe(&scene.content, scene.bounds);
    Ok(scene)
}
