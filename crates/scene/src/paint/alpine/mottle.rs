//! Fractal noise from one shared table: a lightmap asks for it millions of times.

use crate::noise::{Random, Tiling};
use crate::wide::{Simd, Table, Wide};
use glam::{DVec2, Vec2, Vec4};
use std::sync::LazyLock;

const SIDE: usize = 512;
/// How many of the largest features fit across the table.
const FEATURES: u32 = 16;

/// Each entry is a [`Speck`]'s four numbers. It is built on one thread, because a rayon worker
/// that waited inside the lock could steal a task that re-enters it.
static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = vec![[0f32; 2]; SIDE * SIDE];
    for (octave, [soft, sharp]) in (0..).zip(OCTAVES) {
        let [xs, ys] = [37.0, 59.0].map(|step| {
            let shift = 0.5 + step * octave as f32;
            Vec::from_iter((0..SIDE).map(|line| (line as f32 + shift) / SIDE as f32))
        });
        let values = Tiling::new(octave, [FEATURES << octave; 2]).on_grid(&xs, &ys);
        for (entry, value) in table.iter_mut().zip(values) {
            entry[0] += soft * value;
            entry[1] += sharp * (0.14 - value.abs());
        }
    }
    Table::tile(SIDE, |column, row| {
        let crag = |right: usize, down: usize| {
            table[(row + down) % SIDE * SIDE + (column + right) % SIDE][1]
        };
        let [east, south] = [crag(1, 0) - crag(SIDE - 1, 0), crag(0, 1) - crag(0, SIDE - 1)];
        Vec4::new(table[row * SIDE + column][0], crag(0, 0), east, south)
    })
});

/// How much each octave adds to the tone, and to the crags.
const OCTAVES: [[f32; 2]; 5] = [[1.0, 1.0], [0.65, 1.3], [0.46, 1.1], [0.36, 0.75], [0.3, 0.35]];

/// Noise with features from 1 unit across down to a 16th.
#[derive(Clone, Copy)]
pub struct Mottle {
    origin: DVec2,
}

/// The noise at one point.
#[derive(Clone, Copy)]
pub struct Speck {
    /// Soft blotches, within about ±0.7.
    pub tone: f64,
    /// Sharp ridges, within about ±0.7.
    pub crag: f64,
    /// How the ridges rise along x and z, within about ±0.5.
    pub slope: DVec2,
}

impl Mottle {
    /// The table's entries in one unit. At one to a texel, the finest features just show.
    pub const TEXELS: f64 = (SIDE / FEATURES as usize) as f64;

    pub fn new(seed: u32) -> Self {
        let mut random = Random::new(seed);
        Self { origin: DVec2::new(random.unit(), random.unit()) * f64::from(FEATURES) }
    }

    /// The tone alone, turned so that neither the lattice nor its repeats line up with the map.
    #[inline(always)]
    pub fn at(&self, point: DVec2) -> f64 {
        self.speck(DVec2::new(0.8, 0.6).rotate(point)).tone
    }

    #[inline(always)]
    pub fn speck(&self, point: DVec2) -> Speck {
        let fixed = ((point + self.origin) * (256.0 * Self::TEXELS)).as_i64vec2();
        let (x, y) = (fixed.x as usize, fixed.y as usize);
        let cell = (y >> 8) % SIDE * (SIDE + 1) + (x >> 8) % SIDE;
        let (across, down) = (f32::from(x as u8) / 256.0, f32::from(y as u8) / 256.0);
        let [tone, crag, east, south] = TABLE.in_cell(cell, across, down).to_array();
        Speck { tone: tone.into(), crag: crag.into(), slope: Vec2::new(east, south).as_dvec2() }
    }

    /// [`Self::at`] for 16 points.
    #[inline(always)]
    pub fn tones<S: Simd>(&self, x: Wide<S>, y: Wide<S>) -> Wide<S> {
        self.specks(0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y)[0]
    }

    /// The four numbers of a [`Speck`], for 16 points.
    #[inline(always)]
    pub fn specks<S: Simd>(&self, x: Wide<S>, y: Wide<S>) -> [Wide<S>; 4] {
        let (origin, texels) = (self.origin.as_vec2(), Self::TEXELS as f32);
        TABLE.repeating((x + origin.x) * texels, (y + origin.y) * texels)
    }
}
