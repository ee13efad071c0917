//! The course's ground: makes textured patches of the valley's control net, and finds the true
//! surface at any place along and across the run.

use super::materials::{CLIFF_TILE, MOUNTAIN_TILE, Materials, RUN_TILE};
use super::sculpt;
use super::spline::Spline;
use super::track::Track;
use crate::run::layout::Layout;
use glam::{DMat2, DVec2, DVec3, Vec2Swizzles, Vec3Swizzles};
use piste_scene::noise::Random;
use piste_scene::scene::{LightSource, Run, RunPoint, SurfacePatch};

/// Columns to each side of the middle that take the fine texture.
const RUN_COLUMNS: usize = 5;

pub struct CourseGround<'a> {
    pub track: Track<'a>,
    surface: Spline,
    /// The same patches on the chart, as (across, along, 0).
    chart: Spline,
    /// The metres along at which each row of patches but the first begins.
    row_starts: Vec<f64>,
}

/// A point of the true surface.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: DVec3,
    pub normal: DVec3,
}

impl<'a> CourseGround<'a> {
    pub fn new(layout: &'a Layout, random: &mut Random) -> Self {
        let track = Track::new(layout);
        let [surface, chart] = sculpt::nets(&track, random).map(|net| Spline::new(&net));
        let row_starts = (1..chart.rows()).map(|row| chart.knot([row, chart.columns() / 2]).y);
        Self { row_starts: row_starts.collect(), track, surface, chart }
    }

    /// The surface at a place on the chart, found by Newton's method on the chart's own patches.
    pub fn at(&self, along: f64, across: f64) -> Spot {
        let (rows, columns) = (self.chart.rows(), self.chart.columns());
        let row = self.row_starts.partition_point(|&start| start < along);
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
        let layout = self.track.layout;
        let point = |along| RunPoint {
            position: self.at(along, 0.0).position,
            half_width: layout.half_width(along),
        };
        Run { points: layout.steps().map(point).collect() }
    }

    pub fn patches(&self) -> impl Iterator<Item = SurfacePatch> {
        self.surface.cells().map(|cell| self.surface_patch(cell))
    }

    fn surface_patch(&self, cell: [usize; 2]) -> SurfacePatch {
        let middle = self.chart.patch(cell).point(0.5, 0.5);
        let (layout, floor) = (self.track.layout, self.track.layout.floor());
        let [along, across] = self.track.hemmed(middle.y, middle.x);
        let remote = layout.remoteness(along, across);
        let from_middle = (2 * cell[1] + 1).abs_diff(self.chart.columns()) / 2;
        let by_the_run =
            from_middle < RUN_COLUMNS && (floor.start - 30.0..floor.end + 30.0).contains(&middle.y);
        let material = match by_the_run {
            true if from_middle >= 2 && layout.in_gorge(55.0, middle.y) > 0.0 => Materials::Gorge,
            true => Materials::Run,
            false => Materials::Mountain,
        };
        let unrolled = |knot| DVec2::new(self.girth(knot), self.chart.knot(knot).y);
        let mut texture = Spline::corners(cell).map(|knot| match material {
            Materials::Run => unrolled(knot) / RUN_TILE,
            Materials::Gorge => unrolled(knot) / CLIFF_TILE,
            _ => {
                let DVec2 { x: across, y: along } = self.chart.knot(knot).xy();
                DVec2::from(self.track.hemmed(along, across)).yx() / MOUNTAIN_TILE
            }
        });
        let is_on_ridge = self.track.burial(middle.y, middle.x)[1] > 0.5 && remote > 54.0;
        let is_gentle = || self.surface.patch(cell).normal(0.5, 0.5).y.abs() > 0.45;
        if material == Materials::Mountain && is_on_ridge && is_gentle() {
            texture = self.seen_from_above(cell);
        }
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

    /// Texture coordinates for a ridge between two legs, where the chart is pinched and would draw
    /// rock out into streaks. The painter reads them as a place on the chart, so they are moved by
    /// whole tiles to one that is high on a mountainside.
    fn seen_from_above(&self, cell: [usize; 2]) -> [DVec2; 4] {
        let corners =
            Spline::corners(cell).map(|knot| self.surface.knot(knot).xz() / MOUNTAIN_TILE);
        let least = corners.into_iter().fold(DVec2::MAX, DVec2::min);
        corners.map(|corner| corner - (least - DVec2::new(1.5, 0.0)).floor())
    }

    /// Arc length from the middle to a patch corner, so that walls do not stretch the texture.
    fn girth(&self, [row, column]: [usize; 2]) -> f64 {
        let middle = self.surface.columns() / 2;
        let chord = |at| self.surface.knot([row, at]).distance(self.surface.knot([row, at + 1]));
        (middle..column).map(chord).sum::<f64>() - (column..middle).map(chord).sum::<f64>()
    }
}
