//! Mip levels for a texture whose alpha is its opacity.
//!
//! Colours are averaged by their alpha and spread into the clear texels beside them, so that no
//! filter mixes in a colour that was never meant to show. A cut-out's alpha is remapped at each
//! level to keep its coverage (Castaño, 2010), or far leaves would thin out.

use super::level::Level;
use super::{Opacity, Texel};
use glam::Vec2;

/// Every level, finest first.
pub fn levels(finest: &Level, opacity: Opacity) -> Vec<Level> {
    let mut levels = finest.smaller_levels(true);
    if opacity == Opacity::Cutout {
        let holes = holes(&samples(finest), f32::from);
        if (1..SAMPLES).contains(&holes) {
            levels.iter_mut().for_each(|level| *level = keeping_coverage(level, holes));
        }
    }
    std::iter::once(finest.clone()).chain(levels).map(bled).collect()
}

/// Gives each clear texel the mean colour of those around it that show, if there are any. A level
/// that this leaves as it was goes on sharing its texels.
pub fn bled(level: Level) -> Level {
    if level.pairs.iter().all(|pair| pair.texels().iter().all(|texel| texel[3] > 0)) {
        return level;
    }
    let (own, repeats) = (level.own_size(), level.wrap.repeats());
    let around = |index: usize, axis: usize| match repeats[axis] {
        true => [index.checked_sub(1).unwrap_or(own[axis] - 1), index, index + 1],
        false => [index.saturating_sub(1), index, (index + 1).min(own[axis] - 1)],
    };
    let bled = level.map(|column, row| {
        let texel @ [.., 0] = level.texel(column, row) else { return level.texel(column, row) };
        let (mut sums, mut total) = ([0; 3], 0);
        for row in around(row, 1) {
            for column in around(column, 0) {
                let [colour @ .., alpha] = level.texel(column, row).map(u32::from);
                (0..3).for_each(|channel| sums[channel] += colour[channel] * alpha);
                total += alpha;
            }
        }
        match sums.map(|sum| (sum + total / 2).checked_div(total)) {
            [Some(blue), Some(green), Some(red)] => [blue as u8, green as u8, red as u8, 0],
            _ => texel,
        }
    });
    if bled == level { level } else { bled }
}

/// A Fibonacci lattice spreads this many points evenly, and lines up with no grid of texels.
const SAMPLES: usize = 4181;
const LATTICE_STEP: usize = 2584;

/// How much a level's contrast in alpha is raised, so that a palette's errors move its edges little.
/// It is not whole, or all of a level's alphas would be rounded the same way.
const GAIN: f32 = 3.3;

/// The alphas of the four texels around a point, each with its bilinear weight.
type Sample = [(u8, f32); 4];

fn samples(level: &Level) -> Vec<Sample> {
    let sample = |index: usize| {
        let point = Vec2::new(index as f32, (index * LATTICE_STEP % SAMPLES) as f32);
        let taps = level.locate((point + 0.5) / SAMPLES as f32);
        let [across, down] = taps.map(|(cell, past)| [(cell, 1.0 - past), (cell + 1, past)]);
        std::array::from_fn(|at| {
            let ((column, weight), (row, row_weight)) = (across[at % 2], down[at / 2]);
            (level.texel(column, row)[3], weight * row_weight)
        })
    };
    (0..SAMPLES).map(sample).collect()
}

/// How many samples would fail the alpha test, which comes after the filter and its rounding.
fn holes(samples: &[Sample], remap: impl Fn(u8) -> f32) -> usize {
    let filtered =
        |sample: &Sample| sample.iter().map(|&(alpha, weight)| remap(alpha) * weight).sum();
    samples
        .iter()
        .map(filtered)
        .filter(|&alpha: &f32| alpha + 0.5 < f32::from(Opacity::CUTOFF))
        .count()
}

/// Remaps alpha around the value, found by bisection, at which so many samples are holes.
fn keeping_coverage(level: &Level, wanted: usize) -> Level {
    // A fine mesh blurs to one value, which would pass everywhere or nowhere. Noise breaks the tie.
    let noisy = level.map(|column, row| {
        let mut texel = level.texel(column, row);
        let noise = crate::noise::Random::new((row << 16 | column) as u32).below(13) as i8 - 6;
        if (7..249).contains(&texel[3]) {
            texel[3] = texel[3].saturating_add_signed(noise);
        }
        texel
    });
    let remap = |alpha: u8, edge: f32| ((f32::from(alpha) - edge) * GAIN + 128.0).clamp(0.0, 255.0);
    let (samples, mut edge) = (samples(&noisy), 128.0);
    for halving in 0..10 {
        let step = 64.0 / (1 << halving) as f32;
        edge += if holes(&samples, |alpha| remap(alpha, edge)) < wanted { step } else { -step };
    }
    noisy.map(|column, row| {
        let [blue, green, red, alpha]: Texel = noisy.texel(column, row);
        [blue, green, red, (remap(alpha, edge) + 0.5) as u8]
    })
}
