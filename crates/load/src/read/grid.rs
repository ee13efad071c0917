//! Crops and downsamples a raster as the options ask, into a grid in memory.

use super::reduce::{self, Picked};
use super::upright;
use crate::loader::Loader;
use crate::options::LoadOptions;
use glam::{DAffine2, DMat2, DVec2};
use piste_formats::elevation::{MAX_SAMPLES_A_SIDE, Raster, Unit, ways_to_shrink};
use piste_formats::geo::Georef;
use piste_formats::window::Window;
use piste_scene::error::room_for;
use piste_scene::mention::option;
use piste_scene::{Error, Result};
use std::path::PathBuf;

/// About the most memory that a sample takes, from here to the first frame.
const BYTES_A_SAMPLE: u64 = 12;

/// A heightmap's values, before they are converted to metres.
pub struct Grid {
    /// What to call it in an error.
    pub path: PathBuf,
    pub format: &'static str,
    pub size: [usize; 2],
    /// Row by row from the north-west; NaN is a void.
    pub values: Vec<f32>,
    /// Some of the stored values, if `values` are averages.
    pub picked: Option<Picked>,
    pub unit: Unit,
    /// Whether it is terrain-RGB or Terrarium, and so a piece of the Earth.
    pub is_map_tile: bool,
    /// Whether it is a program's own data, about which nothing is guessed.
    pub is_given: bool,
    /// The file's georeference, and the size that goes with it.
    pub source: Option<(Georef, [usize; 2])>,
    /// From this grid's pixel coordinates to the file's.
    pub to_source: DAffine2,
    /// If the file's grid was askew: the map from this grid's pixel coordinates to a unit square
    /// over the file's.
    to_askew: Option<DAffine2>,
    /// What was assumed to find the georeference.
    pub assumption: Option<String>,
}

impl Grid {
    pub fn read(raster: Raster, options: &LoadOptions, loader: &mut Loader) -> Result<Self> {
        let (raster, to_askew) = upright::straighten(raster, &mut loader.log)?;
        let window = crop(&raster, options)?;
        let size = reduced_size(window.size(), options.max_samples);
        if size.iter().any(|side| !(2..=MAX_SAMPLES_A_SIDE).contains(side)) {
            let advice = if size.contains(&1) {
                String::new()
            } else {
                format!(", so add {}", ways_to_shrink())
            };
            let cause = format!(
                "the map would have {} × {} samples; a heightmap has from 2 to \
                 {MAX_SAMPLES_A_SIDE} a side{advice}",
                size[0], size[1]
            );
            return Err(Error::file(&raster.path, cause));
        }
        // What it holds already is spent.
        let samples = size[0] * size[1];
        let bytes = BYTES_A_SAMPLE - if raster.held() == samples { 4 } else { 0 };
        room_for(samples as u64, bytes, "samples").map_err(|cause| {
            Error::file(&raster.path, format!("{cause}, so add {}", ways_to_shrink()))
        })?;
        let [corner, from, to] = [window.min, window.size(), size].map(|it| it.map(|n| n as f64));
        let step = DVec2::from(from) / DVec2::from(to);
        let to_source = DAffine2::from_mat2_translation(DMat2::from_diagonal(step), corner.into());
        let mut grid = Self {
            format: raster.format,
            is_given: false,
            path: raster.path.clone(),
            size,
            unit: raster.unit,
            is_map_tile: raster.packing.is_some() && matches!(raster.unit, Unit::Metres { .. }),
            source: raster.metadata.georef().map(|georef| (georef, raster.size)),
            to_source,
            to_askew: to_askew.map(|it| it * to_source),
            assumption: raster.metadata.assumption.clone(),
            values: Vec::new(),
            picked: None,
        };
        if size == window.size() {
            grid.values = loader.stage("reading samples", |_| raster.into_values(window))?;
        } else {
            let (values, picked) = reduce::average(&raster, window, size, loader)?;
            (grid.values, grid.picked) = (values, Some(picked));
        }
        Ok(grid)
    }

    /// Whether it holds metres from some real place, so that 0 m is the level of the sea.
    pub fn is_on_earth(&self) -> bool {
        let is_located = self.source.as_ref().is_some_and(|(georef, size)| !georef.is_local(*size));
        matches!(self.unit, Unit::Metres { .. }) && (is_located || self.is_map_tile)
    }

    /// Whether its samples were interpolated from a grid that was askew.
    pub fn is_straightened(&self) -> bool {
        self.to_askew.is_some()
    }

    /// Whether a sample is void only because it lies in a corner that an askew file does not reach.
    pub fn is_beyond_the_file(&self, at: usize) -> bool {
        self.to_askew.is_some_and(|to_askew| {
            let centre = DVec2::new((at % self.size[0]) as f64, (at / self.size[0]) as f64) + 0.5;
            (to_askew.transform_point2(centre) - 0.5).abs().max_element() > 0.5
        })
    }

    /// The downsampling factor on each axis.
    pub fn step(&self) -> DVec2 {
        self.to_source.transform_vector2(DVec2::ONE)
    }
}

fn crop(raster: &Raster, options: &LoadOptions) -> Result<Window> {
    let Some([[left, right], [top, bottom]]) = options.crop else {
        return Ok(Window::whole(raster.size));
    };
    let [min, max] = [[left, top], [right, bottom]].map(|corner| corner.map(|it| it as usize));
    let [columns, rows] = raster.size;
    if max[0] > columns || max[1] > rows {
        let crop = option("crop").set_to(format!("{left}..{right},{top}..{bottom}"));
        let cause = format!("{crop} reaches beyond its {columns} columns and {rows} rows");
        return Err(Error::file(&raster.path, cause));
    }
    Ok(Window { min, max })
}

/// `size` scaled down in proportion, to at most `most` samples a side.
fn reduced_size(size: [usize; 2], most: Option<u32>) -> [usize; 2] {
    let longer = size[0].max(size[1]);
    match most.filter(|&most| (most as usize) < longer) {
        Some(most) => size.map(|side| {
            let scaled = (side as f64 * f64::from(most) / longer as f64).round() as usize;
            scaled.max(2).min(side)
        }),
        None => size,
    }
}
