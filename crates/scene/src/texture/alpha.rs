//! Mip levels for a texture whose alpha is its opacity.
//!
//! Colours are averaged by their alpha and spread into the clear texels (pull-push, Gortler and
//! others, 1996), so that no filter mixes in a colour that was never meant to show. A cut-out's
//! alpha is remapped at each level to keep its coverage (Castaño, 2010), or far leaves thin out.

use super::image::weigh_by_alpha;
use super::{Image, Opacity};

/// Every level, largest first.
pub fn levels(image: &Image, opacity: Opacity) -> Vec<Image> {
    let next = |level: &Image| (level.cells > 1).then(|| halved(level));
    let mut levels: Vec<_> = std::iter::successors(Some(image.clone()), next).collect();
    for coarser in (1..levels.len()).rev() {
        levels[coarser - 1] = filled(&levels[coarser - 1], &levels[coarser]);
    }
    if opacity == Opacity::Cutout {
        let holes = holes(&samples(image), f32::from);
        if (1..SAMPLES).contains(&holes) {
            levels[1..].iter_mut().for_each(|level| keep_coverage(level, holes));
        }
    }
    levels
}

/// A tent filter. Unlike [`Image::halved`] it mirrors at a clamped border, which keeps the mean: a
/// sprite with a clear border would otherwise vanish in its last levels.
fn halved(image: &Image) -> Image {
    let (repeats, last) = (image.wrap.repeats(), image.cells);
    let taps = |index: usize, axis: usize| {
        let at = 2 * index;
        let before = at.checked_sub(1).unwrap_or(if repeats[axis] { last - 1 } else { 1 });
        [(before, 64), (at, 128), (if at == last { last - 1 } else { at + 1 }, 64)]
    };
    Image::from_fn(last / 2, image.wrap, |column, row| {
        weigh_by_alpha(&taps(column, 0), &taps(row, 1), |x, y| image.texel(x, y))
    })
}

/// Gives each clear texel the colour of the next level there.
fn filled(image: &Image, coarser: &Image) -> Image {
    let taps = |index: usize| [(index / 2, 128), (index.div_ceil(2), 128)];
    Image::from_fn(image.cells, image.wrap, |column, row| match image.texel(column, row) {
        [.., 0] => {
            let [blue, green, red, _] =
                weigh_by_alpha(&taps(column), &taps(row), |x, y| coarser.texel(x, y));
            [blue, green, red, 0]
        }
        texel => texel,
    })
}

/// A Fibonacci lattice spreads this many points evenly, and lines up with no grid of texels.
const SAMPLES: usize = 4181;
const LATTICE_STEP: usize = 2584;

/// How much a level's contrast in alpha is raised, so that a palette's errors move its edges little.
const GAIN: f32 = 3.0;

/// The alphas of the four texels around a point, each with its bilinear weight.
type Sample = [(u8, f32); 4];

fn samples(image: &Image) -> Vec<Sample> {
    let taps = |index: usize| {
        let at = (index as f32 + 0.5) / SAMPLES as f32 * image.cells as f32;
        [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())]
    };
    let sample = |index: usize| {
        let (across, down) = (taps(index), taps(index * LATTICE_STEP % SAMPLES));
        std::array::from_fn(|at| {
            let ((column, weight), (row, row_weight)) = (across[at % 2], down[at / 2]);
            (image.texel(column, row)[3], weight * row_weight)
        })
    };
    (0..SAMPLES).map(sample).collect()
}

/// How many samples would fail the alpha test, which comes after the filter.
fn holes(samples: &[Sample], remap: impl Fn(u8) -> f32) -> usize {
    let filtered =
        |sample: &Sample| sample.iter().map(|&(alpha, weight)| remap(alpha) * weight).sum();
    samples.iter().map(filtered).filter(|&alpha: &f32| alpha < f32::from(Opacity::CUTOFF)).count()
}

/// Remaps alpha around the value, found by bisection, at which so many samples are holes.
fn keep_coverage(level: &mut Image, wanted: usize) {
    // A fine mesh blurs to one value, which would pass everywhere or nowhere. Noise breaks the tie.
    *level = Image::from_fn(level.cells, level.wrap, |column, row| {
        let mut texel = level.texel(column, row);
        let noise = crate::noise::Random::new((row << 16 | column) as u32).below(13) as i8 - 6;
        if (7..249).contains(&texel[3]) {
            texel[3] = texel[3].saturating_add_signed(noise);
        }
        texel
    });
    let remap = |alpha: u8, edge: f32| ((f32::from(alpha) - edge) * GAIN + 128.0).clamp(0.0, 255.0);
    let (samples, mut edge) = (samples(level), 128.0);
    for halving in 0..10 {
        let step = 64.0 / (1 << halving) as f32;
        edge += if holes(&samples, |alpha| remap(alpha, edge)) < wanted { step } else { -step };
    }
    // Rounded up, since the rasterizer's filter rounds down.
    level.texels.iter_mut().for_each(|texel| texel[3] = remap(texel[3], edge).ceil() as u8);
}
