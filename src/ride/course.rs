//! Where a ride starts, how far down the run it is, and whether it has finished.

use super::slope::{Slope, UP};
use crate::Camera;
use glam::DVec3;

/// A scene with no run is searched for a start on a grid of this many points a side.
const SURVEY: usize = 40;
/// Ground is gentle enough for a start if its normal's Y is above this.
const GENTLE: f64 = 0.7;
/// How many half-widths from the run's middle the finish line reaches.
const FINISH_REACH: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub ground: DVec3,
    pub normal: DVec3,
    /// The starting direction, at right angles to `normal`.
    pub heading: DVec3,
}

impl Start {
    pub fn of(slope: &Slope) -> Self {
        let mid_air = || {
            let [low, high] = slope.bounds;
            let ground = low.midpoint(high).with_y(high.y);
            Self { ground, normal: UP, heading: DVec3::Z }
        };
        Self::on_run(slope, &line(slope), 0)
            .or_else(|| Self::under(slope, &slope.scene.level_start()?))
            .or_else(|| Self::highest(slope))
            .unwrap_or_else(mid_air)
    }

    /// Below a camera, heading the way that it looks.
    pub fn under(slope: &Slope, camera: &Camera) -> Option<Self> {
        let view = DVec3::from(camera.target) - DVec3::from(camera.eye);
        Self::below(slope, slope.place(camera.eye), view.with_y(0.0).normalize_or(DVec3::NEG_Z))
    }

    pub fn below(slope: &Slope, from: DVec3, towards: DVec3) -> Option<Self> {
        let contact = slope.cast(from, -UP, f64::INFINITY)?;
        let (ground, normal) = (from - UP * contact.distance, contact.normal);
        let heading = towards.reject_from(normal).normalize_or(normal.any_orthonormal_vector());
        Some(Self { ground, normal, heading })
    }

    fn on_run(slope: &Slope, line: &[DVec3], index: usize) -> Option<Self> {
        let (here, next) = (*line.get(index)?, *line.get(index + 1)?);
        Self::below(slope, here + UP, next - here)
    }

    /// The gentle place from which the ground falls farthest without a rise, heading down it.
    fn highest(slope: &Slope) -> Option<Self> {
        let (corner, size) = (slope.bounds[0], slope.bounds[1] - slope.bounds[0]);
        let place = |index: usize| {
            let [x, z] = [index % SURVEY, index / SURVEY].map(|at| at as f64 + 0.5);
            let above = corner + size * DVec3::new(x, SURVEY as f64, z) / SURVEY as f64 + UP;
            Self::below(slope, above, DVec3::Z)
        };
        let places: Vec<_> = (0..SURVEY * SURVEY).map(place).collect();
        let worth = |index: usize| {
            let (start, path) = (places[index]?, descent(&places, index));
            // A long way down is worth more than a cliff.
            let drop = start.ground.y - path[path.len() - 1].y;
            let worth = (drop + 1e-6) * (path.len() as f64).sqrt();
            let towards = path.get(1).map_or(DVec3::Z, |next| *next - start.ground);
            let start = Self::below(slope, start.ground + UP, towards)?;
            Some((if start.normal.y > GENTLE { worth } else { worth / 100.0 }, start))
        };
        let best = (0..places.len()).filter_map(worth).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, start)| start)
    }
}

/// The grid points on the path of steepest descent from the point `from`.
fn descent(places: &[Option<Start>], from: usize) -> Vec<DVec3> {
    let ground = |index: usize| places[index].map(|place| place.ground);
    let lower = |&index: &usize| {
        let around = |at: usize| at.saturating_sub(1)..(at + 2).min(SURVEY);
        let rows = around(index / SURVEY);
        let near = rows.flat_map(|row| around(index % SURVEY).map(move |at| row * SURVEY + at));
        let falls =
            near.filter_map(|at| Some(((ground(at)? - ground(index)?).try_normalize()?.y, at)));
        let steepest = falls.filter(|(rise, _)| *rise < -0.02).min_by(|a, b| a.0.total_cmp(&b.0));
        steepest.map(|(_, at)| at)
    };
    std::iter::successors(Some(from), lower).filter_map(ground).collect()
}

/// The run's centre line; empty if the scene has none.
fn line(slope: &Slope) -> Vec<DVec3> {
    slope.scene.run().map(|(point, _)| slope.place(point)).collect()
}

#[derive(Clone)]
pub struct Course {
    line: Vec<DVec3>,
    finish_reach: f64,
    /// The segment of `line` that the rider is beside, as the index of its first point.
    stretch: usize,
    pub finished: bool,
}

impl Course {
    pub fn new(slope: &Slope, start: Start) -> Self {
        let line = line(slope);
        let away = |index: &usize| line[*index].distance_squared(start.ground);
        let stretches = 0..line.len().saturating_sub(1);
        let stretch = stretches.min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0);
        let half_width = slope.scene.run().last().map_or(0.0, |(_, half_width)| half_width);
        let finish_reach = FINISH_REACH * half_width / slope.scale;
        Self { line, finish_reach, stretch, finished: false }
    }

    /// For a rider who joins midway: the nearest point of the run may be just ahead of them.
    pub fn follow_from_behind(&mut self, rider: DVec3) {
        self.stretch = self.stretch.saturating_sub(1);
        self.follow(rider);
    }

    pub fn follow(&mut self, rider: DVec3) {
        while let Some(&[from, to]) = self.line.get(self.stretch..self.stretch + 2)
            && (rider - to).with_y(0.0).dot(to - from) >= 0.0
        {
            if self.stretch + 2 == self.line.len() {
                self.finished |= rider.distance(to) < self.finish_reach;
                return;
            }
            self.stretch += 1;
        }
    }

    /// The first point of the run that is ahead of the rider, and this far from them.
    pub fn ahead(&self, rider: DVec3, distance: f64) -> Option<DVec3> {
        self.line[self.stretch..].iter().copied().find(|point| point.distance(rider) > distance)
    }

    pub fn progress(&self) -> Option<f64> {
        let stretches = self.line.len().checked_sub(1)?;
        Some(if self.finished { 1.0 } else { self.stretch as f64 / stretches as f64 })
    }

    /// Where a rider who has left the scene is put back.
    pub fn last_passed(&self, slope: &Slope) -> Option<Start> {
        Start::on_run(slope, &self.line, self.stretch)
    }
}
