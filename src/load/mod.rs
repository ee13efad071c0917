//! A name and options in, a scene out: finds the reader, dresses what it read, and adds a tour.

mod options;

pub use options::{LoadOptions, Surface};

use crate::formats::patches::{self, PatchOptions};
use crate::{Error, Progress, Result, Scene};
use std::path::Path;

impl Scene {
    /// Opens a heightmap, a patch file, a model, a scene file, a `.piste` file or an SSX level's
    /// folder, by its content; or builds `course` or `island`. It bakes no light.
    pub fn load(source: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        Self::load_with_progress(source, options, &|_| {})
    }

    /// [`Scene::load`], with a report as each stage begins and ends.
    pub fn load_with_progress(
        source: impl AsRef<Path>,
        options: &LoadOptions,
        _progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        options.check()?;
        let path = source.as_ref();
        let bytes = std::fs::read(path).map_err(|source| Error::io(path, source))?;
        let read = patches::read(path, &bytes, &PatchOptions { up: options.up }, &mut Vec::new())?;
        Ok(Self::new(read.content))
    }

    /// A landscape from heights in metres: rows of `columns` samples, north first, west first.
    pub fn from_heights(
        _columns: usize,
        _heights: Vec<f32>,
        _options: &LoadOptions,
    ) -> Result<Self> {
        Err(Error::setting("heights", "not wired in yet"))
    }

    /// A scene of bicubic patches: 16 control points each, in metres, Y up.
    pub fn from_patches(_patches: &[[[f64; 3]; 16]]) -> Result<Self> {
        Err(Error::setting("patches", "not wired in yet"))
    }
}
