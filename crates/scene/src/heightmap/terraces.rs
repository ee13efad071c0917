//! Removes the terraces that quantised heights leave, by reconstructing the slopes between them.
//!
//! A blur only softens the lip of a wide terrace. The true surface is known where it crosses from
//! one step to the next, so those samples are kept and the flats between them filled like voids.

use super::fill_voids;
use rayon::prelude::*;

/// How many blur passes round off the creases along the contours.
const BLURS: usize = 4;

/// The grid without its terraces. No value moves by more than half a `step`.
pub fn without_terraces(values: &[f32], columns: usize, step: f32) -> Vec<f32> {
    let hold = |value: f32, sample: f32| value.max(sample - 0.5 * step).min(sample + 0.5 * step);
    let mut smooth = filtered(values, columns, |_, around| {
        let low = around.into_iter().fold(f32::INFINITY, f32::min);
        let high = around.into_iter().fold(f32::NEG_INFINITY, f32::max);
        match (high - low) / step {
            0.0 => f32::NAN,
            // Beside a lone contour, which lies half way between its two steps.
            ..1.5 => hold(low.midpoint(high), around[4]),
            _ => hold(blurred(around), around[4]),
        }
    });
    if smooth.iter().all(|value| value.is_nan()) {
        return values.to_vec();
    }
    fill_voids(&mut smooth, columns);
    for _ in 0..BLURS {
        smooth = filtered(&smooth, columns, |index, around| hold(blurred(around), values[index]));
    }
    smooth
}

fn blurred(around: [f32; 9]) -> f32 {
    let blend = |a: f32, b: f32, c: f32| 0.25 * (a + c) + 0.5 * b;
    let [a, b, c] = [0, 3, 6].map(|at| blend(around[at], around[at + 1], around[at + 2]));
    blend(a, b, c)
}

/// Maps each sample's index and 3 × 3 neighbourhood through `filter`. On the border the
/// neighbourhood shrinks to a line, as a lopsided one would bend a slope.
fn filtered(
    values: &[f32],
    columns: usize,
    filter: impl Fn(usize, [f32; 9]) -> f32 + Sync,
) -> Vec<f32> {
    let rows = values.len() / columns;
    let near = |index: usize, count: usize| {
        let reach = usize::from(index > 0 && index + 1 < count);
        [index - reach, index, index + reach]
    };
    let mut result = vec![0.0; values.len()];
    result.par_chunks_mut(columns).enumerate().for_each(|(row, line)| {
        let lines = near(row, rows).map(|row| &values[row * columns..][..columns]);
        for (column, value) in line.iter_mut().enumerate() {
            let beside = near(column, columns);
            let around = std::array::from_fn(|at| lines[at / 3][beside[at % 3]]);
            *value = filter(row * columns + column, around);
        }
    });
    result
}
