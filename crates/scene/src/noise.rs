//! Seeded randomness: a stream of numbers, noise over the plane or space, and noise that tiles, for
//! textures. All of it gives the same bits on every machine.

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{DVec2, DVec3, Vec2};
use std::ops::Range;

/// 0 up to `from`, 1 from `to` on, and a smooth rise between. `from` may be the larger.
#[inline(always)]
pub fn smoothstep(from: f64, to: f64, at: f64) -> f64 {
    let t = ((at - from) * (to - from).recip()).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A stream of random numbers (SplitMix64).
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u32) -> Self {
        Self(scramble(seed.into()))
    }

    #[inline]
    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        (scramble(self.0) >> 32) as u32
    }

    /// From 0 up to, but never, 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        f64::from(self.bits()) / (1_u64 << 32) as f64
    }

    #[inline]
    pub fn between(&mut self, range: Range<f64>) -> f64 {
        range.start + (range.end - range.start) * self.unit()
    }

    /// A random index below `count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }
}

fn scramble(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Fractal simplex noise, from −1 to 1. Each octave is half as long and half as high as the last.
pub struct Noise(FastNoiseLite);

impl Noise {
    /// Rolling hills, the largest about `wavelength` across.
    pub fn new(seed: u32, wavelength: f64, octaves: u8) -> Self {
        Self::fractal(FractalType::FBm, seed, wavelength, octaves)
    }

    /// Sharp crests near 1, with round valleys between them.
    pub fn ridged(seed: u32, wavelength: f64, octaves: u8) -> Self {
        Self::fractal(FractalType::Ridged, seed, wavelength, octaves)
    }

    /// One octave of the noise that has this seed and wavelength, from −1 to 1 and with no crests.
    pub fn octave(seed: u32, wavelength: f64, octave: u8) -> Self {
        let mut noise =
            Self::fractal(FractalType::None, seed, wavelength / f64::from(1 << octave), 1);
        noise.0.set_seed(Some(noise.0.seed.wrapping_add(octave.into())));
        noise
    }

    fn fractal(kind: FractalType, seed: u32, wavelength: f64, octaves: u8) -> Self {
        // Octaves take consecutive seeds, so neighbouring seeds would otherwise share them.
        let mut noise = FastNoiseLite::with_seed((Random::new(seed).bits() >> 1) as i32);
        noise.set_frequency(Some(wavelength.recip() as f32));
        noise.set_fractal_type(Some(kind));
        noise.set_fractal_octaves(Some(octaves.into()));
        Self(noise)
    }

    pub fn at(&self, point: DVec2) -> f64 {
        self.0.get_noise_2d(point.x as f32, point.y as f32).into()
    }

    pub fn in_space(&self, point: DVec3) -> f64 {
        self.0.get_noise_3d(point.x as f32, point.y as f32, point.z as f32).into()
    }
}

/// Noise that repeats whenever a coordinate grows by 1.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    pub seed: u32,
    /// How many features fit across and down one tile. Unequal counts make streaks.
    pub cells: [u32; 2],
}

/// The place of a point among the scattered sites of a [`Tiling`]. Lengths are in cells.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// From the nearest site to the point.
    pub offset: Vec2,
    /// F2 − F1, how much farther the second nearest site is: 0 on the cell's border.
    pub margin: f32,
    /// A random value from 0 to 1 that is constant over the cell.
    pub tone: f32,
}

impl Tiling {
    pub fn new(seed: u32, cells: [u32; 2]) -> Self {
        Self { seed, cells }
    }

    /// Perlin gradient noise, within ±1.
    pub fn at(&self, point: Vec2) -> f32 {
        let ([column, row], within) = self.locate(point);
        let corner = |right: i32, down: i32| self.gradient(column + right, row + down);
        blend([corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)], within)
    }

    /// [`Self::at`] wherever a column at one of `xs` crosses a row at one of `ys`, in rows. It is
    /// many times as fast, since a cell's points share its gradients.
    pub fn on_grid(&self, xs: &[f32], ys: &[f32]) -> Vec<f32> {
        let [across, down] = self.cells.map(|cells| cells as i32);
        let line = |row| Vec::from_iter((0..=across).map(|column| self.gradient(column, row)));
        let gradients = Vec::from_iter((0..=down).map(line));
        let columns = Vec::from_iter(xs.iter().map(|&x| {
            let ([column, _], within) = self.locate(Vec2::new(x, 0.0));
            (column.rem_euclid(across) as usize, within.x)
        }));
        let mut values = Vec::with_capacity(xs.len() * ys.len());
        for &y in ys {
            let ([_, row], within) = self.locate(Vec2::new(0.0, y));
            let [upper, lower] =
                [0, 1].map(|it| &gradients[row.rem_euclid(down) as usize + it][..]);
            values.extend(columns.iter().map(|&(at, x)| {
                blend([upper[at], upper[at + 1], lower[at], lower[at + 1]], within.with_x(x))
            }));
        }
        values
    }

    /// Octaves of [`Self::at`], each twice as fine as the last and `gain` times as strong.
    pub fn fractal(&self, point: Vec2, octaves: u8, gain: f32) -> f32 {
        self.octaves(octaves, gain)
            .fold(0.0, |sum, (octave, strength)| sum + strength * octave.at(point))
    }

    /// Each octave of [`Self::fractal`], with its strength.
    pub fn octaves(&self, count: u8, gain: f32) -> impl Iterator<Item = (Self, f32)> + use<> {
        let finer = move |&(Self { seed, cells: [across, down] }, strength): &(Self, f32)| {
            Some((
                Self::new(seed.wrapping_add(0x3c6e_f372), [2 * across, 2 * down]),
                strength * gain,
            ))
        };
        std::iter::successors(Some((*self, 1.0)), finer).take(count.into())
    }

    /// A site in each of its cells.
    pub fn sites(self) -> Sites {
        let [across, down] = self.cells.map(|cells| cells as i32);
        let line = |row| (-1..=across).map(move |column| self.lattice(column, row));
        Sites { tiling: self, sites: (-1..=down).flat_map(line).collect() }
    }

    #[inline(always)]
    fn locate(&self, point: Vec2) -> ([i32; 2], Vec2) {
        let scaled = point * Vec2::new(self.cells[0] as f32, self.cells[1] as f32);
        let floor = |at: f32| at as i32 - i32::from(at < (at as i32) as f32);
        let (column, row) = (floor(scaled.x), floor(scaled.y));
        ([column, row], scaled - Vec2::new(column as f32, row as f32))
    }

    #[inline(always)]
    fn gradient(&self, column: i32, row: i32) -> Vec2 {
        let [x, y, _] = self.lattice(column, row);
        Vec2::new(x, y) * 2.0 - 1.0
    }

    /// Three random numbers from 0 to 1, hashed from a lattice point.
    #[inline(always)]
    fn lattice(&self, column: i32, row: i32) -> [f32; 3] {
        let (column, row) = (wrapped(column, self.cells[0]), wrapped(row, self.cells[1]));
        let bits = scramble(u64::from(self.seed) << 32 ^ row << 16 ^ column ^ 1 << 63);
        let part = |shift: u32| f32::from((bits >> shift) as u16) * (1.0 / 65535.0);
        [part(0), part(16), part(32)]
    }
}

/// The scattered sites of a [`Tiling`].
pub struct Sites {
    tiling: Tiling,
    /// Each one's place in its cell, and its tone; in rows, with a margin of one cell all round.
    sites: Vec<[f32; 3]>,
}

impl Sites {
    /// Worley (cellular) noise, for stones, cracks and scales.
    pub fn cell(&self, point: Vec2) -> Cell {
        let (([column, row], within), [across, down]) =
            (self.tiling.locate(point), self.tiling.cells);
        let width = across as usize + 2;
        let near =
            &self.sites[wrapped(row, down) as usize * width + wrapped(column, across) as usize..];
        let site = |right: usize, below: usize| {
            let [x, y, tone] = near[below * width + right];
            (within - Vec2::new([-1.0, 0.0, 1.0][right] + x, [-1.0, 0.0, 1.0][below] + y), tone)
        };
        // The bits of a positive float are in its order, and integers compare without a branch.
        let (mut nearest, mut second) = (u64::MAX, u64::MAX);
        for below in 0..3 {
            for right in 0..3 {
                let distance = site(right, below).0.length_squared();
                let key = u64::from(distance.to_bits()) << 32 | (below << 2 | right) as u64;
                (nearest, second) = (nearest.min(key), second.min(key.max(nearest)));
            }
        }
        let (offset, tone) = site(nearest as usize & 3, nearest as usize >> 2 & 3);
        let distance = |key: u64| f32::from_bits((key >> 32) as u32).sqrt();
        Cell { offset, margin: distance(second) - distance(nearest), tone }
    }
}

/// A line of a lattice that repeats. Most lie within the tile, and are spared the division.
#[inline(always)]
fn wrapped(at: i32, cells: u32) -> u64 {
    if (at as u32) < cells { at as u64 } else { at.rem_euclid(cells as i32) as u64 }
}

/// Perlin noise within a cell, from the gradients at its corners, in rows.
#[inline(always)]
fn blend([a, b, c, d]: [Vec2; 4], within: Vec2) -> f32 {
    let (a, b) = (a.dot(within), b.dot(within - Vec2::X));
    let (c, d) = (c.dot(within - Vec2::Y), d.dot(within - Vec2::ONE));
    let ease = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let (upper, lower) = (a + (b - a) * ease.x, c + (d - c) * ease.x);
    upper + (lower - upper) * ease.y
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiling_noise_repeats_and_has_no_seam() {
        let noise = Tiling::new(7, [5, 3]);
        let sites = noise.sites();
        for step in 0..64 {
            let point = Vec2::new(step as f32 / 64.0, 0.0);
            for other in [point + Vec2::new(1.0, -2.0), point - Vec2::Y * 1e-5] {
                assert!((noise.fractal(point, 3, 0.5) - noise.fractal(other, 3, 0.5)).abs() < 1e-3);
                assert!((sites.cell(point).margin - sites.cell(other).margin).abs() < 1e-3);
            }
        }
        assert!((0..64).any(|step| noise.at(Vec2::splat(step as f32 / 64.0)).abs() > 0.2));
    }

    #[test]
    fn a_grid_holds_the_noise_of_each_of_its_points() {
        let (noise, xs, ys) =
            (Tiling::new(7, [5, 3]), [-0.3, 0.0, 0.11, 0.99, 1.7], [-1.1, 0.4, 1.0]);
        let points = ys.iter().flat_map(|&y| xs.map(|x| noise.at(Vec2::new(x, y))));
        assert_eq!(noise.on_grid(&xs, &ys), Vec::from_iter(points));
    }

    #[test]
    fn octaves_add_up_to_their_noise() {
        let point = DVec2::new(3.3, -8.1);
        let parts = [0, 1, 2].map(|octave| Noise::octave(5, 2.0, octave).at(point));
        let sum = (4.0 * parts[0] + 2.0 * parts[1] + parts[2]) / 7.0;
        assert!((sum - Noise::new(5, 2.0, 3).at(point)).abs() < 1e-5);
    }

    #[test]
    fn random_numbers_fill_their_range_evenly() {
        let (mut random, mut counts) = (Random::new(0), [0; 4]);
        (0..4000).for_each(|_| counts[random.below(4)] += 1);
        assert!(counts.iter().all(|count| (900..1100).contains(count)), "{counts:?}");
    }
}
