//! Finds places on the true ground beside a line, by metres along it and to a rider's right.

use super::line::Line;
use crate::merge::Placement;
pub use crate::options::ground::ground_at;
use glam::{DMat3, DQuat, DVec3, Vec3Swizzles};
use piste_scene::Scene;
use std::ops::RangeInclusive;

pub struct Site<'a> {
    pub line: Line,
    /// With `None`, every place is at the line's own height.
    pub ground: Option<&'a Scene>,
}

impl Site<'_> {
    /// A place at the line's own height.
    pub fn level(&self, along: f64, offset: f64) -> DVec3 {
        self.line.at(along).0 - self.line.facing(along) * DVec3::X * offset
    }

    /// The search starts above a bank beside the line, but under the roof of a tunnel.
    pub fn spot(&self, along: f64, offset: f64) -> Option<DVec3> {
        let level = self.level(along, offset);
        let Some(ground) = self.ground else { return Some(level) };
        ground_at(ground, level.xz(), Some(level.y + 3.0 + 0.02 * offset * offset))
    }

    /// Stands a model up, with its +Z down the line.
    pub fn upright(&self, along: f64, offset: f64) -> Option<Placement> {
        let (position, rotation) = (self.spot(along, offset)?, self.line.facing(along));
        Some(Placement { position, rotation, scale: 1.0 })
    }

    /// The same, but pitched so that a model of this length lies on the slope.
    pub fn tilted(&self, along: f64, offset: f64, length: f64) -> Option<Placement> {
        let upright = self.upright(along, offset)?;
        let [from, to] = [-0.5, 0.5]
            .map(|part| self.spot(along + part * length, offset).unwrap_or(upright.position));
        let Some(left) = DVec3::Y.cross(to - from).try_normalize() else { return Some(upright) };
        let ahead = (to - from).normalize();
        let rotation = DQuat::from_mat3(&DMat3::from_cols(left, ahead.cross(left), ahead));
        Some(Placement { rotation: rotation.normalize(), ..upright })
    }

    /// Metres along, for places that are `spacing` apart over the ground at this offset. So lengths
    /// of fence meet on a slope, and on both sides of a turn.
    pub fn paces(&self, stretch: RangeInclusive<f64>, offset: f64, spacing: f64) -> Vec<f64> {
        let (from, to) = stretch.into_inner();
        let (mut paces, mut due, mut last) = (vec![from], spacing, self.spot(from, offset));
        let steps = (to - from).ceil();
        let step = (to - from) / steps;
        for along in (1..=steps as u32).map(|count| from + step * f64::from(count)) {
            let here = self.spot(along, offset);
            // A cliff counts for no more than a steep slope.
            let walked = last.zip(here).map_or(step, |(a, b)| a.distance(b).min(4.0 * step));
            while due <= walked + 1e-6 {
                paces.push(along - step * (1.0 - due / walked).max(0.0));
                due += spacing;
            }
            (due, last) = (due - walked, here);
        }
        paces
    }
}
