//! The camera's options, and the camera that they give at any time on the tour.

use super::definition::options;
use super::ground::{ground_at, is_solid};
use super::words;
use glam::{DVec3, Vec3Swizzles};
use piste_scene::{Camera, Cast, Scene};

options! {
    /// The user's camera options. Any that is `None` comes from the tour.
    Framing: "Camera" {
        /// The picture's size in pixels, from 1x1 to 8192x8192; by default a console's, or 640x448.
        size: Option<[usize; 2]> = "size", flag("WxH", words::size);
        /// Where the camera stands, in metres: Y is up, north is -Z. By default on the tour.
        eye: Option<[f64; 3]> = "eye", flag("X,Y,Z", words::numbers);
        /// Stand so many metres above the ground at the eye's x and z. With no eye, at the scene's
        /// middle, looking north or where the view is longest.
        above: Option<f64> = "above", flag("M", words::number),
            check(|metres| (0.0..=1e9).contains(metres), "must be from 0 to 1e9 m");
        /// What it looks at. With an eye, by default the scene's centre.
        target: Option<[f64; 3]> = "target", flag("X,Y,Z", words::numbers);
        /// The vertical field of view; 60 by default.
        fov: Option<f64> = "fov", flag("DEG", words::number),
            check(|&degrees| degrees > 0.0 && degrees < 180.0, "must be above 0 and below 180 degrees");
        /// Turn the camera clockwise about its view axis, so the picture turns the other way.
        roll: Option<f64> = "roll", flag("DEG", words::number);
        /// Start so many seconds into the tour. With an eye, it sets only the scene's clock.
        time: Option<f64> = "time", flag("SECONDS", words::number),
            check(|&seconds| seconds >= 0.0, "must not be negative");
    }
}

impl Framing {
    /// The options that a recording's cameras have already taken in.
    pub const OF_THE_PATH: [&str; 6] = ["eye", "above", "target", "fov", "roll", "time"];

    /// The tour's cameras, for pictures of this size.
    pub fn sized(size: [usize; 2]) -> Self {
        Self { size: Some(size), ..Self::default() }
    }

    /// The second of the tour at which pictures begin.
    pub fn start(&self) -> f64 {
        self.time.unwrap_or(0.0)
    }

    pub fn first(&self, scene: &Scene) -> Camera {
        self.at(scene, self.start())
    }

    /// The tour's camera at `seconds`, overridden by the options that were given.
    pub fn at(&self, scene: &Scene, seconds: f64) -> Camera {
        let mut camera = scene.tour().camera(seconds);
        if self.stands_still() {
            let centre = scene.bounds.centre();
            let mut eye = self.eye.map_or(centre, DVec3::from);
            if let Some(metres) = self.above {
                eye.y = self.ground(scene).unwrap_or(scene.bounds.min.y) + metres;
            }
            let target = self.eye.map_or_else(|| longest_view(scene, eye), |_| centre);
            (camera.eye, camera.target) = (eye.into(), target.into());
        }
        self.adjust(camera)
    }

    /// Whether these options place the eye, so that it is not on the tour.
    pub fn stands_still(&self) -> bool {
        self.eye.is_some() || self.above.is_some()
    }

    /// The height that `above` counts from. It is the topmost ground's, but a level has storeys, so
    /// there it is that of the floor under the eye.
    pub(super) fn ground(&self, scene: &Scene) -> Option<f64> {
        let eye = self.eye.map_or(scene.bounds.centre(), DVec3::from);
        let below = (!scene.content.architecture.is_empty()).then_some(eye.y);
        ground_at(scene, eye.xz(), below).map(|ground| ground.y)
    }

    /// A camera from anywhere, with the options that do not move its eye.
    pub fn adjust(&self, mut camera: Camera) -> Camera {
        camera.target = self.target.unwrap_or(camera.target);
        camera.fov = self.fov.unwrap_or(camera.fov);
        camera.roll = self.roll.unwrap_or(camera.roll);
        camera
    }
}

/// A point level with the eye: to the north if nothing is in the way, or else where the view is longest.
fn longest_view(scene: &Scene, eye: DVec3) -> DVec3 {
    let reach = scene.bounds.size().z.max(1.0) / 2.0;
    let view = |way: &DVec3| {
        let hit = scene.cast(Cast::ray(eye.into(), (*way).into()), is_solid);
        hit.map_or(reach, |hit| hit.distance.min(reach))
    };
    // Of equal views, the last is taken.
    let ways = [DVec3::NEG_X, DVec3::X, DVec3::Z, DVec3::NEG_Z].into_iter();
    eye + ways.max_by(|a, b| view(a).total_cmp(&view(b))).unwrap_or(DVec3::NEG_Z) * reach
}
