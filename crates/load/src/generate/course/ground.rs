//! The course's ground: makes textured patches of the valley's control net, and finds the true
//! surface at any place along and across the run.

use super::layout::{
    CLIFF_TILE, FINISH, FLOOR, GORGE, MOUNTAIN_TILE, RUN_TILE, groomed_reach, remoteness, within,
};
use super::materials::Materials;
use super::sculpt;
use super::spline::Spline;
use super::track::Track;
use glam::{DMat2, DVec2, DVec3, Vec3Swizzles};
use piste_scene::noise::Random;
use piste_scene::scene::{LightSource, Run, RunPoint, SurfacePatch};

/// Columns to each side of the middle that take the fine texture.
const RUN_COLUMNS: usize = 5;
/// Metres between the points of the centre line.
const RUN_STEP: f64 = 5.0;

pub struct CourseGround {
    pub track: Track,
    surface: Spline,
    /// The same patches on the chart, as (across, along, 0).
    chart: Spline,
}

/// A point of the true surface.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: DVec3,
    pub normal: DVec3,
}

impl CourseGround {
    pub fn new(random: &mut Random) -> Self {
        let track = Track::new(random);
        let [surface, chart] = sculpt::nets(&track, random).map(|net| Spline::new(&net));
        Self { track, surface, chart }
    }

    /// The surface at a place on the chart, found by Newton's method on the chart's own patches.
    pub fn at(&self, along: f64, across: f64) -> Spot {
        let (rows, columns) = (self.chart.rows(), self.chart.columns());
        let row =
            (1..rows).take_while(|&row| self.chart.knot([row, columns / 2]).y < along).count();
        let column = (1..columns).take_while(|&at| self.chart.knot([row, at]).x < across).count();
        let last = DVec2::new(columns as f64, rows as f64) - 1e-9;
        let locate = |at: DVec2| ([at.y as usize, at.x as usize], at.fract());
        let mut at = DVec2::new(column as f64, row as f64) + 0.5;
        for _ in 0..8 {
            let (cell, inside) = locate(at);
            let patch = self.chart.patch(cell);
            let [by_u, by_v] = patch.tangents(inside.x, inside.y);
            let miss = DVec2::new(across, along) - patch.point(inside.x, inside.y).xy();
            let step = DMat2::from_cols(by_u.xy(), by_v.xy()).inverse() * miss;
            at = (at + step.clamp_length_max(1.0)).clamp(DVec2::ZERO, last);
        }
        let (cell, DVec2 { x: u, y: v }) = locate(at);
        let patch = self.surface.patch(cell);
        Spot { position: patch.point(u, v), normal: patch.normal(u, v) }
    }

    /// The centre line, from the start to the finish.
    pub fn run(&self) -> Run {
        let point = |step| {
            let along = f64::from(step) * RUN_STEP;
            RunPoint { position: self.at(along, 0.0).position, half_width: groomed_reach(along) }
        };
        Run { points: (0..=(FINISH / RUN_STEP) as u32).map(point).collect() }
    }

    pub fn patches(&self) -> impl Iterator<Item = SurfacePatch> {
        self.surface.cells().map(|cell| self.surface_patch(cell))
    }

    fn surface_patch(&self, cell: [usize; 2]) -> SurfacePatch {
        let middle = self.chart.patch(cell).point(0.5, 0.5);
        let remote = remoteness(middle.y, middle.x);
        let from_middle = (2 * cell[1] + 1).abs_diff(self.chart.columns()) / 2;
        let by_the_run =
            from_middle < RUN_COLUMNS && (FLOOR.start - 30.0..FLOOR.end + 30.0).contains(&middle.y);
        let material = match by_the_run {
            true if from_middle >= 2 && within(&GORGE, 55.0, middle.y) > 0.0 => Materials::Gorge,
            true => Materials::Run,
            false => Materials::Mountain,
        };
        let unrolled = |knot| DVec2::new(self.girth(knot), self.chart.knot(knot).y);
        let texture = Spline::corners(cell).map(|knot| match material {
            Materials::Run => unrolled(knot) / RUN_TILE,
            Materials::Gorge => unrolled(knot) / CLIFF_TILE,
            _ => self.chart.knot(knot).xy() / MOUNTAIN_TILE,
        });
        let cells = match remote {
            ..16.0 if from_middle < 3 => 32,
            ..62.0 => 16,
            ..172.0 => 8,
            _ => 2,
        };
        SurfacePatch {
            texture: texture.map(|at| at.as_vec2()),
            texture_net: None,
            light: LightSource::Own { cells: Some(cells) },
            ..SurfacePatch::plain(self.surface.patch(cell), material as u32)
        }
    }

    /// Arc length from the middle to a patch corner, so that walls do not stretch the texture.
    fn girth(&self, [row, column]: [usize; 2]) -> f64 {
        let middle = self.surface.columns() / 2;
        let chord = |at| self.surface.knot([row, at]).distance(self.surface.knot([row, at + 1]));
        (middle..column).map(chord).sum::<f64>() - (column..middle).map(chord).sum::<f64>()
    }
}
