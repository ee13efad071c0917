//! Sculpts the control net of the whole valley around the run's centre line.
//!
//! Each row of the net is a cross-section. Its points slide sideways as well as up, which is how
//! the same few columns make an open slope, a half-pipe and a gorge.

use super::layout::{
    FLOOR, GORGE, HALF_PIPE, KICKERS, ROLLERS, SUMMITS, remoteness, rollers_passed, within,
};
use super::track::Track;
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::noise::{Noise, Random, smoothstep};
use std::f64::consts::TAU;

/// Metres across for each column, from the middle outwards.
const OPEN: [f64; 13] =
    [0.0, 7.5, 15.0, 23.0, 32.0, 44.0, 60.0, 80.0, 105.0, 135.0, 170.0, 208.0, 246.0];
/// Metres across and up for the innermost columns.
const PIPE_SECTION: [[f64; 2]; 7] =
    [[0.0, 0.0], [6.5, -0.2], [11.0, 1.6], [11.8, 6.2], [15.5, 5.8], [28.0, 4.0], [52.0, 1.0]];
const GORGE_SECTION: [[f64; 2]; 7] =
    [[0.0, 0.0], [7.0, 0.0], [12.5, 0.4], [16.0, 7.0], [20.0, 21.0], [32.0, 20.0], [54.0, 14.0]];

const ROW_SPACING: f64 = 13.2;
/// Metres past each end of the valley floor for the rows that close it.
const END_ROWS: [f64; 9] = [14.0, 31.0, 52.0, 77.0, 105.0, 136.0, 170.0, 208.0, 246.0];
/// Metres past a kicker's lip, and the share of its height, for the rows that crowd around it.
const KICKER_ROWS: [(f64, f64); 9] = [
    (-20.0, 0.0),
    (-11.5, 0.06),
    (-5.6, 0.42),
    (-2.0, 0.82),
    (0.0, 1.1),
    (1.2, 0.62),
    (3.4, 0.12),
    (8.0, 0.0),
    (16.0, 0.0),
];
/// Metres from the valley's middle to the mountains' crest. Beyond it they fall out of sight.
const CREST: f64 = 172.0;
/// The outermost ring of the net lies beyond `RIM` and drops a further `RIM_FALL` metres, or a
/// summit's foot would show through a low pass.
const RIM: f64 = 240.0;
const RIM_FALL: f64 = 600.0;

/// Control points in rows: in the world, and on the chart as (across, along, 0).
pub fn nets(track: &Track, random: &mut Random) -> [Vec<Vec<DVec3>>; 2] {
    let (sculptor, rows) = (Sculptor::new(track, random), rows());
    let outermost = OPEN.len() as isize - 1;
    let row = |index: usize| -> (Vec<_>, Vec<_>) {
        let evened = evened(&rows, index);
        (-outermost..=outermost).map(|column| sculptor.point(rows[index], evened, column)).unzip()
    };
    let (world, chart) = (0..rows.len()).map(row).unzip();
    [world, chart]
}

#[derive(Clone, Copy)]
struct Row {
    along: f64,
    /// Metres that a kicker adds in the middle of the run.
    ramp: f64,
}

fn rows() -> Vec<Row> {
    let plain = |along| Row { along, ramp: 0.0 };
    let fill = |rows: &mut Vec<Row>, to: f64| {
        let from = rows[rows.len() - 1].along;
        let count = ((to - from) / ROW_SPACING).round();
        rows.extend((1..count as u32).map(|at| plain(from + (to - from) * f64::from(at) / count)));
    };
    let mut rows: Vec<_> = END_ROWS.iter().rev().map(|past| plain(FLOOR.start - past)).collect();
    rows.push(plain(FLOOR.start));
    for kicker in &KICKERS {
        fill(&mut rows, kicker.lip + KICKER_ROWS[0].0);
        let row = |(past, share)| Row { along: kicker.lip + past, ramp: kicker.height * share };
        rows.extend(KICKER_ROWS.map(row));
    }
    fill(&mut rows, FLOOR.end);
    rows.push(plain(FLOOR.end));
    rows.extend(END_ROWS.map(|past| plain(FLOOR.end + past)));
    rows
}

/// A row's position averaged with its neighbours': mountainsides need no dense rows at a kicker.
fn evened(rows: &[Row], index: usize) -> f64 {
    let reach = index.min(rows.len() - 1 - index).saturating_sub(END_ROWS.len()).min(6);
    let near = &rows[index - reach..=index + reach];
    near.iter().map(|row| row.along).sum::<f64>() / near.len() as f64
}

struct Sculptor<'a> {
    track: &'a Track,
    peaks: Noise,
    ribs: Noise,
    crags: Noise,
    drifts: Noise,
}

impl<'a> Sculptor<'a> {
    fn new(track: &'a Track, random: &mut Random) -> Self {
        Self {
            track,
            peaks: Noise::ridged(random.bits(), 420.0, 3),
            ribs: Noise::ridged(random.bits(), 130.0, 3),
            crags: Noise::new(random.bits(), 26.0, 2),
            drifts: Noise::new(random.bits(), 48.0, 2),
        }
    }

    /// One control point, in the world and on the chart.
    fn point(&self, row: Row, evened: f64, column: isize) -> (DVec3, DVec3) {
        let (index, side) = (column.unsigned_abs(), column.signum() as f64);
        let along = row.along + (evened - row.along) * smoothstep(8.0, 70.0, OPEN[index]);
        let mut section = section(index, along);
        if column < 0 {
            // The gorge's sunny wall is the lower, so that the other is lit.
            section.y *= 1.0 - 0.35 * within(&GORGE, 55.0, along);
        }
        let across = section.x * side;
        let mut point = self.track.place(along, across);
        let remote = remoteness(along, across);
        let (plan, gorge) = (point.xz(), within(&GORGE, 40.0, along));
        let wild = smoothstep(12.0, 30.0, remote) * smoothstep(13.0, 16.0, section.x.max(remote));
        point.y += section.y + self.bank(along, across) * (1.0 - gorge) + rollers(along, across);
        point.y += [row.ramp, row.ramp * 0.8].get(index).unwrap_or(&0.0);
        point.y += self.mountain(plan, remote, stature(along, across))
            + self.drifts.at(plan) * (0.25 + 2.6 * wild);
        if (3..=5).contains(&index) {
            let crag = self.crags.in_space(point) * gorge;
            let buttress = self.crags.in_space(point * 2.3) * gorge;
            point += DVec3::new(3.6 * side * buttress, 0.5 * section.y * crag, 0.0);
        }
        if OPEN[index].max(remoteness(along, 0.0)) > RIM {
            point.y -= RIM_FALL;
        }
        (point, DVec3::new(across, along, 0.0))
    }

    /// The outside of a turn rises into a wall, and the inside dips a little.
    fn bank(&self, along: f64, across: f64) -> f64 {
        let outward = -across * self.track.curvature(along) * 100.0;
        let wall = 7.5 * smoothstep(0.0, 26.0, outward) + 0.07 * outward.clamp(-12.0, 12.0);
        wall * smoothstep(75.0, 25.0, across.abs()) * (1.0 - within(&HALF_PIPE, 30.0, along))
    }

    fn mountain(&self, plan: DVec2, remote: f64, stature: f64) -> f64 {
        let climb = ((remote - 18.0) / (CREST - 18.0)).clamp(0.0, 1.0);
        let summit = 96.0 + 54.0 * self.peaks.at(plan);
        let ribs = 26.0 * self.ribs.at(plan * DVec2::new(0.6, 1.0)) * smoothstep(0.05, 0.6, climb);
        let crags = 19.0 * self.crags.at(plan) * smoothstep(0.2, 0.9, climb);
        let fall = 2.0 * (remote - CREST).max(0.0);
        summit * stature * climb * (0.3 + 0.7 * climb) + (ribs + crags) * stature.sqrt() - fall
    }
}

/// The share of their height that the mountains have. The west is low, to let the sun in.
fn stature(along: f64, across: f64) -> f64 {
    let summits = SUMMITS.iter().map(|summit| smoothstep(85.0, 0.0, (along - summit).abs()));
    let west = 0.36 + 0.6 * summits.sum::<f64>();
    west + (1.02 - west) * smoothstep(-70.0, 40.0, across)
}

/// Metres across and up for one column.
fn section(index: usize, along: f64) -> DVec2 {
    let open = DVec2::new(OPEN[index], 0.0);
    let towards = |section: &[[f64; 2]], weight: f64| {
        section.get(index).map_or(DVec2::ZERO, |&point| (DVec2::from(point) - open) * weight)
    };
    open + towards(&PIPE_SECTION, within(&HALF_PIPE, 36.0, along))
        + towards(&GORGE_SECTION, within(&GORGE, 55.0, along))
}

fn rollers(along: f64, across: f64) -> f64 {
    let wave = libm::sin(rollers_passed(along, across) * TAU);
    1.8 * wave * within(&ROLLERS, 20.0, along) * smoothstep(40.0, 15.0, across.abs())
}
