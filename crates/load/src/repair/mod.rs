//! The second step of loading: converts a grid of numbers to a heightmap in metres, fills its voids
//! and finds its sea; or welds patches.

mod basins;
mod cell;
mod sea;
mod units;

pub use sea::Sea;

use super::loader::Loader;
use super::options::LoadOptions;
use super::read::Grid;
use glam::DVec2;
use piste_formats::elevation::MAX_METRES;
use piste_formats::geo::Georef;
use piste_formats::log::Log;
use piste_scene::heightmap::{Heightmap, fill_voids, without_terraces};
use piste_scene::scene::Content;
use piste_scene::{Error, Result, seams};
use rayon::prelude::*;
use std::sync::Arc;
use units::Conversion;

pub struct Terrain {
    pub map: Arc<Heightmap>,
    /// The lowest and highest of the samples that were not void. An invented sea bed lies lower.
    pub valid_range: [f32; 2],
    pub georef: Option<Georef>,
    pub sea: Option<Sea>,
}

pub fn patches(content: &mut Content, noise: f64, loader: &mut Loader) {
    let report = seams::close(content, noise);
    *loader.info.open_edges.get_or_insert(0) += report.open_edges;
    *loader.info.welded_edges.get_or_insert(0) += report.welded_edges;
    if report.crowded {
        loader.note("so many patches overlap that some seams were left open".into());
    }
}

pub fn terrain(mut grid: Grid, options: &LoadOptions, log: &mut Log) -> Result<Terrain> {
    let [columns, rows] = grid.size;
    let (voids, range) = count_voids(&grid);
    if voids == grid.values.len() {
        return Err(Error::file(&grid.path, format!("all {columns} × {rows} samples are void")));
    }
    let georef = cell::georef(&grid);
    let known_cell = cell::choose(&grid, georef.as_ref(), range, options, log)?;
    let cell = known_cell.unwrap_or(grid.step());
    let longer_side = (DVec2::new((columns - 1) as f64, (rows - 1) as f64) * cell).max_element();

    let conversion = Conversion::choose(&grid, range, longer_side, options, log);
    let exaggerate = options.exaggerate.unwrap_or(1.0);
    let metres = |value: f32| (conversion.apply(value) * exaggerate) as f32;
    let [a, b] = range.map(metres);
    if let Some(height) = [a, b].iter().find(|it| it.is_nan() || it.abs() > MAX_METRES as f32) {
        let cause = format!("a height of {height:e} m is beyond the limit of {MAX_METRES:e}");
        return Err(Error::file(&grid.path, cause));
    }
    let valid_range = [a.min(b), a.max(b)];
    units::note_proportions((b - a).abs().into(), longer_side, known_cell.is_some(), options, log);

    let step = units::step_to_smooth(&grid, range, options, log);
    let sea_voids = sea::choose_voids(&grid, voids, range, &conversion, options, log);
    let is_on_earth = grid.is_on_earth();
    if voids > 0 {
        fill_voids(&mut grid.values, columns);
    }
    let mut heights = match step {
        Some(step) => without_terraces(&grid.values, columns, step),
        None => grid.values,
    };
    heights.par_chunks_mut(columns).for_each(|row| {
        row.iter_mut().for_each(|value| *value = metres(value.clamp(range[0], range[1])));
    });
    let (range, pyramid) = (valid_range, Default::default());
    let mut map = Heightmap { columns, rows, cell, heights, range, voids, pyramid };

    let sea = match sea_voids {
        Some(voids) => sea::sink(&mut map, &voids, options, log),
        None if is_on_earth => sea::find_floor(&map, georef.as_ref(), options, log),
        None => None,
    };
    Ok(Terrain { map: Arc::new(map), valid_range, georef, sea })
}

/// Counts the voids, and finds the range of the other values.
fn count_voids(grid: &Grid) -> (usize, [f32; 2]) {
    let nothing = (0, [f32::INFINITY, f32::NEG_INFINITY]);
    let of_row = |row: &[f32]| {
        let (mut voids, [mut low, mut high]) = nothing;
        for &value in row {
            voids += usize::from(value.is_nan());
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
        }
        (voids, [low, high])
    };
    let rows: Vec<_> = grid.values.par_chunks(grid.size[0]).map(of_row).collect();
    rows.iter().fold(nothing, |(voids, [low, high]), (more, range)| {
        (voids + more, [low.min(range[0]), high.max(range[1])])
    })
}
