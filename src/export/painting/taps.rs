//! Bilinear samples of a mip level, at even steps along a line.
//!
//! A page has millions of pixels. [`Level::sample`] would spend most of their time on turning floats
//! into indices, and on widening four texels to floats, so this steps and mixes in integers.

use glam::{Vec2, Vec4};
use piste_scene::texture::{Level, Texel};

/// Coordinates are in 32.32 fixed point, and weights are of 256.
const ONE: i64 = 1 << 32;
const WHOLE: u64 = 256;
/// The low byte of each 16 bits of a word, which holds a texel's four channels.
const CHANNELS: u64 = 0x00FF_00FF_00FF_00FF;

/// A place among a level's texels, or among those of any other of its size.
#[derive(Clone, Copy)]
pub struct Tap {
    pair: usize,
    weights: [u64; 2],
}

/// The places from one end of a line to the other, in so many steps.
#[inline]
pub fn along(level: &Level, [from, to]: [Vec2; 2], steps: usize) -> impl Iterator<Item = Tap> {
    let fixed = |at: glam::DVec2| (at * ONE as f64).as_i64vec2();
    let (mut at, step) = (fixed(from.into()), fixed((to - from).as_dvec2() / steps as f64));
    let (repeats, half) = (level.wrap.repeats(), i64::from(level.is_centred) * ONE / 2);
    let locate = move |at: i64, axis: usize| {
        let side = level.size[axis] as i64;
        let along = match repeats[axis] {
            true => (at & (ONE - 1)) * side - half,
            false => (at.clamp(0, ONE) * side - half).max(0),
        };
        let along = along + (along >> 63 & (side * ONE));
        let cell = (along >> 32).min(side - 1);
        (cell as usize, (along - cell * ONE + (1 << 23)) as u64 >> 24)
    };
    (0..steps + 1).map(move |_| {
        let ((column, across), (row, down)) = (locate(at.x, 0), locate(at.y, 1));
        at = at.wrapping_add(step);
        Tap { pair: row * (level.size[0] + 1) + column, weights: [across, down] }
    })
}

impl Tap {
    /// Moved onto the nearest texel.
    #[inline]
    pub fn nearest(self) -> Self {
        Self { weights: self.weights.map(|weight| (weight + WHOLE / 2) & WHOLE), ..self }
    }

    /// Each channel from 0 to 255.
    #[inline(always)]
    pub fn read(self, level: &Level) -> Vec4 {
        let [across, down] = self.weights;
        let column = |pair: usize| {
            let [upper, lower] = level.pairs[pair].texels();
            mix(spread(upper), spread(lower), down).wrapping_add(CHANNELS / 255 * 128) >> 8
                & CHANNELS
        };
        let sums = mix(column(self.pair), column(self.pair + 1), across);
        let channel = |shift: u32| f32::from((sums >> shift) as u16);
        Vec4::new(channel(0), channel(32), channel(16), channel(48)) / WHOLE as f32
    }
}

/// Blue, red, green and alpha, in 16 bits each.
#[inline(always)]
fn spread(texel: Texel) -> u64 {
    let word = u64::from(u32::from_le_bytes(texel));
    (word | word << 24) & CHANNELS
}

/// 256 times the mix. The difference may borrow between channels, but the sum pays that back.
#[inline(always)]
fn mix(from: u64, to: u64, weight: u64) -> u64 {
    (from << 8).wrapping_add(to.wrapping_sub(from).wrapping_mul(weight))
}

#[cfg(test)]
mod tests {
    use super::*;
    use piste_scene::texture::Wrap;

    #[test]
    fn they_are_the_levels_own_samples() {
        let texel = |x: usize, y: usize| [x * 50, y * 120, 255 * (x % 2), 9].map(|it| it as u8);
        let ends = [Vec2::new(-1.31, 2.23), Vec2::new(2.57, -0.79)];
        for wrap in [Wrap::Clamp, Wrap::Repeat, Wrap::RepeatAcross, Wrap::RepeatDown] {
            for level in [false, true].map(|centred| Level::from_fn([5, 2], wrap, centred, texel)) {
                for (step, tap) in along(&level, ends, 97).enumerate() {
                    let at = ends[0].lerp(ends[1], step as f32 / 97.0);
                    // Half a level for each weight, and half for the rounding between them.
                    assert!(tap.read(&level).abs_diff_eq(level.sample(at), 1.5), "{wrap:?} {at}");
                    let is_midway = tap.weights.contains(&(WHOLE / 2));
                    let nearest = Vec4::from(level.nearest(at).map(f32::from));
                    assert!(tap.nearest().read(&level) == nearest || is_midway, "{wrap:?} {at}");
                }
            }
        }
    }
}
