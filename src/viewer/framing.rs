//! Combines the user's camera options with the tour, to give the camera at any time.

use crate::{Camera, Scene};
use glam::DVec3;

/// The user's camera options. Any that is `None` comes from the tour.
#[derive(Clone, Copy, Default)]
pub struct Framing {
    pub size: [usize; 2],
    pub eye: Option<[f64; 3]>,
    pub target: Option<[f64; 3]>,
    pub fov: Option<f64>,
    pub roll: Option<f64>,
    /// The second of the tour at which pictures begin.
    pub start: f64,
}

impl Framing {
    pub fn first(&self, scene: &Scene) -> Camera {
        self.at(scene, self.start)
    }

    /// The tour's camera at `seconds`, overridden by the options that were given.
    pub fn at(&self, scene: &Scene, seconds: f64) -> Camera {
        let mut camera = scene.tour().camera(seconds);
        if let Some(eye) = self.eye {
            let [low, high] = scene.bounds().map(DVec3::from);
            (camera.eye, camera.target) = (eye, low.midpoint(high).into());
        }
        camera.target = self.target.unwrap_or(camera.target);
        camera.fov = self.fov.unwrap_or(camera.fov);
        camera.roll = self.roll.unwrap_or(camera.roll);
        camera
    }
}
