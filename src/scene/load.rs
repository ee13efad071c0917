//! The ways to get a scene from files or from a program's own data.

use super::Scene;
use crate::{LoadOptions, Progress, Result};
use std::path::{Path, PathBuf};

/// The name and the scene file of each built-in. They are embedded here, and not in the loader,
/// since a package holds only its own folder.
pub(super) const BUILT_INS: &[(&str, &str)] = &[
    ("course", include_str!("../../assets/course.toml")),
    ("dusk", include_str!("../../assets/dusk.toml")),
    ("island", include_str!("../../assets/island.toml")),
];

impl Scene {
    /// Opens a heightmap, a patch file, a model, a scene file, a `.piste` file, or a level of Quake
    /// 3 or SSX, by its content; or builds `course`, `dusk` or `island`. A folder or a `.zip` of heightmaps
    /// becomes one map. It bakes no light.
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
        piste_load::open(sources, options, BUILT_INS, progress).map(Self::wrap)
    }

    /// [`Scene::load_mosaic`] for a scene that is only measured and cast against. It decodes a
    /// picture only when an answer depends on its pixels, and would not be drawn faithfully.
    #[doc(hidden)]
    pub fn load_to_measure(
        sources: &[impl AsRef<Path>],
        options: &LoadOptions,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        piste_load::open_to_measure(sources, options, BUILT_INS, progress).map(Self::wrap)
    }

    /// Opens files that are in memory, each a name and its bytes, and reads nothing from disk.
    ///
    /// If there is a scene file among them, it is opened; or else the first model or patch file; or
    /// else all the heightmaps as one map. The other files serve as side files: an OBJ's `.mtl` and
    /// pictures, a raster's `.prj`, a level's other `.pk3` files, or [`LoadOptions::texture`]. A
    /// side file is found even if its name here lacks the folders.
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
        piste_load::from_files(files, options, BUILT_INS, progress).map(Self::wrap)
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
        piste_load::from_heights(columns, heights, options).map(Self::wrap)
    }

    /// A scene of bicubic patches. Each is 16 control points in metres, Y up, in four rows of four.
    /// Edges that nearly meet are welded, as in a patch file.
    pub fn from_patches(patches: &[[[f64; 3]; 16]]) -> Result<Self> {
        piste_load::from_patches(patches).map(Self::wrap)
    }
}
