//! Chooses a landscape's first view.
//!
//! Candidate views of the main summits are scored by ray marching a few screen columns each. The
//! score favours seeing much of the map, high and rugged ground at a distance, overlapping ridges,
//! a summit against the sky, and no edge of the map.

use super::column::{ColumnScan, Profile, screen_height, strides};
use super::geometry::{HALF_FRAME, at_height, heading};
use super::survey::TourSurvey;
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use std::f64::consts::TAU;

const SUMMITS: usize = 4;
const HEADINGS: u32 = 24;
/// The eye's distance from a summit, in lengths of the map.
const DISTANCES: [f64; 4] = [0.3, 0.37, 0.45, 0.55];
/// The eye's height above the scene's lowest point, in units of [`TourSurvey::height_scale`].
const HEIGHTS: [f64; 3] = [0.8, 1.0, 1.25];
/// A little wider than the default frame, so that no border creeps into its corners.
const HALF_WIDTH: f64 = 1.15 * HALF_FRAME.x;
/// Ray-marched columns on each side of the middle one.
const COLUMNS: i32 = 6;

#[derive(Clone, Copy)]
pub struct Vista {
    pub eye: DVec3,
    /// Radians clockwise from north.
    pub azimuth: f64,
    /// Metres to what it shows.
    pub distance: f64,
}

/// Views that differ only in the eye's height, and so look along the same ground.
type Stack = [Vista; HEIGHTS.len()];

pub fn best(ground: &TourSurvey) -> Vista {
    let (stacks, appeal) = (candidates(ground), appeal(ground));
    let scores: Vec<_> = stacks.par_iter().map(|stack| scores(ground, &appeal, stack)).collect();
    let (views, scores) = (stacks.as_flattened(), scores.as_flattened());
    let best = (0..views.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    views[best.unwrap_or(0)]
}

fn candidates(ground: &TourSurvey) -> Vec<Stack> {
    let (height_scale, mut stacks) = (ground.height_scale(), Vec::new());
    // Steep ground needs more room.
    let length = ground.length().max(4.0 * height_scale);
    for subject in summits(ground) {
        for azimuth in (0..HEADINGS).map(|turn| TAU * f64::from(turn) / f64::from(HEADINGS)) {
            for distance in DISTANCES.map(|lengths| lengths * length) {
                let place = subject - heading(azimuth) * distance;
                let lowest = ground.highest_near(place, 0.2 * height_scale) + 0.2 * height_scale;
                stacks.push(HEIGHTS.map(|factor| {
                    let height = lowest.max(ground.bounds.min.y + factor * height_scale);
                    Vista { eye: at_height(place, height), azimuth, distance }
                }));
            }
        }
    }
    stacks
}

/// The highest places that lie well apart, those near the middle first; then the middle itself.
fn summits(ground: &TourSurvey) -> Vec<DVec2> {
    let (middle, length) = (ground.bounds.centre().xz(), ground.length());
    let mut squares = Vec::from_iter(ground.covered().map(|index| {
        let outward = ground.place(index).distance_squared(middle) / (length * length);
        (ground.heights[index] - outward * ground.height_scale(), ground.place(index))
    }));
    let mut found = Vec::new();
    while found.len() < SUMMITS
        && let Some(&(_, summit)) = squares.iter().max_by(|a, b| a.0.total_cmp(&b.0))
    {
        squares.retain(|(_, place)| summit.distance(*place) > length / 6.0);
        found.push(summit);
    }
    found.push(middle);
    found
}

/// How much each square is worth seeing: more where it is high, and where it is steep.
fn appeal(ground: &TourSurvey) -> Vec<f64> {
    let rise = |index: usize| {
        let place = ground.place(index);
        let others = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
        let others = others.into_iter().filter_map(|way| ground.height(place + way * ground.step));
        others.map(|other| (other - ground.heights[index]).abs()).sum::<f64>()
    };
    let rises = Vec::from_iter(ground.covered().map(rise));
    let usual = rises.iter().sum::<f64>() / rises.len() as f64;
    let mut appeal = vec![0.0; ground.heights.len()];
    for (index, rise) in ground.covered().zip(rises) {
        let altitude = (ground.heights[index] - ground.bounds.min.y) / ground.height_scale();
        appeal[index] = 0.2 + altitude + 0.4 * (rise / usual.max(1e-30)).min(2.0);
    }
    appeal
}

fn scores(ground: &TourSurvey, appeal: &[f64], stack: &Stack) -> [f64; HEIGHTS.len()] {
    let (forward, strides) = (heading(stack[0].azimuth), strides(ground, stack[0].distance));
    let (mut sums, mut profile) = ([0.0; HEIGHTS.len()], Profile::default());
    for across in (-COLUMNS..=COLUMNS).map(|column| f64::from(column) / f64::from(COLUMNS)) {
        let way = forward + forward.perp() * across * HALF_WIDTH;
        profile.march(ground, appeal, [stack[0].eye.xz(), way], &strides);
        for (sum, view) in sums.iter_mut().zip(stack) {
            *sum += column_score(ground, &profile.scan(view.eye.y), across);
        }
    }
    // Other things being equal, look north, as a map does.
    sums.map(|sum| sum / f64::from(2 * COLUMNS + 1) - 0.05 * forward.y)
}

/// Scores one column, which lies `across` the frame, from −1 to 1.
fn column_score(ground: &TourSurvey, scan: &ColumnScan, across: f64) -> f64 {
    let (area, central) = (ground.bounds.size().xz().element_product(), 1.0 - across.abs());
    let against_sky = (scan.skyline - screen_height(0.0)).clamp(-0.4, 0.1);
    let crowding = (scan.skyline - 0.7).max(0.0);
    // Penalise a nearby map border on the skyline: it shows where the world ends.
    let cut = if scan.ends_in_view { (1.0 - scan.depth / ground.length()).max(0.0) } else { 0.0 };
    scan.worth * (0.6 + 0.8 * central)
        + scan.seen * 2.0 * HALF_WIDTH / area
        + 4.0 * central * against_sky
        + 0.06 * f64::from(scan.ridges.min(5))
        - (8.0 * scan.void + 4.0 * crowding + cut)
}
