//! Reorients a raster to north-up: columns run east and rows run south.

use super::tile::Tile;
use glam::{DAffine2, DMat2, DVec2};
use piste_formats::elevation::{MAX_SAMPLES_A_SIDE, Raster};
use piste_formats::geo::{Georef, Warp, north_up};
use piste_formats::log::Log;
use piste_formats::window::Window;
use piste_scene::{Error, Result};

/// The most samples that a straightened grid has for each of the file's. A long strip that lies on
/// a diagonal would otherwise make a vast map, nearly all void.
const MAX_GROWTH: f64 = 64.0;

/// Transposes and mirrors a raster to be as near north-up as it can without resampling.
pub fn turn(raster: Raster) -> Raster {
    let Some(Georef { transform, crs }) = raster.metadata.georef() else { return raster };
    let transposed = transform.x_axis.y.abs() > transform.x_axis.x.abs();
    let order = if transposed { [1, 0] } else { [0, 1] };
    let [along_row, down_column] = order.map(|axis| transform.matrix2.col(axis));
    let mirrored = [along_row.x < 0.0, down_column.y > 0.0];
    if !transposed && mirrored == [false; 2] {
        return raster;
    }
    let [size, block] = [raster.size, raster.block].map(|pair| order.map(|axis| pair[axis]));
    let mut turned = raster.without_samples([size, block], raster.unit);
    let [across, down] = [0, 1].map(|axis| if mirrored[axis] { size[axis] as f64 } else { 0.0 });
    let signs = DVec2::from(mirrored.map(|it| if it { -1.0 } else { 1.0 }));
    let transform = DAffine2::from_cols(along_row, down_column, transform.translation)
        * DAffine2::from_mat2_translation(DMat2::from_diagonal(signs), DVec2::new(across, down));
    turned.metadata.set_georef(&Georef { transform, crs });
    let stored = move |sample: [usize; 2]| {
        order.map(|axis| if mirrored[axis] { size[axis] - 1 - sample[axis] } else { sample[axis] })
    };
    turned.read_by(move |window| {
        let (one, other) = (stored(window.min), stored(window.max.map(|end| end - 1)));
        let min = [0, 1].map(|axis| one[axis].min(other[axis]));
        let source = Window { min, max: [0, 1].map(|axis| one[axis].max(other[axis]) + 1) };
        let values = raster.read(source)?;
        let samples = window.samples().map(stored);
        Ok(samples.map(|[column, row]| values[source.index(column, row)]).collect())
    })
}

/// Whether the far end of a row or of a column strays from its line by half a cell or more.
pub fn is_askew(raster: &Raster) -> bool {
    raster.place().is_some_and(|georef| {
        let ([along_row, down_column], cell) =
            ([0, 1].map(|it| georef.transform.matrix2.col(it)), georef.cell());
        let strays =
            DVec2::new(down_column.x * raster.size[1] as f64, along_row.y * raster.size[0] as f64);
        (strays.abs() / cell).max_element() >= 0.5
    })
}

/// Resamples a raster that is askew onto a north-up grid that covers it, with cells of the same
/// size. Also gives the map from that grid's pixel coordinates to a unit square over the raster.
pub fn straighten(raster: Raster, log: &mut Log) -> Result<(Raster, Option<DAffine2>)> {
    let Some(own) = raster.place().filter(|_| is_askew(&raster)) else { return Ok((raster, None)) };
    let ([low, high], stored) =
        (own.extent(raster.size), DVec2::from(raster.size.map(|it| it as f64)));
    let wanted = (high - low) / own.cell();
    let longest = stored.max_element().max(MAX_SAMPLES_A_SIDE as f64);
    let growth = (wanted.element_product() / (MAX_GROWTH * stored.element_product())).sqrt();
    let coarser = growth.max(wanted.max_element() / longest).max(1.0);
    let counts = (wanted / coarser).round().max(DVec2::splat(2.0));
    let (cell, size) = (own.cell() * coarser, counts.to_array().map(|it| it as usize));
    let corner = own.centre(raster.size) + counts * cell * DVec2::new(-0.5, 0.5);
    let georef = Georef { transform: north_up(corner, cell), crs: own.crs.clone() };
    let angle = libm::atan(own.transform.x_axis.y / own.transform.x_axis.x).to_degrees();
    log.note(format!("the grid is turned {angle:.1}°: resampled it with north up"));

    let to_square =
        DAffine2::from_scale(stored.recip()) * own.transform.inverse() * georef.transform;
    let warp = Warp::new(&georef, &own).map_err(|cause| Error::file(&raster.path, cause))?;
    let mut straight = raster.without_samples([size, [1; 2]], raster.unit);
    straight.metadata.set_georef(&georef);
    let tile = Tile { raster, window: Window::whole(size), warp: Some(warp) };
    Ok((straight.read_by(move |window| tile.read(window)), Some(to_square)))
}
