//! A web map tile's path in, the metres between its samples out.
//!
//! Such a picture does not say where it lies, but it is saved under its zoom, column and row.

use super::Source;
use super::ground::EARTH_RADIUS;
use glam::DVec2;
use std::f64::consts::{PI, TAU};
use std::path::Path;

/// `side` is the width of the picture.
pub fn cell(side: usize, source: &mut Source) -> Option<DVec2> {
    // Some services add a border of a few pixels.
    let pixels =
        [256, 512, 1024].into_iter().find(|pixels| (*pixels..=pixels + 4).contains(&side))?;
    let [zoom, column, row] = address(source.path).filter(|_| source.options.cell.is_none())?;
    let tiles = f64::from(1 << zoom);
    let northing = PI - TAU * (f64::from(row) + 0.5) / tiles;
    let cell = TAU * EARTH_RADIUS / libm::cosh(northing) / tiles / pixels as f64;
    source.note(format!(
        "took the name as map tile {zoom}/{column}/{row}, whose cells are {cell:.2} m; \
         --cell changes it"
    ));
    Some(DVec2::splat(cell))
}

/// The three numbers that end `12/3626/1617.png` or `fuji_12-3626-1617@2x.png`.
fn address(path: &Path) -> Option<[u32; 3]> {
    let path = path.with_extension("");
    let mut parts = path.to_str()?.trim_end_matches("@2x").rsplit(['/', '\\', '-', '_']);
    // A leading zero marks a date or a serial number.
    let plain = |part: &&str| part.len() == 1 || !part.starts_with('0');
    let mut number = || parts.next().filter(plain)?.parse::<u32>().ok();
    let (row, column, zoom) = (number()?, number()?, number()?);
    (zoom <= 22 && column.max(row) < 1 << zoom).then_some([zoom, column, row])
}
