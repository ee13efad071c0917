//! Whether a map has a sea: as voids off its coast, or as a sea floor below 0 m.

use super::basins;
use super::units::Conversion;
use crate::options::{LoadOptions, Voids};
use crate::read::Grid;
use glam::UVec2;
use piste_formats::geo::Georef;
use piste_formats::log::Log;
use piste_scene::heightmap::{Heightmap, Regions, neighbours};
use piste_scene::mention::option;

/// The least share of a map that is worth calling a sea.
const LEAST_SHARE: f64 = 0.01;
/// A sea floor reaches below this height in metres. Beaches and noise reach this far down too.
const SHALLOWEST_FLOOR: f64 = -2.0;
/// No dry land is below this height in metres.
const BELOW_ALL_LAND: f64 = -500.0;
/// Near a coast, a hollow wider than this many metres is taken for a bay.
const WIDEST_PIT: f64 = 500.0;

/// Water at 0 m.
#[derive(Clone, Copy, Debug)]
pub struct Sea {
    pub is_guessed: bool,
}

/// Marks the voids that become sea, if any do, and says what becomes of each kind.
pub fn choose_voids(
    grid: &Grid,
    voids: usize,
    range: [f32; 2],
    conversion: &Conversion,
    options: &LoadOptions,
    log: &mut Log,
) -> Option<Vec<bool>> {
    let share = |count: usize| 100.0 * count as f64 / grid.values.len() as f64;
    let sea = match options.voids {
        _ if voids == 0 => return None,
        Some(Voids::Sea) => Some(grid.values.iter().map(|value| value.is_nan()).collect()),
        Some(Voids::Fill) => None,
        None if grid.is_given || conversion.is_arbitrary() => None,
        None => voids_off_a_coast(grid, range, conversion),
    };
    let sunk = sea.iter().flatten().filter(|&&is_sea| is_sea).count();
    if sunk > 0 && options.voids.is_none() {
        log.note(format!(
            "took {sunk} void samples ({:.1}%) off the coast as sea; {} changes it",
            share(sunk),
            option("voids").set_to("fill")
        ));
    }
    if let filled @ 1.. = voids - sunk {
        let share = share(filled);
        let (samples, their) = if filled == 1 { ("sample", "its") } else { ("samples", "their") };
        log.note(format!("filled {filled} void {samples} ({share:.1}%) from {their} neighbours"));
    }
    sea
}

/// The voids that reach the border from ground near 0 m, if together they are large.
fn voids_off_a_coast(grid: &Grid, range: [f32; 2], conversion: &Conversion) -> Option<Vec<bool>> {
    let [a, b] = range.map(|end| conversion.apply(end));
    let (lowest, highest) = (a.min(b), a.max(b));
    // In a survey of the sea floor, the voids are the land.
    if highest <= -lowest / 4.0 {
        return None;
    }
    // Coastal samples average some land, so the threshold grows with the map's highest point.
    let near = (0.04 * highest).clamp(15.0, 120.0);
    let mut regions = Regions::new(grid.size, |at| grid.values[at].is_nan());
    let (mut sea, mut largest) = (Vec::new(), 0);
    while let Some(region) = regions.next_on_border() {
        let beside = region.iter().flat_map(|&at| neighbours(at as usize, grid.size));
        let shore = beside.map(|at| grid.values[at]).filter(|value| !value.is_nan());
        let low = shore.clone().filter(|&value| conversion.apply(value).abs() <= near);
        if 2 * low.count() >= shore.count() {
            sea.resize(grid.values.len(), false);
            region.iter().for_each(|&at| sea[at as usize] = true);
            let surveyed = region.iter().filter(|&&at| !grid.is_beyond_the_file(at as usize));
            largest = largest.max(surveyed.count());
        }
    }
    (largest as f64 >= (LEAST_SHARE * grid.values.len() as f64).max(16.0)).then_some(sea)
}

/// Lowers the marked samples to a sea bed that shelves from the shore.
pub fn sink(
    map: &mut Heightmap,
    sea: &[bool],
    options: &LoadOptions,
    log: &mut Log,
) -> Option<Sea> {
    let depth = (0.03 * map.range[1]).max(0.02 * map.cell.max_element() as f32).clamp(0.5, 1e4);
    for at in (0..sea.len()).filter(|&at| sea[at]) {
        let is_inshore = neighbours(at, [map.columns, map.rows]).any(|next| !sea[next]);
        map.heights[at] = if is_inshore { -depth / 3.0 } else { -depth };
        map.range = [map.range[0].min(map.heights[at]), map.range[1].max(map.heights[at])];
    }
    (options.water.is_none() && !options.no_water).then(|| {
        log.note(format!(
            "added water at 0 m over the voids; {} leaves it out",
            option("no-water")
        ));
        Sea { is_guessed: options.voids.is_none() }
    })
}

/// Looks for a sea floor below 0 m, in a map whose heights are true metres.
pub fn find_floor(
    map: &Heightmap,
    georef: Option<&Georef>,
    options: &LoadOptions,
    log: &mut Log,
) -> Option<Sea> {
    let lowest = f64::from(map.range[0]) / options.exaggerate.unwrap_or(1.0);
    if options.water.is_some() || options.no_water || lowest > SHALLOWEST_FLOOR {
        return None;
    }
    let size = [map.columns, map.rows];
    let place = georef.and_then(|georef| georef.degrees_at_centre(size));
    let floor = floor_samples(map, lowest, georef.is_some_and(|georef| georef.is_inland(size)));
    // Many maps store the sea as exactly 0 m, which the painter colours as water.
    let level = map.heights.iter().filter(|&&height| height == 0.0).count();
    let (wet, dry) = (option("water").set_to(0), option("no-water"));
    let note = if floor as f64 <= LEAST_SHARE * map.heights.len() as f64 || floor < level {
        return None;
    } else if place.is_some_and(|place| basins::is_dry(place, lowest)) {
        format!("took the ground below 0 m as a dry basin, as there is one here; {wet} floods it")
    } else if map.range[1] <= 0.0 {
        format!("all the ground is below 0 m, so water would hide it; {wet} adds it")
    } else {
        log.note(format!("the map has a sea floor: added water at 0 m; {dry} leaves it out"));
        return Some(Sea { is_guessed: true });
    };
    log.note(note);
    None
}

/// How many samples below 0 m could be under a sea: those that are open to the border and are no
/// pit, unless the ground is too low to be dry.
fn floor_samples(map: &Heightmap, lowest: f64, is_inland: bool) -> usize {
    if lowest < BELOW_ALL_LAND {
        return map.heights.iter().filter(|&&height| height < 0.0).count();
    }
    let mut regions = Regions::new([map.columns, map.rows], |at| map.heights[at] < 0.0);
    let floor = |region: &[u32]| if is_pit(region, map, is_inland) { 0 } else { region.len() };
    std::iter::from_fn(|| regions.next_on_border().map(floor)).max().unwrap_or(0)
}

/// Whether a hollow that the map's edge cuts is a quarry or a building site, and not a bay. It is
/// if it does not cross the map, and either lies far inland or is small and mostly enclosed.
fn is_pit(region: &[u32], map: &Heightmap, is_inland: bool) -> bool {
    let size = [map.columns, map.rows];
    let sample = |&at: &u32| UVec2::new(at % size[0] as u32, at / size[0] as u32);
    let corners = region.iter().map(sample).map(|sample| [sample; 2]);
    let [min, max] = corners.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
    let reach = (max - min).as_dvec2() * map.cell;
    let is_enclosed = || {
        let beside = region.iter().flat_map(|&at| neighbours(at as usize, size));
        let shore = beside.clone().filter(|&at| map.heights[at] >= 0.0).count();
        let mouth = 4 * region.len() - beside.count();
        2 * shore >= 3 * mouth
    };
    reach.cmplt(map.extent()).all()
        && (is_inland || (reach.max_element() < WIDEST_PIT && is_enclosed()))
}
