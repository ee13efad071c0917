//! Finds a grid's cell size in ground metres: given, computed from its georeference, or guessed.

use crate::options::{LEAST_CELL, LoadOptions};
use crate::read::Grid;
use glam::DVec2;
use piste_formats::elevation::{FRACTIONS, MAX_METRES, Unit};
use piste_formats::geo::{Crs, Georef, System};
use piste_formats::log::Log;
use piste_scene::mention::option;
use piste_scene::{Error, Result};

/// The grid's own georeference, with an unstated system resolved to degrees where it must be.
pub fn georef(grid: &Grid) -> Option<Georef> {
    let (source, size) = grid.source.as_ref()?;
    let mut georef = source.of_other_grid(grid.to_source);
    if georef.crs.system == System::Unstated && is_in_degrees(grid, source, *size) {
        georef.crs = Crs { definition: None, ..Crs::wgs_84() };
    }
    georef.transform.inverse().is_finite().then_some(georef)
}

/// Guesses whether unnamed units are degrees. A degree is 10⁵ metres, so slopes that are plausible
/// in one unit are absurd in the other.
fn is_in_degrees(grid: &Grid, source: &Georef, size: [usize; 2]) -> bool {
    let (cell, [low, high]) = (source.cell().max_element(), source.extent(size));
    let circles_the_globe = (high.x - low.x - 360.0).abs() <= 1.5 * cell && low.y < 0.0;
    let slope_in_metres = || {
        let rises = rises(grid);
        rises.iter().sum::<f64>() / rises.len().max(1) as f64 / (cell * grid.step().max_element())
    };
    source.fits_the_globe(size)
        && match cell {
            _ if circles_the_globe => true,
            ..0.001 => true,
            // Near 0, 0 it is more likely a local grid than a place in the Gulf of Guinea.
            _ if source.is_local(size) => false,
            ..0.1 => !(f64::MIN_POSITIVE..=3.0).contains(&slope_in_metres()),
            ..1.0 => slope_in_metres() > 3.0,
            ..=2.5 => slope_in_metres() > 50.0,
            _ => false,
        }
}

/// The rise in metres over one cell, at up to 256 × 256 places that are not level.
fn rises(grid: &Grid) -> Vec<f64> {
    let [columns, rows] = grid.size;
    let scale = if let Unit::Metres { scale, .. } = grid.unit { scale.abs() } else { 1.0 };
    let spread = |count: usize| (0..count - 1).step_by(count.div_ceil(256));
    let places = spread(rows).flat_map(|row| spread(columns).map(move |it| row * columns + it));
    let rise = |at: usize| {
        let steps = [1, columns].map(|next| f64::from(grid.values[at + next] - grid.values[at]));
        scale * DVec2::from(steps).length()
    };
    places.map(rise).filter(|&rise| rise > 0.0).collect()
}

/// `None` if the cell size is neither known nor guessed. `range` is that of the grid's values.
pub fn choose(
    grid: &Grid,
    georef: Option<&Georef>,
    range: [f32; 2],
    options: &LoadOptions,
    log: &mut Log,
) -> Result<Option<DVec2>> {
    if let Some(cell) = options.cell {
        return Ok(Some(DVec2::from(cell) * grid.step()));
    }
    let cell = match (georef, &grid.source) {
        (Some(georef), _) => measure(grid, georef, log),
        (None, Some(_)) => DVec2::ZERO,
        (None, None) => return Ok(guess(grid, range, options, log)),
    };
    if !cell.to_array().iter().all(|side| (LEAST_CELL..=MAX_METRES).contains(side)) {
        let DVec2 { x, y } = cell;
        let cause = format!(
            "the header gives cells of {x:?} × {y:?} m, which cannot be; add {}",
            option("cell")
        );
        return Err(Error::file(&grid.path, cause));
    }
    Ok(Some(cell))
}

fn measure(grid: &Grid, georef: &Georef, log: &mut Log) -> DVec2 {
    let (stated, measured) = (georef.cell(), georef.ground_cell(grid.size));
    let cell @ DVec2 { x, y } = measured.clone().unwrap_or(stated);
    let Crs { system, name, unit, .. } = &georef.crs;
    let mut notes = Vec::from_iter(grid.assumption.clone());
    notes.extend(match (system, measured) {
        (System::Geographic { .. }, _) => {
            let latitude = georef.centre(grid.size).y;
            Some(format!("took the cells as degrees: {x:.2} × {y:.2} m at latitude {latitude:.2}"))
        }
        (_, Err(_)) if name.is_empty() && unit.is_some() => None,
        (_, Err(_)) if name.is_empty() => Some(format!("took the cells of {x} × {y} as metres")),
        (_, Err(cause)) => Some(format!(
            "cannot measure the coordinate system {name:?}, as {cause}: took the cells of {x} × \
             {y} as metres"
        )),
        _ if cell != stated => Some(format!(
            "{} stretches the ground here: its cells of {:.2} × {:.2} are {x:.2} × {y:.2} m",
            if *system == System::WebMercator { name } else { "the projection" },
            stated.x,
            stated.y
        )),
        (System::Unstated, _) if x.max(y) < 1.0 && georef.fits_the_globe(grid.size) => {
            Some(format!("took the cells of {x} × {y} as metres, not degrees"))
        }
        _ if unit.is_some_and(|metres| metres != 1.0) => {
            Some(format!("converted the cells to metres: {x:.3} × {y:.3}"))
        }
        _ => None,
    });
    if !notes.is_empty() {
        log.note(format!("{}; {} changes it", notes.join("; "), option("cell")));
    }
    cell
}

/// For a file of heights in metres that would be spikes on cells of 1 m, guesses the cell size
/// that gives slopes typical of land with this range of heights.
fn guess(
    grid: &Grid,
    [low, high]: [f32; 2],
    options: &LoadOptions,
    log: &mut Log,
) -> Option<DVec2> {
    /// The 90th-percentile slope of terrain with a height range of at least `MOUNTAINOUS` metres.
    const STEEP: f64 = 0.6;
    const MOUNTAINOUS: f64 = 1500.0;
    /// The rise over run at which ground is a wall. Half of a real map is never so steep.
    const SHEER: f64 = 3.0;
    let is_metres =
        options.heights.is_none() && ![low, high].iter().all(|it| FRACTIONS.contains(it));
    let scale = match grid.unit {
        Unit::Metres { scale, .. } if !grid.is_given => scale.abs(),
        Unit::Floats if is_metres => 1.0,
        _ => return None,
    };
    let mut rises = rises(grid);
    rises.sort_by(f64::total_cmp);
    let (relief, step) = (scale * f64::from(high - low), grid.step().max_element());
    let width = grid.size[0].max(grid.size[1]) as f64 * step;
    if !grid.is_map_tile && relief <= width && rises.get(rises.len() / 2)? / step <= SHEER {
        return None;
    }
    let slope = STEEP * (relief / MOUNTAINOUS).min(1.0).sqrt();
    let cell = rises.get(rises.len() * 9 / 10)? / slope / step;
    // Two significant digits, since it is only a guess.
    let cell: f64 = format!("{:.1e}", cell.clamp(0.1, 1e5)).parse().ok()?;
    let (lack, advice) = match grid.is_map_tile {
        true => (
            "a map tile with no address",
            ", and a name such as 12-3626-1617.png gives the true size",
        ),
        false => ("no cell size in the file", ""),
    };
    log.note(format!(
        "{lack}: guessed cells of {cell} m, at which its slopes are plausible; {} changes \
         it{advice}",
        option("cell")
    ));
    Some(cell * grid.step())
}
