//! Sculpts the control net of the whole valley around the run's centre line.
//!
//! Each row of the net is a cross-section. Its points slide sideways as well as up, which is how
//! the same few columns make an open slope, a half-pipe and a gorge.

use super::rows::{ROLLER_GAIN, evened, ramp, rows};
use super::track::{OUTERMOST, Track};
use crate::run::FeatureKind;
use crate::run::layout::{Layout, within};
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::noise::{Noise, Random, smoothstep};
use std::f64::consts::TAU;

/// How far across each column is, from the middle outwards.
const OPEN: [f64; 13] =
    [0.0, 7.5, 15.0, 23.0, 32.0, 44.0, 60.0, 80.0, 105.0, 135.0, 170.0, 208.0, OUTERMOST];
/// How far across and up the innermost columns are, and the height of the feature that they make.
const PIPE_SECTION: [[f64; 2]; 7] =
    [[0.0, 0.0], [6.5, -0.2], [11.0, 1.6], [11.8, 6.2], [15.5, 5.8], [28.0, 4.0], [52.0, 1.0]];
const PIPE_HEIGHT: f64 = 5.7;
const GORGE_SECTION: [[f64; 2]; 7] =
    [[0.0, 0.0], [7.0, 0.0], [12.5, 0.4], [16.0, 7.0], [20.0, 21.0], [32.0, 20.0], [54.0, 14.0]];
const TUNNEL_HEIGHT: f64 = 11.0;

/// Metres from the valley's middle to the mountains' crest. Beyond it they fall out of sight.
const CREST: f64 = 172.0;
/// The outermost ring of the net lies beyond `RIM` and drops a further `RIM_FALL` metres, or a
/// summit's foot would show through a low pass.
const RIM: f64 = 240.0;
const RIM_FALL: f64 = 600.0;
/// The share of that by which a buried ring drops, so that its edge stays under steep ground.
const BURIED_FALL: f64 = 0.2;
/// The metres by which ground sinks for each metre that it strays past a ridge.
const BURIED_SLOPE: f64 = 0.3;
/// The metres by which a folded cell of the net sinks for each metre of its diagonal.
const FOLD_SINKING: f64 = 0.35;
/// Metres along to the first summit on the sunny side, and from one to the next. Their shadows
/// cross the run.
const SUMMITS: [f64; 2] = [400.0, 472.0];
/// A turn is banked no more steeply than one of this radius.
const FULL_BANK: f64 = 74.0;

/// Control points in rows: in the world, and on the chart as (across, along, 0).
pub fn nets(track: &Track, random: &mut Random) -> [Vec<Vec<DVec3>>; 2] {
    let (sculptor, rows) = (Sculptor::new(track, random), rows(track.layout));
    let (outermost, shifts) = (OPEN.len() as isize - 1, sculptor.shifts(&rows));
    let row = |index: usize| -> (Vec<_>, Vec<_>) {
        let point = |column| {
            let (point, chart) = sculptor.point([rows[index], evened(&rows, index)], column);
            let relief = sculptor.relief(chart.y, chart.x, column);
            (point + shifts[index] + DVec3::Y * relief, chart)
        };
        (-outermost..=outermost).map(point).unzip()
    };
    let (mut world, chart): (Vec<_>, _) = (0..rows.len()).map(row).unzip();
    sink_folds(track, &mut world);
    [world, chart]
}

/// Inside a hairpin the net folds over itself. Sinking each fold leaves the ground on its two sides
/// to meet in a crease, where the fold would stand out as a crag with its back to the sky.
fn sink_folds(track: &Track, net: &mut [Vec<DVec3>]) {
    let (columns, middle) = (net[0].len(), OPEN.len() - 1);
    let mut depths = vec![vec![0.0_f64; columns]; net.len()];
    // Nearer the run, a gorge's walls overhang on purpose.
    let outer = (1..=middle - 5).chain(middle + 6..columns);
    for (row, column) in (1..net.len()).flat_map(|row| outer.clone().map(move |at| (row, at))) {
        let corners = [[row - 1, column - 1], [row - 1, column], [row, column], [row, column - 1]];
        let plan = corners.map(|[row, column]| net[row][column].xz());
        let [one, other] = [plan[2] - plan[0], plan[3] - plan[1]];
        if one.perp_dot(other) < 0.0 {
            let depth = FOLD_SINKING * one.length().max(other.length()) * track.closeness(plan[0]);
            for [row, column] in corners {
                depths[row][column] = depths[row][column].max(depth);
            }
        }
    }
    net.iter_mut().flatten().zip(depths.concat()).for_each(|(point, depth)| point.y -= depth);
}

struct Sculptor<'a> {
    track: &'a Track<'a>,
    layout: &'a Layout,
    peaks: Noise,
    ribs: Noise,
    crags: Noise,
    drifts: Noise,
}

impl<'a> Sculptor<'a> {
    fn new(track: &'a Track, random: &mut Random) -> Self {
        Self {
            track,
            layout: track.layout,
            peaks: Noise::ridged(random.bits(), 420.0, 3),
            ribs: Noise::ridged(random.bits(), 130.0, 3),
            crags: Noise::new(random.bits(), 26.0, 2),
            drifts: Noise::new(random.bits(), 48.0, 2),
        }
    }

    /// A B-spline only passes near its control points, and banks and drifts lift it. This finds how
    /// far to move each row so that the surface passes through the path's own points.
    fn shifts(&self, rows: &[f64]) -> Vec<DVec3> {
        let middle = |&along: &f64| {
            let [left, centre, right] = [1, 0, -1].map(|column| self.point([along; 2], column).0);
            (left + 4.0 * centre + right) / 6.0
        };
        let (middles, stops) = (Vec::from_iter(rows.iter().map(middle)), &self.layout.line.stops);
        let blends = Vec::from_iter(stops.iter().map(|stop| blend_at(rows, stop.0)));
        let mut shifts = vec![DVec3::ZERO; rows.len()];
        for _ in 0..8 {
            let miss = |((_, point), blend): (&(f64, DVec3), &[(usize, f64); 4])| {
                *point
                    - blend
                        .iter()
                        .map(|&(row, it)| (middles[row] + shifts[row]) * it)
                        .sum::<DVec3>()
            };
            let misses = Vec::from_iter(stops.iter().zip(&blends).map(miss));
            for (shift, &along) in shifts.iter_mut().zip(rows) {
                let next = stops.partition_point(|stop| stop.0 < along).clamp(1, stops.len() - 1);
                let share = smoothstep(stops[next - 1].0, stops[next].0, along);
                *shift += misses[next - 1].lerp(misses[next], share);
            }
        }
        shifts
    }

    /// One control point, in the world and on the chart. Its row's place is given, then evened.
    fn point(&self, [own, evened]: [f64; 2], column: isize) -> (DVec3, DVec3) {
        let (layout, index, side) = (self.layout, column.unsigned_abs(), column.signum() as f64);
        let along = own + (evened - own) * smoothstep(8.0, 70.0, OPEN[index]);
        let mut section = self.section(index, along);
        let across = section.x * side;
        let easting = self.track.easting(along, across);
        // The gorge's sunny wall is the lower, so that the other is lit.
        section.y *= 1.0 - 0.35 * layout.in_gorge(55.0, along) * smoothstep(0.0, -5.0, easting);
        let mut point = self.track.place(along, across);
        let [near_along, near_across] = self.track.hemmed(along, across);
        let (plan, gorge) = (point.xz(), layout.in_gorge(40.0, along));
        let (mut remote, close) =
            (layout.remoteness(near_along, near_across), self.track.closeness(plan));
        let mut stature = stature(along, easting);
        if close > 0.0 {
            // Both sides of a ridge take their heights from the place alone, so that they meet.
            let ([nearest, strayed], (height, outwards)) =
                (self.track.trespass(along, across), self.track.hillside(plan));
            let share = close * smoothstep(15.0, 32.0, remote);
            point.y += (height - BURIED_SLOPE * strayed - point.y) * share;
            // Between legs there is a low ridge. Outside them the valley is narrow, so its
            // mountains rise sooner.
            let outside = smoothstep(0.5, 0.8, outwards.length());
            let stretched = nearest + 0.8 * outside * (nearest - 30.0).max(0.0);
            remote += (stretched - self.track.metres(remote)) * share;
            stature += (0.6 + outside * (0.15 + 0.3 * outwards.x) - stature) * close;
        }
        let wild = smoothstep(12.0, 30.0, remote) * smoothstep(13.0, 16.0, section.x.max(remote));
        point.y += section.y + self.bank(along, near_across) * (1.0 - gorge);
        point.y +=
            self.mountain(plan, remote, stature) + self.drifts.at(plan) * (0.25 + 2.6 * wild);
        let [end, side_open] = self.track.burial(along, across).map(|buried| 1.0 - buried);
        let open = DVec2::new(layout.remoteness(along, 0.0), across.abs());
        point.y -= 2.0 * ((open * DVec2::new(end, side_open)).length() - CREST).max(0.0);
        if (3..=5).contains(&index) {
            let crag = self.crags.in_space(point) * gorge;
            let buttress = self.crags.in_space(point * 2.3) * gorge * (1.0 - close);
            point += layout.line.facing(along)
                * DVec3::new(3.6 * side * buttress, 0.5 * section.y * crag, 0.0);
        }
        let falls =
            |remote: f64, share: f64| if remote > RIM { share.max(BURIED_FALL) } else { 0.0 };
        point.y -= RIM_FALL * falls(open.x, end).max(falls(open.y, side_open));
        (point, DVec3::new(across, along, 0.0))
    }

    /// Metres that kickers and rollers add to a control point.
    fn relief(&self, along: f64, across: f64, column: isize) -> f64 {
        let kickers = self.layout.all(FeatureKind::Kicker).iter();
        let ramp = kickers.map(|kicker| ramp(kicker, along)).fold(0.0, f64::max);
        let waves = self.layout.all(FeatureKind::Rollers).iter().map(|it| {
            let wave = libm::sin(it.rollers_passed(along, across) * TAU);
            ROLLER_GAIN * it.height * wave * within(&it.range(), 20.0, along)
        });
        ramp * [1.0, 0.8].get(column.unsigned_abs()).unwrap_or(&0.0)
            + waves.sum::<f64>() * smoothstep(40.0, 15.0, across.abs())
    }

    /// The outside of a turn rises into a wall, and the inside dips a little.
    fn bank(&self, along: f64, across: f64) -> f64 {
        let turn = self.layout.line.curvature(along, 50.0).clamp(-1.0 / FULL_BANK, 1.0 / FULL_BANK);
        let outward = -across * turn * 100.0;
        let wall = 7.5 * smoothstep(0.0, 26.0, outward) + 0.07 * outward.clamp(-12.0, 12.0);
        wall * smoothstep(75.0, 25.0, across.abs()) * (1.0 - self.layout.in_pipe(30.0, along))
    }

    fn mountain(&self, plan: DVec2, remote: f64, stature: f64) -> f64 {
        let climb = ((remote - 18.0) / (CREST - 18.0)).clamp(0.0, 1.0);
        let summit = 96.0 + 54.0 * self.peaks.at(plan);
        let ribs = 26.0 * self.ribs.at(plan * DVec2::new(0.6, 1.0)) * smoothstep(0.05, 0.6, climb);
        let crags = 19.0 * self.crags.at(plan) * smoothstep(0.2, 0.9, climb);
        summit * stature * climb * (0.3 + 0.7 * climb) + (ribs + crags) * stature.sqrt()
    }

    /// How far across and up one column is.
    fn section(&self, index: usize, along: f64) -> DVec2 {
        let mut section = DVec2::new(OPEN[index], 0.0);
        if index < PIPE_SECTION.len() {
            for pipe in self.layout.all(FeatureKind::HalfPipe) {
                let own =
                    DVec2::from(PIPE_SECTION[index]) * DVec2::new(1.0, pipe.height / PIPE_HEIGHT);
                section = section.lerp(own, within(&pipe.range(), 36.0, along));
            }
            for tunnel in self.layout.all(FeatureKind::Tunnel) {
                let raised = (tunnel.height + 4.0) / (TUNNEL_HEIGHT + 4.0);
                let own = DVec2::from(GORGE_SECTION[index]) * DVec2::new(1.0, raised);
                section = section.lerp(own, within(&tunnel.gorge(), 55.0, along));
            }
        }
        section
    }
}

/// The share of their height that the mountains have. The west is low, to let the sun in.
fn stature(along: f64, easting: f64) -> f64 {
    let [first, spacing] = SUMMITS;
    let summit = first + spacing * ((along - first) / spacing).round().max(0.0);
    let west = 0.36 + 0.6 * smoothstep(85.0, 0.0, (along - summit).abs());
    west + (1.02 - west) * smoothstep(-70.0, 40.0, easting)
}

/// The four rows that a uniform cubic B-spline blends at this many metres along, and their weights.
fn blend_at(rows: &[f64], along: f64) -> [(usize, f64); 4] {
    let blend = |at: f64| {
        let (first, t, s) = (at as usize, at.fract(), 1.0 - at.fract());
        let inner = |t: f64| 4.0 - 6.0 * t * t + 3.0 * t * t * t;
        let weights = [s * s * s, inner(t), inner(s), t * t * t];
        std::array::from_fn(|row| (first + row, weights[row] / 6.0))
    };
    let (mut low, mut high) = (0.0, (rows.len() - 3) as f64);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        let reached: f64 = blend(middle).iter().map(|&(row, weight)| rows[row] * weight).sum();
        if reached < along { low = middle } else { high = middle }
    }
    blend(low)
}
