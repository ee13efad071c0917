//! The first step: reads a surface's source as a grid of numbers, or as patches.

mod collar;
mod detect;
mod grid;
mod layers;
#[cfg(feature = "heightmaps")]
mod map;
mod mosaic;
mod numbered;
mod reduce;
mod seams;
mod survey;
mod tile;
mod upright;

pub use detect::{Kind, Opened, open, principal};
pub use grid::Grid;

use super::description::Part;
use super::loader::Loader;
use super::options::LoadOptions;
use super::playing::{self, Asked};
#[cfg(feature = "scene-files")]
use crate::generate::island;
use glam::DVec3;
use piste_formats::draft::{Loaded, Rigging};
use piste_formats::elevation::{MAX_SAMPLES_A_SIDE, Raster, Unit};
use piste_formats::geometry;
use piste_formats::input::{Contents, Input};
use piste_formats::levels::quake3::Origin;
use piste_formats::picture::Picture;
use piste_formats::with_feature;
use piste_scene::bezier::Patch;
use piste_scene::error::require;
use piste_scene::scene::{Content, Objects};
use piste_scene::texture::Wrap;
use piste_scene::{Error, Result};
use std::cell::Cell;
use std::path::{Path, PathBuf};

/// The options that apply to any grid of heights, and those that apply only to a file's.
const GRID_OPTIONS: [&str; 7] =
    ["cell", "exaggerate", "smooth", "nodata", "voids", "crop", "max-samples"];
const FILE_OPTIONS: [&str; 3] = ["heights", "encoding", "raw"];

/// Where a surface comes from.
pub enum Source {
    /// A file or a folder; or several, which are the tiles of one map.
    Paths(Vec<PathBuf>),
    /// The same, once [`open`] has looked at them.
    Opened(Opened),
    /// Rows of heights in metres.
    Heights {
        columns: usize,
        values: Vec<f32>,
    },
    Patches(Vec<Patch>),
    /// A built-in landscape, by its name and from its seed.
    Generator(&'static str, fn(u32) -> Content),
    /// A valley around this run, or else the built-in course.
    #[cfg(feature = "scene-files")]
    Course(Option<Box<crate::run::WrittenRun>>),
    /// What has been generated already, and its name.
    Made(&'static str, Box<Content>),
}

pub enum Ground {
    Elevation(Box<Grid>),
    /// `noise` is how far out, in metres, the points are known to be.
    Patches {
        content: Box<Content>,
        noise: f64,
    },
    Generated(Box<Content>),
    Level(Box<Content>),
}

impl Source {
    /// The built-in landscape of this name.
    pub fn generator(name: &str) -> Option<Self> {
        match name {
            #[cfg(feature = "scene-files")]
            "course" => Some(Self::Course(None)),
            #[cfg(feature = "scene-files")]
            "island" => Some(Self::Generator("island", island::generate)),
            _ => None,
        }
    }

    /// Files, unless the one path is a built-in's name.
    pub fn named(paths: &[impl AsRef<Path>]) -> Result<Self> {
        require(!paths.is_empty(), "paths", "there must be at least one")?;
        let name = paths[0].as_ref().to_str().filter(|_| paths.len() == 1);
        let files = || Self::Paths(paths.iter().map(|path| path.as_ref().into()).collect());
        Ok(name.and_then(Self::generator).unwrap_or_else(files))
    }

    /// What reports call the surface, unless it is given a name.
    pub fn name(&self) -> String {
        let path = match self {
            Self::Paths(paths) => paths.first().map(PathBuf::as_path),
            Self::Opened(Opened::File(file, _)) => Some(file.path()),
            Self::Opened(Opened::Elevation(inputs)) => inputs.first().map(|it| it.path.as_path()),
            Self::Generator(name, _) | Self::Made(name, _) => Some(Path::new(name)),
            _ => None,
        };
        path.and_then(stem).unwrap_or(Objects::GROUND.into())
    }

    pub fn is_generated(&self) -> bool {
        !matches!(self, Self::Paths(_) | Self::Opened(_) | Self::Heights { .. } | Self::Patches(_))
    }

    pub fn patches(points: &[[[f64; 3]; 16]]) -> Self {
        Self::Patches(points.iter().map(|points| Patch(points.map(DVec3::from))).collect())
    }
}

pub fn stem(path: &Path) -> Option<String> {
    Some(path.file_stem()?.to_string_lossy().into())
}

pub fn ground(source: Source, part: &Part, loader: &mut Loader) -> Result<Ground> {
    let options = &part.options;
    loader.used.extend(matches!(source, Source::Opened(_)).then_some("assets"));
    match source {
        Source::Paths(paths) => {
            let inputs = Vec::from_iter(paths.iter().map(|path| Input::new(&loader.store, path)));
            let opened = loader.stage("reading", |log| open(&inputs, options, log))?;
            ground(Source::Opened(opened), part, loader)
        }
        Source::Opened(Opened::Elevation(inputs)) => elevation(&inputs, None, part, loader),
        Source::Opened(Opened::File(file, Kind::Heightmap)) => {
            elevation(&[], Some(file), part, loader)
        }
        Source::Opened(Opened::File(file, Kind::Patches)) => geometry(&file, part, loader),
        Source::Opened(Opened::File(file, Kind::SceneFile | Kind::Stored)) => Err(Error::file(
            file.path(),
            "a whole scene cannot be a part of another; name its files",
        )),
        Source::Opened(Opened::File(file, Kind::Level)) => {
            with_feature!(
                "levels",
                file.path(),
                crate::level::read(Origin::File(&file), options, loader)
            )
        }
        Source::Opened(Opened::Game(folder)) => with_feature!(
            "levels",
            &folder.path,
            crate::level::read(Origin::Folder(&folder), options, loader)
        ),
        Source::Heights { columns, values } => {
            let raster = given_heights(columns, values)?;
            let raster = raster.mark_voids(Vec::from_iter(options.nodata.map(|it| it as f32)))?;
            let mut grid = Grid::read(raster, options, loader)?;
            grid.is_given = true;
            Ok(record_grid(grid, loader))
        }
        Source::Patches(shapes) => Ok(record_patches(geometry::from_shapes(shapes)?, loader)),
        Source::Made(_, content) => Ok(Ground::Generated(content)),
        #[cfg(feature = "scene-files")]
        Source::Course(_) => unreachable!("the assembly makes a course first"),
        Source::Generator(_, generate) => {
            let content = loader.stage("generating", |_| generate(options.seed.unwrap_or(1)));
            Ok(Ground::Generated(Box::new(content)))
        }
    }
}

pub fn texture(options: &LoadOptions, loader: &mut Loader) -> Result<Option<Picture>> {
    let Some(path) = &options.texture else { return Ok(None) };
    loader.used.push("texture");
    picture(path, options, loader).map(Some).map_err(crate::kit::hint_at_textures)
}

/// The texture that the options name, if pictures are decoded late.
#[cfg(feature = "pictures")]
pub fn deferred_texture(
    options: &LoadOptions,
    wrap: Wrap,
    loader: &mut Loader,
) -> Option<crate::Texture> {
    let path = options.texture.as_ref().filter(|_| loader.decoding.defers())?;
    let input = Input::new(&loader.store, path).with_assets(&options.assets);
    piste_formats::picture::deferred_texture(&input, wrap, &mut loader.log).ok().map(crate::Texture)
}

pub fn picture(path: &Path, options: &LoadOptions, loader: &mut Loader) -> Result<Picture> {
    let input = Input::new(&loader.store, path);
    Picture::open(&input.with_assets(&options.assets), &mut loader.log)
}

fn geometry(file: &Contents, part: &Part, loader: &mut Loader) -> Result<Ground> {
    // A step for each megabyte.
    let (steps, done) = (file.bytes().len() / (1 << 20) + 1, Cell::new(0));
    let meter = loader.meter("decoding", steps);
    let advance = |share: f64| {
        let due = ((share * steps as f64) as usize).clamp(done.get(), steps);
        (done.replace(due)..due).for_each(|_| meter.step());
    };
    let (up, curving) = (part.options.up, part.options.curve.unwrap_or_default());
    let asked = Asked::by(&part.options);
    let rigging = if part.keeps_nodes { Rigging::All } else { asked.rigging() };
    let options = geometry::Options {
        up,
        curving,
        rigging,
        decoding: loader.decoding,
        store: file.input.store.clone(),
    };
    let notes = &mut loader.log.notes;
    let mut read = geometry::read(file.path(), file.bytes(), options, notes, &advance)?;
    if !read.clips.is_empty() {
        // A clip may move nothing that is drawn, and its name must be right even so.
        asked.among(&read.clips, file.path())?;
        playing::start(&mut read.content, asked, file.path())?;
        read.content.held = part.options.pose;
        loader.used.push("clip");
        loader.used.extend(playing::is_playing(&read.content).then_some("pose"));
        let known = &mut loader.info.clips;
        if !known.windows(read.clips.len()).any(|run| run == read.clips) {
            known.append(&mut read.clips);
        }
    }
    advance(1.0);
    loader.used.push("up");
    loader.used.extend((!read.content.models.is_empty()).then_some("curve"));
    Ok(record_patches(read, loader))
}

fn elevation(
    inputs: &[Input],
    opened: Option<Contents>,
    part: &Part,
    loader: &mut Loader,
) -> Result<Ground> {
    let grid = cfg_select! {
        feature = "heightmaps" => map::read(inputs, opened, part, loader)?,
        _ => Err(piste_formats::elevation::refusal(inputs, opened))?,
    };
    loader.used.extend(FILE_OPTIONS);
    Ok(record_grid(grid, loader))
}

fn record_grid(grid: Grid, loader: &mut Loader) -> Ground {
    loader.used.extend(GRID_OPTIONS);
    loader.record_format(grid.format);
    Ground::Elevation(Box::new(grid))
}

fn given_heights(columns: usize, values: Vec<f32>) -> Result<Raster> {
    let (sides, count) = (2..=MAX_SAMPLES_A_SIDE, values.len());
    if sides.contains(&columns)
        && count.is_multiple_of(columns)
        && sides.contains(&(count / columns))
    {
        return Ok(Raster::new("heights", columns, values, Unit::METRES));
    }
    let cause = format!(
        "{count} samples do not make whole rows of {columns}, with 2 to {MAX_SAMPLES_A_SIDE} a side"
    );
    Err(Error::setting("heights", cause))
}

fn record_patches(read: Loaded, loader: &mut Loader) -> Ground {
    loader.record_format(read.format);
    loader.authored += read.authored;
    read.files.iter().for_each(|file| loader.log.record_file(file));
    loader.log.named.extend(read.named);
    Ground::Patches { content: Box::new(read.content), noise: read.noise }
}
