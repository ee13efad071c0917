//! Which scene, and how to read it.

use super::values::{self, choice};
use crate::terminal;
use piste::{Encoding, LoadOptions, RawLayout, Scene, Surface, Up};
use std::path::PathBuf;

const SURFACES: values::Names<Surface> =
    &[("spline", Surface::Spline), ("patches", Surface::Patches), ("geomip", Surface::Geomip)];
const SCENERY: &str = "Scenery";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading a file")]
pub struct Source {
    /// A heightmap, a patch file, a scene file, or a built-in: course or island
    #[arg(default_value = "course", help_heading = None::<&str>)]
    pub scene: PathBuf,

    /// The sun's degrees clockwise from north and above the horizon [default: the scene's]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", help_heading = SCENERY)]
    #[arg(value_parser = values::numbers::<2>)]
    sun: Option<[f64; 2]>,
    /// An image to drape once over a heightmap, or to lay on each patch
    #[arg(long, value_name = "FILE", help_heading = SCENERY)]
    texture: Option<PathBuf>,
    /// Add water at this height, in metres
    #[arg(long, value_name = "M", value_parser = values::number, help_heading = SCENERY)]
    water: Option<f64>,
    /// Vary what is generated: a built-in's landscape, scattered props and the clouds
    #[arg(long, value_name = "N", value_parser = values::whole, help_heading = SCENERY)]
    seed: Option<u32>,

    /// The file's axis that points at the sky: y or z [default: by format]
    #[arg(long, value_name = "AXIS")]
    up: Option<Up>,
    /// Metres between samples [default: the file's, else 1]
    #[arg(long, value_name = "M|MX,MZ", value_parser = values::cell)]
    cell: Option<[f64; 2]>,
    /// Metres for the two ends of a unitless format's full range
    #[arg(long, value_name = "LOW..HIGH", value_parser = values::span)]
    heights: Option<[f64; 2]>,
    /// How colours hold heights: grey, rgb24, rb16, terrain-rgb or terrarium [default: detected]
    #[arg(long, value_name = "E")]
    encoding: Option<Encoding>,
    /// A headerless file's samples: u8, u16le, u16be, i16le, i16be, f32le or f32be
    /// [default: detected]
    #[arg(long, value_name = "TYPE[:WxH]")]
    raw: Option<RawLayout>,
    /// Multiply a heightmap's heights
    #[arg(long, value_name = "FACTOR", value_parser = values::number)]
    exaggerate: Option<f64>,
    /// Remove the terraces of an 8-bit heightmap
    #[arg(long, value_name = "SWITCH", value_parser = choice(values::SWITCH))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "on")]
    smooth: Option<bool>,
    /// How a heightmap is drawn [default: spline]
    #[arg(long, value_name = "KIND", value_parser = choice(SURFACES))]
    surface: Option<Surface>,
    /// Cells along a patch's side; 1 passes through every sample [default: at most 96 patches
    /// a side]
    #[arg(long, value_name = "K", value_parser = values::whole)]
    patch_cells: Option<u32>,
    /// Cells along a quadtree node's side, a power of two
    #[arg(long, value_name = "N", value_parser = values::whole)]
    grid: Option<u32>,
    /// Metres out to which each quadtree level is used, finest first
    // With its full path clap takes the list as one value.
    #[arg(long, value_name = "M,M,...", value_parser = values::list)]
    lod_distances: Option<std::vec::Vec<f64>>,
}

impl Source {
    pub fn load_options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.sun = self.sun;
        options.texture = self.texture.clone();
        options.water = self.water;
        options.seed = self.seed;
        options.up = self.up;
        options.cell = self.cell;
        options.heights = self.heights;
        options.encoding = self.encoding;
        options.raw = self.raw;
        options.exaggerate = self.exaggerate;
        options.smooth = self.smooth;
        options.surface = self.surface;
        options.patch_cells = self.patch_cells;
        options.grid = self.grid;
        options.lod_distances = self.lod_distances.clone();
        options
    }

    /// Reads the scene, and says on standard error what was assumed.
    pub fn load_with(&self, options: &LoadOptions) -> piste::Result<Scene> {
        let scene = Scene::load_with_progress(&self.scene, options, &terminal::reporter())?;
        scene.info().notes.iter().for_each(terminal::note);
        Ok(scene)
    }

    /// What to call the scene in a title.
    pub fn name(&self) -> String {
        let name = self.scene.file_name().unwrap_or(self.scene.as_os_str());
        terminal::plain(&name.to_string_lossy())
    }
}
