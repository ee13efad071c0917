//! Cameras, and the path that one takes through a scene.

use crate::bezier::{Bounds, Curve};
use crate::{Error, Result};
use glam::DVec3;

/// Where a picture is taken from. Y is up; looking straight down puts north (−Z) at the top.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The viewpoint, in metres.
    pub eye: [f64; 3],
    /// A point that the camera looks at, in metres.
    pub target: [f64; 3],
    /// The vertical field of view, in degrees, above 0 and below 180.
    pub fov: f64,
}

impl Camera {
    /// A camera with a vertical field of view of 60°.
    pub fn new(eye: [f64; 3], target: [f64; 3]) -> Self {
        Self { eye, target, fov: 60.0 }
    }

    /// Refuses a camera that cannot take a picture, and names the field.
    pub fn check(&self) -> Result<()> {
        for (name, point) in [("eye", self.eye), ("target", self.target)] {
            if !point.iter().all(|metres| metres.abs() <= 1e15) {
                return Err(Error::setting(name, "must be a point within 1e15 m of the origin"));
            }
        }
        if self.eye == self.target {
            return Err(Error::setting(
                "target",
                "is the eye itself, so there is no direction to look in",
            ));
        }
        match self.fov > 0.0 && self.fov < 180.0 {
            true => Ok(()),
            false => Err(Error::setting("fov", "must be above 0 and below 180 degrees")),
        }
    }

    /// The unit vectors right, up and forward.
    pub(crate) fn axes(&self) -> [DVec3; 3] {
        let forward = (DVec3::from(self.target) - DVec3::from(self.eye)).normalize_or(DVec3::NEG_Z);
        let right = forward.cross(DVec3::Y).normalize_or(DVec3::X);
        [right, right.cross(forward), forward]
    }
}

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
    /// A circle around a box, looking down at its middle.
    pub(crate) fn around(bounds: Bounds) -> Self {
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
