//! What the course's painter looks up at each texel: its noise, and all that depends only on how far
//! along the run a point is.

use crate::run::FeatureKind;
use crate::run::layout::{Layout, within};
use glam::{Vec2, Vec4};
use piste_scene::noise::Tiling;
use piste_scene::wide::{Simd, SimdBase, Table, Wide, Wide3};

/// The entries along a side of the noise's tile, and the features across it.
const SIDE: usize = 128;
const FEATURES: u32 = 12;
const ENTRIES_A_FEATURE: f32 = SIDE as f32 / FEATURES as f32;

/// Metres between the entries along the run, and how far they go on past the ends of its floor.
const STEP: f64 = 0.5;
const MARGIN: f64 = 120.0;

pub struct Tables {
    bumps: Table,
    /// A row for each [`Profile`], from `start` metres on.
    profiles: Table,
    start: f32,
}

/// Four numbers that change along the run.
#[derive(Clone, Copy)]
pub enum Profile {
    /// The groomed snow's reach, and that with a half-pipe's decks. From 0 to 1: whether this is the
    /// valley's floor, and whether a cave's roof covers it.
    Snow,
    /// How far across each of three riders went, and from 0 to 1 whether this is a half-pipe.
    Tracks,
    /// From 0 to 1: whether this is a gorge, and whether a cave's roof covers it.
    Gorge,
}

impl Tables {
    pub fn new(layout: &Layout, seed: u32) -> Self {
        let (bumps, floor) = (bumps(seed), layout.floor());
        let (start, end) = (floor.start - MARGIN, floor.end + MARGIN);
        let profiles = Table::from_fn([((end - start) / STEP) as usize, 2], |entry, profile| {
            let along = start + entry as f64 * STEP;
            let tunnels = layout.all(FeatureKind::Tunnel).iter();
            let roofs =
                tunnels.map(|it| within(&(it.at + 8.0..it.at + it.length - 8.0), 14.0, along));
            let roofed = || roofs.fold(0.0, f64::max);
            let values = match [Profile::Snow, Profile::Tracks, Profile::Gorge][profile] {
                Profile::Snow => {
                    let reach = layout.groomed_reach(along);
                    let decks = reach + 4.0 * layout.in_pipe(30.0, along);
                    [reach, decks, within(&floor, 4.0, along), roofed()]
                }
                Profile::Tracks => {
                    let [a, b, c] =
                        [0.0, 1.0, 2.0].map(|rider| track(&bumps, rider, along as f32).into());
                    [a, b, c, layout.in_pipe(24.0, along)]
                }
                Profile::Gorge => [layout.in_gorge(42.0, along), roofed(), 0.0, 0.0],
            };
            values.map(|value| value as f32).into()
        });
        Self { bumps, profiles, start: start as f32 }
    }

    /// Tiling noise with its slopes, as (by x, value, by z); about one feature to a unit.
    #[inline(always)]
    pub fn bumps<S: Simd>(&self, x: Wide<S>, z: Wide<S>) -> Wide3<S> {
        let [by_x, value, by_z, _] =
            self.bumps.repeating(x * ENTRIES_A_FEATURE, z * ENTRIES_A_FEATURE);
        Wide3::new(by_x, value, by_z)
    }

    #[inline(always)]
    pub fn along<S: Simd>(&self, profile: Profile, along: Wide<S>) -> [Wide<S>; 4] {
        let row = Wide::splat(along.simd, (profile as u8).into());
        self.profiles.clamped((along - self.start) * STEP.recip() as f32, row)
    }
}

fn bumps(seed: u32) -> Table {
    let noise = Tiling::new(seed, [FEATURES; 2]);
    let place = |index: usize| Vec2::new((index % SIDE) as f32, (index / SIDE) as f32);
    let height = |index| noise.fractal(place(index) / SIDE as f32, 3, 0.4);
    let heights = Vec::from_iter((0..SIDE * SIDE).map(height));
    Table::tile(SIDE, |column, row| {
        let at = |x, z| heights[(row + z) % SIDE * SIDE + (column + x) % SIDE];
        let slope = Vec2::new(at(1, 0) - at(SIDE - 1, 0), at(0, 1) - at(0, SIDE - 1));
        let slope = slope * (ENTRIES_A_FEATURE / 2.0);
        Vec4::new(slope.x, at(0, 0), slope.y, 0.0)
    })
}

/// How far across one of the earlier riders went.
fn track(bumps: &Table, rider: f32, along: f32) -> f32 {
    let place = Vec2::new(along / (52.0 + 9.0 * rider), 2.7 * rider) * ENTRIES_A_FEATURE;
    let [column, row] = place.floor().to_array().map(|at| at as i32 as usize % SIDE);
    let within = place - place.floor();
    13.0 * bumps.in_cell(row * (SIDE + 1) + column, within.x, within.y).y
}
