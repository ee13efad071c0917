//! The scalar reference's texture sampling and colour arithmetic.

use super::Job;
use super::sample::{ALMOST_ONE, LEVEL, weight_mask};
use super::style::Style;
use piste_scene::texture::{Atlas, level_start};
use std::array::from_fn;

/// Blue, green, red and alpha, each from 0 to 255.
pub type Colour = [i32; 4];

/// The four texels around a place.
pub struct Quad {
    /// Top left, bottom left, top right and bottom right.
    pub texels: [Colour; 4],
    /// Across and down, of 128.
    weights: [i32; 2],
}

impl Quad {
    /// From the mip level that suits the footprint.
    pub fn new(job: &Job, atlas: &Atlas, tile: u32, coordinates: [f32; 2], footprint: i32) -> Self {
        let wanted = bits(1.0).wrapping_sub(footprint) / LEVEL;
        let cells = 1 << wanted.clamp(0, (tile & Style::LOG2_CELLS) as i32);
        let [x, y] =
            coordinates.map(|at| (at.clamp(0.0, ALMOST_ONE) * (128 * cells) as f32) as usize);
        let level = (tile & !Style::LOG2_CELLS) as usize + level_start(cells);
        let index = level + y / 128 * (cells + 1) + x / 128;
        let weights = [x, y].map(|at| (at as u32 & weight_mask(job)) as i32);
        #[cfg(feature = "bench")]
        super::floor::record_read(atlas, index, weights);
        let pairs = &atlas.pairs()[index..];
        Self {
            texels: from_fn(|texel| pairs[texel / 2].texels()[texel % 2].map(i32::from)),
            weights,
        }
    }

    /// Their bilinear mix.
    pub fn blend(&self) -> Colour {
        let ([a, b, c, d], [across, down]) = (self.texels, self.weights);
        from_fn(|at| {
            let [left, right] =
                [[a, b], [c, d]].map(|[upper, lower]| (128 - down) * upper[at] + down * lower[at]);
            (left - ((left - right) >> 7) * across) >> 7
        })
    }

    pub fn nearest(&self) -> Colour {
        let [right, below] = self.weights.map(|weight| usize::from(weight >= 64));
        self.texels[2 * right + below]
    }
}

pub fn sample(
    job: &Job,
    atlas: &Atlas,
    tile: u32,
    coordinates: [f32; 2],
    footprint: i32,
) -> Colour {
    Quad::new(job, atlas, tile, coordinates, footprint).blend()
}

pub fn lerp(from: Colour, to: Colour, weight: i32) -> Colour {
    from_fn(|channel| ((256 - weight) * from[channel] + weight * to[channel]) >> 8)
}

/// Times `by` ÷ 128, rounded.
pub fn modulated(colour: Colour, by: Colour) -> Colour {
    from_fn(|channel| ((colour[channel] * by[channel] + 64) >> 7).min(255))
}

/// A positive float's bits are nearly its logarithm.
pub fn bits(value: f32) -> i32 {
    value.to_bits() as i32
}
