//! The camera in the user's hands, in the air or on foot.
//!
//! Velocity eases towards what the keys ask for. That is integrated exactly, so at one speed the same
//! keys fly the same path at any frame rate. Near the ground the speed follows the height above it.

use super::input::Input;
use super::walking::{Walking, is_solid};
use crate::{Camera, Cast, Object, Scene};
use glam::{DVec3, Vec3Swizzles};
use std::f64::consts::FRAC_PI_2;

/// The speed covers the height above the ground so many times a second, but is no less than this.
const HEIGHTS_A_SECOND: f64 = 1.5;
const SLOWEST: f64 = 5.0;
/// The longest step in seconds, after which the height is measured again.
const TICK: f64 = 1.0 / 60.0;
/// The metres that the eye keeps from the ground, in a scene of a person's scale.
const CLEARANCE: f64 = 0.5;
/// On foot, the keys and the wheel give at most so many times a walker's pace.
const MAX_STRIDE: f64 = 8.0;
/// The time constant of the velocity's exponential smoothing, in seconds.
const EASING: f64 = 0.12;
const HURRY: f64 = 4.0;
/// The speed factor of one wheel notch, and the limit on the accumulated factor.
const NOTCH: f64 = 1.25;
const SPEED_RANGE: f64 = 1000.0;
/// The pitch limit: just short of vertical, to avoid gimbal lock.
const STEEPEST: f64 = FRAC_PI_2 - 1e-3;
/// Radians turned by a drag, for each radian of the picture that it crosses.
const DRAG_GAIN: f64 = 1.5;

pub struct Flight {
    eye: DVec3,
    /// Radians clockwise from north, and above the horizon.
    heading: f64,
    pitch: f64,
    fov: f64,
    velocity: DVec3,
    /// The speed high above the ground, in metres a second.
    natural_speed: f64,
    /// What the wheel multiplies any speed by.
    gear: f64,
    pub walking: Option<Walking>,
}

/// A speed that crosses a small scene, or a good part of a large one's view, in a few seconds.
pub fn natural_speed(scene: &Scene, eye: [f64; 3]) -> f64 {
    let [low, high] = scene.bounds().map(DVec3::from);
    (low.distance(high) / 6.0).min(scene.far(eye) / 12.0)
}

impl Flight {
    pub fn new(camera: &Camera, speed: f64) -> Self {
        let eye = DVec3::from(camera.eye);
        let ahead = (DVec3::from(camera.target) - eye).normalize_or(DVec3::NEG_Z);
        Self {
            eye,
            // Subtracting from zero gives north, not south, to a camera that looks straight down.
            heading: libm::atan2(ahead.x, 0.0 - ahead.z),
            pitch: libm::asin(ahead.y.clamp(-1.0, 1.0)).clamp(-STEEPEST, STEEPEST),
            fov: camera.fov,
            velocity: DVec3::ZERO,
            natural_speed: speed,
            gear: 1.0,
            walking: None,
        }
    }

    /// Metres a second, from where it is now.
    pub fn speed(&self, scene: &Scene) -> f64 {
        if let Some(walking) = &self.walking {
            return walking.pace * self.gear.min(MAX_STRIDE);
        }
        let wanted = match scene.cast(Cast::ray(self.eye.into(), [0.0, -1.0, 0.0]), is_solid) {
            Some(ground) => HEIGHTS_A_SECOND * ground.distance,
            // Beside a map or a model, its distance stands in for the height.
            None => {
                let [low, high] = scene.bounds().map(DVec3::from);
                let away = self.eye.distance(self.eye.clamp(low, high));
                (HEIGHTS_A_SECOND * away).max(self.natural_speed / 20.0)
            }
        };
        wanted.max(SLOWEST).min(self.natural_speed) * self.gear
    }

    /// Goes on foot from the ground below. Returns whether there is any.
    pub fn alight(&mut self, scene: &Scene) -> bool {
        self.walking = Walking::below(scene, self.eye.into());
        if let Some(walking) = &self.walking {
            (self.eye, self.velocity, self.gear) = (walking.eye(), DVec3::ZERO, 1.0);
        }
        self.walking.is_some()
    }

    pub fn camera(&self) -> Camera {
        let target = self.eye + self.forward() * self.natural_speed;
        let mut camera = Camera::new(self.eye.into(), target.into());
        camera.fov = self.fov;
        camera
    }

    pub fn advance(&mut self, scene: &Scene, input: &Input, seconds: f64) {
        let turn = DRAG_GAIN * self.fov.to_radians();
        self.heading += input.drag[0] * turn;
        self.pitch = (self.pitch - input.drag[1] * turn).clamp(-STEEPEST, STEEPEST);
        self.gear =
            (self.gear * libm::pow(NOTCH, input.wheel)).clamp(1.0 / SPEED_RANGE, SPEED_RANGE);
        let steps = (seconds / TICK).ceil();
        (0..steps as u32).for_each(|_| self.step(scene, input, seconds / steps));
    }

    fn step(&mut self, scene: &Scene, input: &Input, seconds: f64) {
        let mut speed = self.speed(scene) * if input.hurry { HURRY } else { 1.0 };
        speed = self.walking.map_or(speed, |it| speed.min(MAX_STRIDE * it.pace));
        let wanted = self.direction(input) * speed;
        // Without a limit, a fast dive would skid far along the ground that it meets.
        self.velocity = self.velocity.clamp_length_max(HURRY * speed);
        let (gap, left) = (self.velocity - wanted, libm::exp(-seconds / EASING));
        let offset = wanted * seconds + gap * EASING * (1.0 - left);
        self.velocity = wanted + gap * left;
        // Snap to rest: exponential decay never reaches zero, so the picture would never settle.
        if wanted == DVec3::ZERO && self.velocity.length() < speed / 1000.0 {
            self.velocity = DVec3::ZERO;
        }
        match &mut self.walking {
            Some(walking) => {
                walking.advance(scene, offset.xz() / seconds, input.jump, seconds);
                self.eye = walking.eye();
            }
            None if offset != DVec3::ZERO => self.glide(scene, offset),
            None => {}
        }
    }

    /// Moves the eye, and slides it along any ground in its way. It passes through walls and roofs,
    /// and up through the ground from below, so that it is never trapped.
    fn glide(&mut self, scene: &Scene, mut offset: DVec3) {
        let (size, from) = (scene.inner.bounds.size().length(), self.eye);
        let radius = CLEARANCE.min(size / 100.0).max(size / 1e6);
        let level = scene.inner.content.visibility.as_ref();
        let is_ground = |it| level.is_none() && matches!(it, Object::Ground | Object::Water);
        for _ in 0..3 {
            let cast = Cast::sphere(self.eye.into(), (self.eye + offset).into(), radius);
            let Some(hit) = scene.cast(cast, is_ground).filter(|it| it.normal[1] > -0.5) else {
                self.eye += offset;
                break;
            };
            let (gone, normal) = (offset.normalize() * hit.distance, DVec3::from(hit.normal));
            // A little off the surface, since a cast errs by a hundredth of its radius. Straight up
            // where that will do, or an eye that is held down on a slope would creep.
            let off = if normal.y > 0.1 { DVec3::Y / normal.y } else { normal };
            self.eye += gone + off * (0.02 * radius);
            // The ground ends a descent. It does not turn one into a slide downhill.
            let rest = (offset - gone).max(DVec3::NEG_INFINITY.with_y(0.0));
            offset = rest - normal * rest.dot(normal).min(0.0);
        }
        // Models are only floors. From outside a level they are not even that: it has no roof there.
        if level.is_none_or(|it| it.cell_at(from).is_some()) {
            let top = self.eye.with_y(self.eye.y.max(from.y));
            let down = Cast::sphere(top.into(), (self.eye - DVec3::Y * radius).into(), 0.0);
            if let Some(floor) = scene.cast(down, |it| is_solid(it) && !is_ground(it)) {
                self.eye.y = floor.position[1] + radius;
            }
        }
    }

    fn forward(&self) -> DVec3 {
        let ((east, north), (up, level)) = (libm::sincos(self.heading), libm::sincos(self.pitch));
        DVec3::new(east * level, up, -north * level)
    }

    fn direction(&self, input: &Input) -> DVec3 {
        let [right, up, forward] = input.movement;
        let sideways = self.forward().cross(DVec3::Y).normalize();
        let (up, ahead) = match self.walking {
            Some(_) => (0.0, DVec3::Y.cross(sideways)),
            None => (up, self.forward()),
        };
        (sideways * right + DVec3::Y * up + ahead * forward).clamp_length_max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Too far below to slow a flight.
    fn ground() -> Scene {
        Scene::from_heights(9, vec![-100.0; 81], &Default::default()).unwrap()
    }

    fn fly(input: &Input, frames: u32) -> Flight {
        let scene = ground();
        let mut flight = Flight::new(&Camera::new([0.0; 3], [5.0, 0.0, 0.0]), 10.0);
        (0..frames).for_each(|_| flight.advance(&scene, input, 2.0 / f64::from(frames)));
        flight
    }

    #[test]
    fn the_path_is_the_same_at_any_frame_rate() {
        let input = Input { movement: [1.0, 0.0, 1.0], ..Input::default() };
        let south_east = DVec3::new(1.0, 0.0, 1.0).normalize() * 10.0 * (2.0 - EASING);
        for frames in [1, 14, 120, 1000] {
            assert!(fly(&input, frames).eye.distance(south_east) < 1e-6, "{frames}");
        }
    }

    #[test]
    fn a_descent_onto_a_slope_stops_where_it_lands() {
        let heights = (0..81_u8).map(|at| 9.0 * f32::from(at / 9)).collect();
        let mut options = crate::LoadOptions::default();
        options.cell = Some([10.0; 2]);
        let scene = Scene::from_heights(9, heights, &options).unwrap();
        let mut flight = Flight::new(&Camera::new([40.0, 50.0, 40.0], [0.0; 3]), 10.0);
        flight.advance(&scene, &Input { movement: [0.0, -1.0, 0.0], ..Input::default() }, 10.0);
        // The ground is at 36 m there, and the eye is half a metre from it at right angles.
        let landed = DVec3::new(40.0, 36.0 + CLEARANCE * (1.0 + 0.9 * 0.9_f64).sqrt(), 40.0);
        assert!(flight.eye.distance(landed) < 0.05, "{}", flight.eye);
    }

    #[test]
    fn dragging_turns_right_and_stops_short_of_straight_down() {
        let right = fly(&Input { drag: [1.0, 0.0], ..Input::default() }, 1).forward();
        assert!(right.distance(DVec3::Z) < 1e-9, "{right}");
        let down = fly(&Input { drag: [0.0, 9.0], ..Input::default() }, 1).forward();
        assert!(down.y < -0.999 && down.x > 0.0, "{down}");
    }

    #[test]
    fn taking_over_keeps_the_view_and_north_at_the_top() {
        let ahead = |target| Flight::new(&Camera::new([0.0; 3], target), 1.0).forward();
        assert!(ahead([-2.0, 1.0, 2.0]).distance(DVec3::new(-2.0, 1.0, 2.0) / 3.0) < 1e-12);
        assert!(ahead([0.0, -1.0, 0.0]).z < 0.0);
    }

    #[test]
    fn the_wheel_changes_speed_within_bounds() {
        let spun = |frames| fly(&Input { wheel: 1.0, ..Input::default() }, frames).speed(&ground());
        assert_eq!([spun(1), spun(500)], [12.5, 10_000.0]);
    }
}
