//! The design of the run: what stands where, in metres along it from the start line.
//!
//! Every seed keeps this order and bends it differently, so every seed can be ridden.

use glam::DVec2;
use piste_scene::noise::smoothstep;
use std::ops::Range;

/// Metres across and along that one texture covers. The run is seen end on, so its tile is long.
pub const RUN_TILE: DVec2 = DVec2::new(4.0, 8.0);
pub const MOUNTAIN_TILE: DVec2 = DVec2::new(44.0, 70.0);
pub const CLIFF_TILE: DVec2 = DVec2::new(20.0, 26.0);

/// Each chalet's metres along and across, and its turn in radians.
pub const CHALETS: [[f64; 3]; 8] = [
    [22.0, 25.0, 0.5],
    [425.0, 27.0, 0.5],
    [1345.0, -27.0, -0.3],
    [1362.0, -40.0, 0.3],
    [FINISH - 32.0, 28.0, 0.6],
    [FINISH - 6.0, -29.0, -0.3],
    [FINISH + 14.0, 27.0, 0.3],
    [FINISH + 56.0, -4.0, 0.2],
];

pub const FINISH: f64 = 1560.0;
/// The valley floor, from the foot of the slope behind the start to the one past the finish.
pub const FLOOR: Range<f64> = -30.0..FINISH + 50.0;
pub const ROCK_ARCH: f64 = 150.0;
pub const ROLLERS: Range<f64> = 345.0..480.0;
pub const HALF_PIPE: Range<f64> = 610.0..770.0;
pub const GORGE: Range<f64> = 1020.0..1125.0;
pub const TUNNEL: Range<f64> = 1050.0..1100.0;
const ROLLER_LENGTH: f64 = 45.0;
/// Summits on the sunny side, whose shadows cross the run.
pub const SUMMITS: [f64; 3] = [400.0, 800.0, 1345.0];
pub const SLALOMS: [Range<f64>; 3] = [52.0..330.0, 830.0..985.0, 1270.0..1410.0];
pub const KICKERS: [Kicker; 3] = [
    Kicker { lip: 525.0, height: 2.6 },
    Kicker { lip: 1215.0, height: 3.0 },
    Kicker { lip: 1465.0, height: 3.2 },
];

/// A jump in the middle of the run.
pub struct Kicker {
    pub lip: f64,
    pub height: f64,
}

/// The run's heading in degrees east of south, by metres along. The run is straight wherever a
/// rider is in the air.
pub const HEADINGS: [(f64, f64); 13] = [
    (30.0, 18.0),
    (130.0, 12.0),
    (250.0, -36.0),
    (370.0, 24.0),
    (490.0, -4.0),
    (600.0, -14.0),
    (780.0, -14.0),
    (890.0, 36.0),
    (1020.0, -24.0),
    (1180.0, 8.0),
    (1240.0, 12.0),
    (1335.0, -32.0),
    (1440.0, 14.0),
];

/// Metres down for each metre along. Landings are the steepest parts.
pub const GRADES: [(f64, f64); 18] = [
    (-10.0, 0.22),
    (40.0, 0.26),
    (200.0, 0.18),
    (320.0, 0.24),
    (510.0, 0.18),
    (550.0, 0.36),
    (610.0, 0.20),
    (780.0, 0.20),
    (850.0, 0.26),
    (1060.0, 0.15),
    (1150.0, 0.24),
    (1200.0, 0.18),
    (1240.0, 0.36),
    (1310.0, 0.19),
    (1450.0, 0.18),
    (1490.0, 0.36),
    (FINISH, 0.12),
    (FINISH + 50.0, 0.0),
];

/// The value of a table at a place, eased between its entries and level beyond its ends.
pub fn eased(table: &[(f64, f64)], at: f64) -> f64 {
    let next = table.partition_point(|entry| entry.0 < at).clamp(1, table.len() - 1);
    let ((from, before), (to, after)) = (table[next - 1], table[next]);
    before + (after - before) * smoothstep(from, to, at)
}

/// 1 within a stretch, falling to 0 over `fade` metres beyond each of its ends.
#[inline]
pub fn within(stretch: &Range<f64>, fade: f64, along: f64) -> f64 {
    smoothstep(stretch.start - fade, stretch.start, along)
        * smoothstep(stretch.end + fade, stretch.end, along)
}

/// How many rollers lie before a place. Their crests are a quarter of the way through each.
#[inline]
pub fn rollers_passed(along: f64, across: f64) -> f64 {
    (along - ROLLERS.start + 0.3 * across) / ROLLER_LENGTH
}

/// How far a place is from the middle of the valley floor.
#[inline]
pub fn remoteness(along: f64, across: f64) -> f64 {
    let beyond = along - along.clamp(FLOOR.start, FLOOR.end);
    (across * across + beyond * beyond).sqrt()
}

/// How far the groomed snow reaches to each side.
#[inline]
pub fn groomed_reach(along: f64) -> f64 {
    12.5 + 3.0 * within(&HALF_PIPE, 30.0, along) - 3.5 * within(&GORGE, 40.0, along)
        + 4.0 * smoothstep(FINISH - 70.0, FINISH, along)
}
