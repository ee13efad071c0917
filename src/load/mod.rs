//! A name and options in, a scene out: finds the reader, dresses what it read, and adds a tour.

mod detect;
mod dress;
mod loader;
mod merge;
mod options;
mod scene_file;
#[cfg(test)]
mod tests;
mod tour;

pub use options::{LoadOptions, Surface};

use crate::bezier::Patch;
use crate::formats::{patches, piste};
use crate::{Error, Progress, Result, Scene};
use detect::{Kind, Opened};
use glam::DVec3;
use loader::Loader;
use std::path::Path;

impl Scene {
    /// Opens a heightmap, a patch file, a model, a scene file, a `.piste` file or an SSX level's
    /// folder, by its content; or builds `course` or `island`. It bakes no light.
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
        options.check()?;
        let (path, mut loader) = (source.as_ref(), Loader::new(progress));
        if let Some(text) = scene_file::built_in(path) {
            loader.info.format = path.display().to_string();
            if path.exists() {
                let name = path.display();
                loader
                    .note(format!("this is the built-in; for the file of that name give ./{name}"));
            }
            let content = scene_file::read(path, text, options, &mut loader)?;
            return Ok(loader.finish(content, options));
        }
        let file = loader.open(path, options)?;
        let content = match file.kind {
            Kind::Stored => return stored(&file, options, loader),
            Kind::SceneFile => {
                loader.info.format = "toml".into();
                let text = crate::formats::text::decode(&file.path, &file.bytes)?;
                scene_file::read(&file.path, &text, options, &mut loader)?
            }
            Kind::Heightmap | Kind::Patches => {
                let content = loader.surface(file, options, None)?;
                loader.set_stage(content, options)
            }
        };
        Ok(loader.finish(content, options))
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
        let mut loader = Loader::new(&|_| {});
        loader.info.format = "heights".into();
        let content = loader.given_heights(columns, heights, options)?;
        let content = loader.set_stage(content, options);
        Ok(loader.finish(content, options))
    }

    /// A scene of bicubic patches. Each is 16 control points in metres, Y up, in four rows of four.
    /// Edges that nearly meet are welded, as in a patch file.
    pub fn from_patches(patches: &[[[f64; 3]; 16]]) -> Result<Self> {
        let shapes = patches.iter().map(|points| Patch(points.map(DVec3::from)));
        let (mut loader, options) = (Loader::new(&|_| {}), LoadOptions::default());
        let content = loader.record_patches(patches::from_shapes(shapes.collect())?);
        let content = loader.set_stage(content, &options);
        Ok(loader.finish(content, &options))
    }
}

/// A `.piste` file is finished: options can only be refused or noted.
fn stored(file: &Opened, options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    if let Some(name) = options.given().find(|name| ["sun", "texture", "water"].contains(name)) {
        let cause = format!(
            "--{name} cannot change a scene whose light is already baked; bake its source again \
             with that option"
        );
        return Err(Error::file(&file.path, cause));
    }
    let mut scene = loader.stage("unpacking", || piste::read(&file.path, &file.bytes))?;
    loader.info = crate::Info { files: loader.info.files, ..scene.info };
    loader.info.format = "piste".into();
    scene.info = loader.describe(&scene.content, scene.bounds, options);
    Ok(scene)
}
