//! Joins georeferenced tiles into one raster, on the finest tile's grid.
//!
//! Gaps are void. In an overlap a valid sample beats a void, then a finer tile a coarser, then an
//! earlier tile a later.

use super::tile::{Footprint, Tile};
use glam::{DAffine2, DVec2};
use piste_formats::elevation::{Raster, Unit, list_names};
use piste_formats::geo::{Georef, System, Warp};
use piste_formats::log::Log;
use piste_formats::window::Window;
use piste_scene::{Error, Result};

/// The widest gap between tiles that belong together, in tiles.
const WIDEST_GAP: f64 = 3.0;
/// The most samples that the mosaic may have per input sample.
const MAX_ENLARGEMENT: f64 = 4096.0;

struct Located {
    raster: Raster,
    georef: Georef,
}

/// Joins tiles into a mosaic. A single tile is returned as it is.
pub fn join(mut rasters: Vec<Raster>, log: &mut Log) -> Result<Raster> {
    if rasters.len() == 1 {
        return Ok(rasters.remove(0));
    }
    let mut tiles = locate(rasters)?;
    unwrap_longitudes(&mut tiles);
    sort_finest_first(&mut tiles)?;
    let footprints = footprints(&tiles)?;
    check_together(&tiles, &footprints)?;
    let corners = footprints.iter().map(|footprint| footprint.samples());
    let [min, max] = corners.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
    let samples: f64 =
        tiles.iter().map(|it| it.raster.size[0] as f64 * it.raster.size[1] as f64).sum();
    if (max - min).element_product() > MAX_ENLARGEMENT * samples {
        let cause = "its cells are too much finer than the other tiles' to join them";
        return Err(Error::file(&tiles[0].raster.path, cause));
    }
    let georef = tiles[0].georef.of_other_grid(DAffine2::from_translation(min));
    let window = |corners: [DVec2; 2]| {
        let [min, max] = corners.map(|corner| (corner - min).to_array().map(|it| it as usize));
        Window { min, max }
    };
    let (size, unit) = (window([min, max]).max, common_unit(&tiles)?);
    log.note(summary(&footprints, size));

    let block = tiles.iter().map(|it| it.raster.block).max().unwrap_or([1; 2]);
    let mut mosaic = tiles[0].raster.without_samples([size, block], unit);
    mosaic.metadata.set_georef(&georef);
    let place = |(Located { raster, georef: own }, footprint): (Located, Footprint)| {
        let warp = (!footprint.aligned).then(|| Warp::new(&georef, &own)).transpose();
        let warp = warp.map_err(|cause| Error::file(&raster.path, cause))?;
        Ok(Tile { raster: in_unit(raster, unit)?, window: window(footprint.samples()), warp })
    };
    let tiles = tiles.into_iter().zip(footprints).map(place).collect::<Result<Vec<_>>>()?;
    Ok(mosaic.read_by(move |window| composite(&tiles, window)))
}

fn summary(footprints: &[Footprint], [columns, rows]: [usize; 2]) -> String {
    let joined = format!("joined {} tiles into {columns} × {rows} samples", footprints.len());
    match footprints.iter().filter(|footprint| !footprint.aligned).count() {
        0 => joined,
        count => format!("{joined}; resampled {count} of them onto the finest one's grid"),
    }
}

fn composite(tiles: &[Tile], window: Window) -> Result<Vec<f32>> {
    let mut values = vec![f32::NAN; window.area()];
    for tile in tiles {
        let part = window.intersection(tile.window);
        if part.area() == 0 {
            continue;
        }
        for (row, line) in part.rows().zip(tile.read(part)?.chunks(part.size()[0])) {
            let pairs = values[window.index(part.min[0], row)..].iter_mut().zip(line);
            pairs.filter(|(value, _)| value.is_nan()).for_each(|(value, own)| *value = *own);
        }
    }
    Ok(values)
}

/// A tile that names no system is taken to be in that of the first that does.
fn locate(rasters: Vec<Raster>) -> Result<Vec<Located>> {
    let stated = rasters.iter().find_map(|raster| raster.metadata.crs.clone());
    let cause = format!(
        "it has no georeference, and its name does not place it as `land_x0_y1` would; give it a \
         world file, or open one of these by itself: {}",
        list_names(&Vec::from_iter(rasters.iter().map(|raster| raster.path.clone())))
    );
    let locate = |mut raster: Raster| {
        raster.metadata.crs = raster.metadata.crs.take().or(stated.clone());
        let georef = raster.place().ok_or_else(|| Error::file(&raster.path, &cause))?;
        Ok(Located { georef, raster })
    };
    rasters.into_iter().map(locate).collect()
}

/// Shifts western tiles a full turn east, across the antimeridian, if that groups them closer.
fn unwrap_longitudes(tiles: &mut [Located]) {
    let turn = match tiles[0].georef.crs.system {
        system if tiles.iter().any(|tile| tile.georef.crs.system != system) => return,
        System::Geographic { .. } => 360.0,
        System::WebMercator => std::f64::consts::TAU * piste_formats::geo::EARTH_RADIUS,
        System::Projected | System::Unstated => return,
    };
    let east = |tile: &Located| tile.georef.centre(tile.raster.size).x;
    let span = |shift: f64| {
        let places = tiles.iter().map(east).map(|x| if x < 0.0 { x + shift } else { x });
        places.clone().fold(f64::MIN, f64::max) - places.fold(f64::MAX, f64::min)
    };
    if span(turn) < span(0.0) / 2.0 {
        for tile in tiles.iter_mut().filter(|tile| east(tile) < 0.0) {
            tile.georef.transform.translation.x += turn;
        }
    }
}

/// Where each tile lies on the first tile's grid.
fn footprints(tiles: &[Located]) -> Result<Vec<Footprint>> {
    let of = |Located { raster, georef }: &Located| {
        let footprint = Footprint::of(georef, raster.size, &tiles[0].georef);
        footprint.map_err(|cause| Error::file(&raster.path, cause))
    };
    tiles.iter().map(of).collect()
}

fn sort_finest_first(tiles: &mut Vec<Located>) -> Result<()> {
    let mut ranked = Vec::from_iter(footprints(tiles)?.into_iter().zip(tiles.drain(..)));
    // In steps of a percent, so that rounding does not reorder tiles of one survey.
    ranked.sort_by_key(|(footprint, tile)| {
        let samples = tile.raster.size[0] as f64 * tile.raster.size[1] as f64;
        (100.0 * libm::log(footprint.size().element_product() / samples)).round() as i64
    });
    tiles.extend(ranked.into_iter().map(|(_, tile)| tile));
    Ok(())
}

/// Every tile must be reachable from the first across narrow gaps.
fn check_together(tiles: &[Located], footprints: &[Footprint]) -> Result<()> {
    let are_near = |one: Footprint, other: Footprint| {
        let gap = (one.min - other.max).max(other.min - one.max).max_element();
        gap <= WIDEST_GAP * one.size().max(other.size()).max_element()
    };
    let (mut reached, mut apart) = (vec![0], Vec::from_iter(1..tiles.len()));
    while let Some(next) = reached.pop() {
        reached.extend(apart.extract_if(.., |it| are_near(footprints[next], footprints[*it])));
    }
    let Some(&stray) = apart.first() else { return Ok(()) };
    let cause = format!(
        "it lies too far from {} to be a tile of the same map: over {WIDEST_GAP} tiles away",
        tiles[0].raster.path.display()
    );
    Err(Error::file(&tiles[stray].raster.path, cause))
}

fn common_unit(tiles: &[Located]) -> Result<Unit> {
    let (first, rasters) = (&tiles[0].raster, || tiles.iter().map(|tile| &tile.raster));
    let Some(other) = rasters().find(|raster| raster.unit != first.unit) else {
        return Ok(first.unit);
    };
    match rasters().find(|raster| !matches!(raster.unit, Unit::Metres { .. })) {
        None => Ok(Unit::METRES),
        Some(unitless) => {
            let another = if unitless.unit == first.unit { other } else { first };
            let cause = format!("its heights have no unit, unlike {}", another.path.display());
            Err(Error::file(&unitless.path, cause))
        }
    }
}

fn in_unit(raster: Raster, unit: Unit) -> Result<Raster> {
    match raster.unit {
        Unit::Metres { scale, offset } if raster.unit != unit => raster.edit(move |_, values| {
            values.iter_mut().for_each(|it| *it = (f64::from(*it) * scale + offset) as f32);
            Ok(())
        }),
        _ => Ok(raster),
    }
}
