//! Paints the course: gives each point a colour, a choice of pattern and a bumped normal.
//!
//! This runs for every lightmap texel, so it takes 16 at once, and looks up all that it can.

use super::materials::{CLIFF_TILE, MOUNTAIN_TILE, Materials, RUN_TILE};
use super::tables::{Profile, Tables};
use crate::run::FeatureKind;
use crate::run::layout::{Layout, Stretch};
use glam::{DVec2, Vec3};
use piste_scene::scene::{PaintPoints, Painter, Paints};
use piste_scene::wide::*;
use std::ops::Range;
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

pub struct Painting {
    pub cover: Materials,
    pub layout: Arc<Layout>,
    pub tables: Arc<Tables>,
}

/// Points of the ground.
struct Sites<S: Simd> {
    position: Wide3<S>,
    normal: Wide3<S>,
    /// How far across and along they are, over the surface.
    across: Wide<S>,
    along: Wide<S>,
    /// How far they are from the middle of the valley floor.
    remote: Wide<S>,
}

/// Their albedo, their layer, and what is taken from their normal.
type Coat<S> = (Wide3<S>, Wide<S>, Wide3<S>);

impl Painter for Painting {
    fn paint(&self, at: &PaintPoints) -> Paints {
        dispatch!(at.simd, simd => self.paints(&self.sites(simd, at)))
    }
}

impl Painting {
    #[inline(always)]
    fn sites<S: Simd>(&self, simd: S, at: &PaintPoints) -> Sites<S> {
        let (unrolled, floor) = (DVec2::new(self.layout.breadth, 1.0), self.layout.floor());
        let tile = match self.cover {
            Materials::Run => RUN_TILE / unrolled,
            Materials::Gorge => CLIFF_TILE / unrolled,
            _ => MOUNTAIN_TILE,
        };
        let across = load(simd, &at.texture[0]) * tile.x as f32;
        let along = load(simd, &at.texture[1]) * tile.y as f32;
        let beyond = along - along.within(floor.start as f32, floor.end as f32);
        let (position, normal) = (at.positions(simd), Wide3::load(simd, &at.normal));
        Sites {
            position,
            normal,
            across,
            along,
            remote: (across * across + beyond * beyond).sqrt(),
        }
    }

    #[inline(always)]
    fn paints<S: Simd>(&self, at: &Sites<S>) -> Paints {
        let (albedo, layer, bump) = if let Materials::RockArch | Materials::Cave = self.cover {
            self.outcrop(at)
        } else {
            let drifts = self.drifts(at);
            match self.cover {
                Materials::Run => self.run(at, drifts),
                Materials::Gorge => self.gorge(at, drifts),
                _ => self.mountain(at, drifts),
            }
        };
        let plain = Paints::plain((at.normal - bump).normalize().stored());
        Paints { albedo: albedo.stored(), layer: layer.to_array(), ..plain }
    }

    /// Wind-blown lumps, which grow to suit the coarser lightmaps away from the run.
    #[inline(always)]
    fn drifts<S: Simd>(&self, at: &Sites<S>) -> Wide3<S> {
        let Wide3 { x, z, .. } = at.position;
        let fine = self.tables.bumps((x + 0.3 * z) * (1.0 / 4.5), z * (0.7 / 4.5));
        let broad = self.tables.bumps(x * (1.0 / 17.0), z * (1.0 / 17.0));
        fine * (0.1 * smoothstep(62.0, 30.0, at.remote)) + broad * (0.1 + at.remote * 0.0011)
    }

    /// Bumps for broken rock. They are looked up by height too, or cliffs would smear them.
    #[inline(always)]
    fn crags<S: Simd>(&self, at: &Sites<S>, size: f32) -> Wide3<S> {
        let Wide3 { x, y, z } = at.position;
        let crag =
            self.tables.bumps((z + 0.6 * x) * size.recip(), (1.4 * y + 0.3 * x) * size.recip());
        let half = 0.5 * sign(crag.y);
        Wide3::new(0.6 * crag.x * half, crag.z * half + crag.y, crag.x * half)
    }

    #[inline(always)]
    fn run<S: Simd>(&self, at: &Sites<S>, drifts: Wide3<S>) -> Coat<S> {
        let [reach, decks, on_floor, roofed] = self.tables.along(Profile::Snow, at.along);
        let margin = at.across.abs() - decks + 5.0 * drifts.y;
        let groomed = smoothstep(0.7, -0.7, margin) * on_floor;
        // The groomer leaves a bank of snow along each side.
        let mut bump = level(drifts) * (1.0 - 0.62 * groomed);
        bump.x -= 0.4 * margin * smoothstep(2.2, 0.0, margin.abs()) * sign(at.across);
        let (mut albedo, mut layer) = (ice_light(at, roofed), groomed);
        if groomed.simd_gt(0.0).any_true() {
            // Earlier riders have carved the snow, and scraped it.
            let [first, second, third, pipe] = self.tables.along(Profile::Tracks, at.along);
            let nearest = (at.across - first).abs().at_most((at.across - second).abs());
            let nearest = nearest.at_most((at.across - third).abs());
            let carved = [PACKED_SNOW, PACKED_SNOW * Vec3::new(0.72, 0.8, 0.93)];
            let carved = Wide3::between(carved, 0.6 * smoothstep(0.36, 0.04, nearest));
            albedo = albedo * self.dyed(at, carved, [reach, pipe]).towards(SNOW, 1.0 - groomed);
            layer += groomed * smoothstep(1.8, 0.3, nearest);
        }
        (albedo, layer, bump)
    }

    #[inline(always)]
    fn gorge<S: Simd>(&self, at: &Sites<S>, drifts: Wide3<S>) -> Coat<S> {
        let ([in_gorge, roofed, ..], crags) =
            (self.tables.along(Profile::Gorge, at.along), self.crags(at, 5.0));
        let walled = in_gorge * smoothstep(12.8, 15.0, at.across.abs());
        let rock = smoothstep(0.62, 0.72, (1.3 - at.normal.y - 0.25 * crags.y) * walled);
        (ice_light(at, roofed).towards(ROCK, rock), rock, level(drifts) + crags * (0.6 * rock))
    }

    #[inline(always)]
    fn mountain<S: Simd>(&self, at: &Sites<S>, drifts: Wide3<S>) -> Coat<S> {
        let crags = self.crags(at, 19.0);
        let steepness = 1.0 - at.normal.y + 0.16 * crags.y + 0.25 * drifts.y;
        let bare = smoothstep(46.0, 62.0, at.remote);
        let rock = (smoothstep(0.2, 0.23, steepness) + smoothstep(0.34, 0.38, steepness)) * bare;
        let albedo = Wide3::between([SNOW, FAR_ROCK], smoothstep(1.0, 2.0, rock));
        (albedo, rock, level(drifts) + crags * (0.2 * rock))
    }

    /// Rock with snow wherever it can lie, and in a cave with ice overhead.
    #[inline(always)]
    fn outcrop<S: Simd>(&self, at: &Sites<S>) -> Coat<S> {
        let crags = self.crags(at, 5.0);
        let ice = smoothstep(-0.25, -0.6, at.normal.y) * f32::from(self.cover == Materials::Cave);
        let bare = smoothstep(0.6, 0.48, at.normal.y + 0.2 * crags.y);
        let thin = 1.0 + 0.9 * crags.y;
        let lit = Wide3::new(ICE.x * thin * thin, ICE.y * thin, Wide::splat(thin.simd, ICE.z));
        (Wide3::between([SNOW, ROCK], bare).lerp(lit, ice), bare + ice, crags * (0.1 + 0.5 * bare))
    }

    /// Adds the lines that are sprayed on a course so that riders can read it at speed.
    #[inline(always)]
    fn dyed<S: Simd>(
        &self,
        at: &Sites<S>,
        snow: Wide3<S>,
        [reach, pipe]: [Wide<S>; 2],
    ) -> Wide3<S> {
        let (along, aside, finish) = (at.along, at.across.abs(), self.layout.finish as f32);
        let sides = line((aside - reach + 1.5 - 0.6 * pipe) / (0.36 + 0.2 * pipe), 1.0);
        let none = Wide::splat(along.simd, 0.0);
        let (mut marks, mut orange) = (none, none);
        for rollers in self.layout.all(FeatureKind::Rollers).iter().rev() {
            if let Some(here) = among(along, rollers.range()) {
                let past = along - rollers.at as f32 + Stretch::SLANT as f32 * at.across;
                let crest = line(from_whole(past / rollers.spacing as f32 - 0.18), 0.045);
                marks = here.select(crest * smoothstep(-1.3, -1.7, aside - reach), marks);
            }
        }
        for pipe in self.layout.all(FeatureKind::HalfPipe) {
            if let Some(here) = among(along, pipe.range()) {
                let wall = smoothstep(5.0, 10.0, aside) * smoothstep(14.8, 14.4, aside);
                marks = here.select(wall * line(from_whole(along / 11.0) * 11.0, 0.75), marks);
            }
        }
        for kicker in self.layout.all(FeatureKind::Kicker) {
            if among(along, kicker.at - kicker.length..kicker.at + kicker.length).is_some() {
                let past = (along - kicker.at as f32) * (20.0 / kicker.length) as f32;
                orange = orange.at_least(arrows(past, aside));
            }
        }
        let blue = marks.at_least(sides * within(0.0..finish, 1.0, along));
        let timing = line(along, 0.7).at_least(line(along - finish, 0.9));
        snow.towards(BLUE_DYE, 0.8 * blue)
            .towards(ORANGE_DYE, 0.95 * orange)
            .towards(RED_DYE, 0.9 * timing)
    }
}

/// What the light that comes through the cave's roof adds to the ground under it.
#[inline(always)]
fn ice_light<S: Simd>(at: &Sites<S>, roofed: Wide<S>) -> Wide3<S> {
    Wide3::between(
        [SNOW, Vec3::new(1.3, 2.0, 2.2)],
        roofed * smoothstep(20.0, 15.0, at.across.abs()),
    )
}

/// The slope alone of some [bumps](Tables::bumps).
#[inline(always)]
fn level<S: Simd>(bumps: Wide3<S>) -> Wide3<S> {
    Wide3 { y: Wide::splat(bumps.y.simd, 0.0), ..bumps }
}

/// Arrows up a ramp of 20 m, at `past` metres beyond its lip and `aside` metres from its middle.
#[inline(always)]
fn arrows<S: Simd>(past: Wide<S>, aside: Wide<S>) -> Wide<S> {
    let slant = past + 0.8 * aside;
    let arrows = line(from_whole(slant * 0.25 + 0.6), 0.3) * within(-11.6..-1.0, 0.4, slant);
    arrows.at_least(line(past + 0.5, 0.6)) * smoothstep(5.6, 5.2, aside)
}

/// The lanes that lie in a range, if any do.
#[inline(always)]
fn among<S: Simd>(along: Wide<S>, range: Range<f64>) -> Option<WideMask<S>> {
    let lanes = along.simd_ge(range.start as f32) & along.simd_lt(range.end as f32);
    lanes.any_true().then_some(lanes)
}

/// 1 within a range, falling to 0 over `fade` beyond each of its ends.
#[inline(always)]
fn within<S: Simd>(range: Range<f32>, fade: f32, at: Wide<S>) -> Wide<S> {
    smoothstep(fade, 0.0, (range.start - at).at_least(at - range.end))
}

#[inline(always)]
fn line<S: Simd>(off: Wide<S>, width: f32) -> Wide<S> {
    smoothstep(width, 0.4 * width, off.abs())
}

/// The distance to the nearest whole number.
#[inline(always)]
fn from_whole<S: Simd>(number: Wide<S>) -> Wide<S> {
    (number - (number + 0.5).floor()).abs()
}

#[inline(always)]
fn sign<S: Simd>(number: Wide<S>) -> Wide<S> {
    number.simd_lt(0.0).select(Wide::splat(number.simd, -1.0), Wide::splat(number.simd, 1.0))
}
