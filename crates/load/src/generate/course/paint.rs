//! Paints the course: gives each point a colour, a choice of pattern and a bumped normal.
//!
//! This runs for every lightmap texel, so its noise and slopes come from one small table.

use super::materials::{CLIFF_TILE, MOUNTAIN_TILE, Materials, RUN_TILE};
use crate::run::FeatureKind;
use crate::run::layout::{Layout, within};
use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use piste_scene::noise::{Tiling, smoothstep};
use piste_scene::scene::{Paint, PaintPoint, Painter};
use std::sync::Arc;

const SNOW: Vec3 = Vec3::ONE;
const PACKED_SNOW: Vec3 = Vec3::new(0.95, 0.96, 0.99);
const ROCK: Vec3 = Vec3::new(1.25, 0.86, 0.7);
const FAR_ROCK: Vec3 = Vec3::new(0.84, 0.85, 0.98);
/// The colour of ice: brighter than white, because daylight shines through it.
const ICE: Vec3 = Vec3::new(1.5, 3.7, 4.4);
const BLUE_DYE: Vec3 = Vec3::new(0.06, 0.36, 0.95);
const ORANGE_DYE: Vec3 = Vec3::new(1.15, 0.24, 0.02);
const RED_DYE: Vec3 = Vec3::new(0.95, 0.08, 0.06);

/// Tiling noise with its slopes, as (by x, value, by z); about one feature to a unit.
pub struct BumpNoise(Vec<Vec3>);

impl BumpNoise {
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

    #[inline(always)]
    fn at(&self, point: DVec2) -> DVec3 {
        const SIDE: usize = BumpNoise::SIDE;
        // The offset makes truncation a floor.
        let scaled = point * (SIDE as f64 / f64::from(Self::FEATURES)) + 1_048_576.0;
        let corner = scaled.as_ivec2();
        let within = (scaled - corner.as_dvec2()).as_vec2();
        let (x, z) = (corner.x as usize, corner.y as usize);
        let entry =
            |right: usize, down: usize| self.0[(z + down) % SIDE * SIDE + (x + right) % SIDE];
        let upper = entry(0, 0).lerp(entry(1, 0), within.x);
        upper.lerp(entry(0, 1).lerp(entry(1, 1), within.x), within.y).as_dvec3()
    }
}

pub struct Painting {
    pub cover: Materials,
    pub layout: Arc<Layout>,
    pub bumps: Arc<BumpNoise>,
}

impl Painter for Painting {
    fn paint(&self, at: &PaintPoint) -> Paint {
        match self.cover {
            Materials::Run => self.run(at),
            Materials::Mountain => self.mountain(at),
            Materials::Gorge => self.gorge(at),
            Materials::RockArch => self.outcrop(at, 0.0),
            Materials::Cave => self.outcrop(at, smoothstep(-0.25, -0.6, at.normal.y)),
        }
    }
}

impl Painting {
    /// How far across and along a point is, over the surface, by its texture's coordinates.
    fn unrolled(&self, at: &PaintPoint, tile: DVec2) -> [f64; 2] {
        (at.texture.as_dvec2() * tile / DVec2::new(self.layout.breadth, 1.0)).into()
    }

    /// Wind-blown lumps, which grow to suit the coarser lightmaps away from the run.
    fn drifts(&self, at: &PaintPoint, remote: f64) -> DVec3 {
        let plan = at.position.xz();
        let fine = self.bumps.at(DVec2::new(plan.x + 0.3 * plan.y, plan.y * 0.7) / 4.5);
        let broad = self.bumps.at(plan / 17.0);
        fine * (0.1 * smoothstep(62.0, 30.0, remote)) + broad * (0.1 + remote * 0.0011)
    }

    /// Bumps for broken rock. They are looked up by height too, or cliffs would smear them.
    fn crags(&self, at: &PaintPoint, size: f64) -> DVec3 {
        let DVec3 { x, y, z } = at.position / size;
        let crag = self.bumps.at(DVec2::new(z + 0.6 * x, 1.4 * y + 0.3 * x));
        DVec3::new(0.6 * crag.x, crag.z, crag.x) * crag.y.signum() * 0.5 + DVec3::Y * crag.y
    }

    fn run(&self, at: &PaintPoint) -> Paint {
        let (layout, [across, along]) = (&*self.layout, self.unrolled(at, RUN_TILE));
        let drifts = self.drifts(at, layout.remoteness(along, across));
        let reach = layout.groomed_reach(along) + 4.0 * layout.in_pipe(30.0, along);
        let margin = across.abs() - reach + 5.0 * drifts.y;
        let groomed = smoothstep(0.7, -0.7, margin) * within(&layout.floor(), 4.0, along);
        // The groomer leaves a bank of snow along each side.
        let windrow = 0.4 * margin * smoothstep(2.2, 0.0, margin.abs()) * across.signum();
        let bump = level(drifts) * (1.0 - 0.62 * groomed) - DVec3::X * windrow;
        let (mut albedo, mut layer) = (SNOW, groomed);
        if groomed > 0.0 {
            let (track, scraped) = self.tracks(along, across);
            let carved = PACKED_SNOW * Vec3::ONE.lerp(Vec3::new(0.72, 0.8, 0.93), track as f32);
            albedo = SNOW.lerp(dyed(layout, carved, along, across), groomed as f32);
            layer += groomed * scraped;
        }
        Paint {
            albedo: albedo * ice_light(layout, along, across),
            layer: layer as f32,
            normal: (at.normal - bump).normalize(),
            ..Paint::plain(at.normal)
        }
    }

    fn gorge(&self, at: &PaintPoint) -> Paint {
        let (layout, [across, along]) = (&*self.layout, self.unrolled(at, CLIFF_TILE));
        let (drifts, crags) =
            (self.drifts(at, layout.remoteness(along, across)), self.crags(at, 5.0));
        let walled = layout.in_gorge(42.0, along) * smoothstep(12.8, 15.0, across.abs());
        let rock = smoothstep(0.62, 0.72, (1.3 - at.normal.y - 0.25 * crags.y) * walled);
        Paint {
            albedo: ice_light(layout, along, across).lerp(ROCK, rock as f32),
            layer: rock as f32,
            normal: (at.normal - level(drifts) - crags * 0.6 * rock).normalize(),
            ..Paint::plain(at.normal)
        }
    }

    /// How deeply earlier riders have carved this place, and how much they have scraped it.
    fn tracks(&self, along: f64, across: f64) -> (f64, f64) {
        let mut nearest = f64::MAX;
        for rider in [0.0, 1.0, 2.0] {
            let line = self.bumps.at(DVec2::new(along / (52.0 + 9.0 * rider), 2.7 * rider));
            nearest = nearest.min((across - 13.0 * line.y).abs());
        }
        (0.6 * smoothstep(0.36, 0.04, nearest), smoothstep(1.8, 0.3, nearest))
    }

    fn mountain(&self, at: &PaintPoint) -> Paint {
        let DVec2 { x: across, y: along } = at.texture.as_dvec2() * MOUNTAIN_TILE;
        let remote = self.layout.remoteness(along, across);
        let (drifts, crags) = (self.drifts(at, remote), self.crags(at, 19.0));
        let steepness = 1.0 - at.normal.y + 0.16 * crags.y + 0.25 * drifts.y;
        let bare = smoothstep(46.0, 62.0, remote);
        let rock = (smoothstep(0.2, 0.23, steepness) + smoothstep(0.34, 0.38, steepness)) * bare;
        Paint {
            albedo: SNOW.lerp(FAR_ROCK, smoothstep(1.0, 2.0, rock) as f32),
            layer: rock as f32,
            normal: (at.normal - level(drifts) - crags * 0.2 * rock).normalize(),
            ..Paint::plain(at.normal)
        }
    }

    /// Rock with snow wherever it can lie, and this share of ice.
    fn outcrop(&self, at: &PaintPoint, ice: f64) -> Paint {
        let crags = self.crags(at, 5.0);
        let bare = smoothstep(0.6, 0.48, at.normal.y + 0.2 * crags.y);
        let thin = (1.0 + 0.9 * crags.y) as f32;
        Paint {
            albedo: SNOW
                .lerp(ROCK, bare as f32)
                .lerp(ICE * Vec3::new(thin * thin, thin, 1.0), ice as f32),
            layer: (bare + ice) as f32,
            normal: (at.normal - crags * (0.1 + 0.5 * bare)).normalize(),
            ..Paint::plain(at.normal)
        }
    }
}

/// What the light that comes through the cave's roof adds to the ground under it.
fn ice_light(layout: &Layout, along: f64, across: f64) -> Vec3 {
    let roofs =
        layout.all(FeatureKind::Tunnel).iter().map(|it| it.at + 8.0..it.at + it.length - 8.0);
    let covered = roofs.map(|roof| within(&roof, 14.0, along)).fold(0.0, f64::max);
    Vec3::ONE
        .lerp(Vec3::new(1.3, 2.0, 2.2), (covered * smoothstep(20.0, 15.0, across.abs())) as f32)
}

/// A [`BumpNoise`] entry's slope alone.
fn level(entry: DVec3) -> DVec3 {
    entry.with_y(0.0)
}

/// Adds the lines that are sprayed on a course so that riders can read it at speed.
fn dyed(layout: &Layout, snow: Vec3, along: f64, across: f64) -> Vec3 {
    let pipe = layout.in_pipe(24.0, along);
    let sides =
        line(across.abs() - layout.groomed_reach(along) + 1.5 - 0.6 * pipe, 0.36 + 0.2 * pipe);
    let mut blue = sides * within(&(0.0..layout.finish), 1.0, along);
    let here = |kind| layout.all(kind).iter().find(|it| it.range().contains(&along));
    if here(FeatureKind::HalfPipe).is_some() {
        let wall = smoothstep(5.0, 10.0, across.abs()) * smoothstep(14.8, 14.4, across.abs());
        blue = blue.max(wall * line(from_whole(along / 11.0) * 11.0, 0.75));
    } else if let Some(rollers) = here(FeatureKind::Rollers) {
        let crest = line(from_whole(rollers.rollers_passed(along, across) - 0.18), 0.045);
        blue = blue.max(crest * smoothstep(-1.3, -1.7, across.abs() - layout.groomed_reach(along)));
    }
    let pasts = layout.all(FeatureKind::Kicker).iter().map(|it| 20.0 * (along - it.at) / it.length);
    let ramps = pasts.filter(|past| past.abs() < 20.0);
    let orange = ramps.map(|past| arrows(past, across.abs())).fold(0.0, f64::max);
    let timing = line(along, 0.7).max(line(along - layout.finish, 0.9));
    snow.lerp(BLUE_DYE, 0.8 * blue as f32)
        .lerp(ORANGE_DYE, 0.95 * orange as f32)
        .lerp(RED_DYE, 0.9 * timing as f32)
}

/// Arrows up a ramp of 20 m, at `past` metres beyond its lip and `aside` metres from its middle.
fn arrows(past: f64, aside: f64) -> f64 {
    let slant = past + 0.8 * aside;
    let arrows = line(from_whole(slant / 4.0 + 0.6), 0.3) * within(&(-11.6..-1.0), 0.4, slant);
    arrows.max(line(past + 0.5, 0.6)) * smoothstep(5.6, 5.2, aside)
}

fn line(off: f64, width: f64) -> f64 {
    smoothstep(width, 0.4 * width, off.abs())
}

/// The distance to the nearest whole number.
fn from_whole(number: f64) -> f64 {
    (number - number.round()).abs()
}
