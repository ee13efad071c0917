//! Resamples a heightmap to a square grid of another size.
//!
//! A small map is stretched by cubic curves, so that it shows no facets. A large one is shrunk by
//! a filter that takes in every sample.

use super::Heightmap;
use super::bicubic::HermiteRow;
use crate::wide::{self, LANES, Simd, Wide};
use glam::DVec2;
use rayon::prelude::*;
use std::borrow::Cow;

impl Heightmap {
    /// The default lightmap size for this map, in cells a side: up to four for each of the map's.
    pub fn lightmap_cells(&self) -> usize {
        let longer = (self.columns.max(self.rows) - 1).next_power_of_two();
        (4 * longer).clamp(512, 2048).max(longer.min(4096))
    }

    /// The bilinear mix of the samples, at coordinates that run from 0 to 1 over the map.
    #[inline(always)]
    pub fn blend(&self, across: DVec2) -> f32 {
        let along = |part: f64, samples: usize| {
            let fixed = (part * f64::from((samples as u32 - 1) << 10)) as i32;
            let fixed = fixed.clamp(0, ((samples as i32 - 1) << 10) - 1);
            (fixed as usize >> 10, (fixed & 1023) as f32 / 1024.0)
        };
        let ((column, right), (row, down)) =
            (along(across.x, self.columns), along(across.y, self.rows));
        let mixed = |row: usize| {
            let pair = &self.heights[row * self.columns + column..][..2];
            pair[0] + (pair[1] - pair[0]) * right
        };
        mixed(row) + (mixed(row + 1) - mixed(row)) * down
    }

    /// The same for 16 places.
    #[inline(always)]
    pub fn blend_wide<S: Simd>(&self, x: Wide<S>, y: Wide<S>) -> Wide<S> {
        let cells @ [columns, rows] = self.cells();
        let (cell, [right, down]) = wide::locate([x * columns as f32, y * rows as f32], cells);
        let [mut a, mut b, mut c, mut d] = [[0.0; LANES]; 4];
        for lane in 0..LANES {
            let near = &self.heights[cell[lane] as u32 as usize..][..self.columns + 2];
            [a[lane], b[lane]] = [near[0], near[1]];
            [c[lane], d[lane]] = [near[self.columns], near[self.columns + 1]];
        }
        let (a, c) = (wide::load(x.simd, &a), wide::load(x.simd, &c));
        let upper = a + (wide::load(x.simd, &b) - a) * right;
        upper + (c + (wide::load(x.simd, &d) - c) * right - upper) * down
    }
}

/// The map's true surface on a grid of `cells` × `cells`, or [`resample`]'s if that is coarser
/// than the map.
pub fn resample_spline(map: &Heightmap, cells: usize) -> Cow<'_, Heightmap> {
    let [columns, rows] = map.cells();
    if columns.max(rows) > cells || [columns, rows] == [cells; 2] {
        return resample(map, cells);
    }
    let place = |index: usize, from: usize| {
        let cell = (index * from / cells).min(from - 1);
        (cell, hermite_weights((index * from - cell * cells) as f32 / cells as f32))
    };
    let across = Vec::from_iter((0..=cells).map(|column| place(column, columns)));
    let mut heights = vec![0.0; (cells + 1) * (cells + 1)];
    let scratch = || (usize::MAX, [HermiteRow::default(), HermiteRow::default()], Vec::new());
    let lines = heights.par_chunks_mut(cells + 1).enumerate();
    lines.for_each_init(scratch, |(filled, [north, south], curve), (line, heights)| {
        let (row, down) = place(line, rows);
        if std::mem::replace(filled, row) != row {
            north.fill(map, row);
            south.fill(map, row + 1);
        }
        let ([a, b, c, d], [e, f, g, h]) = (north.fields(), south.fields());
        curve.clear();
        curve.extend((0..=columns).map(|at| {
            [
                hermite(down, [a[at], c[at]], [e[at], g[at]]),
                hermite(down, [b[at], d[at]], [f[at], h[at]]),
            ]
        }));
        for (height, &(column, weights)) in heights.iter_mut().zip(&across) {
            *height = hermite(weights, curve[column], curve[column + 1]);
        }
    });
    Cow::Owned(Heightmap::new(cells + 1, map.extent() / DVec2::splat(cells as f64), heights))
}

/// The cubic Hermite weights at `t`: of the rise, of the first tangent and of the last.
fn hermite_weights(t: f32) -> [f32; 3] {
    [t * t * (3.0 - 2.0 * t), 3.0 * t * (1.0 - t) * (1.0 - t), -3.0 * t * t * (1.0 - t)]
}

/// Evaluates a cubic Hermite curve. Each end is a value and its tangent, as a Bézier offset.
#[inline(always)]
fn hermite([rise, first, last]: [f32; 3], from: [f32; 2], to: [f32; 2]) -> f32 {
    from[0] + ((to[0] - from[0]) * rise + (from[1] * first + to[1] * last))
}

/// The same ground on a grid of `cells` × `cells`, by a Catmull-Rom filter.
pub fn resample(map: &Heightmap, cells: usize) -> Cow<'_, Heightmap> {
    if map.cells() == [cells; 2] {
        return Cow::Borrowed(map);
    }
    let [across, down] = map.cells().map(|from| filters(from, cells));
    let mut heights = vec![0.0; (cells + 1) * (cells + 1)];
    let rows = heights.par_chunks_mut(cells + 1).zip(&down);
    rows.for_each_init(Vec::new, |blended: &mut Vec<f32>, (heights, down)| {
        let row = |offset| &map.heights[(down.first + offset) * map.columns..][..map.columns];
        blended.clear();
        blended.extend(row(0));
        for (offset, weight) in (1..).zip(&down.weights) {
            for ((sum, height), base) in blended.iter_mut().zip(row(offset)).zip(row(0)) {
                *sum += weight * (height - base);
            }
        }
        for (height, across) in heights.iter_mut().zip(&across) {
            *height = across.apply(blended);
        }
    });
    Cow::Owned(Heightmap::new(cells + 1, map.extent() / DVec2::splat(cells as f64), heights))
}

/// Weights for the samples after `first`, whose own weight is what they leave of 1. They apply to
/// differences from that sample, so that level ground stays exactly level.
struct Filter {
    first: usize,
    weights: Vec<f32>,
}

impl Filter {
    #[inline]
    fn apply(&self, samples: &[f32]) -> f32 {
        let (base, others) = (samples[self.first], &samples[self.first + 1..]);
        let rises = self.weights.iter().zip(others).map(|(weight, other)| weight * (other - base));
        base + rises.sum::<f32>()
    }
}

fn filters(from: usize, to: usize) -> Vec<Filter> {
    let ratio = from as f64 / to as f64;
    let (width, last) = (ratio.max(1.0), from as isize);
    let filter = |index: usize| {
        let centre = index as f64 * ratio;
        let taps = (centre - 2.0 * width) as isize..=(centre + 2.0 * width) as isize;
        let (first, end) = (*taps.start().max(&0), *taps.end().min(&last));
        let mut weights = vec![0.0; (end - first + 1) as usize];
        let mut add =
            |tap: isize, weight| weights[(tap.clamp(first, end) - first) as usize] += weight;
        for tap in taps {
            let weight = catmull_rom((tap as f64 - centre).abs() / width);
            // Beyond the border, extend by odd reflection, which keeps the slope.
            let border = tap.clamp(0, last);
            add(border, 2.0 * weight);
            add(2 * border - tap, -weight);
        }
        let sum: f64 = weights.iter().sum();
        let weights = weights[1..].iter().map(|weight| (weight / sum) as f32).collect();
        Filter { first: first as usize, weights }
    };
    (0..=to).map(filter).collect()
}

fn catmull_rom(distance: f64) -> f64 {
    match distance {
        ..1.0 => (1.5 * distance - 2.5) * distance * distance + 1.0,
        ..2.0 => ((2.5 - 0.5 * distance) * distance - 4.0) * distance + 2.0,
        _ => 0.0,
    }
}
