//! Lays out tiles that have no georeference by the numbers in their names.
//!
//! Terrain editors write `land_x0_y1.png`, `tile_r1_c0.raw`, `section_00-01.r16` or `part3.png`.
//! They disagree on which number comes first, on whether rows count from the north, and on whether
//! neighbours share their edge. So every reading is tried, and the one whose seams fit is taken.

use super::seams::{Edges, Fit};
use glam::{DAffine2, DVec2};
use piste_formats::elevation::Raster;
use piste_formats::geo::north_up;
use piste_formats::log::Log;
use piste_scene::Result;
use std::collections::BTreeMap;

/// What comes before a column's number, and before a row's.
const LABELS: [&[&str]; 2] = [&["x", "c", "col", "column"], &["y", "z", "r", "row"]];

/// Each tile's column and row.
type Layout = Vec<[i64; 2]>;

/// A number that differs among the tiles' names.
struct Counter {
    /// The axis that the word before it names.
    axis: Option<usize>,
    values: Vec<i64>,
}

/// Whether the files are tiles that only their names can place: each lies at the same corner, or
/// nowhere.
pub fn are_stacked(rasters: &[Raster]) -> bool {
    let first = rasters[0].metadata.transform;
    let is_local = || rasters[0].metadata.crs.is_none() && counters(rasters).is_some_and(|it| it.1);
    rasters.len() > 1
        && rasters.iter().all(|raster| raster.metadata.transform == first)
        && (first.is_none() || is_local())
}

/// Gives each tile its place beside the others. Returns false, and changes nothing, if their names
/// and their edges do not tell how they lie.
pub fn lay_out(rasters: &mut [Raster], log: &mut Log) -> Result<bool> {
    let Some((counters, is_labelled)) = counters(rasters) else { return Ok(false) };
    let edges = rasters.iter().map(Edges::of).collect::<Result<Vec<_>>>()?;
    let rated = layouts(&counters)
        .into_iter()
        .filter_map(|layout| Some((Fit::of(&layout, &edges)?, layout)));
    // The usual reading comes first, and another has to be clearly better.
    let best =
        rated.reduce(|best, next| if next.0.is_clearly_better(&best.0) { next } else { best });
    let Some((fit, layout)) = best.filter(|(fit, _)| is_labelled || fit.is_proven()) else {
        return Ok(false);
    };
    let shared = fit.shares_edges(rasters[0].size);
    let [columns, rows] = [0, 1].map(|axis| starts(&layout, rasters, axis, shared));
    let first = rasters[0].metadata.transform.unwrap_or(north_up(DVec2::ZERO, DVec2::ONE));
    for (raster, [column, row]) in rasters.iter_mut().zip(layout) {
        let corner = DVec2::new(columns[&column], rows[&row]);
        raster.metadata.transform = Some(first * DAffine2::from_translation(corner));
    }
    log.note(format!(
        "placed the tiles by their names, {} across and {} down, with {} edges{}",
        columns.len(),
        rows.len(),
        if shared { "shared" } else { "separate" },
        if fit.is_seamless() { "" } else { " that do not meet" }
    ));
    Ok(true)
}

/// The one or two numbers that vary, if the names are otherwise the same; and whether the names
/// call them a column and a row.
fn counters(rasters: &[Raster]) -> Option<(Vec<Counter>, bool)> {
    let names = Vec::from_iter(rasters.iter().map(split_name));
    let (texts, first) = &names[0];
    if names.iter().any(|(own, _)| own != texts) {
        return None;
    }
    let axis = |at: usize| {
        let mut words = texts[at].rsplit(|it: char| !it.is_alphabetic());
        let label = words.find(|word| !word.is_empty()).unwrap_or_default();
        LABELS.iter().position(|labels| labels.contains(&label))
    };
    let counter = |at: usize| {
        let values = names.iter().map(|(_, numbers)| numbers[at]).collect();
        Counter { axis: axis(at), values: in_steps(values) }
    };
    let varies = |at: &usize| names.iter().any(|(_, numbers)| numbers[*at] != first[*at]);
    let counters = Vec::from_iter((0..first.len()).filter(varies).map(counter));
    let has_both = (0..2).all(|wanted| (0..first.len()).any(|at| axis(at) == Some(wanted)));
    let is_labelled = has_both && counters.iter().all(|counter| counter.axis.is_some());
    (1..=2).contains(&counters.len()).then_some((counters, is_labelled))
}

/// The numbers in a file's path, and the text before each, in lower case.
fn split_name(raster: &Raster) -> (Vec<String>, Vec<i64>) {
    let name = raster.path.with_extension("").to_string_lossy().to_lowercase();
    let (mut texts, mut numbers, mut rest) = (Vec::new(), Vec::new(), &*name);
    while let Some(start) = rest.find(|it: char| it.is_ascii_digit()) {
        let (text, tail) = rest.split_at(start);
        rest = tail.trim_start_matches(|it: char| it.is_ascii_digit());
        let number = i64::from(tail[..tail.len() - rest.len()].parse().unwrap_or(u32::MAX));
        // The dash is a sign in `x-1` and `_-1`, but not in `00-01` or `tile-1`.
        let signed =
            text.strip_suffix('-').filter(|it| it.ends_with(['x', 'y', 'z', '_', '/', '\\']));
        texts.push(signed.unwrap_or(text).to_owned());
        numbers.push(if signed.is_some() { -number } else { number });
    }
    texts.push(rest.into());
    (texts, numbers)
}

/// Renumbers from 0. Names in samples or metres, such as `x0`, `x512`, `x1024`, become 0, 1, 2.
fn in_steps(values: Vec<i64>) -> Vec<i64> {
    let mut sorted = values.clone();
    sorted.sort_unstable();
    let gaps = sorted.array_windows().map(|[a, b]| b - a).filter(|&gap| gap > 0);
    let step = gaps.min().filter(|&gap| gap > 4).unwrap_or(1);
    values.into_iter().map(|value| (value - sorted[0] + step / 2) / step).collect()
}

/// Every way to read the numbers, the most usual first.
fn layouts(counters: &[Counter]) -> Vec<Layout> {
    let first = counters[0].values.iter().copied();
    let plain: Vec<Layout> = match counters {
        [_, second] => vec![first.zip(&second.values).map(|(a, &b)| [a, b]).collect()],
        [Counter { axis: Some(_), .. }] => vec![first.map(|at| [at, 0]).collect()],
        // A serial number may wrap into rows of any length that it fills.
        _ => {
            let count = first.len() as i64;
            let widths = (2..=count).rev().filter(|width| count % width == 0);
            widths.map(|width| first.clone().map(|at| [at % width, at / width]).collect()).collect()
        }
    };
    let orders = if counters[0].axis == Some(1) { [[1, 0], [0, 1]] } else { [[0, 1], [1, 0]] };
    let readings = orders.into_iter().flat_map(|order| [(order, 1), (order, -1)]);
    let read = |([across, down], sign): ([usize; 2], i64)| {
        plain
            .iter()
            .map(move |layout| layout.iter().map(|it| [it[across], sign * it[down]]).collect())
    };
    readings.flat_map(read).collect()
}

/// The first sample of each column, or of each row, of tiles.
fn starts(layout: &Layout, rasters: &[Raster], axis: usize, shared: bool) -> BTreeMap<i64, f64> {
    let side = |raster: &Raster| (raster.size[axis] - usize::from(shared)) as f64;
    let sides =
        BTreeMap::from_iter(layout.iter().zip(rasters).map(|(it, tile)| (it[axis], side(tile))));
    let usual = sides.values().copied().fold(0.0, f64::max);
    let (mut next, mut end) = (None, 0.0);
    let start = |(&index, &side): (&i64, &f64)| {
        let missing = index - next.replace(index + 1).unwrap_or(index);
        let start = end + missing as f64 * usual;
        end = start + side;
        (index, start)
    };
    sides.iter().map(start).collect()
}
