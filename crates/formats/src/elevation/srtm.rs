//! Reads an SRTM `.hgt` tile. A tile is one degree square, and its name says where it lies.

use super::options::SampleType;
use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use crate::geo::{Crs, north_up};
use glam::DVec2;
use piste_scene::Result;
use piste_scene::mention::option;
use std::path::Path;

/// Whether a file has a tile's name and length, whatever became of its extension.
pub fn is_tile(path: &Path, bytes: &[u8]) -> bool {
    [1201, 3601].iter().any(|side| 2 * side * side == bytes.len()) && south_west(path).is_some()
}

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let length = source.bytes.len();
    let side = (length / 2).isqrt();
    if side < 2 || 2 * side * side != length {
        return Err(source.error(format!(
            "cut short or not SRTM: {length} bytes, where 1201² samples take 2884802 and 3601² \
             take 25934402; for another size add {}",
            option("raw").set_to("i16be:WxH")
        )));
    }
    source.check_size(side, side)?;
    let mut raster = Raster::new("hgt", side, SampleType::I16Be.decode(source.bytes), Unit::METRES);
    let corner = south_west(source.path);
    if corner.is_none() {
        let cause = "the name gives no latitude, as N42E001.hgt does";
        if source.options.in_mosaic {
            return Err(source.error(format!("{cause}, so it has no place in a mosaic")));
        }
        raster.metadata.assumption = Some(format!("{cause}: assumed the equator"));
    }
    // The outer samples lie on the whole degrees, and are shared with the next tiles.
    let cell = 1.0 / (side - 1) as f64;
    let first = corner.unwrap_or(DVec2::new(0.0, -0.5)) + DVec2::Y;
    let corner = first + DVec2::new(-cell, cell) / 2.0;
    raster.metadata.transform = Some(north_up(corner, DVec2::splat(cell)));
    raster.metadata.crs = Some(Crs::wgs_84());
    Ok(raster)
}

/// The longitude and latitude in a name that holds `N42E001` or `s08_w079` anywhere.
fn south_west(path: &Path) -> Option<DVec2> {
    let name = path.file_name()?.to_string_lossy().to_lowercase().replace('_', "");
    let digits = |text: &[u8], most: usize| {
        let digits = text.iter().take(most).take_while(|byte| byte.is_ascii_digit());
        digits.fold(0.0, |number, digit| 10.0 * number + f64::from(digit - b'0'))
    };
    let name = name.as_bytes();
    name.array_windows().enumerate().find_map(|(at, window)| match *window {
        [north @ (b'n' | b's'), b'0'..=b'9', b'0'..=b'9', east @ (b'e' | b'w'), b'0'..=b'9'] => {
            let signs = [east == b'e', north == b'n'].map(|it| if it { 1.0 } else { -1.0 });
            let corner = DVec2::new(digits(&name[at + 4..], 3), digits(&name[at + 1..], 2));
            Some(corner * DVec2::from(signs)).filter(|corner| (-90.0..90.0).contains(&corner.y))
        }
        _ => None,
    })
}
