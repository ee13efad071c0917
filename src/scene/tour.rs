//! The path that a camera takes through a scene.

use super::Camera;
use crate::Result;
use crate::bezier::{Aabb, Curve};
use crate::error::require;
use glam::DVec3;

/// A smooth camera path through evenly timed stops.
#[derive(Clone, Debug, PartialEq)]
pub struct Tour {
    /// Each stop's eye and target. There is at least one.
    pub(crate) stops: Vec<[DVec3; 2]>,
    pub(crate) seconds: f64,
    /// Whether the last stop leads back to the first.
    pub(crate) closed: bool,
}

impl Tour {
    /// A smooth path through these cameras' eyes and targets, at even times over so many seconds.
    /// A `closed` one leads back to the first.
    pub fn new(stops: &[Camera], seconds: f64, closed: bool) -> Result<Self> {
        require(!stops.is_empty(), "stops", "there must be at least one")?;
        require((0.1..=86_400.0).contains(&seconds), "seconds", "must be from 0.1 to 86400")?;
        stops.iter().try_for_each(Camera::check)?;
        let stops = stops.iter().map(|stop| [stop.eye, stop.target].map(DVec3::from));
        Ok(Self { stops: stops.collect(), seconds, closed })
    }

    /// A circle around a box, looking down at its middle.
    pub(crate) fn around(bounds: Aabb) -> Self {
        let stop = |eighth: u8| {
            let (east, south) = libm::sincos(f64::from(eighth) * std::f64::consts::FRAC_PI_4);
            let away = DVec3::new(east, 0.45, south) * bounds.size().length() * 0.8;
            [bounds.centre() + away, bounds.centre()]
        };
        Self { stops: (0..8).map(stop).collect(), seconds: 20.0, closed: true }
    }

    /// How long the tour takes, in seconds.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The camera so many seconds in. Outside the tour's time it rests at the nearer end.
    pub fn camera(&self, seconds: f64) -> Camera {
        let count = self.stops.len() as isize;
        let legs = if self.closed { count } else { count - 1 };
        let along = (seconds / self.seconds).clamp(0.0, 1.0) * legs as f64;
        let leg = (along as isize).min(legs - 1).max(0);
        let [eye, target] = [0, 1].map(|part| {
            let [before, from, to, after] = [-1, 0, 1, 2].map(|offset| match self.closed {
                true => self.stops[(leg + offset).rem_euclid(count) as usize][part],
                false => self.stops[(leg + offset).clamp(0, count - 1) as usize][part],
            });
            let curve = Curve::from_tangents(from, (to - before) / 2.0, to, (after - from) / 2.0);
            curve.point(along - leg as f64).to_array()
        });
        Camera::new(eye, target)
    }
}
