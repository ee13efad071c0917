//! The chase camera, which follows the board from behind.
//!
//! The camera hangs on a boom that swings after the rider and rises over ground behind them. The
//! eye is a small sphere that follows the boom's end, and steers around the trees in its way.
//! Finally, the eye is reached from the board by swept moves alone, so it is always on the rider's
//! side of the ground and of any roof.

use super::board::Board;
use super::easing;
use super::slope::{Contact, Slope, UP};
use crate::Camera;
use glam::DVec3;
use piste_scene::rotation;
use std::f64::consts::TAU;

/// The boom's length, and the height of its pivot above the board, in the rider's metres.
const BOOM: f64 = 4.1;
const PIVOT: f64 = 1.0;
/// The shortest that the boom becomes when a tree is in the way.
const SHORTEST: f64 = 1.3;
/// The room that the eye keeps on every side.
const CLEARANCE: f64 = 0.6;
/// The radius of the sphere that steers around trees.
const EYE_RADIUS: f64 = 0.25;
/// A detour around a tree must be clear for this far.
const LOOK_AHEAD: f64 = 5.0;
/// An eye stuck this far behind the boom's end jumps to it, once that is in the open.
const MAX_LAG: f64 = 7.0;
/// Degrees of roll in the hardest carve.
const LEAN: f64 = 7.0;
/// In radians: the boom's pitch above the slope, its greatest pitch, and the view's tilt above it.
const PITCH: f64 = 0.24;
const STEEPEST: f64 = 1.3;
const LOOK_UP: f64 = 0.06;
/// The field of view in degrees, at rest and at the speed `FAST`.
const FOV: [f64; 2] = [58.0, 72.0];
const FAST: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub struct Chase {
    /// The board's centre, and the pivot's offset from it.
    centre: DVec3,
    pivot: DVec3,
    /// The horizontal unit vector along which the camera faces.
    ahead: DVec3,
    pitch: f64,
    length: f64,
    /// The board's vertical speed, lagged, so that take-offs and landings move the rider on screen.
    climb: f64,
    speed: f64,
    /// The eye's position: at the boom's end, unless a tree has held it up.
    eye: DVec3,
    /// The direction in which the eye last moved.
    detour: DVec3,
    /// From −1, in a carve to the left, to 1, in a carve to the right.
    lean: f64,
}

impl Chase {
    pub fn new(board: &Board, slope: &Slope) -> Self {
        let (centre, ahead) = (board.centre, board.heading.with_y(0.0).normalize_or(DVec3::Z));
        let (pivot, climb) = (pivot(board), board.velocity.y);
        let (pitch, length, speed, lean) = (0.0, BOOM, 0.0, 0.0);
        let mut chase = Self {
            centre,
            pivot,
            ahead,
            pitch,
            length,
            climb,
            speed,
            eye: centre,
            detour: ahead,
            lean,
        };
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
        self.ahead = (rotation::about_y(angle * swing) * self.ahead).normalize();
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
        let (direction, lag) = (end - self.eye).normalize_and_length();
        if lag > MAX_LAG && slope.brush(end + UP * 100.0, UP * -100.0, EYE_RADIUS).is_none() {
            self.eye = end;
            return;
        }
        let stride = lag.min(2.0 * pace + 0.03);
        let is_clear =
            |way: DVec3, length: f64| slope.brush(self.eye, way * length, EYE_RADIUS).is_none();
        if is_clear(direction, lag.min(LOOK_AHEAD)) {
            (self.eye, self.detour) = (self.eye + direction * stride, direction);
            return;
        }
        // Looking well ahead keeps the eye out of gaps between boughs, which would trap it.
        // Favouring the last detour keeps it from dithering between two.
        let mut detours = detours(direction);
        let cost = |way: &DVec3| -way.dot(direction + self.detour * 0.5);
        detours.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let lengths = [LOOK_AHEAD, 1.0, 0.0].map(|length| length.max(stride));
        let clear = |length| detours.into_iter().find(|&way| is_clear(way, length));
        if let Some(way) = lengths.into_iter().find_map(clear) {
            (self.eye, self.detour) = (self.eye + way * stride, way);
        }
    }

    /// The boom's usual pitch for this descent, raised until there is room below the eye.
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

/// Sixteen bearings around `direction`, each at its own slope and at two steeper ones.
fn detours(direction: DVec3) -> [DVec3; 48] {
    std::array::from_fn(|index| {
        let turn = rotation::about_y((index % 16) as f64 * TAU / 16.0);
        (turn * direction + UP * [0.0, 0.6, 2.0][index / 16]).normalize_or(UP)
    })
}

/// The pivot's offset from the board. On a wall it leans out from the snow, as the rider does.
fn pivot(board: &Board) -> DVec3 {
    (board.normal + UP).normalize_or(UP) * PIVOT
}
