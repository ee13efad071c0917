//! The way down a course.

use glam::DVec3;

/// The centre line of a run, from the start to the finish.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// At least two, a few metres apart.
    pub points: Vec<RunPoint>,
}

/// A point of a [`Run`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RunPoint {
    /// On the surface.
    pub position: DVec3,
    /// Metres from here to either side of the run.
    pub half_width: f64,
}
