//! Who moves the camera: the tour, the user in flight, or a rider.

use super::flight::{self, Flight};
use super::input::{Command, Input};
use crate::options::CameraOptions;
use piste::{Camera, Renderer, Scene};

pub enum Mode {
    /// Until the user has asked for the tour, any key at all ends it.
    Tour {
        asked_for: bool,
    },
    Flight(Flight),
}

pub struct Pilot {
    pub mode: Mode,
    pub camera: Camera,
    /// The options that shape the tour's cameras.
    touring: CameraOptions,
    tour_seconds: f64,
}

impl Pilot {
    pub fn new(scene: &Scene, options: &CameraOptions) -> Self {
        let (mode, camera) = (Mode::Tour { asked_for: false }, options.first(scene));
        let mut pilot =
            Self { mode, camera, touring: options.clone(), tour_seconds: options.start() };
        if options.eye.is_some() {
            pilot.fly(scene);
            (pilot.touring.eye, pilot.touring.target) = (None, None);
        }
        pilot
    }

    pub fn update(&mut self, renderer: &mut Renderer, input: &Input, seconds: f64) {
        self.change_mode(renderer, input);
        let scene = renderer.scene().clone();
        self.camera = match &mut self.mode {
            Mode::Tour { .. } => {
                self.tour_seconds += seconds;
                if self.tour_seconds > scene.tour().seconds() {
                    self.restart_tour(renderer);
                }
                self.touring.at(&scene, self.tour_seconds)
            }
            Mode::Flight(flight) => {
                flight.advance(input, seconds);
                flight.camera()
            }
        };
    }

    fn change_mode(&mut self, renderer: &mut Renderer, input: &Input) {
        let given = |command| input.commands.contains(&command);
        match self.mode {
            Mode::Tour { asked_for } => {
                if given(Command::Tour) || input.steers() || input.any_key && !asked_for {
                    self.fly(renderer.scene());
                }
            }
            _ if given(Command::Tour) => {
                self.mode = Mode::Tour { asked_for: true };
                renderer.cut();
            }
            _ => {}
        }
    }

    fn fly(&mut self, scene: &Scene) {
        let speed = flight::natural_speed(scene, self.camera.eye);
        self.mode = Mode::Flight(Flight::new(&self.camera, speed));
    }

    /// A tour that comes back to its start runs on; any other is cut back to it.
    fn restart_tour(&mut self, renderer: &mut Renderer) {
        let tour = renderer.scene().tour();
        let [start, end] = [0.0, tour.seconds()].map(|at| glam::DVec3::from(tour.camera(at).eye));
        self.tour_seconds = (self.tour_seconds - tour.seconds()).min(super::LONGEST_STEP);
        if start.distance(end) > 1e-6 * start.length() {
            renderer.cut();
        }
    }
}
