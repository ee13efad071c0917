//! Fills a grid's voids (NaN) by solving Laplace's equation over them, coarse to fine.
//!
//! Relaxation alone needs as many sweeps as a void has samples. Starting from the filled
//! half-size grid needs only a few, so the time is linear in the map however large the voids.

use rayon::prelude::*;
use std::ops::Range;

/// Sweeps at full size. Each smaller grid has a quarter of the samples and gets twice the sweeps.
const SWEEPS: usize = 8;
const MAX_SWEEPS: usize = 128;

/// Replaces every NaN with a blend of the samples around it. At least one must be a number.
pub fn fill_voids(values: &mut [f32], columns: usize) {
    fill(values, columns, SWEEPS);
}

fn fill(values: &mut [f32], columns: usize, sweeps: usize) {
    let voids: Vec<_> = values.par_chunks(columns).map(void_runs).collect();
    if values.len() == 1 || voids.iter().all(Vec::is_empty) {
        return;
    }
    let (mut coarse, coarse_columns) = (halved(values, columns), columns.div_ceil(2));
    fill(&mut coarse, coarse_columns, (2 * sweeps).min(MAX_SWEEPS));
    values.par_chunks_mut(columns).zip(&voids).enumerate().for_each(|(row, (line, runs))| {
        for column in runs.iter().cloned().flatten().map(|column| column as usize) {
            line[column] = enlarged(&coarse, coarse_columns, column, row);
        }
    });
    for parity in (0..2 * sweeps).map(|half_sweep| half_sweep % 2) {
        relax(values, columns, &voids, parity);
    }
}

fn void_runs(line: &[f32]) -> Vec<Range<u32>> {
    let mut runs: Vec<Range<u32>> = Vec::new();
    for (column, _) in (0..).zip(line).filter(|(_, value)| value.is_nan()) {
        match runs.last_mut() {
            Some(run) if run.end == column => run.end += 1,
            _ => runs.push(column..column + 1),
        }
    }
    runs
}

/// The half-size grid: the mean of each 2 × 2 block's valid samples, or NaN if it has none.
fn halved(values: &[f32], columns: usize) -> Vec<f32> {
    let coarse_columns = columns.div_ceil(2);
    let mut coarse = vec![0.0; coarse_columns * (values.len() / columns).div_ceil(2)];
    let pairs = values.par_chunks(2 * columns);
    coarse.par_chunks_mut(coarse_columns).zip(pairs).for_each(|(means, pair)| {
        let (north, south) = (&pair[..columns], &pair[pair.len() - columns..]);
        for (column, mean) in means.iter_mut().enumerate() {
            let (west, east) = (2 * column, (2 * column + 1).min(columns - 1));
            let block = [north[west], north[east], south[west], south[east]];
            let known = block.into_iter().filter(|value| !value.is_nan());
            *mean = known.clone().sum::<f32>() / known.count() as f32;
        }
    });
    coarse
}

/// The half-size grid at a sample of the full-size one, bilinearly.
fn enlarged(coarse: &[f32], columns: usize, column: usize, row: usize) -> f32 {
    let farther = |index: usize| if index % 2 == 1 { index / 2 + 1 } else { index.max(2) / 2 - 1 };
    let along = |start: usize| {
        0.75 * coarse[start + column / 2] + 0.25 * coarse[start + farther(column).min(columns - 1)]
    };
    let farther_row = (farther(row) * columns).min(coarse.len() - columns);
    0.75 * along(row / 2 * columns) + 0.25 * along(farther_row)
}

/// Half a red-black Gauss-Seidel sweep: voids of one parity become their four neighbours' mean.
fn relax(values: &mut [f32], columns: usize, voids: &[Vec<Range<u32>>], parity: usize) {
    for (row, runs) in voids.iter().enumerate() {
        let [north, here, south] =
            [row.saturating_sub(1), row, (row + 1).min(voids.len() - 1)].map(|row| row * columns);
        for run in runs {
            let (start, end) = (run.start as usize, run.end as usize);
            for column in (start + (start + row + parity) % 2..end).step_by(2) {
                let (west, east) = (column.saturating_sub(1), (column + 1).min(columns - 1));
                let sideways = values[here + west] + values[here + east];
                let lengthways = values[north + column] + values[south + column];
                values[here + column] = 0.25 * (sideways + lengthways);
            }
        }
    }
}
