//! The board's motion in, a camera behind it out.
//!
//! The camera hangs on a boom that swings after the rider and rises over ground behind them. The
//! eye is a small sphere that follows the boom's end, and slides around the trees in its way. The
//! guarantee comes last: the eye is reached from the board by swept moves alone,
//! so it is always on the rider's side of the ground and of any roof.

use super::board::Board;
use super::easing;
use super::slope::{Contact, Slope, UP};
use crate::Camera;
use glam::{DQuat, DVec3};

/// In the rider's metres: the boom's length, and the height above the board that it turns about.
const BOOM: f64 = 4.1;
const PIVOT: f64 = 1.0;
/// A tree in the way shortens the boom, as far as this.
const SHORTEST: f64 = 1.3;
/// The room that the eye keeps on every side.
const CLEARANCE: f64 = 0.6;
/// The radius of the sphere that slides around trees.
const EYE_RADIUS: f64 = 0.25;
/// An eye stuck this far behind the boom's end jumps to it, once that is in the open.
const MOST_LAG: f64 = 7.0;
/// Degrees of roll in the hardest carve.
const LEAN: f64 = 7.0;
/// Radians: the boom above the slope's line, the most that it rises, and the view above the boom.
const PITCH: f64 = 0.24;
const STEEPEST: f64 = 1.3;
const LOOK_UP: f64 = 0.06;
/// Degrees of view at rest, and at this speed.
const FOV: [f64; 2] = [58.0, 72.0];
const FAST: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub struct Chase {
    /// The board's centre, and the pivot from there.
    centre: DVec3,
    pivot: DVec3,
    /// Level, and of unit length.
    ahead: DVec3,
    pitch: f64,
    length: f64,
    /// The board's vertical speed, lagged, so that take-offs and landings move the rider on screen.
    climb: f64,
    speed: f64,
    /// At the boom's end, unless a tree has held it up.
    eye: DVec3,
    /// From −1, in a carve to the left, to 1.
    lean: f64,
}

impl Chase {
    pub fn new(board: &Board, slope: &Slope) -> Self {
        let (centre, ahead) = (board.centre, board.heading.with_y(0.0).normalize_or(DVec3::Z));
        let (pivot, climb) = (pivot(board), board.velocity.y);
        let (pitch, length, speed, lean) = (0.0, BOOM, 0.0, 0.0);
        let mut chase =
            Self { centre, pivot, ahead, pitch, length, climb, speed, eye: centre, lean };
        chase.pitch = chase.clear_pitch(board, slope);
        Self { eye: chase.boom_end(), ..chase }
    }

    pub fn step(&mut self, board: &Board, slope: &Slope) {
        let last_end = self.boom_end();
        self.centre = board.centre;
        self.climb += (board.velocity.y - self.climb) * easing(5.0);
        let lag = ((self.climb - board.velocity.y) * 0.08).clamp(-0.4, 0.5);
        self.pivot = self.pivot.lerp(pivot(board) + UP * lag, easing(10.0));
        self.speed += (board.velocity.length() - self.speed) * easing(1.5);
        let wanted = (board.velocity + board.heading * 4.0).with_y(0.0);
        let angle = libm::atan2(self.ahead.cross(wanted).y, self.ahead.dot(wanted));
        let swing = easing(4.0 * (wanted.length() / 8.0).min(1.0));
        self.ahead = (DQuat::from_rotation_y(angle * swing) * self.ahead).normalize();
        self.pitch += (self.clear_pitch(board, slope) - self.pitch) * easing(3.5);
        let tree =
            slope.brush(self.centre + self.pivot, self.boom(self.pitch) * (BOOM + CLEARANCE), 0.0);
        let length = tree.map_or(BOOM, |tree| (tree.distance - CLEARANCE).max(SHORTEST));
        self.length +=
            (length - self.length) * easing(if length < self.length { 6.0 } else { 3.0 });
        let carve = board.edge * (self.speed / 12.0).min(1.0) * f64::from(board.air < 0.12);
        self.lean += (carve - self.lean) * easing(3.0);
        self.follow(slope, self.boom_end().distance(last_end));
    }

    fn boom_end(&self) -> DVec3 {
        self.centre + self.pivot + self.boom(self.pitch) * self.length
    }

    /// Moves the eye towards the boom's end, which has just moved by `pace`: around trees, and
    /// faster than that end if it has fallen behind.
    fn follow(&mut self, slope: &Slope, pace: f64) {
        let end = self.boom_end();
        let (mut direction, lag) = (end - self.eye).normalize_and_length();
        if lag > MOST_LAG && slope.brush(end + UP * 100.0, UP * -100.0, EYE_RADIUS).is_none() {
            self.eye = end;
            return;
        }
        let mut left = lag.min(2.0 * pace + 0.03);
        for _ in 0..4 {
            let Some(tree) = slope.brush(self.eye, direction * left, EYE_RADIUS) else {
                self.eye += direction * left;
                return;
            };
            let travel = (tree.distance - 0.01).max(0.0);
            (self.eye, left) = (self.eye + direction * travel, left - travel);
            // Around it if it is round, and over it if it is a fence; never down under a bough.
            let outward = tree.normal.with_y(tree.normal.y.max(0.0)).normalize_or(-direction);
            let along = (direction + UP * 0.3).reject_from_normalized(outward).normalize_or(UP);
            direction = (along.reject_from_normalized(tree.normal) + tree.normal * 0.2).normalize();
        }
    }

    /// The boom's pitch for this descent, or the least above it that leaves room below the eye.
    fn clear_pitch(&self, board: &Board, slope: &Slope) -> f64 {
        let descent = libm::atan2(-self.climb, board.velocity.with_y(0.0).length() + 3.0);
        let usual = (PITCH + 0.6 * descent).clamp(0.08, STEEPEST);
        let raised = (0..).map(|notch| usual + 0.12 * f64::from(notch));
        let is_clear = |pitch: &f64| {
            slope
                .cast(self.centre + self.pivot, self.boom(pitch - 0.25), BOOM + CLEARANCE)
                .is_none()
        };
        raised.take_while(|&pitch| pitch <= STEEPEST).find(is_clear).unwrap_or(usual)
    }

    /// The unit vector from the pivot to the eye.
    fn boom(&self, pitch: f64) -> DVec3 {
        let (up, back) = libm::sincos(pitch);
        UP * up - self.ahead * back
    }

    pub fn lerp(&self, to: &Self, share: f64) -> Self {
        Self {
            centre: self.centre.lerp(to.centre, share),
            pivot: self.pivot.lerp(to.pivot, share),
            ahead: self.ahead.lerp(to.ahead, share).normalize(),
            pitch: self.pitch + (to.pitch - self.pitch) * share,
            length: self.length + (to.length - self.length) * share,
            speed: self.speed + (to.speed - self.speed) * share,
            eye: self.eye.lerp(to.eye, share),
            lean: self.lean + (to.lean - self.lean) * share,
            ..*to
        }
    }

    /// The point that the boom turns about, which a low roof brings down.
    pub fn pivot(&self, slope: &Slope) -> DVec3 {
        slope.sweep(self.centre, self.pivot, CLEARANCE).0
    }

    pub fn camera(&self, slope: &Slope) -> Camera {
        let pivot = self.pivot(slope);
        let mut eye = slope.sweep(pivot, self.eye - (self.centre + self.pivot), 0.1).0;
        for side in DVec3::AXES.into_iter().flat_map(|axis| [-axis, axis]) {
            if let Some(Contact { distance, .. }) = slope.cast(eye, side, CLEARANCE) {
                eye = slope.sweep(eye, side * (distance - CLEARANCE), 0.1).0;
            }
        }
        let eye = slope.sweep(pivot, eye - pivot, 0.01).0;
        let target = pivot - self.boom(self.pitch - 2.0 * LOOK_UP) * BOOM;
        let mut camera = Camera::new((eye * slope.scale).into(), (target * slope.scale).into());
        camera.fov = FOV[0] + (FOV[1] - FOV[0]) * (self.speed / FAST).min(1.0);
        camera.roll = LEAN * self.lean;
        camera
    }
}

/// On a wall it stands out from the snow, as the rider does.
fn pivot(board: &Board) -> DVec3 {
    (board.normal + UP).normalize_or(UP) * PIVOT
}
