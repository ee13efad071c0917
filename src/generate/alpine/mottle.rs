//! Fractal noise from a table: a lightmap asks for it millions of times.

use crate::generate::noise::Tiling;
use glam::{DVec2, Vec2};
use rayon::prelude::*;

const SIDE: usize = 512;
/// The largest features across the table.
const FEATURES: u32 = 16;

/// Noise within about ±0.7, with features from 1 unit across down to a 16th.
pub struct Mottle(Vec<f32>);

impl Mottle {
    pub fn new(seed: u32) -> Self {
        let noise = Tiling::new(seed, [FEATURES; 2]);
        let place = |at: usize| Vec2::new((at % SIDE) as f32, (at / SIDE) as f32) / SIDE as f32;
        let indices = (0..SIDE * SIDE).into_par_iter();
        Self(indices.map(|at| noise.fractal(place(at) + 0.5 / SIDE as f32, 5, 0.62)).collect())
    }

    #[inline]
    pub fn at(&self, point: DVec2) -> f64 {
        // Turned, so that neither the lattice nor its repeats line up with the map.
        let turned = DVec2::new(0.8, 0.6).rotate(point);
        let fixed = turned * (256.0 * SIDE as f64 / f64::from(FEATURES));
        let [x, y] = fixed.to_array().map(|at| at as i64 as usize);
        let value =
            |right, down| self.0[((y >> 8) + down) % SIDE * SIDE + ((x >> 8) + right) % SIDE];
        let mix =
            |from: f32, to: f32, at: usize| from + (to - from) * (f32::from(at as u8) / 256.0);
        mix(mix(value(0, 0), value(1, 0), x), mix(value(0, 1), value(1, 1), x), y).into()
    }
}
