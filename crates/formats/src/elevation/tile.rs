//! Georeferences a web map (XYZ) tile from its path.
//!
//! Such a picture does not say where it lies, but it is saved under its zoom, column and row.

use super::raster::Raster;
use crate::geo::{Crs, EARTH_RADIUS, north_up};
use glam::DVec2;
use std::f64::consts::TAU;
use std::path::Path;

/// Gives the raster the place in its path, unless it has one already.
pub fn locate(raster: &mut Raster, path: &Path, in_mosaic: bool) {
    let side = raster.size[0];
    // Some services add a border of a few pixels.
    let usual = [256, 512, 1024].into_iter().find(|pixels| (*pixels..=pixels + 4).contains(&side));
    let pixels = usual.or((in_mosaic && raster.size[1] == side).then_some(side));
    let (Some(pixels), Some([zoom, column, row]), None) =
        (pixels, address(path), raster.metadata.transform)
    else {
        return;
    };
    let tiles = f64::from(1 << zoom);
    let cell = TAU * EARTH_RADIUS / tiles / pixels as f64;
    let corner = (DVec2::new(column.into(), row.into()) - tiles / 2.0) * pixels as f64;
    let corner = (corner - (side - pixels) as f64 / 2.0) * DVec2::new(cell, -cell);
    raster.metadata.transform = Some(north_up(corner, DVec2::splat(cell)));
    raster.metadata.crs = Some(Crs::web_mercator());
    raster.metadata.assumption = Some(match in_mosaic {
        true => format!("took the names as map tiles of zoom {zoom}"),
        false => format!("took the name as map tile {zoom}/{column}/{row}"),
    });
}

/// The three numbers that end `12/3626/1617.png` or `fuji_12-3626-1617@2x.png`.
pub fn address(path: &Path) -> Option<[u32; 3]> {
    let path = path.with_extension("");
    let mut parts = path.to_str()?.trim_end_matches("@2x").rsplit(['/', '\\', '-', '_']);
    // A leading zero marks a date or a serial number.
    let plain = |part: &&str| part.len() == 1 || !part.starts_with('0');
    let mut number = || parts.next().filter(plain)?.parse::<u32>().ok();
    let (row, column, zoom) = (number()?, number()?, number()?);
    (zoom <= 22 && column.max(row) < 1 << zoom).then_some([zoom, column, row])
}
