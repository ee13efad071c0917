//! A square image whose texel centres lie on its borders.
//!
//! Coordinates 0 and 1 are the centres of the first and last texels. Two lightmaps that meet
//! therefore hold the same points along their seam, at every mip level, and need no gutter.

use super::{Level, Texel, Texture, Wrap, alpha};
use glam::{Vec2, Vec4};
use rayon::prelude::*;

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

    /// Resamples a texture of any size, and does not repeat. A small one gets twice its size, so that
    /// each of its texels lies on one of the image's and nothing is blurred.
    pub fn from_texture(texture: &Texture) -> Self {
        let [width, height] = texture.size();
        let longer = width.max(height);
        let cells = longer.next_power_of_two() * if longer <= 512 { 2 } else { 1 };
        let half = Vec2::new(width as f32, height as f32).recip() / 2.0;
        Self::from_fn(cells, Wrap::Clamp, |column, row| {
            let at = (Vec2::new(column as f32, row as f32) / cells as f32).clamp(half, 1.0 - half);
            (texture.sample(at) + 0.5).to_array().map(|channel| channel as u8)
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

/// It keeps the image's texels on the corners of its cells.
impl From<Image> for Texture {
    fn from(image: Image) -> Self {
        let texel = |column, row| image.texel(column, row);
        Self::new(alpha::bled(Level::from_fn([image.cells; 2], image.wrap, false, texel)))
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

#[cfg(test)]
mod tests {
    use super::*;

    /// A separable filter whose weights add up to 256 each way.
    fn weigh<T: Copy>(
        across: &[(T, u32)],
        down: &[(T, u32)],
        texel: impl Fn(T, T) -> Texel,
    ) -> Texel {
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
