//! Makes one grid of a map's files: picks its layer, joins its tiles, and turns it north up.

use super::grid::Grid;
use super::{collar, layers, mosaic, numbered, upright};
use crate::description::Part;
use crate::loader::Loader;
use piste_formats::elevation::{self, Raster, ReadOptions, Unit};
use piste_formats::input::{Contents, Input};
use piste_formats::log::Log;
use piste_scene::Result;
use piste_scene::mention::option;
use std::path::Path;

/// `opened` is the one file's content, in place of `inputs`.
pub fn read(
    inputs: &[Input],
    opened: Option<Contents>,
    part: &Part,
    loader: &mut Loader,
) -> Result<Grid> {
    let options = &part.options;
    let mut decoding = ReadOptions {
        encoding: options.encoding,
        raw: options.raw,
        no_data: options.nodata,
        has_cell: options.cell.is_some(),
        has_heights: options.heights.is_some(),
        oversize: options.crop.is_some() || options.max_samples.is_some(),
        collar: None,
        scene_folder: part.origin.scene_folder().map(Path::to_owned),
        in_mosaic: false,
    };
    let (raster, is_joined) = assemble(inputs, opened.clone(), &decoding, loader)?;
    let is_blended = is_joined || upright::is_askew(&raster) || options.max_samples.is_some();
    let opened = opened.filter(|_| is_blended);
    let mut grid = Grid::read(raster, options, loader)?;
    // A user who names the void has left nothing to guess.
    decoding.collar = options.nodata.is_none().then(|| collar::find(&grid)).flatten();
    let (Some(collar), Unit::Metres { scale, offset }) = (decoding.collar, grid.unit) else {
        return Ok(grid);
    };
    let metres = (f64::from(collar) * scale + offset) as f32;
    let no_value = option("nodata").set_to("nan");
    loader.note(format!("took the flat margin at {metres} m as void; {no_value} keeps it"));
    if is_blended {
        // The collar has already hidden other tiles, or been averaged into the ground.
        drop(grid);
        grid = Grid::read(assemble(inputs, opened, &decoding, loader)?.0, options, loader)?;
    }
    grid.values.iter_mut().filter(|value| **value == collar).for_each(|value| *value = f32::NAN);
    Ok(grid)
}

/// Reads and joins the tiles, and says whether there were several.
fn assemble(
    inputs: &[Input],
    opened: Option<Contents>,
    decoding: &ReadOptions,
    loader: &mut Loader,
) -> Result<(Raster, bool)> {
    let folder = match (inputs, &opened) {
        (_, Some(archive)) => Some(archive.path().to_owned()),
        ([folder], None) => Some(folder.path.clone()),
        _ => None,
    };
    let files = loader.stage("decoding", |log| {
        elevation::read(inputs, opened, folder.as_deref(), decoding, log)
    })?;
    let log = &mut loader.log;
    let mut tiles = match numbered::are_stacked(&files) && files[0].metadata.transform.is_some() {
        true => files,
        false => layers::choose(files, folder.as_deref(), log)?,
    };
    tiles.iter_mut().flat_map(|tile| tile.notes.drain(..)).for_each(|note| log.note(note));
    let is_joined = tiles.len() > 1;
    Ok((join(tiles, log)?, is_joined))
}

fn join(mut tiles: Vec<Raster>, log: &mut Log) -> Result<Raster> {
    let has_place = tiles[0].metadata.transform.is_some();
    let is_numbered = numbered::are_stacked(&tiles) && numbered::lay_out(&mut tiles, log)?;
    let mut map = mosaic::join(tiles.into_iter().map(upright::turn).collect(), log)?;
    if is_numbered && !has_place {
        map.metadata.transform = None;
    }
    Ok(map)
}
