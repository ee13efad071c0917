//! The choices that shape how a file becomes a scene.

#![warn(missing_docs)]

use piste_formats::draft::Up;
use piste_formats::elevation::{Encoding, MOST_METRES, Raw, validate_heights};
use piste_scene::error::require;
use piste_scene::model::Curving;
use piste_scene::{Error, Result};
use std::path::PathBuf;

/// The farthest that anything may lie from the origin, in metres.
pub const REACH: f64 = 1e12;

/// The smallest cell, in metres.
pub const LEAST_CELL: f64 = 1e-9;

/// How to read a scene. Start from the default, which lets the file decide, and set fields.
///
/// Each one overrides what a scene file says. One that cannot apply to the file is named in the
/// scene's [notes](piste_scene::Info::notes).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The axis of a patch file or a model that points at the sky.
    pub up: Option<Up>,
    /// Whether a model's faces bend to follow their normals. By default none does.
    pub curve: Option<Curving>,
    /// Which level to open, of a `.pk3` or a game's folder that has several.
    pub map: Option<String>,
    /// More folders that a file may read from, besides its own and the usual ones beside that.
    /// They are searched for what a model or a level names; for a level, so are `.pk3` files.
    pub assets: Vec<PathBuf>,
    /// The metres between a heightmap's samples, in x and in z.
    pub cell: Option<[f64; 2]>,
    /// The metres that the two ends of a unitless format's full range stand for.
    pub heights: Option<[f64; 2]>,
    /// How an image's colours hold heights.
    pub encoding: Option<Encoding>,
    /// The sample type and the size of a heightmap that has no header.
    pub raw: Option<Raw>,
    /// Multiplies a heightmap's heights.
    pub exaggerate: Option<f64>,
    /// Whether to remove the terraces of a heightmap whose heights come in coarse steps.
    pub smooth: Option<bool>,
    /// A stored value that is void, besides those that the file declares. For a terrain-RGB or
    /// Terrarium tile it is in metres. With any value, even NaN, no collar is looked for.
    pub nodata: Option<f64>,
    /// What a heightmap's voids become. By default they are filled; but in a file,
    /// a large one that reaches the border from ground near 0 m is sea.
    pub voids: Option<Voids>,
    /// The part of a heightmap to keep: its first column and the one after its last, then the same
    /// for rows.
    pub crop: Option<[[u32; 2]; 2]>,
    /// Averages a heightmap down, after any crop, to at most so many samples a side.
    pub max_samples: Option<u32>,
    /// How a heightmap is drawn: by default as a spline, or with patches if `patch_cells` is set.
    pub surface: Option<Surface>,
    /// The cells along a quadtree node's side: a power of two from 2 to 128.
    pub grid: Option<u32>,
    /// The metres out to which each quadtree level is used, finest first, rising.
    pub lod_distances: Option<Vec<f64>>,
    /// A heightmap's cells along a patch's side. At 1 the surface passes through every sample.
    pub patch_cells: Option<u32>,
    /// A picture to drape once over a heightmap, or to lay on each patch. If it and the map are
    /// both georeferenced, it lies where it belongs.
    pub texture: Option<PathBuf>,
    /// The sun's azimuth, clockwise from north, and its elevation, in degrees.
    pub sun: Option<[f64; 2]>,
    /// The height of a plane of water, in metres.
    pub water: Option<f64>,
    /// Leaves out all water: a scene file's, a built-in's, and the sea that a map is found to have.
    pub no_water: bool,
    /// The height at which a painted heightmap's snow begins, in metres.
    pub snow_line: Option<f64>,
    /// Varies what is generated: a built-in's landscape, scattered props and the clouds.
    pub seed: Option<u32>,
}

/// How a heightmap is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Surface {
    /// As smooth bicubic patches that are fitted to it.
    Patches,
    /// As a quadtree of grids through its own samples.
    Geomip,
    /// As one bicubic patch a cell, through every sample, under the same quadtree.
    Spline,
}

impl std::str::FromStr for Surface {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "patches" => Ok(Self::Patches),
            "geomip" => Ok(Self::Geomip),
            "spline" => Ok(Self::Spline),
            _ => {
                let cause = format!("expected spline, patches or geomip, not {name:?}");
                Err(Error::setting("surface", cause))
            }
        }
    }
}

/// What the samples of a heightmap that have no height become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Voids {
    /// Ground that joins the samples around them smoothly.
    Fill,
    /// A sea bed, under water at 0 m.
    Sea,
}

impl std::str::FromStr for Voids {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "fill" => Ok(Self::Fill),
            "sea" => Ok(Self::Sea),
            _ => Err(Error::setting("voids", format!("expected fill or sea, not {name:?}"))),
        }
    }
}

/// Whether a coordinate is a number within [`REACH`].
pub fn in_reach(metres: f64) -> bool {
    metres.abs() <= REACH
}

impl LoadOptions {
    /// Refuses values that cannot work, and names the first.
    pub fn check(&self) -> Result<()> {
        self.check_heightmap()?;
        let grid = |cells: u32| cells.is_power_of_two() && (2..=128).contains(&cells);
        require(self.grid.is_none_or(grid), "grid", "must be a power of two from 2 to 128")?;
        let distances = self.lod_distances.as_deref().unwrap_or_default();
        let rising = distances.is_sorted() && distances.len() <= 16;
        let positive = distances.iter().all(|&metres| metres > 0.0 && in_reach(metres));
        require(
            rising && positive,
            "lod-distances",
            "must be up to 16 rising distances above 0 m",
        )?;
        require(self.patch_cells != Some(0), "patch-cells", "must be at least 1")?;
        let sun =
            |[azimuth, elevation]: [f64; 2]| azimuth.abs() <= 720.0 && elevation.abs() <= 90.0;
        let cause = "must be an azimuth, then an elevation from -90 to 90, in degrees";
        require(self.sun.is_none_or(sun), "sun", cause)?;
        require(self.water.is_none_or(in_reach), "water", "must be a height in metres")?;
        require(
            !(self.no_water && self.water.is_some()),
            "water",
            "cannot be both a height and off",
        )?;
        require(self.snow_line.is_none_or(in_reach), "snow-line", "must be a height in metres")
    }

    fn check_heightmap(&self) -> Result<()> {
        let mut cells = self.cell.into_iter().flatten();
        if let Some(cell) = cells.find(|cell| !(LEAST_CELL..=MOST_METRES).contains(cell)) {
            let cause = format!("{cell} is not between {LEAST_CELL:e} and {MOST_METRES:e} metres");
            return Err(Error::setting("cell", cause));
        }
        if let Some(factor) = self.exaggerate.filter(|it| !(*it > 0.0 && it.is_finite())) {
            return Err(Error::setting("exaggerate", format!("{factor} is not a factor above 0")));
        }
        self.heights.map_or(Ok(()), validate_heights)?;
        let mut spans = self.crop.into_iter().flatten();
        let wide_enough = spans.all(|[first, end]| end.saturating_sub(first) >= 2);
        require(wide_enough, "crop", "must keep at least 2 columns and 2 rows, low end first")?;
        require(self.max_samples.is_none_or(|most| most >= 2), "max-samples", "must be at least 2")
    }

    /// These options, with `fallback`'s wherever they have none.
    pub(super) fn or(&self, fallback: Self) -> Self {
        Self {
            up: self.up.or(fallback.up),
            curve: self.curve.or(fallback.curve),
            map: self.map.clone().or(fallback.map),
            assets: [self.assets.clone(), fallback.assets].concat(),
            cell: self.cell.or(fallback.cell),
            heights: self.heights.or(fallback.heights),
            encoding: self.encoding.or(fallback.encoding),
            raw: self.raw.or(fallback.raw),
            exaggerate: self.exaggerate.or(fallback.exaggerate),
            smooth: self.smooth.or(fallback.smooth),
            nodata: self.nodata.or(fallback.nodata),
            voids: self.voids.or(fallback.voids),
            crop: self.crop.or(fallback.crop),
            max_samples: self.max_samples.or(fallback.max_samples),
            surface: self.surface.or(fallback.surface),
            grid: self.grid.or(fallback.grid),
            lod_distances: self.lod_distances.clone().or(fallback.lod_distances),
            patch_cells: self.patch_cells.or(fallback.patch_cells),
            texture: self.texture.clone().or(fallback.texture),
            sun: self.sun.or(fallback.sun),
            water: self.water.or(fallback.water.filter(|_| !self.no_water)),
            no_water: self.no_water || (fallback.no_water && self.water.is_none()),
            snow_line: self.snow_line.or(fallback.snow_line),
            seed: self.seed.or(fallback.seed),
        }
    }

    /// For a surface that is raised by so much: its shore and its snow are painted in its own
    /// coordinates.
    pub(super) fn lowered_by(self, metres: f64) -> Self {
        let [water, snow_line] = [self.water, self.snow_line].map(|height| Some(height? - metres));
        Self { water, snow_line, ..self }
    }

    /// The names of the options that are set, as the command line spells them.
    pub(super) fn given(&self) -> impl Iterator<Item = &'static str> {
        let options = [
            ("up", self.up.is_some()),
            ("curve", self.curve.is_some()),
            ("map", self.map.is_some()),
            ("assets", !self.assets.is_empty()),
            ("cell", self.cell.is_some()),
            ("heights", self.heights.is_some()),
            ("encoding", self.encoding.is_some()),
            ("raw", self.raw.is_some()),
            ("exaggerate", self.exaggerate.is_some()),
            ("smooth", self.smooth == Some(true)),
            ("nodata", self.nodata.is_some()),
            ("voids", self.voids.is_some()),
            ("crop", self.crop.is_some()),
            ("max-samples", self.max_samples.is_some()),
            ("surface", self.surface.is_some()),
            ("grid", self.grid.is_some()),
            ("lod-distances", self.lod_distances.is_some()),
            ("patch-cells", self.patch_cells.is_some()),
            ("texture", self.texture.is_some()),
            ("sun", self.sun.is_some()),
            ("water", self.water.is_some() || self.no_water),
            ("snow-line", self.snow_line.is_some()),
            ("seed", self.seed.is_some()),
        ];
        options.into_iter().filter_map(|(name, given)| given.then_some(name))
    }
}
