//! An SRTM `.hgt` tile in, samples out. A tile is one degree square, and its name says where.

use super::Source;
use super::ground::{EARTH_RADIUS, Placement};
use super::options::SampleType;
use super::samples::{Samples, Unit};
use crate::Result;
use glam::DVec2;
use std::path::Path;

/// Whether a file has a tile's name and length, whatever became of its extension.
pub fn is_tile(path: &Path, bytes: &[u8]) -> bool {
    [1201, 3601].iter().any(|side| 2 * side * side == bytes.len()) && southern_edge(path).is_some()
}

pub fn read(source: &mut Source) -> Result<Samples> {
    let length = source.bytes.len();
    let side = (length / 2).isqrt();
    if side < 2 || 2 * side * side != length {
        return Err(source.error(format!(
            "cut short or not SRTM: {length} bytes, where 1201² samples take 2884802 and 3601² \
             take 25934402; for another size add --raw i16be:WxH"
        )));
    }
    source.check_size(side, side)?;
    let latitude = southern_edge(source.path).map(|edge| edge + 0.5);
    if latitude.is_none() && source.options.cell.is_none() {
        source.note("the name gives no latitude, as N42E001.hgt does: assumed the equator");
    }
    let centre = DVec2::new(0.0, latitude.unwrap_or(0.0));
    let degrees = Placement::north_up(centre, DVec2::splat(1.0 / (side - 1) as f64));
    let cell = Some(degrees.degrees_to_metres(EARTH_RADIUS, source).cell());
    let values = SampleType::I16Be.decode(source.bytes);
    Ok(Samples { format: "hgt", columns: side, values, unit: Unit::METRES, cell })
}

/// The latitude in a name that holds `N42E001` or `s08_w079` anywhere.
fn southern_edge(path: &Path) -> Option<f64> {
    let name = path.file_name()?.to_string_lossy().to_lowercase().replace('_', "");
    name.as_bytes().array_windows().find_map(|window| match *window {
        [
            side @ (b'n' | b's'),
            tens @ b'0'..=b'9',
            ones @ b'0'..=b'9',
            b'e' | b'w',
            b'0'..=b'9',
        ] => {
            let degrees = f64::from(10 * (tens - b'0') + (ones - b'0'));
            Some(if side == b's' { -degrees } else { degrees })
                .filter(|edge| (-90.0..90.0).contains(edge))
        }
        _ => None,
    })
}
