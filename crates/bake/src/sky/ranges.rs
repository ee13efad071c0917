//! Paints a panorama of distant snowy mountains, from a seed and a height.
//!
//! They are a real heightfield in rings around the eye, lit by the sun and drawn from front to
//! back, one bearing at a time. So faces, spurs and passes fit the skyline, as no painted outline's
//! would. The nearer rings stand lower, down to far below the horizon, as they do from a
//! mountainside.

use super::{Air, fade};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use piste_scene::noise::Noise;
use piste_scene::scene::Atmosphere;
use rayon::prelude::*;
use std::f32::consts::TAU;

const BEARINGS: usize = 2304;
/// The steps from the nearest ground, at distance 1, to the farthest.
const STEPS: usize = 144;
const FARTHEST: f32 = 3.0;
/// The panorama's rows per unit of slope: a few more than the sky's image has.
const ROWS_PER_SLOPE: f32 = 512.0;

/// The steepest downward slope to the foot of the ranges: the sky's image ends just below it.
const DEEPEST: f32 = 0.215;

pub struct Ranges {
    /// The downward slope from the eye to the first row.
    depth: f32,
    /// For each bearing, from the foot up: RGBA with premultiplied alpha.
    columns: Vec<Vec<Vec4>>,
}

struct Land<'a> {
    air: &'a Air,
    /// The slopes from the eye: up to the highest summit, and down to the nearest valley.
    top: f32,
    depth: f32,
    /// From near to far.
    rings: Vec<Ring>,
    /// The level unit vector of each bearing.
    ways: Vec<Vec2>,
}

/// The ground at one distance.
struct Ring {
    distance: f32,
    /// For each bearing, the tangent of the angle at which the eye sees it above the valley.
    rises: Vec<f32>,
}

impl Ranges {
    pub fn new(air: &Air, atmosphere: &Atmosphere, below_horizon: bool) -> Self {
        if atmosphere.ranges <= 0.0 {
            return Self { depth: 0.0, columns: Vec::new() };
        }
        let top = libm::tanf(atmosphere.ranges.min(45.0).to_radians());
        let depth = if below_horizon { (2.0 * top).min(DEEPEST) } else { 0.0 };
        let land = Land::new(air, [top, depth], atmosphere.seed);
        let columns = (0..BEARINGS).into_par_iter().map(|bearing| land.column(bearing));
        Self { depth, columns: columns.collect() }
    }

    /// RGBA with premultiplied alpha.
    #[inline]
    pub fn at(&self, direction: Vec3) -> Vec4 {
        let Some(first) = self.columns.first() else { return Vec4::ZERO };
        let row = (direction.y / direction.xz().length() + self.depth) * ROWS_PER_SLOPE - 0.5;
        if !(0.0..first.len() as f32 - 1.0).contains(&row) {
            return Vec4::ZERO;
        }
        let bearing = (turns(direction.xz()) + 1.0) * BEARINGS as f32;
        let (left, below) = (usize::from(bearing as u16), usize::from(row as u16));
        let at = |bearing: usize| {
            let column = &self.columns[bearing % BEARINGS];
            column[below].lerp(column[below + 1], row - below as f32)
        };
        at(left).lerp(at(left + 1), bearing - left as f32)
    }
}

impl<'a> Land<'a> {
    fn new(air: &'a Air, [top, depth]: [f32; 2], seed: u32) -> Self {
        // Higher mountains are wider too.
        let (seed, width) = (seed.wrapping_mul(8).wrapping_add(3), top.max(0.03) * 17.0);
        let ways =
            (0..BEARINGS).map(|bearing| libm::sincosf(bearing as f32 / BEARINGS as f32 * TAU));
        let ways = Vec::from_iter(ways.map(|(south, east)| Vec2::new(east, south)));
        let rings = (0..STEPS).into_par_iter().map(|step| {
            let distance = libm::powf(FARTHEST, step as f32 / (STEPS - 1) as f32);
            // Each range looks over the one before, and the last sinks behind its own crest.
            let height =
                fade(0.97, 1.15, distance) * (0.4 + 0.2 * distance) * fade(3.15, 2.75, distance);
            let mut rises = crests(seed, width, distance, &ways);
            rises.iter_mut().for_each(|crest| *crest *= crest.sqrt() * height);
            Ring { distance, rises }
        });
        let mut land = Self { air, top, depth, rings: rings.collect(), ways };
        let room = |ring: &Ring| {
            (top - land.valley(ring)) / ring.rises.iter().copied().fold(1e-6, f32::max)
        };
        let scale = land.rings.iter().map(room).fold(f32::MAX, f32::min);
        land.rings
            .iter_mut()
            .for_each(|ring| ring.rises.iter_mut().for_each(|rise| *rise *= scale));
        land
    }

    /// The slope, which is negative, from the eye to the valleys of a ring.
    fn valley(&self, ring: &Ring) -> f32 {
        -self.depth * (1.0 - 0.72 * ring.farness())
    }

    /// With its height above the valley.
    fn point(&self, bearing: usize, step: usize) -> Vec3 {
        let (bearing, Ring { distance, rises }) = (bearing % BEARINGS, &self.rings[step]);
        Vec3::new(self.ways[bearing].x, rises[bearing], self.ways[bearing].y) * *distance
    }

    fn column(&self, bearing: usize) -> Vec<Vec4> {
        let mut rows = vec![Vec4::ZERO; ((self.top + self.depth) * ROWS_PER_SLOPE) as usize + 3];
        let mut skyline = 0.0;
        for (step, ring) in self.rings.iter().enumerate() {
            let reached = (self.depth + self.valley(ring) + ring.rises[bearing]) * ROWS_PER_SLOPE;
            if reached > skyline {
                let ground = self.ground(bearing, step);
                for (row, sum) in
                    (skyline as u16..=reached as u16).zip(&mut rows[skyline as usize..])
                {
                    let covered = reached.min(f32::from(row) + 1.0) - skyline.max(row.into());
                    *sum += self.through_air(ground, ring, row).extend(1.0) * covered;
                }
                skyline = reached;
            }
        }
        rows
    }

    /// Snow or rock, in sun or in shade.
    fn ground(&self, bearing: usize, step: usize) -> Vec3 {
        let around = self.point(bearing + 1, step) - self.point(bearing + BEARINGS - 1, step);
        let outwards = self.point(bearing, (step + 1).min(STEPS - 1))
            - self.point(bearing, step.saturating_sub(1));
        let normal = around.cross(outwards).normalize_or(Vec3::Y);
        let sun = fade(0.1, 0.65, normal.dot(self.air.to_sun));
        let shade = self.air.haze.lerp(self.air.zenith, 0.5) * 0.93;
        let sunlit = self.air.sunlight.lerp(Vec3::splat(255.0), 0.3) * self.air.dimming;
        let snow = shade.lerp(sunlit, sun * self.air.disc);
        let rock = snow * Vec3::new(0.56, 0.6, 0.72);
        snow.lerp(rock, fade(0.76, 0.6, normal.y))
    }

    /// Aerial perspective: far ground pales, and mist lies in the valleys.
    fn through_air(&self, ground: Vec3, ring: &Ring, row: u16) -> Vec3 {
        let above_foot = f32::from(row) / ROWS_PER_SLOPE;
        let height = (above_foot - self.depth - self.valley(ring)) / self.top;
        let clear = fade(0.15, 0.95, height) * fade(0.0, 0.5, above_foot / self.top);
        self.air.haze.lerp(ground, clear * (0.78 - 0.14 * ring.farness()))
    }
}

impl Ring {
    /// From 0 for the nearest ground to 1 for the farthest.
    fn farness(&self) -> f32 {
        (self.distance - 1.0) / (FARTHEST - 1.0)
    }
}

/// Ridged noise from 0 to 1, all around a ring. An octave is smooth until it is folded into crests, so
/// each is sampled only as finely as its wavelength needs, with Catmull-Rom curves in between.
fn crests(seed: u32, width: f32, distance: f32, ways: &[Vec2]) -> Vec<f32> {
    const OCTAVES: u8 = 6;
    const SAMPLES_A_WAVE: f32 = 7.0;
    let mut crests = vec![1.0; BEARINGS];
    for octave in 0..OCTAVES {
        let noise = Noise::octave(seed, width.into(), octave);
        let widest =
            width / f32::from(1_u8 << octave) / SAMPLES_A_WAVE / (distance * TAU / BEARINGS as f32);
        let stride =
            [16, 12, 8, 6, 4, 3, 2].into_iter().find(|&it| it as f32 <= widest).unwrap_or(1);
        let places = (BEARINGS - stride..2 * BEARINGS + 2 * stride).step_by(stride);
        let samples = Vec::from_iter(
            places.map(|at| noise.at((ways[at % BEARINGS] * distance).as_dvec2()) as f32),
        );
        let strength = f32::from(1_u8 << (OCTAVES - 1 - octave)) / f32::from((1_u8 << OCTAVES) - 1);
        let shares = Vec::from_iter((0..stride).map(|at| at as f32 / stride as f32));
        for (crests, &[a, b, c, d]) in crests.chunks_mut(stride).zip(samples.array_windows()) {
            let (slope, bend, twist) =
                (c - a, 2.0 * a - 5.0 * b + 4.0 * c - d, 3.0 * (b - c) + d - a);
            for (crest, t) in crests.iter_mut().zip(&shares) {
                *crest -= strength * (b + 0.5 * t * (slope + t * (bend + t * twist))).abs();
            }
        }
    }
    crests.iter_mut().for_each(|crest| *crest = crest.max(0.0));
    crests
}

/// The angle of a vector, from −½ to ½ a turn, to within a hundredth of the step between two bearings.
/// The polynomial is from Abramowitz and Stegun.
#[inline]
fn turns(Vec2 { x, y }: Vec2) -> f32 {
    let is_steep = y.abs() > x.abs();
    let ratio = if is_steep { x / y } else { y / x }.abs();
    let terms = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let octant = terms.into_iter().fold(0.0, |sum, term| sum * ratio * ratio + term) * ratio / TAU;
    let quadrant = if is_steep { 0.25 - octant } else { octant };
    (if x < 0.0 { 0.5 - quadrant } else { quadrant }).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bearings_and_crests_are_those_that_the_slow_way_gives() {
        let angles =
            (0..BEARINGS).map(|bearing| ((bearing as f32 + 0.3) / BEARINGS as f32 - 0.5) * TAU);
        let ways =
            Vec::from_iter(angles.clone().map(|it| Vec2::new(libm::cosf(it), libm::sinf(it))));
        let (noise, crests) = (Noise::ridged(4, 2.0, 6), crests(4, 2.0, 1.7, &ways));
        for ((angle, way), crest) in angles.zip(ways).zip(crests) {
            assert!((turns(way) - angle / TAU).abs() < 0.01 / BEARINGS as f32);
            assert!((crest - 0.5 - 0.5 * noise.at((way * 1.7).as_dvec2()) as f32).abs() < 0.01);
        }
    }
}
