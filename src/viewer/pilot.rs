//! Who moves the camera: the tour, the user in flight, or a rider.

use super::command::Command;
use super::flight::{self, Flight};
use super::framing::Framing;
use super::input::Input;
use super::riding::Riding;
use crate::viewer::numbers::rounded;
use crate::{Camera, Renderer, Ride, Scene};

pub enum Mode {
    /// Following the tour. Unless the user asked for it, any key at all ends it.
    Tour {
        asked_for: bool,
    },
    Flight(Flight),
    Ride(Box<Riding>),
}

pub struct Pilot {
    pub mode: Mode,
    pub camera: Camera,
    /// The options that shape the tour's cameras.
    touring: Framing,
    tour_seconds: f64,
}

impl Pilot {
    pub fn new(scene: &Scene, framing: Framing) -> Self {
        let (mode, camera) = (Mode::Tour { asked_for: false }, framing.first(scene));
        let mut pilot = Self { mode, camera, touring: framing, tour_seconds: framing.start };
        if framing.eye.is_some() {
            pilot.fly(scene);
            (pilot.touring.eye, pilot.touring.target) = (None, None);
        }
        pilot
    }

    /// Moves the camera for one frame, and returns any notice for the user.
    pub fn update(
        &mut self,
        renderer: &mut Renderer,
        input: &Input,
        seconds: f64,
    ) -> Option<String> {
        let mut notice = self.change_mode(renderer, input);
        let scene = renderer.scene().clone();
        self.camera = match &mut self.mode {
            Mode::Tour { .. } => {
                let shot = scene.tour().shot(self.tour_seconds);
                self.tour_seconds += seconds;
                if scene.tour().shot(self.tour_seconds) != shot {
                    renderer.cut();
                }
                if self.tour_seconds > scene.tour().seconds() {
                    self.restart_tour(renderer);
                }
                self.touring.at(&scene, self.tour_seconds)
            }
            Mode::Flight(flight) => {
                flight.advance(input, seconds);
                if input.wheel != 0.0 {
                    notice = Some(format!("speed {} m/s", rounded(flight.speed(), 2)));
                }
                let mut camera = flight.camera();
                camera.roll = self.touring.roll.unwrap_or_default();
                camera
            }
            Mode::Ride(riding) => {
                riding.advance(input, seconds);
                let mut camera = riding.ride.camera();
                camera.fov = self.touring.fov.unwrap_or(camera.fov);
                camera
            }
        };
        notice
    }

    pub fn riding(&self) -> Option<&Riding> {
        if let Mode::Ride(riding) = &self.mode { Some(riding) } else { None }
    }

    /// A ride cannot go on over ground that has changed, so it stops and leaves the camera there.
    pub fn leave_ride(&mut self, scene: &Scene) {
        if self.riding().is_some() {
            self.camera.fov = self.touring.first(scene).fov;
            self.fly(scene);
        }
    }

    fn change_mode(&mut self, renderer: &mut Renderer, input: &Input) -> Option<String> {
        let given = |command| input.commands.contains(&command);
        let scene = renderer.scene().clone();
        match &mut self.mode {
            Mode::Ride(_) if given(Command::Ride) => self.leave_ride(&scene),
            Mode::Ride(riding) if given(Command::Restart) => {
                riding.ride.restart();
                renderer.cut();
            }
            _ if given(Command::Ride) => self.mount(Ride::new(scene), renderer),
            _ if given(Command::DropIn) => match Ride::below(scene, &self.camera) {
                Some(ride) => self.mount(ride, renderer),
                None => {
                    return Some(
                        "there is no ground below the camera; R rides from the top".into(),
                    );
                }
            },
            Mode::Tour { asked_for }
                if given(Command::Tour) || input.steers() || input.any_key && !*asked_for =>
            {
                self.fly(&scene)
            }
            _ if given(Command::Tour) => {
                self.mode = Mode::Tour { asked_for: true };
                renderer.cut();
            }
            _ => {}
        }
        None
    }

    fn mount(&mut self, ride: Ride, renderer: &mut Renderer) {
        self.mode = Mode::Ride(Box::new(Riding::new(ride)));
        renderer.cut();
    }

    fn fly(&mut self, scene: &Scene) {
        let speed = flight::natural_speed(scene, self.camera.eye);
        self.mode = Mode::Flight(Flight::new(&self.camera, speed));
    }

    /// A closed tour loops; an open one jumps back to its start.
    fn restart_tour(&mut self, renderer: &mut Renderer) {
        let tour = renderer.scene().tour();
        let [start, end] = [0.0, tour.seconds()].map(|at| glam::DVec3::from(tour.camera(at).eye));
        self.tour_seconds = (self.tour_seconds - tour.seconds()).min(super::LONGEST_STEP);
        if start.distance(end) > 1e-6 * start.length() {
            renderer.cut();
        }
    }
}
