//! The free-flying camera.
//!
//! Velocity eases towards what the keys ask for. That is integrated exactly, so the same keys
//! fly the same path at any frame rate.

use super::input::Input;
use crate::{Camera, Scene};
use glam::DVec3;
use std::f64::consts::FRAC_PI_2;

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
    /// The initial speed and the current one, in metres a second.
    natural_speed: f64,
    speed: f64,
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
            speed,
        }
    }

    /// Metres a second.
    pub fn speed(&self) -> f64 {
        self.speed
    }

    pub fn camera(&self) -> Camera {
        let target = self.eye + self.forward() * self.natural_speed;
        let mut camera = Camera::new(self.eye.into(), target.into());
        camera.fov = self.fov;
        camera
    }

    pub fn advance(&mut self, input: &Input, seconds: f64) {
        let turn = DRAG_GAIN * self.fov.to_radians();
        self.heading += input.drag[0] * turn;
        self.pitch = (self.pitch - input.drag[1] * turn).clamp(-STEEPEST, STEEPEST);
        self.speed = (self.speed * libm::pow(NOTCH, input.wheel))
            .clamp(self.natural_speed / SPEED_RANGE, self.natural_speed * SPEED_RANGE);
        let wanted = self.direction(input) * self.speed * if input.hurry { HURRY } else { 1.0 };
        let (gap, left) = (self.velocity - wanted, libm::exp(-seconds / EASING));
        self.eye += wanted * seconds + gap * EASING * (1.0 - left);
        self.velocity = wanted + gap * left;
        // Snap to rest: exponential decay never reaches zero, so the picture would never settle.
        if wanted == DVec3::ZERO && self.velocity.length() < self.speed / 1000.0 {
            self.velocity = DVec3::ZERO;
        }
    }

    fn forward(&self) -> DVec3 {
        let ((east, north), (up, level)) = (libm::sincos(self.heading), libm::sincos(self.pitch));
        DVec3::new(east * level, up, -north * level)
    }

    fn direction(&self, input: &Input) -> DVec3 {
        let [right, up, forward] = input.movement;
        let sideways = self.forward().cross(DVec3::Y).normalize();
        (sideways * right + DVec3::Y * up + self.forward() * forward).clamp_length_max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fly(input: &Input, frames: u32) -> Flight {
        let mut flight = Flight::new(&Camera::new([0.0; 3], [5.0, 0.0, 0.0]), 10.0);
        (0..frames).for_each(|_| flight.advance(input, 2.0 / f64::from(frames)));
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
        let spun = |frames| fly(&Input { wheel: 1.0, ..Input::default() }, frames).speed();
        assert_eq!([spun(1), spun(500)], [12.5, 10_000.0]);
    }
}
