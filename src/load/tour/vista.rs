//! Chooses a landscape's first view.
//!
//! Candidate views of the main summits are scored by ray marching a few screen columns each. The
//! score favours seeing much of the map, high and rugged ground at a distance, overlapping ridges,
//! a summit against the sky, and no edge of the map.

use super::geometry::{HALF_FRAME, at_height, heading};
use super::survey::Survey;
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use std::f64::consts::TAU;

const SUMMITS: usize = 4;
const HEADINGS: u32 = 24;
/// The eye's distance from a summit, in lengths of the map.
const DISTANCES: [f64; 4] = [0.3, 0.37, 0.45, 0.55];
/// The eye's height above the scene's lowest point, in units of [`Survey::height_scale`].
const HEIGHTS: [f64; 3] = [0.8, 1.0, 1.25];
/// The slope of the view's axis, which puts the horizon seven tenths up the frame.
pub const TILT: f64 = -0.25;
/// A little wider than the default frame, so that no border creeps into its corners.
const HALF_WIDTH: f64 = 1.15 * HALF_FRAME.x;
/// Ray-marched columns on each side of the middle one.
const COLUMNS: i32 = 6;

#[derive(Clone, Copy)]
pub struct View {
    pub eye: DVec3,
    /// Radians clockwise from north.
    pub azimuth: f64,
    /// Metres to what it shows.
    pub distance: f64,
}

pub fn best(ground: &Survey) -> View {
    let views = candidates(ground);
    let appeal = appeal(ground);
    let scores: Vec<_> = views.par_iter().map(|view| score(ground, &appeal, view)).collect();
    let best = (0..views.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    views[best.unwrap_or(0)]
}

fn candidates(ground: &Survey) -> Vec<View> {
    let (height_scale, mut views) = (ground.height_scale(), Vec::new());
    // Steep ground needs more room.
    let length = ground.length().max(4.0 * height_scale);
    for subject in summits(ground) {
        for azimuth in (0..HEADINGS).map(|turn| TAU * f64::from(turn) / f64::from(HEADINGS)) {
            for distance in DISTANCES.map(|lengths| lengths * length) {
                let place = subject - heading(azimuth) * distance;
                let lowest = ground.highest_near(place, 0.2 * height_scale) + 0.2 * height_scale;
                views.extend(HEIGHTS.map(|factor| {
                    let height = lowest.max(ground.bounds.min.y + factor * height_scale);
                    View { eye: at_height(place, height), azimuth, distance }
                }));
            }
        }
    }
    views
}

/// The highest places that lie well apart, those near the middle first; then the middle itself.
fn summits(ground: &Survey) -> Vec<DVec2> {
    let (middle, length) = (ground.bounds.centre().xz(), ground.length());
    let merit = |&index: &usize| {
        let outward = ground.place(index).distance_squared(middle) / (length * length);
        ground.heights[index] - outward * ground.height_scale()
    };
    let mut found: Vec<DVec2> = Vec::new();
    for _ in 0..SUMMITS {
        let apart = |&index: &usize| {
            found.iter().all(|other| other.distance(ground.place(index)) > length / 6.0)
        };
        let best = ground.covered().filter(apart).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        found.extend(best.map(|index| ground.place(index)));
    }
    found.push(middle);
    found
}

/// How much each square is worth seeing: more where it is high, and where it is steep.
fn appeal(ground: &Survey) -> Vec<f64> {
    let rise = |index: usize| {
        let place = ground.place(index);
        let others = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
        let others = others.into_iter().filter_map(|way| ground.height(place + way * ground.step));
        others.map(|other| (other - ground.heights[index]).abs()).sum::<f64>()
    };
    let usual = ground.covered().map(rise).sum::<f64>() / ground.covered().count() as f64;
    let mut appeal = vec![0.0; ground.heights.len()];
    for index in ground.covered() {
        let altitude = (ground.heights[index] - ground.bounds.min.y) / ground.height_scale();
        appeal[index] = 0.2 + altitude + 0.4 * (rise(index) / usual.max(1e-30)).min(2.0);
    }
    appeal
}

fn score(ground: &Survey, appeal: &[f64], view: &View) -> f64 {
    let forward = heading(view.azimuth);
    let area = ground.bounds.size().xz().element_product();
    let columns = (-COLUMNS..=COLUMNS).map(|column| {
        let across = f64::from(column) / f64::from(COLUMNS);
        let way = forward + forward.perp() * across * HALF_WIDTH;
        let scan = ColumnScan::new(ground, appeal, view, way);
        let central = 1.0 - across.abs();
        let against_sky = (scan.skyline - screen_height(0.0)).clamp(-0.4, 0.1);
        let crowding = (scan.skyline - 0.7).max(0.0);
        // Penalise a nearby map border on the skyline: it shows where the world ends.
        let cut =
            if scan.ends_in_view { (1.0 - scan.depth / ground.length()).max(0.0) } else { 0.0 };
        scan.worth * (0.6 + 0.8 * central)
            + scan.seen * 2.0 * HALF_WIDTH / area
            + 4.0 * central * against_sky
            + 0.06 * f64::from(scan.ridges.min(5))
            - (8.0 * scan.void + 4.0 * crowding + cut)
    });
    // Other things being equal, look north, as a map does.
    columns.sum::<f64>() / f64::from(2 * COLUMNS + 1) - 0.05 * forward.y
}

/// Where a sight line of this slope meets the frame, from −1 at the bottom to 1 at the top.
fn screen_height(slope: f64) -> f64 {
    ((slope - TILT) / (1.0 + slope * TILT).max(0.1) / HALF_FRAME.y).clamp(-1.0, 1.0)
}

/// One screen column, marched front to back with a floating horizon. Heights are as in
/// [`screen_height`].
#[derive(Default)]
struct ColumnScan {
    /// The ground's height on screen, weighted by its appeal.
    worth: f64,
    /// The square metres of the map in view, for each unit of the view's width at a depth of 1.
    seen: f64,
    /// The screen height left empty below the map's near border.
    void: f64,
    skyline: f64,
    /// How often ground comes out from behind nearer ground.
    ridges: u32,
    /// Metres to the last ground, and whether that can be seen.
    depth: f64,
    ends_in_view: bool,
}

impl ColumnScan {
    fn new(ground: &Survey, appeal: &[f64], view: &View, way: DVec2) -> Self {
        let mut scan = Self { skyline: -1.0, ..Self::default() };
        let (mut on_ground, mut hidden_for) = (false, 0);
        let mut depth = 0.0;
        while depth < view.distance + ground.length() {
            let stride = ground.step.max(depth / 40.0);
            depth += stride;
            let place = view.eye.xz() + way * depth;
            let Some(index) = ground.index(place) else {
                on_ground = false;
                continue;
            };
            let gain = screen_height((ground.heights[index] - view.eye.y) / depth) - scan.skyline;
            if gain > 0.0 {
                // Near ground looks coarse, so it scores less.
                let sharpness = (depth / (0.22 * ground.length())).min(1.0);
                match on_ground {
                    true => scan.worth += gain * appeal[index] * sharpness,
                    false => scan.void += gain,
                }
                scan.seen += depth * stride;
                scan.ridges += u32::from(hidden_for > 2 && scan.skyline > -1.0);
                scan.skyline += gain;
            }
            hidden_for = if gain > 0.0 { 0 } else { hidden_for + 1 };
            (on_ground, scan.depth, scan.ends_in_view) = (true, depth, gain > -0.02);
        }
        scan.void += f64::from(scan.skyline == -1.0);
        scan
    }
}
