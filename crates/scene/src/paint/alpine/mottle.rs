//! Fractal noise from one shared table: a lightmap asks for it millions of times.

use crate::noise::{Random, Tiling};
use glam::{DVec2, DVec3, Vec2};
use std::sync::LazyLock;

const SIDE: usize = 512;
/// How many of the largest features fit across the table.
const FEATURES: u32 = 16;

/// Each entry is a [`Speck`]'s four numbers. It is built on one thread, because a rayon worker
/// that waited inside the lock could steal a task that re-enters it.
static TABLE: LazyLock<Box<[[f32; 4]; SIDE * SIDE]>> = LazyLock::new(|| {
    let mut table = vec![[0f32; 4]; SIDE * SIDE];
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
    for (column, row) in (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE)) {
        let crag = |right: usize, down: usize| {
            table[(row + down) % SIDE * SIDE + (column + right) % SIDE][1]
        };
        let slope = [crag(1, 0) - crag(SIDE - 1, 0), crag(0, 1) - crag(0, SIDE - 1)];
        table[row * SIDE + column][2..].copy_from_slice(&slope);
    }
    table.try_into().expect("the table has SIDE² entries")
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
        let (x, y, table) = (fixed.x as usize, fixed.y as usize, &**TABLE);
        let entry = |right: usize, down: usize| {
            &table[((y >> 8) + down) % SIDE * SIDE + ((x >> 8) + right) % SIDE]
        };
        let [a, b, c, d] = [entry(0, 0), entry(1, 0), entry(0, 1), entry(1, 1)];
        let (across, down) = (f32::from(x as u8) / 256.0, f32::from(y as u8) / 256.0);
        let mut mixed = [0.0; 4];
        for (at, mixed) in mixed.iter_mut().enumerate() {
            let upper = a[at] + (b[at] - a[at]) * across;
            *mixed = upper + (c[at] + (d[at] - c[at]) * across - upper) * down;
        }
        let [tone, crag, east, south] = mixed;
        Speck { tone: tone.into(), crag: crag.into(), slope: Vec2::new(east, south).as_dvec2() }
    }
}

/// Tilts a unit normal, by adding `slope` to the ground's rise along x and z.
#[inline(always)]
pub fn tilted(normal: DVec3, slope: DVec2) -> DVec3 {
    (normal - DVec3::new(slope.x, 0.0, slope.y) * normal.y).normalize()
}
