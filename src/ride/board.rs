//! The snowboard's physics: advances the board by one fixed step under the player's controls.
//!
//! The board is a point that rides a little above the surface. Two rules hold on any ground. Every
//! move is swept by a ray, so the point never passes through. And a step ends with no more energy
//! than it began with, plus what the rider's legs put in.

use super::course::Start;
use super::slope::{Contact, Slope, UP};
use super::{Controls, STEP, easing};
use glam::{DQuat, DVec3};
use piste_scene::rotation;

/// Stronger than the Earth's, for a brisker run. Lengths here are in metres and times in seconds.
pub const GRAVITY: f64 = 13.0;
/// How far the point rides above the surface, and the gap at which a swept move stops short of it.
pub const HOVER: f64 = 0.2;
const CLEARANCE: f64 = 0.05;
/// The board still counts as on the snow across a gap this wide, which the legs take up.
const LEG_REACH: f64 = 0.15;

/// Deceleration, in m/s², from the snow, from braking, and from water.
const FRICTION: f64 = 0.3;
const BRAKING: f64 = 12.0;
const WADING: f64 = 3.0;
/// Air drag, per speed squared: upright, and tucked.
const DRAG: [f64; 2] = [0.0052, 0.0031];
/// The fraction of its speed that the board keeps when it brushes through a tree.
const BRUSHING: f64 = 0.7;

/// The speed that a jump adds along the snow's normal.
pub const JUMP: f64 = 5.2;
/// Jump buffering and coyote time: a jump still counts if it is asked for this long before a
/// landing, or after a lip.
const GRACE: f64 = 0.15;
/// Below `PUSHING_SPEED` a tucked rider pushes along, with the acceleration `PUSH`.
pub const PUSHING_SPEED: f64 = 10.0;
pub const PUSH: f64 = 5.0;
const STARTING_SPEED: f64 = 4.0;

/// The fastest turn, in radians a second, and the most sideways acceleration that an edge holds.
const TURN: f64 = 2.3;
const EDGE: f64 = 21.0;
/// Smoothing rates, per second: of the edge towards the steering, and the motion towards the nose.
const EDGING: f64 = 9.0;
const GRIP: f64 = 9.0;
/// The fastest spin in the air, in radians a second.
const SPIN: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Board {
    /// The simulated point, [`HOVER`] above the board's middle.
    pub centre: DVec3,
    pub velocity: DVec3,
    /// The normal of the snow that the board is on, or was last on.
    pub normal: DVec3,
    /// The direction in which the board is steered, at right angles to `normal`.
    pub heading: DVec3,
    /// How far the board is tipped: from −1, on its left edge, to 1, on its right.
    pub edge: f64,
    /// Radians that the board itself is turned to the left of `heading`.
    pub spin: f64,
    /// Seconds since the board left the snow.
    pub air: f64,
    /// The speed lost to impacts in the last step.
    pub jolt: f64,
    wet: bool,
    /// Countdowns in seconds: while a requested jump is buffered, and until another is allowed.
    wants_jump: f64,
    jumped: f64,
}

impl Board {
    pub fn new(Start { ground, normal, heading }: Start) -> Self {
        Self {
            centre: ground + normal * HOVER,
            velocity: heading * STARTING_SPEED,
            normal,
            heading,
            edge: 0.0,
            spin: 0.0,
            air: 0.0,
            jolt: 0.0,
            wet: false,
            wants_jump: 0.0,
            jumped: 0.0,
        }
    }

    pub fn ask_to_jump(&mut self) {
        self.wants_jump = GRACE;
    }

    /// Potential plus kinetic energy, per kilogram.
    pub fn energy(&self) -> f64 {
        GRAVITY * self.centre.y + self.velocity.length_squared() / 2.0
    }

    pub fn step(&mut self, controls: Controls, slope: &Slope) {
        self.jolt = 0.0;
        self.edge += (controls.steer - self.edge) * easing(EDGING);
        self.turn_board();
        let on_snow = self.air == 0.0;
        if on_snow {
            self.carve();
        }
        self.work_legs(controls);
        let holds = self.lose_speed(controls, on_snow);
        if !holds {
            let energy = self.energy();
            self.fly(slope);
            self.meet_ground(slope, energy);
            self.velocity = self.velocity.clamp_length_max(self.top_speed(energy));
        }
    }

    /// The speed that this much energy allows at this height.
    fn top_speed(&self, energy: f64) -> f64 {
        (2.0 * (energy - GRAVITY * self.centre.y)).max(0.0).sqrt()
    }

    /// Spins the board by the steering once it is well into the air, or eases it back to straight.
    fn turn_board(&mut self) {
        use std::f64::consts::TAU;
        let spinning = ((self.air - 0.3) * 5.0).clamp(0.0, 1.0) * self.edge;
        self.spin -= SPIN * spinning * STEP;
        self.spin -= (self.spin / TAU).round() * TAU;
        self.spin -= self.spin * easing(7.0) * (1.0 - 2.0 * spinning.abs()).max(0.0);
    }

    /// The edge turns the nose, the motion follows the nose, and the nose gives way to the motion:
    /// more so on a wall or at a crawl, where gravity should win.
    fn carve(&mut self) {
        let along = self.velocity.reject_from_normalized(self.normal);
        let (travel, speed) = along.normalize_and_length();
        if along.dot(self.heading) < -0.5 {
            (self.heading, self.spin) = (-self.heading, self.spin + std::f64::consts::PI);
        }
        let turn = -self.edge * TURN.min(EDGE / speed) * STEP;
        self.heading = rotation::about(self.normal, turn) * self.heading;
        if speed < 0.1 || travel.dot(self.heading) <= 0.0 {
            return;
        }
        let slip = travel.cross(self.heading).length();
        let gripped = travel.lerp(self.heading, easing(GRIP * (speed / 5.0).min(1.0))).normalize();
        // A board that lands across its path skids, as one does in too tight a turn.
        let skid = 2.0 * slip * slip + 1.5 * libm::sin(self.spin).abs();
        self.velocity += gripped * speed * (1.0 - easing(skid)) - along;
        let giving = 1.0 + 10.0 * (1.0 - self.normal.y);
        self.heading = self.heading.lerp(gripped, easing(giving)).normalize();
    }

    /// Pushes and jumps, which are the only sources of energy.
    fn work_legs(&mut self, controls: Controls) {
        let speed = self.velocity.length();
        if controls.tuck && !controls.brake && self.air == 0.0 && speed < PUSHING_SPEED {
            self.velocity += self.heading * (PUSH * STEP);
        }
        if self.wants_jump > 0.0 && self.air < GRACE && self.jumped <= 0.0 {
            let most = (self.velocity.length_squared() + JUMP * JUMP).sqrt();
            self.velocity = (self.velocity + self.normal * JUMP).clamp_length_max(most);
            (self.wants_jump, self.jumped) = (0.0, 2.0 * GRACE);
        }
        (self.wants_jump, self.jumped) = (self.wants_jump - STEP, self.jumped - STEP);
    }

    /// Applies friction and drag. Returns whether the board has stopped where friction holds it.
    fn lose_speed(&mut self, controls: Controls, on_snow: bool) -> bool {
        let rubbing = FRICTION + BRAKING * f64::from(controls.brake) + WADING * f64::from(self.wet);
        let friction = rubbing * self.normal.y.max(0.0) * f64::from(on_snow);
        let speed = self.velocity.length();
        let loss = (friction + DRAG[usize::from(controls.tuck)] * speed * speed) * STEP;
        self.velocity = self.velocity.clamp_length_max((speed - loss).max(0.0));
        speed <= loss && friction > GRAVITY * self.normal.cross(UP).length()
    }

    /// Moves by one step of free fall, or until something is in the way.
    fn fly(&mut self, slope: &Slope) {
        let fall = UP * (GRAVITY * STEP);
        let offset = (self.velocity - fall / 2.0) * STEP;
        self.velocity -= fall;
        if slope.brush(self.centre + self.normal * 0.4, offset, 0.0).is_some() {
            self.jolt += self.velocity.length() * (1.0 - BRUSHING);
            self.velocity *= BRUSHING;
        }
        let (centre, contact) = slope.sweep(self.centre, offset, CLEARANCE);
        self.centre = centre;
        if let Some(contact) = contact {
            self.collide(contact.normal);
            if contact.normal.y > 0.0 {
                self.lie_on(contact);
            }
        }
    }

    /// Looks for snow under the board, and rises out of it as far as `energy` can pay for.
    fn meet_ground(&mut self, slope: &Slope, energy: f64) {
        let look = |down: DVec3| {
            let contact = slope.cast(self.centre, down, HOVER + LEG_REACH)?;
            let gap = contact.distance * contact.normal.dot(-down) - HOVER;
            (contact.normal.y > -0.2).then_some((contact, gap))
        };
        let Some((contact, gap)) = look(-self.normal).or_else(|| look(-UP)) else {
            self.air += STEP;
            return;
        };
        if gap < 0.0 {
            self.collide(contact.normal);
            let spare = (energy / GRAVITY - self.centre.y).max(0.0);
            let lift = (-gap).min(spare / contact.normal.y.max(1e-9));
            self.centre = slope.sweep(self.centre, contact.normal * lift, CLEARANCE).0;
        }
        self.lie_on(contact);
        self.air = if self.jumped > GRACE { self.air + STEP } else { 0.0 };
    }

    /// An inelastic collision: removes the velocity into a surface.
    fn collide(&mut self, normal: DVec3) {
        let into = (-self.velocity.dot(normal)).max(0.0);
        self.velocity += normal * into;
        self.jolt += into;
    }

    /// Aligns the board with the ground. After a jump its heading becomes its direction of travel.
    fn lie_on(&mut self, Contact { normal, wet, .. }: Contact) {
        let carried = DQuat::from_rotation_arc(self.normal, normal) * self.heading;
        let carried = carried.reject_from_normalized(normal).normalize();
        let travel = self.velocity.reject_from_normalized(normal);
        self.heading = if self.air > GRACE { travel.normalize_or(carried) } else { carried };
        (self.normal, self.wet) = (normal, wet);
    }
}
