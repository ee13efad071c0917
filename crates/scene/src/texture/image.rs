//! A square image whose texel centres lie on its borders.
//!
//! Coordinates 0 and 1 are the centres of the first and last texels. Two lightmaps that meet
//! therefore hold the same points along their seam, at every mip level, and need no gutter.

use glam::{Vec2, Vec4};
use image::RgbaImage;
use rayon::prelude::*;

/// Blue, green, red and alpha: read as a little-endian word, the frame buffer's `0xAARRGGBB`.
pub type Texel = [u8; 4];

/// What lies beyond coordinates 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrap {
    /// The border, for ever.
    #[default]
    Clamp,
    /// The image again; its last row and column are copies of the first.
    Repeat,
    /// It repeats in u, and is clamped in v.
    RepeatAcross,
    /// It is clamped in u, and repeats in v.
    RepeatDown,
}

impl Wrap {
    /// From whether it repeats in u and in v.
    pub fn new(repeats: [bool; 2]) -> Self {
        match repeats {
            [false, false] => Self::Clamp,
            [true, true] => Self::Repeat,
            [true, false] => Self::RepeatAcross,
            [false, true] => Self::RepeatDown,
        }
    }

    /// Whether it repeats in u and in v.
    #[inline]
    pub fn repeats(self) -> [bool; 2] {
        [Self::RepeatAcross, Self::RepeatDown].map(|only| self == only || self == Self::Repeat)
    }

    /// Brings coordinates into the range from 0 to 1.
    #[inline]
    pub fn apply(self, at: Vec2) -> Vec2 {
        Vec2::select(self.repeats().into(), at - at.floor(), at.clamp(Vec2::ZERO, Vec2::ONE))
    }
}

/// `(cells + 1)²` texels in rows, where `cells` is a power of two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub cells: usize,
    pub wrap: Wrap,
    pub texels: Vec<Texel>,
}

impl Image {
    pub const MAX_CELLS: usize = 4096;

    /// Asks `texel(column, row)` for each texel; large images ask on all threads.
    pub fn from_fn(cells: usize, wrap: Wrap, texel: impl Fn(usize, usize) -> Texel + Sync) -> Self {
        let across = if wrap.repeats()[0] { cells - 1 } else { usize::MAX };
        Self::from_rows(cells, wrap, &|row, texels| {
            for (column, out) in texels.iter_mut().enumerate() {
                *out = texel(column & across, row);
            }
        })
    }

    /// Asks `fill(row, texels)` for each row. It is not generic, so rayon's part compiles once.
    fn from_rows(cells: usize, wrap: Wrap, fill: &(dyn Fn(usize, &mut [Texel]) + Sync)) -> Self {
        assert!(cells.is_power_of_two() && cells <= Self::MAX_CELLS);
        let down = if wrap.repeats()[1] { cells - 1 } else { usize::MAX };
        let mut texels = vec![[0; 4]; (cells + 1) * (cells + 1)];
        let rows = texels.par_chunks_mut(cells + 1).with_min_len(64).enumerate();
        rows.for_each(|(row, texels)| fill(row & down, texels));
        Self { cells, wrap, texels }
    }

    pub fn solid([red, green, blue]: [u8; 3]) -> Self {
        Self::from_fn(1, Wrap::Clamp, |_, _| [blue, green, red, 255])
    }

    /// Resamples a picture of any size so that its outer edges lie at coordinates 0 and 1.
    pub fn from_picture(picture: &RgbaImage, wrap: Wrap) -> Self {
        Self::resampled(picture, wrap, false)
    }

    /// The same, where alpha may be an opacity: the colours of clear pixels do not leak into the rest.
    pub fn from_texture(picture: &RgbaImage, wrap: Wrap) -> Self {
        Self::resampled(picture, wrap, picture.pixels().any(|pixel| pixel[3] < 255))
    }

    fn resampled(picture: &RgbaImage, wrap: Wrap, by_alpha: bool) -> Self {
        let longer = picture.width().max(picture.height()) as usize;
        if longer > Self::MAX_CELLS {
            let [width, height] =
                [picture.width(), picture.height()].map(|side| side.min(Self::MAX_CELLS as u32));
            let reduced = image::imageops::thumbnail(picture, width, height);
            return Self::resampled(&reduced, wrap, by_alpha);
        }
        // At twice the size, every source pixel's centre gets a texel, so nothing is blurred.
        let cells = longer.next_power_of_two() * if longer <= 512 { 2 } else { 1 };
        let taps = |index: usize, side: u32, axis: usize| {
            let at = (index * side as usize * 256 / cells) as i64 - 128;
            [(at >> 8, 256 - (at & 255)), ((at >> 8) + 1, at & 255)].map(|(pixel, weight)| {
                let pixel = match wrap.repeats()[axis] {
                    false => pixel.clamp(0, i64::from(side) - 1),
                    true => pixel.rem_euclid(side.into()),
                };
                (pixel as u32, weight as u32)
            })
        };
        Self::from_fn(cells, wrap, |column, row| {
            let (across, down) = (taps(column, picture.width(), 0), taps(row, picture.height(), 1));
            let pixel = |x, y| picture[(x, y)].0;
            let [red, green, blue, alpha] = match by_alpha {
                false => weigh(&across, &down, pixel),
                true => weigh_by_alpha(&across, &down, pixel),
            };
            [blue, green, red, alpha]
        })
    }

    #[inline]
    pub fn texel(&self, column: usize, row: usize) -> Texel {
        self.texels[row * (self.cells + 1) + column]
    }

    /// The bilinear mix of texels at coordinates from 0 to 1, each channel from 0 to 255.
    #[inline(always)]
    pub fn sample(&self, [s, t]: [f32; 2]) -> Vec4 {
        // In 32 bits, since x86 converts a float to or from 64 unsigned ones slowly.
        let cells = self.cells as u32;
        let split = |at: f32| {
            let cell = ((at * cells as f32) as u32).min(cells - 1);
            (cell as usize, at * cells as f32 - cell as f32)
        };
        let ((column, across), (row, down)) = (split(s), split(t));
        let at = |right, below| {
            let [blue, green, red, alpha] = self.texel(column + right, row + below);
            Vec4::new(blue.into(), green.into(), red.into(), alpha.into())
        };
        at(0, 0).lerp(at(1, 0), across).lerp(at(0, 1).lerp(at(1, 1), across), down)
    }

    /// Replaces each alpha with that of the nearest texel of an image of any size.
    pub fn take_labels(&mut self, from: &Self) {
        let cells = self.cells;
        let nearest = |index: usize| (index * from.cells + cells / 2) >> cells.ilog2();
        let rows = self.texels.par_chunks_mut(cells + 1).with_min_len(64).enumerate();
        rows.for_each(|(row, texels)| {
            let labels = &from.texels[nearest(row) * (from.cells + 1)..];
            (0..).zip(texels).for_each(|(column, texel)| texel[3] = labels[nearest(column)][3]);
        });
    }

    /// The next mip level, by a tent filter. A clamped border is filtered only along itself, so
    /// that a neighbour's stays equal to it.
    pub fn halved(&self) -> Self {
        let repeats = self.wrap.repeats();
        let taps = |index: usize, axis: usize| match (2 * index, repeats[axis]) {
            (at, false) if at == 0 || at == self.cells => [at; 3],
            (0, _) => [self.cells - 1, 0, 1],
            (at, _) => [at - 1, at, at + 1],
        };
        let cells = self.cells / 2;
        Self::from_rows(cells, self.wrap, &|row, texels| {
            let rows =
                taps(row, 1).map(|row| &self.texels[row * (self.cells + 1)..][..=self.cells]);
            for column in [0, cells] {
                let taps = taps(if repeats[0] { 0 } else { column }, 0);
                texels[column] = tent(rows.map(|row| taps.map(|column| row[column])));
            }
            // Each row in pairs, from the left tap and from the middle one, so that this vectorises.
            let [a, b, c] = rows.map(|row| {
                let [left, middle] = [1, 2].map(|first| row[first..].as_chunks::<2>().0);
                left.iter().zip(middle).map(|(&[left, _], &[middle, right])| [left, middle, right])
            });
            for (texel, ((a, b), c)) in texels[1..].iter_mut().zip(a.zip(b).zip(c)) {
                *texel = tent([a, b, c]);
            }
        })
    }
}

/// The mean of 3 × 3 texels, weighted 1, 2, 1 each way.
#[inline(always)]
fn tent(rows: [[Texel; 3]; 3]) -> Texel {
    // SWAR: every second channel gets 16 bits of a word, so that two are summed at once.
    const CHANNELS: u32 = 0x00ff_00ff;
    let means = |shift: u32| {
        let part = |texel: Texel| (u32::from_le_bytes(texel) >> shift) & CHANNELS;
        let across =
            |[left, middle, right]: [Texel; 3]| part(left) + 2 * part(middle) + part(right);
        let sums = across(rows[0]) + 2 * across(rows[1]) + across(rows[2]) + 0x0008_0008;
        ((sums >> 4) & CHANNELS) << shift
    };
    (means(0) | means(8)).to_le_bytes()
}

/// A separable filter whose weights add up to 256 each way.
#[inline]
fn weigh<T: Copy>(across: &[(T, u32)], down: &[(T, u32)], texel: impl Fn(T, T) -> Texel) -> Texel {
    let mut sums = [1 << 15; 4];
    for &(y, row_weight) in down {
        for &(x, column_weight) in across {
            for (sum, channel) in sums.iter_mut().zip(texel(x, y)) {
                *sum += u32::from(channel) * row_weight * column_weight;
            }
        }
    }
    sums.map(|sum| (sum >> 16) as u8)
}

/// [`weigh`], in which each colour counts as much as its alpha. If all are clear, all count alike.
#[inline]
pub(super) fn weigh_by_alpha<T: Copy>(
    across: &[(T, u32)],
    down: &[(T, u32)],
    texel: impl Fn(T, T) -> Texel,
) -> Texel {
    let (mut sums, mut total) = ([0_u64; 3], 0);
    for &(y, row_weight) in down {
        for &(x, column_weight) in across {
            let [colour @ .., alpha] = texel(x, y).map(u64::from);
            let weight = u64::from(row_weight * column_weight) * alpha;
            sums.iter_mut().zip(colour).for_each(|(sum, channel)| *sum += channel * weight);
            total += weight;
        }
    }
    if total == 0 {
        return weigh(across, down, texel);
    }
    let [a, b, c] = sums.map(|sum| ((sum + total / 2) / total) as u8);
    [a, b, c, ((total + (1 << 15)) >> 16) as u8]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_is_a_tent_filter_that_wraps_or_keeps_to_the_border() {
        let texel = |x: usize, y: usize| [(x * x * 9 + y) as u8, 255, (y * y * 15) as u8, x as u8];
        for wrap in [Wrap::Clamp, Wrap::Repeat, Wrap::RepeatAcross, Wrap::RepeatDown] {
            assert_eq!(Wrap::new(wrap.repeats()), wrap);
            let halved = Image::from_fn(4, wrap, texel).halved();
            let [across, down] = wrap.repeats().map(|repeats| {
                let first = if repeats { [3, 0, 1] } else { [0; 3] };
                [first, [1, 2, 3], if repeats { first } else { [4; 3] }]
                    .map(|[a, b, c]| [(a, 64), (b, 128), (c, 64)])
            });
            for (x, y) in (0..9).map(|at| (at % 3, at / 3)) {
                assert_eq!(halved.texel(x, y), weigh(&across[x], &down[y], texel));
            }
        }
    }
}
