//! Ride mode: maps the viewer's input to the ride's controls, and draws the ride's dials.

use super::input::Input;
use crate::viewer::hud::Overlay;
use crate::{Controls, Ride, Scene};
use std::sync::Arc;

/// The shortest air time that the HUD shows, in seconds.
const LEAST_AIR: f64 = 0.5;
/// How far a stick goes to tuck or brake, so that a thumb can carve without doing either.
const PUSHED: f64 = 0.5;

/// A show starts again so many seconds after its rider has finished, or has come to a stop.
const ENCORE: f64 = 4.0;
const STOPPED: f64 = 0.5;

pub struct Riding {
    pub ride: Ride,
    /// The quickest finish from this start, in seconds.
    best: Option<f64>,
    /// Whether the rider steers, until the user does.
    is_alone: bool,
    /// For a show, which takes the tour's place: the seconds for which it has been over.
    show: Option<f64>,
}

impl Riding {
    pub fn new(ride: Ride) -> Self {
        Self { ride, best: None, is_alone: false, show: None }
    }

    pub fn alone(ride: Ride) -> Self {
        Self { is_alone: true, ..Self::new(ride) }
    }

    /// The rider goes down again and again, and heeds no key.
    pub fn show(ride: Ride) -> Self {
        Self { show: Some(0.0), ..Self::alone(ride) }
    }

    pub fn is_show(&self) -> bool {
        self.show.is_some()
    }

    /// Gives the user the board where it is.
    pub fn hand_over(&mut self) {
        (self.is_alone, self.show, self.best) = (false, None, None);
    }

    /// Times from before an edit are no longer the ones to beat.
    pub fn move_to(&mut self, scene: &Arc<Scene>) {
        self.ride.move_to(scene.clone());
        self.best = None;
    }

    /// Returns whether the ride has started again.
    pub fn advance(&mut self, input: &Input, seconds: f64) -> bool {
        let ([right, _, forward], mut controls) = (input.movement, Controls::default());
        (controls.steer, controls.jump) = (right, input.jump);
        (controls.tuck, controls.brake) = (forward > PUSHED, forward < -PUSHED);
        self.is_alone &= self.is_show() || controls == Controls::default();
        match self.is_alone {
            true => self.ride.advance_alone(seconds),
            false => self.ride.advance(controls, seconds),
        }
        if self.ride.is_finished() {
            self.best = Some(self.ride.seconds().min(self.best.unwrap_or(f64::INFINITY)));
        }
        let Some(over) = &mut self.show else { return false };
        let is_over = self.ride.is_finished() || self.ride.speed() < STOPPED;
        *over = if is_over { *over + seconds } else { 0.0 };
        let is_due = *over > ENCORE;
        if is_due {
            *over = 0.0;
            self.ride.restart();
        }
        is_due
    }

    pub fn draw(&self, overlay: &mut Overlay) {
        let ride = &self.ride;
        let mut dials =
            vec![(format!("{:3.0}", ride.speed() * 3.6), "km/h"), (clock(ride.seconds()), "time")];
        dials.extend(ride.progress().map(|share| (format!("{}", (share * 100.0) as u8), "%")));
        if ride.air_seconds() > LEAST_AIR {
            dials.push((format!("{:.1}", ride.air_seconds()), "air"));
        }
        overlay.dials(&dials);
        match self.best.filter(|_| ride.is_finished()) {
            Some(best) if best < ride.seconds() => {
                overlay.banner(&[
                    format!("FINISH {}", clock(ride.seconds())),
                    format!("best {}", clock(best)),
                ]);
            }
            Some(best) => overlay.banner(&[format!("FINISH {}", clock(best))]),
            None => {}
        }
    }
}

fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0) as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_clock_never_shows_sixty_seconds() {
        assert_eq!(
            [0.0, 59.99, 60.0, 754.25].map(super::clock),
            ["0:00.0", "0:59.9", "1:00.0", "12:34.2"]
        );
    }
}
