//! Animates the rider's stance from the board's motion. It is cosmetic, and never changes a run.

use super::board::{Board, HOVER};
use super::rider::Rider;
use super::slope::UP;
use super::{Controls, STEP, easing};
use glam::{DMat3, DQuat, DVec3};
use piste_scene::rotation;

/// Radians that the board is swung across the hill to brake.
const SKID: f64 = 1.15;

#[derive(Clone, Copy, Debug)]
pub struct Stance {
    /// The board's orientation, without the spin and the skid.
    attitude: DQuat,
    skid: f64,
    lean: f64,
    crouch: f64,
    flight: f64,
    spray: f64,
    seconds: f64,
}

impl Stance {
    pub fn new(board: &Board) -> Self {
        Self {
            attitude: attitude(board),
            skid: 0.0,
            lean: 0.0,
            crouch: 0.3,
            flight: 0.0,
            spray: 0.0,
            seconds: 0.0,
        }
    }

    pub fn step(&mut self, board: &Board, controls: Controls) {
        let flying = board.air > 0.12;
        let pace = (board.velocity.length() / 12.0).min(1.0);
        let braking = f64::from(controls.brake && !flying);
        let lean = if flying { 0.0 } else { (board.edge - 0.8 * braking).max(-1.0) * pace };
        let crouch = match (flying, controls.tuck) {
            (true, _) => (board.air * 2.0).min(0.85),
            (false, true) => 0.85,
            (false, false) => 0.2 + 0.35 * lean.abs(),
        };
        self.attitude =
            self.attitude.lerp(attitude(board), easing(if flying { 4.0 } else { 22.0 }));
        self.skid += (SKID * braking - self.skid) * easing(8.0);
        self.lean += (lean - self.lean) * easing(12.0);
        self.flight += (f64::from(flying) - self.flight) * easing(7.0);
        // The knees take a blow at once, and come back slowly.
        let blow = ((board.jolt - 1.0) / 8.0).max(0.0);
        self.crouch = (self.crouch + (crouch - self.crouch) * easing(7.0) + blow).min(1.0);
        let spray = (0.08 * pace + lean.abs()) * f64::from(!flying);
        self.spray = (self.spray + (spray - self.spray) * easing(10.0) + blow).min(1.0);
        self.seconds += STEP;
    }

    pub fn rider(&self, board: &Board, scale: f64) -> Rider {
        let Self { attitude, skid, lean, crouch, flight, spray, seconds } = *self;
        let under = board.normal.lerp(attitude * UP, flight);
        let rotation = attitude * rotation::about_y(board.spin + skid);
        let position = (board.centre - under * HOVER) * scale;
        Rider { position, rotation, scale, lean, crouch, flight, spray, seconds }
    }
}

/// The board's orientation: flat on the snow or, in the air, tilted partly along its path and
/// coming upright unless it left a wall.
fn attitude(board: &Board) -> DQuat {
    let (mut up, mut nose) = (board.normal, board.heading);
    if board.air > 0.12 {
        up = up.lerp(UP, up.y.max(0.2)).normalize_or(UP);
        let climb = board.velocity.dot(up) * up;
        nose = (board.velocity - climb * 0.6 + nose * 2.0).normalize_or(nose);
    }
    let side = up.cross(nose).normalize_or(nose.any_orthonormal_vector());
    DQuat::from_mat3(&DMat3::from_cols(side, DVec3::cross(nose, side), nose)).normalize()
}
