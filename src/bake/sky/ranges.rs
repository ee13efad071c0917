//! A seed and a height in, a panorama of far snowy mountains out.
//!
//! They are real relief in rings around the eye, lit by the sun and drawn from front to back, one
//! bearing at a time. So faces, spurs and passes fit the skyline, as no painted outline's would.

use super::{Air, fade};
use crate::generate::noise::Noise;
use crate::scene::Atmosphere;
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;
use std::f32::consts::TAU;

const BEARINGS: usize = 2560;
/// The steps from the nearest ground, at distance 1, to the farthest.
const STEPS: usize = 144;
const FARTHEST: f32 = 3.0;
/// The panorama's rows for a rise of 1 in 1: a few more than the sky's image has.
const ROWS_PER_SLOPE: f32 = 512.0;

/// For each bearing, from the horizon up: colour times coverage, and coverage.
pub struct Ranges(Vec<Vec<Vec4>>);

struct Land<'a> {
    air: &'a Air,
    /// The rise of the highest summit.
    top: f32,
    /// For each bearing, from near to far.
    points: Vec<[Vec3; STEPS]>,
}

impl Ranges {
    pub fn new(air: &Air, atmosphere: &Atmosphere) -> Self {
        if atmosphere.ranges <= 0.0 {
            return Self(Vec::new());
        }
        let top = libm::tanf(atmosphere.ranges.min(45.0).to_radians());
        let land = Land::new(air, top, atmosphere.seed);
        Self((0..BEARINGS).into_par_iter().map(|bearing| land.column(bearing)).collect())
    }

    /// Colour times coverage, and coverage, in a direction above the horizon.
    pub fn at(&self, direction: Vec3) -> Vec4 {
        let row = direction.y / direction.xz().length() * ROWS_PER_SLOPE - 0.5;
        if self.0.first().is_none_or(|column| row >= column.len() as f32) {
            return Vec4::ZERO;
        }
        let bearing = (libm::atan2f(direction.z, direction.x) / TAU + 1.0) * BEARINGS as f32;
        let [left, right] = [0, 1].map(|next| {
            let column = &self.0[(bearing as usize + next) % BEARINGS];
            let at = |row: usize| column.get(row).copied().unwrap_or_default();
            at(row as usize).lerp(at(row as usize + 1), row.max(0.0).fract())
        });
        left.lerp(right, bearing.fract())
    }
}

impl<'a> Land<'a> {
    fn new(air: &'a Air, top: f32, seed: u32) -> Self {
        let seed = |part: u32| seed.wrapping_mul(8).wrapping_add(part);
        // Higher mountains are wider too.
        let width = f64::from(top.max(0.03)) * 9.0;
        let (crests, massifs) =
            (Noise::ridged(seed(3), width, 6), Noise::new(seed(4), 1.6 * width, 1));
        let distances: [f32; STEPS] =
            std::array::from_fn(|step| libm::powf(FARTHEST, step as f32 / (STEPS - 1) as f32));
        let points = (0..BEARINGS).into_par_iter().map(|bearing| {
            let (south, east) = libm::sincosf(bearing as f32 / BEARINGS as f32 * TAU);
            distances.map(|distance| {
                let place = Vec2::new(east, south) * distance;
                let crest = 0.5 + 0.5 * crests.at(place.as_dvec2()) as f32;
                let massif = 0.78 + 0.22 * massifs.at(place.as_dvec2()) as f32;
                // Each range looks over the one before, and the last sinks behind its own crest.
                let ring =
                    fade(0.9, 1.25, distance) * (0.2 + 0.3 * distance) * fade(3.15, 2.75, distance);
                Vec3::new(place.x, crest * crest.sqrt() * massif * ring * distance, place.y)
            })
        });
        let mut points: Vec<_> = points.collect();
        let highest = points.as_flattened().iter().map(|&point| rise(point)).fold(0.0, f32::max);
        points.as_flattened_mut().iter_mut().for_each(|point| point.y *= top / highest);
        Self { air, top, points }
    }

    fn column(&self, bearing: usize) -> Vec<Vec4> {
        let mut rows = vec![Vec4::ZERO; (self.top * ROWS_PER_SLOPE) as usize + 2];
        let mut skyline = 0.0;
        for (step, &point) in self.points[bearing].iter().enumerate() {
            let reached = rise(point) * ROWS_PER_SLOPE;
            if reached > skyline {
                let ground = self.ground(bearing, step);
                for (row, sum) in
                    rows.iter_mut().enumerate().take(reached as usize + 1).skip(skyline as usize)
                {
                    let covered = reached.min(row as f32 + 1.0) - skyline.max(row as f32);
                    *sum += self.through_air(ground, point, row).extend(1.0) * covered;
                }
                skyline = reached;
            }
        }
        rows
    }

    /// Snow or rock, in sun or in shade.
    fn ground(&self, bearing: usize, step: usize) -> Vec3 {
        let [left, here, right] =
            [BEARINGS - 1, 0, 1].map(|offset| &self.points[(bearing + offset) % BEARINGS]);
        let outwards = here[(step + 1).min(STEPS - 1)] - here[step.saturating_sub(1)];
        let normal = (right[step] - left[step]).cross(outwards).normalize_or(Vec3::Y);
        let sun = fade(0.0, 0.6, normal.dot(self.air.to_sun));
        let shade = self.air.haze.lerp(self.air.zenith, 0.42) * 0.93;
        let snow = shade.lerp(self.air.sunlight.lerp(Vec3::splat(255.0), 0.35), sun);
        let rock = snow * Vec3::new(0.52, 0.54, 0.62);
        snow.lerp(rock, fade(0.74, 0.58, normal.y))
    }

    /// Far ground takes the sky's colour, and low ground sinks into the haze.
    fn through_air(&self, ground: Vec3, point: Vec3, row: usize) -> Vec3 {
        let (distance, rise) = (point.xz().length(), row as f32 / ROWS_PER_SLOPE);
        let direction = (point.with_y(rise * distance)).normalize();
        let air = self.air.clear(direction).lerp(self.air.haze, 0.5);
        let depth = (distance - 1.0) / (FARTHEST - 1.0);
        let mist = fade(0.22 * depth, 0.3 + 0.45 * depth, rise / self.top);
        air.lerp(ground, mist * (0.85 - 0.25 * depth))
    }
}

/// The tangent of the angle at which the eye sees a point.
fn rise(point: Vec3) -> f32 {
    point.y / point.xz().length()
}
