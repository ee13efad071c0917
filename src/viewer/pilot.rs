//! Who moves the camera: the tour, the user in flight or on foot, a rider or a recording.

use super::Framing;
use super::command::Command;
use super::flight::{self, Flight};
use super::input::Input;
use super::riding::Riding;
use super::walking::Walking;
use crate::viewer::numbers::rounded;
use crate::{Camera, Moment, Recording, Ride, Scene};
use std::sync::Arc;

pub enum Mode {
    /// Following the tour. Unless the user asked for it, any key at all ends it.
    Tour {
        asked_for: bool,
    },
    Flight(Box<Flight>),
    Ride(Box<Riding>),
    /// Showing each of a recording's frames in turn, until it ends or the user steers.
    Replay {
        recording: Box<Recording>,
        shown: usize,
    },
}

impl Mode {
    /// "tour" for whatever runs by itself; or "fly", "walk" or "ride".
    pub fn name(&self) -> &'static str {
        match self {
            Self::Flight(flight) if flight.walking.is_some() => "walk",
            Self::Flight(_) => "fly",
            Self::Ride(riding) if !riding.is_show() => "ride",
            _ => "tour",
        }
    }
}

pub struct Pilot {
    pub mode: Mode,
    pub camera: Camera,
    /// Whether the camera has jumped since this was last cleared.
    pub has_cut: bool,
    /// The options that shape the tour's cameras.
    touring: Framing,
    tour_seconds: f64,
}

impl Pilot {
    pub fn new(scene: &Scene, framing: Framing) -> Self {
        let (mode, camera) = (Mode::Tour { asked_for: false }, framing.first(&scene.inner));
        let tour_seconds = framing.start();
        let mut pilot = Self { mode, camera, has_cut: false, touring: framing, tour_seconds };
        if pilot.touring.stands_still() {
            pilot.fly(scene);
            (pilot.touring.eye, pilot.touring.above, pilot.touring.target) = (None, None, None);
        }
        pilot
    }

    /// Opens as a newcomer would have it, unless options chose the camera: on foot in a level, and
    /// with the rider going down a run. Any other scene keeps its tour.
    pub fn welcome(&mut self, scene: &Arc<Scene>) {
        let Framing { time: None, target: None, .. } = self.touring else { return };
        let Mode::Tour { .. } = self.mode else { return };
        if let Some(start) = scene.level_start() {
            self.camera = self.touring.adjust(start);
            self.walk(scene);
        } else if scene.run().next().is_some() {
            self.mode = Mode::Ride(Box::new(Riding::show(Ride::new(scene.clone()))));
        }
    }

    /// Moves the camera for one frame, and returns any notice for the user.
    pub fn update(&mut self, scene: &Arc<Scene>, input: &Input, seconds: f64) -> Option<String> {
        let mut notice = self.change_mode(scene, input);
        self.camera = match &mut self.mode {
            Mode::Tour { .. } => {
                let shot = scene.tour().shot(self.tour_seconds);
                self.tour_seconds += seconds;
                self.has_cut |= scene.tour().shot(self.tour_seconds) != shot;
                if self.tour_seconds > scene.tour().seconds() {
                    self.restart_tour(scene);
                }
                self.touring.at(&scene.inner, self.tour_seconds)
            }
            Mode::Flight(flight) => {
                flight.advance(scene, input, seconds);
                if input.wheel != 0.0 {
                    notice = Some(format!("speed {} m/s", rounded(flight.speed(scene), 2)));
                }
                let mut camera = flight.camera();
                camera.roll = self.touring.roll.unwrap_or_default();
                camera
            }
            Mode::Ride(riding) => {
                self.has_cut |= riding.advance(input, seconds);
                let mut camera = riding.ride.camera();
                camera.fov = self.touring.fov.unwrap_or(camera.fov);
                camera
            }
            Mode::Replay { recording, shown } => {
                *shown += 1;
                recording.moments()[*shown - 1].camera
            }
        };
        notice
    }

    /// Lets the rider go down alone until the user takes over, from the framing's time on.
    pub fn ride_alone(&mut self, scene: &Arc<Scene>) {
        let mut ride = Ride::new(scene.clone());
        ride.advance_alone(self.touring.start());
        self.mode = Mode::Ride(Box::new(Riding::alone(ride)));
    }

    /// The recorded frame that is being shown.
    pub fn replayed(&self) -> Option<&Moment> {
        let Mode::Replay { recording, shown } = &self.mode else { return None };
        recording.moments().get(shown.checked_sub(1)?)
    }

    pub fn riding(&self) -> Option<&Riding> {
        if let Mode::Ride(riding) = &self.mode { Some(riding) } else { None }
    }

    /// Carries a rider or a walker over to a scene whose ground may have moved.
    pub fn move_to(&mut self, scene: &Arc<Scene>) {
        match &mut self.mode {
            Mode::Ride(riding) => riding.move_to(scene),
            Mode::Flight(flight) if flight.walking.is_some() => _ = flight.alight(scene),
            _ => {}
        }
    }

    fn change_mode(&mut self, scene: &Arc<Scene>, input: &Input) -> Option<String> {
        let given = |command| input.commands.contains(&command);
        let is_walking = self.mode.name() == "walk";
        match &mut self.mode {
            _ if given(Command::Walk) && is_walking => self.fly(scene),
            _ if given(Command::Walk) => return self.walk(scene),
            Mode::Flight(flight) if is_walking && given(Command::Restart) => {
                flight.walking.iter_mut().for_each(Walking::restart);
                self.has_cut = true;
            }
            Mode::Ride(riding) if riding.is_show() && (input.jump || given(Command::DropIn)) => {
                riding.hand_over()
            }
            Mode::Ride(riding) if riding.is_show() && input.steers() => self.fly(scene),
            Mode::Ride(riding) if !riding.is_show() && given(Command::Ride) => self.fly(scene),
            Mode::Ride(riding) if given(Command::Restart) => {
                riding.ride.restart();
                self.has_cut = true;
            }
            Mode::Replay { recording, shown } if *shown == recording.moments().len() => {
                self.fly(scene);
                return Some("the replay is over".into());
            }
            Mode::Replay { .. } if input.steers() => self.fly(scene),
            _ if given(Command::Ride) => self.mount(Ride::new(scene.clone())),
            _ if given(Command::DropIn) => match Ride::below(scene.clone(), &self.camera) {
                Some(ride) => self.mount(ride),
                None => {
                    return Some(
                        "there is no ground below the camera; R rides from the top".into(),
                    );
                }
            },
            Mode::Tour { asked_for }
                if given(Command::Tour) || input.steers() || input.any_key && !*asked_for =>
            {
                // A level's tour goes from one player's start to the next.
                let is_on_foot = scene.level_start().is_some() && self.walk(scene).is_none();
                if !is_on_foot {
                    self.fly(scene)
                }
            }
            _ if given(Command::Tour) => {
                self.mode = Mode::Tour { asked_for: true };
                self.has_cut = true;
            }
            _ => {}
        }
        None
    }

    fn mount(&mut self, ride: Ride) {
        self.mode = Mode::Ride(Box::new(Riding::new(ride)));
        self.has_cut = true;
    }

    /// Leaves the camera where it is, but without a ride's field of view.
    fn flight(&self, scene: &Scene) -> Flight {
        let mut camera = self.camera;
        if self.riding().is_some() {
            camera.fov = self.touring.first(&scene.inner).fov;
        }
        Flight::new(&camera, flight::natural_speed(scene, camera.eye))
    }

    pub fn fly(&mut self, scene: &Scene) {
        self.mode = Mode::Flight(self.flight(scene).into());
    }

    /// Returns a notice if it cannot.
    fn walk(&mut self, scene: &Scene) -> Option<String> {
        let mut flight = self.flight(scene);
        if !flight.alight(scene) {
            return Some("there is no ground below the camera".into());
        }
        (self.mode, self.has_cut) = (Mode::Flight(flight.into()), true);
        None
    }

    /// A closed tour loops; an open one jumps back to its start.
    fn restart_tour(&mut self, scene: &Scene) {
        let tour = scene.tour();
        let [start, end] = [0.0, tour.seconds()].map(|at| glam::DVec3::from(tour.camera(at).eye));
        self.tour_seconds = (self.tour_seconds - tour.seconds()).min(super::LONGEST_STEP);
        self.has_cut |= start.distance(end) > 1e-6 * start.length();
    }
}
