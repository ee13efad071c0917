//! The camera's options, and the camera that they give at any time on the tour.

use super::values;
use crate::failure::{Failure, Outcome};
use piste::viewer::framing::Framing;
use piste::{Camera, Scene};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = super::CAMERA)]
pub struct CameraOptions {
    /// The picture's size in pixels, from 1x1 to 8192x8192
    #[arg(long, value_name = "WxH", default_value = "640x448", value_parser = values::size)]
    pub size: [usize; 2],
    /// Where the camera stands, in metres: Y is up, north is -Z [default: the tour]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>)]
    pub eye: Option<[f64; 3]>,
    /// What it looks at [default: with --eye, the scene's centre]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>)]
    pub target: Option<[f64; 3]>,
    /// The vertical field of view [default: 60]
    #[arg(long, value_name = "DEG", value_parser = values::fov)]
    pub fov: Option<f64>,
    /// Turn the camera clockwise about its view axis, so the picture turns the other way
    #[arg(long, value_name = "DEG", value_parser = values::number)]
    pub roll: Option<f64>,
    /// Start so many seconds into the tour
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, conflicts_with = "eye")]
    pub time: Option<f64>,
}

impl CameraOptions {
    pub fn check(&self) -> Outcome {
        match self.eye.is_some() && self.eye == self.target {
            true => Err(Failure::usage("--eye", "is the same point as --target")),
            false => Ok(()),
        }
    }

    /// Refuses a start beyond the tour's end, and an eye that is at its target.
    pub fn check_in(&self, scene: &Scene) -> Outcome {
        let (first, length) = (self.first(scene), scene.tour().seconds());
        if self.start() > length {
            return Err(Failure::usage("--time", format!("the tour ends at {length} s")));
        }
        match (first.eye == first.target, self.eye) {
            (true, Some(_)) => Err(Failure::usage("--eye", "is the scene's centre; add --target")),
            (true, None) => Err(Failure::usage("--target", "is where the tour starts; add --eye")),
            (false, _) => Ok(()),
        }
    }

    /// The second of the tour at which pictures begin.
    pub fn start(&self) -> f64 {
        self.time.unwrap_or(0.0)
    }

    pub fn first(&self, scene: &Scene) -> Camera {
        self.framing().first(scene)
    }

    pub fn framing(&self) -> Framing {
        let Self { size, eye, target, fov, roll, .. } = *self;
        Framing { size, eye, target, fov, roll, start: self.start() }
    }
}
