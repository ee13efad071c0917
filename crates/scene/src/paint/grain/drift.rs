//! The grain of snow and of sand, which the wind has shaped, close up and from some way off.

use super::canvas::{Canvas, Octaves};
use crate::texture::ground::CELLS;
use glam::{IVec2, Vec3, vec3};

/// Snow's hollows are lit by the sky alone.
const BLUE_SHADE: Vec3 = vec3(0.9, 0.925, 0.97);

/// A smoothed sawtooth from 0 to 1: `counts` periods across and down, with `bend` added to its
/// phase.
fn waves(at: IVec2, counts: IVec2, bend: f32) -> f32 {
    let phase = at.dot(counts) as f32 / CELLS as f32 + bend + 16.0;
    let phase = phase - phase as i32 as f32;
    let rise = (phase / 0.68).min((1.0 - phase) / 0.32);
    rise * rise * (3.0 - 2.0 * rise)
}

/// A wind crust, and the glitter of its crystals.
pub fn crust(noise: &Octaves) -> Canvas {
    let canvas = Canvas::new(|at| {
        let bend = noise.soft(at, 26, [2.0, 1.6, 0.8, 0.25, 0.0, 0.0]);
        let strength = (0.5 + 2.0 * noise.soft(at, 27, [0.6, 1.0, 0.0, 0.0, 0.0, 0.0])).max(0.0);
        let height = 2.0 * strength * waves(at, IVec2::new(3, 10), bend)
            + noise.soft(at, 28, [0.0, 0.0, 2.0, 1.4, 1.0, 0.9]);
        let crystals = noise.soft(at * 3, 29, [0.0, 0.0, 0.0, 0.0, 0.5, 1.0]);
        (Vec3::ONE + vec3(0.12, 0.11, 0.09) * crystals, height)
    });
    canvas.lit(0.12, BLUE_SHADE)
}

/// Drifts and sastrugi.
pub fn drifts(noise: &Octaves) -> Canvas {
    let canvas = Canvas::new(|at| {
        let bend = noise.soft(at, 30, [3.0, 2.4, 1.4, 0.5, 0.0, 0.0]);
        let strength = (0.4 + 2.5 * noise.soft(at, 31, [0.5, 1.0, 0.6, 0.0, 0.0, 0.0])).max(0.0);
        let height = 1.1 * strength * waves(at, IVec2::new(-7, 21), bend)
            + noise.ridged(at, 32, [0.0, 7.0, 4.5, 2.2, 1.1, 0.5]);
        (Vec3::ONE, height)
    });
    canvas.lit(0.15, BLUE_SHADE)
}

/// Ripples, and grains of darker and paler sand.
pub fn ripples(noise: &Octaves) -> Canvas {
    let canvas = Canvas::new(|at| {
        let bend = noise.soft(at, 33, [2.2, 1.6, 0.7, 0.15, 0.0, 0.0]);
        let strength = (0.7 + 1.6 * noise.soft(at, 34, [0.6, 1.0, 0.0, 0.0, 0.0, 0.0])).max(0.0);
        let grains = noise.soft(at * 3, 35, [0.0, 0.0, 0.0, 0.0, 0.6, 1.0]);
        let height = 1.5 * strength * waves(at, IVec2::new(5, 19), bend)
            + noise.soft(at, 36, [0.0, 0.0, 1.0, 0.7, 0.5, 0.4]);
        (Vec3::ONE + vec3(0.17, 0.18, 0.2) * grains, height)
    });
    canvas.lit(0.2, Vec3::splat(0.88))
}

/// Low dunes, and damp patches between them.
pub fn dunes(noise: &Octaves) -> Canvas {
    let canvas = Canvas::new(|at| {
        let damp = noise.soft(at, 37, [0.0, 0.5, 0.6, 0.5, 0.4, 0.4]);
        let height = noise.ridged(at, 38, [0.0, 6.0, 3.5, 1.4, 0.6, 0.3]);
        (Vec3::ONE - vec3(0.08, 0.1, 0.13) * damp, height)
    });
    canvas.lit(0.13, Vec3::splat(0.92))
}
