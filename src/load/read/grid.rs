//! Crops and downsamples a raster as the options ask, into a grid in memory.

use super::reduce;
use crate::formats::elevation::{MOST_SAMPLES_A_SIDE, Raster, Unit};
use crate::formats::window::Window;
use crate::geo::Georef;
use crate::load::loader::Loader;
use crate::load::options::LoadOptions;
use crate::{Error, Result};
use glam::{DAffine2, DVec2};
use std::path::PathBuf;

/// A map before it has units.
pub struct Grid {
    /// What to call it in an error.
    pub path: PathBuf,
    pub size: [usize; 2],
    /// Row by row from the north-west; NaN is a void.
    pub values: Vec<f32>,
    pub unit: Unit,
    /// Whether it is terrain-RGB or Terrarium, and so a piece of the Earth.
    pub is_map_tile: bool,
    /// The file's georeference, and the size that goes with it.
    pub source: Option<(Georef, [usize; 2])>,
    /// From this grid's pixel coordinates to the file's.
    pub to_source: DAffine2,
    /// What was assumed to find the georeference.
    pub assumption: Option<String>,
}

impl Grid {
    pub fn read(raster: Raster, options: &LoadOptions, loader: &mut Loader) -> Result<Self> {
        let window = crop(&raster, options)?;
        let size = reduced_size(window.size(), options.max_samples);
        if size.iter().any(|side| !(2..=MOST_SAMPLES_A_SIDE).contains(side)) {
            let advice = if size.contains(&1) { "" } else { ", so add --crop or --max-samples" };
            let cause = format!(
                "the map would have {} × {} samples; a heightmap has from 2 to \
                 {MOST_SAMPLES_A_SIDE} a side{advice}",
                size[0], size[1]
            );
            return Err(Error::file(&raster.path, cause));
        }
        let [corner, from, to] = [window.min, window.size(), size].map(|it| it.map(|n| n as f64));
        let step = DVec2::from(from) / DVec2::from(to);
        Ok(Self {
            path: raster.path.clone(),
            size,
            unit: raster.unit,
            is_map_tile: raster.packing.is_some() && matches!(raster.unit, Unit::Metres { .. }),
            source: raster.metadata.georef().map(|georef| (georef, raster.size)),
            to_source: DAffine2::from_scale_angle_translation(step, 0.0, corner.into()),
            assumption: raster.metadata.assumption.clone(),
            values: match size == window.size() {
                true => loader.stage("reading samples", |_| raster.into_values(window))?,
                false => reduce::average(&raster, window, size, loader)?,
            },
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
        let cause = format!(
            "--crop {left}..{right},{top}..{bottom} reaches beyond its {columns} columns and \
             {rows} rows"
        );
        return Err(Error::file(&raster.path, cause));
    }
    Ok(Window { min, max })
}

/// In proportion, with at most `most` samples a side.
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
