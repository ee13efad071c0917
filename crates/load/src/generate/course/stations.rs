//! Filters for values at evenly spaced stations along a run.

use glam::DVec3;

/// Metres between the stations at which the valley's chart is worked out.
pub const STEP: f64 = 3.0;

fn window(values: &[DVec3], index: usize, metres: f64) -> impl Iterator<Item = DVec3> {
    let reach = (metres / STEP) as usize;
    (index..=index + 2 * reach)
        .map(move |at| values[at.saturating_sub(reach).min(values.len() - 1)])
}

/// Each station's value, averaged over so many metres each way.
pub fn blurred(values: &[DVec3], metres: f64) -> Vec<DVec3> {
    let count = window(values, 0, metres).count() as f64;
    (0..values.len()).map(|index| window(values, index, metres).sum::<DVec3>() / count).collect()
}

/// Each station's least value within so many metres, and none rising steeply from its neighbour's.
pub fn eroded(mut values: Vec<DVec3>, metres: f64) -> Vec<DVec3> {
    let pairs = (1..values.len()).map(|index| [index - 1, index]);
    for [from, to] in pairs.clone().chain(pairs.rev().map(|[to, from]| [from, to])) {
        values[to] = values[to].min(values[from] + 1.6 * STEP);
    }
    (0..values.len())
        .map(|index| window(&values, index, metres).fold(DVec3::MAX, DVec3::min))
        .collect()
}
