//! One mip level of a texture, of any width and height.
//!
//! Coordinates 0 to 1 span its *cells*. A picture has a texel in the middle of each cell. The
//! project's own images, and those of older `.piste` files, have theirs on the cells' corners. Both
//! are stored with one more column and row, so that a bilinear sample never has to wrap:
//!
//! ```text
//!   ┌───┬───┬───┐                 a───b───c───d    The last column is a copy of the first if it
//!   │ a │ b │ c │ a′              │   │   │   │    repeats. Otherwise it is a copy of the one before
//!   └───┴───┴───┘                 ·───·───·───·    (in the middles), or a texel of its own (corners).
//! ```

use super::{Pair, Texel, Wrap};
use glam::{Vec2, Vec4};
use rayon::prelude::*;
use std::sync::Arc;

/// A level's texels, as rows of `width + 1` pairs.
pub type MipLevel = Arc<[Pair]>;

#[derive(Clone, PartialEq)]
pub struct Level {
    /// In cells.
    pub size: [usize; 2],
    pub wrap: Wrap,
    /// Whether its texels lie in the middles of its cells.
    pub is_centred: bool,
    pub pairs: MipLevel,
}

/// The texels that make one texel of a halved level, each with its weight of 256. An odd side is
/// halved by a little more than 2, and then takes up to four.
type Taps = [(usize, u32); 4];

impl Level {
    /// Asks `texel(column, row)` for each of its [own texels](Level::own_size), on all threads.
    pub fn from_fn(
        size: [usize; 2],
        wrap: Wrap,
        is_centred: bool,
        texel: impl Fn(usize, usize) -> Texel + Sync,
    ) -> Self {
        Self::from_rows(size, wrap, is_centred, &|row, texels| {
            texels.iter_mut().enumerate().for_each(|(column, out)| *out = texel(column, row));
        })
    }

    /// Asks `fill(row, texels)` for each row. It is not generic, so rayon's part compiles once.
    fn from_rows(
        size: [usize; 2],
        wrap: Wrap,
        is_centred: bool,
        fill: &(dyn Fn(usize, &mut [Texel]) + Sync),
    ) -> Self {
        const ROWS_A_TASK: usize = 64;
        let [width, height] = size;
        let mut level = Self { size, wrap, is_centred, pairs: Arc::default() };
        let mut pairs: MipLevel = std::iter::repeat_n(Pair::BLANK, (width + 1) * height).collect();
        let read = |row: usize, texels: &mut [Texel]| {
            fill(level.stored(row, 1), &mut texels[..level.own_size()[0]]);
            texels[width] = texels[level.stored(width, 0)];
        };
        let tasks = Arc::make_mut(&mut pairs).par_chunks_mut((width + 1) * ROWS_A_TASK).enumerate();
        tasks.for_each(|(task, pairs)| {
            let (mut upper, mut lower) = (vec![[0; 4]; width + 1], vec![[0; 4]; width + 1]);
            read(task * ROWS_A_TASK, &mut lower);
            for (row, pairs) in (task * ROWS_A_TASK..).zip(pairs.chunks_mut(width + 1)) {
                std::mem::swap(&mut upper, &mut lower);
                read(row + 1, &mut lower);
                for (pair, (&upper, &lower)) in pairs.iter_mut().zip(upper.iter().zip(&lower)) {
                    *pair = Pair::new([upper, lower]);
                }
            }
        });
        level.pairs = pairs;
        level
    }

    /// A level like this one, with other texels.
    pub fn map(&self, texel: impl Fn(usize, usize) -> Texel + Sync) -> Self {
        Self::from_fn(self.size, self.wrap, self.is_centred, texel)
    }

    /// The columns and rows that are not copies.
    pub fn own_size(&self) -> [usize; 2] {
        Self::own_size_of(self.size, self.wrap, self.is_centred)
    }

    pub fn own_size_of(size: [usize; 2], wrap: Wrap, is_centred: bool) -> [usize; 2] {
        [0, 1].map(|axis| size[axis] + usize::from(!is_centred && !wrap.repeats()[axis]))
    }

    /// Which of its own columns, or rows, is stored at an index up to its size.
    fn stored(&self, index: usize, axis: usize) -> usize {
        let own = self.own_size()[axis];
        if self.wrap.repeats()[axis] { index % own } else { index.min(own - 1) }
    }

    /// The column and the row may be as large as its size.
    #[inline]
    pub fn texel(&self, column: usize, row: usize) -> Texel {
        let [width, height] = self.size;
        let upper = row.min(height - 1);
        self.pairs[upper * (width + 1) + column].texels()[row - upper]
    }

    /// Its own texels, in rows.
    pub fn texels(&self) -> impl Iterator<Item = Texel> + Clone {
        let [width, height] = self.own_size();
        (0..height).flat_map(move |row| (0..width).map(move |column| self.texel(column, row)))
    }

    /// Its colour, if it has only one.
    pub fn plain(&self) -> Option<Texel> {
        let first = self.texel(0, 0);
        self.pairs.iter().all(|&pair| pair == Pair::new([first; 2])).then_some(first)
    }

    /// The column and row before a point, and how far past them it lies.
    #[inline]
    pub fn locate(&self, at: Vec2) -> [(usize, f32); 2] {
        let (at, repeats) = (self.wrap.apply(at), self.wrap.repeats());
        [0, 1].map(|axis| {
            let side = self.size[axis] as f32;
            let along = at[axis] * side - if self.is_centred { 0.5 } else { 0.0 };
            let along = if along < 0.0 && repeats[axis] { along + side } else { along.max(0.0) };
            let cell = (along as usize).min(self.size[axis] - 1);
            (cell, along - cell as f32)
        })
    }

    /// The texel that is nearest to any coordinates.
    #[inline]
    pub fn nearest(&self, at: Vec2) -> Texel {
        let [column, row] = self.locate(at).map(|(cell, past)| cell + usize::from(past >= 0.5));
        self.texel(column, row)
    }

    /// The bilinear mix of texels at any coordinates, each channel from 0 to 255.
    #[inline]
    pub fn sample(&self, at: Vec2) -> Vec4 {
        let [(column, across), (row, down)] = self.locate(at);
        Pair::mix(&self.pairs[row * (self.size[0] + 1) + column..], [across, down])
    }

    /// The levels below this one, down to one cell.
    pub(super) fn smaller_levels(&self, by_alpha: bool) -> Vec<Self> {
        let next = |level: &Self| (level.size != [1; 2]).then(|| level.halved(by_alpha));
        std::iter::successors(next(self), next).collect()
    }

    /// The next level, by a box filter. `by_alpha` lets each colour count as much as it shows.
    pub fn halved(&self, by_alpha: bool) -> Self {
        let size = self.size.map(|side| (side / 2).max(1));
        if self.is_centred && !by_alpha && self.size == size.map(|side| 2 * side) {
            // The usual picture: each texel is the plain mean of two pairs.
            return Self::from_rows(size, self.wrap, true, &|row, texels| {
                let pairs = self.pairs[2 * row * (self.size[0] + 1)..].as_chunks().0;
                texels.iter_mut().zip(pairs).for_each(|(texel, &two)| *texel = Pair::mean(two));
            });
        }
        let columns = Vec::from_iter((0..=size[0]).map(|column| self.taps(column, 0)));
        Self::from_rows(size, self.wrap, self.is_centred, &|row, texels| {
            // Each column's blue, green and red times their weights, and then those weights.
            let mut sums = vec![[0_u32; 4]; self.size[0] + 1];
            let mut alphas = vec![0_u32; self.size[0] + 1];
            for (row, weight) in self.taps(row, 1).into_iter().filter(|tap| tap.1 > 0) {
                let upper = row.min(self.size[1] - 1);
                let pairs = &self.pairs[upper * (self.size[0] + 1)..];
                for ((sum, alpha_sum), pair) in sums.iter_mut().zip(&mut alphas).zip(pairs) {
                    let [blue, green, red, alpha] = pair.texels()[row - upper].map(u32::from);
                    let share = if by_alpha { weight * alpha } else { weight };
                    (0..4).for_each(|at| sum[at] += [blue, green, red, 1][at] * share);
                    *alpha_sum += alpha * weight;
                }
            }
            for (texel, taps) in texels.iter_mut().zip(&columns) {
                let (mut sum, mut alpha) = ([0; 4], 1 << 15);
                for &(column, weight) in taps {
                    (0..4).for_each(|at| sum[at] += sums[column][at] * weight);
                    alpha += alphas[column] * weight;
                }
                *texel = match sum[3] {
                    // An area that is wholly clear keeps its colour.
                    0 => self.texel(taps[0].0, self.taps(row, 1)[0].0),
                    total => sum.map(|channel| (channel as f32 / total as f32 + 0.5) as u8),
                };
                texel[3] = (alpha >> 16) as u8;
            }
        })
    }

    /// How much of each texel lies under one of the next level. Past a border that does not repeat,
    /// the level is mirrored, which keeps its mean.
    fn taps(&self, index: usize, axis: usize) -> Taps {
        let (side, own) = (self.size[axis] as i64, self.own_size()[axis] as i64);
        let (halved, index) = ((side / 2).max(1), index as i64);
        // In units of which a texel spans 2 × `halved`, and a texel of the next level 2 × `side`.
        let start = 2 * side * index - if self.is_centred { 0 } else { side - halved };
        let (first, mut before) = (start.div_euclid(2 * halved), 0);
        std::array::from_fn(|tap| {
            let texel = first + tap as i64;
            let covered = ((texel + 1) * 2 * halved - start).min(2 * side) * 128 / side;
            let texel = match self.wrap.repeats()[axis] {
                true => texel.rem_euclid(own),
                false => (own - 1 - (own - 1 - texel.abs()).abs()).max(0),
            };
            (texel as usize, (covered - std::mem::replace(&mut before, covered)) as u32)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn greys(level: &Level) -> Vec<u8> {
        level.texels().map(|texel| texel[0]).collect()
    }

    fn row_of(values: &[u8], cells: usize, wrap: Wrap, is_centred: bool) -> Level {
        Level::from_fn([cells, 1], wrap, is_centred, |column, _| [values[column]; 4])
    }

    #[test]
    fn a_picture_is_halved_by_area_and_corner_texels_by_a_tent() {
        let even = row_of(&[0, 100, 200, 40], 4, Wrap::Clamp, true);
        assert_eq!(greys(&even.halved(false)), [50, 120]);
        let odd = row_of(&[0, 100, 200, 50, 250], 5, Wrap::Repeat, true);
        assert_eq!(greys(&odd.halved(false)), [80, 160]);
        let corners = row_of(&[0, 100, 200, 40], 4, Wrap::Repeat, false);
        assert_eq!(greys(&corners.halved(false)), [35, 135]);
    }

    #[test]
    fn an_even_picture_is_halved_as_any_other_is() {
        let texel =
            |x: usize, y: usize| [(x * 77 + y * y) as u8, (y * 91) as u8, (x * y) as u8, 255];
        for wrap in [Wrap::Clamp, Wrap::Repeat] {
            let level = Level::from_fn([22, 6], wrap, true, texel);
            assert!(level.halved(false) == level.halved(true));
        }
    }

    #[test]
    fn a_sample_at_a_texels_middle_is_that_texel_and_one_at_the_edge_wraps_or_clamps() {
        for (wrap, edge) in [(Wrap::Clamp, 30.0), (Wrap::Repeat, 60.0)] {
            let level = row_of(&[30, 200, 90], 3, wrap, true);
            let at = |u: f32| level.sample(Vec2::new(u, 0.3)).x.round();
            assert_eq!([at(1.0 / 6.0), at(0.5), at(5.0 / 6.0), at(0.0)], [30.0, 200.0, 90.0, edge]);
        }
    }

    #[test]
    fn a_texture_takes_at_most_twelve_bytes_a_texel() {
        for size in [[1024, 1024], [4096, 4], [300, 77], [64, 64]] {
            let level = Level::from_fn(size, Wrap::Repeat, true, |column, _| [column as u8; 4]);
            let smaller = level.smaller_levels(false);
            let pairs: usize = smaller.iter().chain([&level]).map(|it| it.pairs.len()).sum();
            assert!(pairs * size_of::<Pair>() <= 12 * size[0] * size[1], "{size:?}");
        }
    }
}
