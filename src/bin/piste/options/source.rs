//! Which scene, and how to read it.

use super::values::{self, choice};
use crate::terminal;
use piste::{Curving, Encoding, LoadOptions, RawLayout, Scene, Surface, Up, Voids};
use std::path::PathBuf;

const SURFACES: values::Names<Surface> =
    &[("spline", Surface::Spline), ("patches", Surface::Patches), ("geomip", Surface::Geomip)];
const VOIDS: values::Names<Voids> = &[("fill", Voids::Fill), ("sea", Voids::Sea)];
const CURVING: values::Names<Curving> =
    &[("auto", Curving::Auto), ("on", Curving::On), ("off", Curving::Off)];
const SCENERY: &str = "Scenery";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading a file")]
pub struct Source {
    /// A heightmap, a patch file, a model, a level, a scene file, or a built-in: course or island
    #[arg(default_value = "course", help_heading = None::<&str>)]
    pub scene: PathBuf,
    /// More heightmaps, or folders or .zip files of them, to join into one map
    #[arg(value_name = "TILES", help_heading = None::<&str>)]
    tiles: Vec<PathBuf>,

    /// The sun's degrees clockwise from north and above the horizon [default: the scene's]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", help_heading = SCENERY)]
    #[arg(value_parser = values::numbers::<2>)]
    sun: Option<[f64; 2]>,
    /// An image to drape over a heightmap, in its place if both are georeferenced, or to lay on
    /// each patch
    #[arg(long, value_name = "FILE", help_heading = SCENERY)]
    texture: Option<PathBuf>,
    /// Water at this height in metres, or off [default: the scene's, or a map's sea]
    #[arg(long, value_name = "M|off", value_parser = values::water, help_heading = SCENERY)]
    water: Option<values::Water>,
    /// The height at which a heightmap's snow begins, in metres [default: by the map]
    #[arg(long, value_name = "M", value_parser = values::number, help_heading = SCENERY)]
    snow_line: Option<f64>,
    /// Vary what is generated: a built-in's landscape, scattered props and the clouds
    #[arg(long, value_name = "N", value_parser = values::whole, help_heading = SCENERY)]
    seed: Option<u32>,

    /// The file's axis that points at the sky: y or z [default: by format]
    #[arg(long, value_name = "AXIS")]
    up: Option<Up>,
    /// Whether a model's faces bend to follow their normals; auto bends what was meant to be round
    /// [default: off]
    #[arg(long, value_name = "WHEN", value_parser = choice(CURVING))]
    curve: Option<Curving>,
    /// Which level of a .pk3 or of a game's folder [default: the only one]
    #[arg(long, value_name = "NAME")]
    map: Option<String>,
    /// Another folder, or .pk3, that a file may read its pictures and the like from; it may be repeated
    #[arg(long, value_name = "PATH")]
    assets: Vec<PathBuf>,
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
    /// A stored value that is void as well
    #[arg(long, value_name = "V", value_parser = values::any_number)]
    nodata: Option<f64>,
    /// What a void becomes [default: filled, but sea where it looks like it]
    #[arg(long, value_name = "KIND", value_parser = choice(VOIDS))]
    voids: Option<Voids>,
    /// Keep only columns C0 to C1-1 and rows R0 to R1-1
    #[arg(long, value_name = "C0..C1,R0..R1", value_parser = values::crop)]
    crop: Option<[[u32; 2]; 2]>,
    /// Average a heightmap down to at most this many samples a side
    #[arg(long, value_name = "N", value_parser = values::whole)]
    max_samples: Option<u32>,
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
        match self.water {
            Some(values::Water::At(height)) => options.water = Some(height),
            Some(values::Water::Off) => options.no_water = true,
            None => {}
        }
        options.snow_line = self.snow_line;
        options.seed = self.seed;
        options.up = self.up;
        options.curve = self.curve;
        options.map = self.map.clone();
        options.assets = self.assets.clone();
        options.cell = self.cell;
        options.heights = self.heights;
        options.encoding = self.encoding;
        options.raw = self.raw;
        options.exaggerate = self.exaggerate;
        options.smooth = self.smooth;
        options.nodata = self.nodata;
        options.voids = self.voids;
        options.crop = self.crop;
        options.max_samples = self.max_samples;
        options.surface = self.surface;
        options.patch_cells = self.patch_cells;
        options.grid = self.grid;
        options.lod_distances = self.lod_distances.clone();
        options
    }

    /// Reads the scene, and says on standard error what was assumed.
    pub fn load_with(&self, options: &LoadOptions) -> piste::Result<Scene> {
        let sources = Vec::from_iter(std::iter::once(&self.scene).chain(&self.tiles));
        let scene = Scene::load_mosaic(&sources, options, &terminal::reporter())?;
        scene.info().notes.iter().for_each(terminal::note);
        Ok(scene)
    }

    /// What to call the scene in a title.
    pub fn name(&self) -> String {
        let name = self.scene.file_name().unwrap_or(self.scene.as_os_str());
        terminal::plain(&name.to_string_lossy())
    }
}
