//! The grain of scree and of rock, close up and from some way off.

use super::canvas::{Canvas, Octaves};
use super::scatter::Scatter;
use crate::noise::{Sites, Tiling};
use crate::texture::ground::CELLS;
use glam::{IVec2, Vec2, Vec3, vec2, vec3};
use std::array::from_fn;

const SHADE: Vec3 = vec3(0.6, 0.62, 0.67);

/// From cool grey at −1 to rust at 1.
fn tint(warmth: f32) -> Vec3 {
    Vec3::ONE + vec3(0.06, 0.005, -0.065) * warmth
}

/// Broken stones of every size on gravel.
pub fn stones(noise: &Octaves) -> Canvas {
    let mut canvas = Canvas::new(|at| {
        let gravel = noise.soft(at, 11, [0.0, 0.0, 0.2, 0.3, 0.6, 1.0]);
        (tint(0.3) * (0.9 + 0.4 * gravel), gravel)
    });
    let mut scatter = Scatter::new(5);
    for _ in 0..2600 {
        let (centre, radius) = (scatter.place(), scatter.size(1.8, 15.0));
        boulder(&mut canvas, noise, &mut scatter, centre, radius);
    }
    canvas.lit(0.42, SHADE)
}

/// Fans of rubble, and boulders that gather in fields.
pub fn rubble(noise: &Octaves) -> Canvas {
    let mut canvas = Canvas::new(|at| {
        let tone = noise.soft(at, 12, [0.0, 0.15, 0.25, 0.25, 0.25, 0.35]);
        let warmth = noise.soft(at, 13, [0.0, 0.8, 0.8, 0.6, 0.0, 0.0]);
        (tint(warmth) * (1.0 + 0.5 * tone), noise.soft(at, 14, [0.0, 2.0, 2.0, 1.5, 1.0, 0.7]))
    });
    let mut scatter = Scatter::new(6);
    for _ in 0..2400 {
        let (centre, radius) = (scatter.place(), scatter.size(0.9, 4.0));
        if noise.soft(centre.as_ivec2(), 15, [0.0, 1.0, 1.0, 0.0, 0.0, 0.0]) > scatter.unit() - 0.4
        {
            boulder(&mut canvas, noise, &mut scatter, centre, radius);
        }
    }
    canvas.lit(0.3, vec3(0.72, 0.73, 0.77))
}

/// A rough face with cracks, crystals and lichen.
pub fn face(noise: &Octaves) -> Canvas {
    let sites = block_sites(16, [[5, 8], [13, 19]]);
    let canvas = Canvas::new(|at| {
        let (height, tone, crack) = blocks(noise, at, 16, &sites);
        let crystals = noise.soft(at, 18, [0.0, 0.0, 0.1, 0.15, 0.25, 0.5]);
        let lichen = noise.soft(at, 19, [0.0, 0.4, 0.7, 0.7, 0.6, 0.5]);
        let colour = tint(tone).lerp(vec3(1.17, 1.2, 0.98), (8.0 * lichen - 2.8).clamp(0.0, 0.8));
        let rough = noise.ridged(at, 20, [0.0, 0.0, 2.4, 1.8, 1.3, 0.9]);
        (colour * (1.0 + 0.5 * crystals + 0.08 * tone) * (1.0 - 0.4 * crack), 0.6 * height + rough)
    });
    canvas.lit(0.34, vec3(0.78, 0.79, 0.82))
}

/// Buttresses, ledges and gullies.
pub fn crags(noise: &Octaves) -> Canvas {
    let sites = block_sites(21, [[9, 8], [23, 21]]);
    let canvas = Canvas::new(|at| {
        let (height, tone, crack) = blocks(noise, at, 21, &sites);
        let stain = noise.soft(at, 23, [0.0, 0.7, 0.9, 0.7, 0.5, 0.3]);
        let rough = noise.ridged(at, 24, [8.0, 10.0, 6.5, 3.4, 1.7, 0.8]);
        let colour = tint(stain + 0.4 * tone) * (1.0 + 0.1 * tone) * (1.0 - 0.1 * crack);
        (colour, 0.45 * height + rough)
    });
    canvas.lit(0.32, vec3(0.84, 0.85, 0.87))
}

/// For so many blocks across and down: their sites, and their size in texels.
fn block_sites(seed: u32, counts: [[u32; 2]; 2]) -> [(Sites, f32); 2] {
    counts.map(|count| (Tiling::new(seed, count).sites(), (256 / count[1]) as f32))
}

/// Tilted facets of two sizes: their height, their tone within ±1, and up to 1 in a crack.
fn blocks(noise: &Octaves, at: IVec2, salt: i32, sites: &[(Sites, f32); 2]) -> (f32, f32, f32) {
    let bend = [salt, salt + 1].map(|salt| noise.soft(at, salt, [0.0, 10.0, 6.0, 3.2, 1.8, 0.0]));
    let place = (at.as_vec2() + Vec2::from(bend)) / CELLS as f32;
    let open = (0.4 + 0.3 * bend[0]).clamp(0.0, 1.0);
    sites.iter().fold((0.0, 0.0, 0.0), |(height, tone, crack), (sites, size)| {
        let cell = sites.cell(place);
        let random = |factor: f32| f32::from((cell.tone * factor) as u32 as u8) / 255.0 - 0.5;
        let tilt = vec2(1.2 * random(9973.0), 1.3 * random(65521.0));
        let facet = size * (cell.offset.dot(tilt) + 0.15 * cell.tone);
        let gap = (1.0 - cell.margin * size / 1.4).max(0.0) * open * (size / 24.0).min(1.0);
        (height + facet, tone + cell.tone - 0.5, f32::max(crack, gap))
    })
}

/// Draws a convex stone, as the intersection of a tilted top and six steep sides.
fn boulder(canvas: &mut Canvas, noise: &Octaves, scatter: &mut Scatter, centre: Vec2, radius: f32) {
    let colour = tint(scatter.between(-0.6, 0.7)) * scatter.between(0.88, 1.2);
    let (mut side, top) = (scatter.direction(), scatter.direction() * scatter.between(0.0, 0.45));
    let sides: [Vec2; 6] = from_fn(|_| {
        side = side.rotate(vec2(0.5, 0.866));
        (side + 0.3 * scatter.direction()) / scatter.between(0.55, 1.0)
    });
    let foot = canvas.height(centre).min(1.0);
    canvas.stamp(centre, 1.4 * radius, |offset| {
        let inside = radius - sides.iter().map(|side| side.dot(offset)).fold(0.0, f32::max);
        if inside < 0.0 {
            return (colour, f32::MIN);
        }
        let pits = noise.soft((centre + offset).as_ivec2(), 25, [0.0, 0.0, 0.0, 0.3, 0.3, 0.4]);
        (colour * (1.0 + 0.4 * pits), foot + inside.min(0.45 * radius + top.dot(offset)) + pits)
    });
}
