//! Finds a collar: the margin of one value that surrounds a survey, but is not declared void.
//!
//! Clipping and reprojecting leave one, most often of 0. A sea or a lake is as flat, but somewhere
//! its shore slopes down to it. The ground stands above a collar, or hangs below it, as a wall.

use super::grid::Grid;
use piste_formats::elevation::Unit;

/// The most lines along which each side of the map is searched.
const LINES: usize = 256;
/// In metres. Few shores are cliffs this high along nine tenths of their length, so a higher wall
/// is a collar's.
const HIGHEST_SHORE: f64 = 200.0;
/// The least wall that marks a collar, in metres. Any lower one may be a bank or a quay.
const LOWEST_WALL: f64 = 20.0;
/// How many times the ground's own rise over a cell a wall must be.
const STEEPER: f64 = 4.0;
/// The heights in metres at which a sea or a large lake can lie.
const WATER: std::ops::RangeInclusive<f64> = -440.0..=5500.0;
/// The stored values that programs fill a margin with, of those that could also be a lake's height.
const FILLERS: [f32; 3] = [0.0, 255.0, 999.0];

/// Where a line from the border first leaves the value that it began with.
struct Rim {
    value: f32,
    /// The step from that value to the ground.
    wall: f32,
    /// The step from there to the next sample.
    rise: f32,
}

/// The collar's stored value.
pub fn find(grid: &Grid) -> Option<f32> {
    let Unit::Metres { scale, offset } = grid.unit else { return None };
    if !grid.is_on_earth() {
        return None;
    }
    let (size, values) = match &grid.picked {
        Some(picked) => (picked.size, &picked.values),
        None => (grid.size, &grid.values),
    };
    let mut rims = rims(size, values, usize::from(grid.is_straightened()));
    rims.sort_by(|one, other| one.value.total_cmp(&other.value));
    let lines = 2 * size.iter().map(|&side| side.min(LINES)).sum::<usize>();
    let is_collar = |rims: &&[Rim]| {
        let sorted = |part: fn(&Rim) -> f32| {
            let mut metres =
                Vec::from_iter(rims.iter().map(|it| (f64::from(part(it)) * scale).abs()));
            metres.sort_by(f64::total_cmp);
            metres
        };
        let (wall, rise) = (sorted(|rim| rim.wall), sorted(|rim| rim.rise));
        let height = f64::from(rims[0].value) * scale + offset;
        let least = least_wall(grid, height).max(STEEPER * rise[rims.len() / 2]);
        let is_lake = height > 1.0 && WATER.contains(&height) && !FILLERS.contains(&rims[0].value);
        // Two flat areas with a step between them are a drawing, and neither is a collar.
        !is_lake && rise[rims.len() - 1] > 0.0 && wall[rims.len() / 10] >= least
    };
    let common = rims.chunk_by(|one, other| one.value == other.value);
    let common = common.filter(|rims| rims.len() >= (lines / 32).max(6));
    Some(common.filter(is_collar).max_by_key(|rims| rims.len())?[0].value)
}

/// The least wall, in metres, that proves a flat area at this height is not water.
fn least_wall(grid: &Grid, height: f64) -> f64 {
    let Some((georef, size)) = &grid.source else { return HIGHEST_SHORE };
    if !WATER.contains(&height) || (height <= 0.0 && georef.is_inland(*size)) {
        return LOWEST_WALL;
    }
    // Fine cells would show a real cliff's slope. Tiny ones are degrees, though unlabelled.
    let cell = georef.ground_cell(*size).map(|cell| (cell * grid.step()).max_element());
    let sheer = cell.ok().filter(|&cell| cell > 0.1).map_or(f64::INFINITY, |cell| 10.0 * cell);
    sheer.clamp(LOWEST_WALL, HIGHEST_SHORE)
}

/// Walks in from all four sides to find the rims. At each it skips `blended` samples, which may be
/// mixed with the collar.
fn rims([columns, rows]: [usize; 2], values: &[f32], blended: usize) -> Vec<Rim> {
    let rim = |line: &mut dyn Iterator<Item = usize>| {
        let mut values = line.map(|at| values[at]).skip_while(|value| value.is_nan());
        let value = values.next()?;
        let mut ground = values.skip_while(|&next| next == value).skip(blended);
        let (first, second) = (ground.next()?, ground.next()?);
        (second - first).is_finite().then_some(Rim {
            value,
            wall: first - value,
            rise: second - first,
        })
    };
    let spread = |count: usize| (0..count).step_by(count.div_ceil(LINES));
    let along_rows = spread(rows).map(|row| (row * columns..(row + 1) * columns).step_by(1));
    let down_columns = spread(columns).map(|column| (column..columns * rows).step_by(columns));
    let lines = along_rows.chain(down_columns);
    lines.flat_map(|mut line| [rim(&mut line.clone().rev()), rim(&mut line)]).flatten().collect()
}
