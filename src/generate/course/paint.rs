//! A point of the course in; its colour, its choice of pattern and a bumped normal out.
//!
//! This runs for every lightmap texel, so its noise is looked up in one small table, slopes and all.

use super::dress::{MOUNTAIN_TILE, RUN_TILE};
use super::layout::{self, FINISH, FLOOR, HALF_PIPE, KICKERS, groomed_reach, remoteness, within};
use crate::generate::noise::{Tiling, smoothstep};
use crate::scene::{Paint, PaintPoint, Painter};
use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use std::sync::Arc;

const SNOW: Vec3 = Vec3::ONE;
const PACKED_SNOW: Vec3 = Vec3::new(0.9, 0.93, 0.98);
const ROCK: Vec3 = Vec3::new(0.8, 0.66, 0.52);
const ICE: Vec3 = Vec3::new(0.7, 1.7, 2.4);
const BLUE_DYE: Vec3 = Vec3::new(0.1, 0.38, 0.95);
const RED_DYE: Vec3 = Vec3::new(0.95, 0.12, 0.08);

/// Tiling noise with its slopes, as (by x, value, by z); about one feature to a unit.
pub struct Relief(Vec<Vec3>);

impl Relief {
    const SIDE: usize = 128;
    const FEATURES: u32 = 12;

    pub fn new(seed: u32) -> Self {
        let (noise, side) = (Tiling::new(seed, [Self::FEATURES; 2]), Self::SIDE);
        let place = |index: usize| Vec2::new((index % side) as f32, (index / side) as f32);
        let height = |index| noise.fractal(place(index) / side as f32, 3, 0.4);
        let heights: Vec<_> = (0..side * side).map(height).collect();
        let entry = |index: usize| {
            let at = |x, z| heights[(index / side + z) % side * side + (index + x) % side];
            let per_unit = side as f32 / Self::FEATURES as f32 / 2.0;
            let slope =
                Vec2::new(at(1, 0) - at(side - 1, 0), at(0, 1) - at(0, side - 1)) * per_unit;
            Vec3::new(slope.x, at(0, 0), slope.y)
        };
        Self((0..side * side).map(entry).collect())
    }

    fn at(&self, point: DVec2) -> DVec3 {
        let side = Self::SIDE;
        // The offset makes truncation a floor.
        let scaled = point * (side as f64 / f64::from(Self::FEATURES)) + 1_048_576.0;
        let corner = scaled.as_ivec2();
        let within = (scaled - corner.as_dvec2()).as_vec2();
        let (x, z) = (corner.x as usize, corner.y as usize);
        let row = |z: usize| {
            let row = &self.0[z % side * side..][..side];
            row[x % side].lerp(row[(x + 1) % side], within.x)
        };
        row(z).lerp(row(z + 1), within.y).as_dvec3()
    }
}

/// Which part of the course is painted.
#[derive(Clone, Copy)]
pub enum Cover {
    Run,
    Mountain,
    Rock,
    Ice,
}

pub struct Painting {
    pub cover: Cover,
    pub relief: Arc<Relief>,
}

impl Painter for Painting {
    fn paint(&self, at: &PaintPoint) -> Paint {
        match self.cover {
            Cover::Run => self.run(at),
            Cover::Mountain => self.mountain(at),
            Cover::Rock => self.outcrop(at, ROCK),
            Cover::Ice => self.outcrop(at, ICE),
        }
    }
}

impl Painting {
    /// Wind-blown lumps, which grow to suit the coarser lightmaps away from the run.
    fn drifts(&self, at: &PaintPoint, remote: f64) -> DVec3 {
        let plan = at.position.xz();
        let fine = self.relief.at(DVec2::new(plan.x + 0.3 * plan.y, plan.y * 0.7) / 4.5);
        let broad = self.relief.at(plan / 17.0);
        fine * (0.11 * smoothstep(110.0, 30.0, remote)) + broad * (0.1 + remote * 0.0011)
    }

    /// Broken faces. They are looked up by height too, or cliffs would smear them.
    fn crags(&self, at: &PaintPoint, size: f64) -> DVec3 {
        let DVec3 { x, y, z } = at.position / size;
        let crag = self.relief.at(DVec2::new(z + 0.6 * x, 1.4 * y + 0.3 * x));
        DVec3::new(0.6 * crag.x, crag.z, crag.x) * crag.y.signum() * 0.5 + DVec3::Y * crag.y
    }

    fn run(&self, at: &PaintPoint) -> Paint {
        let DVec2 { x: across, y: along } = at.texture.as_dvec2() * RUN_TILE;
        let drifts = self.drifts(at, remoteness(along, across));
        let pipe = within(&HALF_PIPE, 30.0, along);
        let margin = across.abs() - groomed_reach(along) - 4.0 * pipe + 5.0 * drifts.y;
        let groomed = smoothstep(0.7, -0.7, margin) * within(&FLOOR, 4.0, along);
        // The groomer leaves a bank of snow along each side.
        let windrow = 0.3 * margin * smoothstep(2.2, 0.0, margin.abs()) * across.signum();
        let mut bump = level(drifts) * (1.0 - 0.72 * groomed) - DVec3::X * windrow;
        let mut albedo = SNOW.lerp(PACKED_SNOW, groomed as f32);
        if groomed > 0.0 {
            albedo = dyed(albedo, along, across);
            albedo *= Vec3::ONE.lerp(Vec3::new(0.74, 0.8, 0.9), self.tracks(along, across) as f32);
        }
        let mut rock = 0.0;
        if at.normal.y < 0.8 {
            let crags = self.crags(at, 5.0);
            let walled = within(&layout::GORGE, 70.0, along);
            rock = smoothstep(0.68, 0.56, at.normal.y + 0.1 * crags.y) * walled * (1.0 - groomed);
            bump += crags * 0.7 * rock;
        }
        Paint {
            albedo: albedo.lerp(ROCK, rock as f32),
            layer: (1.0 - groomed + rock) as f32,
            normal: (at.normal - bump).normalize(),
        }
    }

    /// How deeply earlier riders have carved this place, from 0 to 1.
    fn tracks(&self, along: f64, across: f64) -> f64 {
        let track = |rider: f64| {
            let line = self.relief.at(DVec2::new(along / (52.0 + 9.0 * rider), 2.7 * rider));
            smoothstep(0.4, 0.05, (across - 13.0 * line.y).abs()) * (0.45 + 0.3 * line.z.abs())
        };
        track(0.0).max(track(1.0)).max(track(2.0)).min(1.0)
    }

    fn mountain(&self, at: &PaintPoint) -> Paint {
        let DVec2 { x: across, y: along } = at.texture.as_dvec2() * MOUNTAIN_TILE;
        let remote = remoteness(along, across);
        let (drifts, crags) = (self.drifts(at, remote), self.crags(at, 19.0));
        let steepness = 1.0 - at.normal.y + 0.13 * crags.y + 0.25 * drifts.y;
        let bare = smoothstep(46.0, 62.0, remote);
        let rock = (smoothstep(0.2, 0.25, steepness) + smoothstep(0.31, 0.37, steepness)) * bare;
        Paint {
            albedo: SNOW.lerp(ROCK, 0.22 * rock as f32),
            layer: rock as f32,
            normal: (at.normal - level(drifts) - crags * 0.22 * rock).normalize(),
        }
    }

    /// Rock or ice, with snow wherever it can lie.
    fn outcrop(&self, at: &PaintPoint, colour: Vec3) -> Paint {
        let crags = self.crags(at, 5.0);
        let bare = smoothstep(0.66, 0.5, at.normal.y + 0.16 * crags.y);
        Paint {
            albedo: SNOW.lerp(colour, bare as f32),
            layer: 1.0 + bare as f32,
            normal: (at.normal - crags * (0.1 + 0.5 * bare)).normalize(),
        }
    }
}

/// A [`Relief`] entry's slope alone.
fn level(entry: DVec3) -> DVec3 {
    entry.with_y(0.0)
}

/// Adds the lines that are sprayed on a course so that riders can read it at speed.
fn dyed(snow: Vec3, along: f64, across: f64) -> Vec3 {
    let line = |off: f64, width: f64| smoothstep(width, 0.4 * width, off.abs());
    let coping = line(across.abs() - 14.2, 0.5) * within(&HALF_PIPE, 8.0, along);
    let lips = KICKERS.iter().filter(|kicker| (along - kicker.lip).abs() < 20.0).map(|kicker| {
        let sides =
            line(across.abs() - 5.0, 0.35) * within(&(-13.0..-1.0), 1.0, along - kicker.lip);
        sides.max(line(along - kicker.lip + 0.8, 0.7) * smoothstep(5.4, 5.0, across.abs()))
    });
    let timing = line(along, 0.7).max(line(along - FINISH, 0.9));
    snow.lerp(BLUE_DYE, 0.85 * lips.fold(coping, f64::max) as f32)
        .lerp(RED_DYE, 0.9 * timing as f32)
}
