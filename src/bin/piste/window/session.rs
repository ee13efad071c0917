//! Everything that the window shows, without the window: input and time in, a picture out.

use super::input::Input;
use super::keys::Command;
use super::pilot::{Mode, Pilot};
use super::{keys, screenshot};
use crate::canvas::Canvas;
use crate::failure::{Failure, Outcome};
use crate::hud::{Meter, Overlay, Tone};
use crate::options::values::{LOOKS, RULES, SWITCH, VIEWS, name_of};
use crate::options::{Options, Overrides};
use crate::stage;
use crate::terminal::{self, count, rounded};
use piste::{Camera, LodRule, Look, Renderer, Scene};
use std::path::Path;

const NOTICE_SECONDS: f64 = 2.5;
/// The budgets that the keys step through.
const BUDGETS: [u32; 21] = [
    100, 200, 300, 500, 750, 1_000, 2_000, 3_000, 5_000, 7_500, 10_000, 15_000, 20_000, 30_000,
    50_000, 75_000, 100_000, 200_000, 300_000, 500_000, 1_000_000,
];

pub struct Session {
    renderer: Renderer,
    overrides: Overrides,
    pilot: Pilot,
    meter: Meter,
    picture: Canvas,
    /// The size that was asked for, and whether the window's own replaces it.
    size: [usize; 2],
    native: bool,
    frozen: Option<Camera>,
    hud: bool,
    help: bool,
    /// What the last key did, and the seconds for which that will still show.
    notice: Option<(String, f64)>,
    /// Why the last save could not be loaded.
    broken: Option<String>,
}

impl Session {
    pub fn new(scene: Scene, options: Options) -> Outcome<Self> {
        let settings = options.overrides.apply(scene.settings());
        Ok(Self {
            pilot: Pilot::new(&scene, &options.camera),
            renderer: stage::renderer(scene, settings)?,
            overrides: options.overrides,
            meter: Meter::timed(),
            picture: Canvas::new(options.camera.size),
            size: options.camera.size,
            native: false,
            frozen: None,
            hud: true,
            help: false,
            notice: None,
            broken: None,
        })
    }

    /// Takes a new scene under the same camera and settings, or keeps the old one and says why.
    pub fn reload(&mut self, scene: piste::Result<Scene>) {
        let renderer = scene.and_then(|scene| {
            let settings = self.overrides.apply(scene.settings());
            stage::renderer(scene, settings)
        });
        match renderer {
            Ok(renderer) => {
                (self.renderer, self.broken) = (renderer, None);
                self.renderer.freeze(self.frozen);
                self.pilot.leave_ride(self.renderer.scene());
                self.announce("reloaded".into());
            }
            Err(error) => {
                let message = Failure::from(error).to_string();
                terminal::tell(format_args!("error: {message}"));
                self.broken = Some(message);
            }
        }
    }

    pub fn update(&mut self, input: &Input, seconds: f64) -> Outcome {
        let notice = self.notice.take().map(|(text, left)| (text, left - seconds));
        self.notice = notice.filter(|(_, left)| *left > 0.0);
        for &command in &input.commands {
            let notice = self.change_setting(command).or_else(|| self.obey(command));
            notice.into_iter().for_each(|text| self.announce(text));
            self.renderer.set_settings(self.overrides.apply(self.renderer.scene().settings()))?;
        }
        // Nobody can ride and read the help at once.
        let paused = self.help && self.pilot.riding().is_some();
        let moving = if paused { 0.0 } else { seconds };
        if let Some(text) = self.pilot.update(&mut self.renderer, input, moving) {
            self.announce(text);
        }
        self.renderer.set_frame_interval(seconds);
        Ok(())
    }

    pub fn draw(&mut self, window: [usize; 2]) -> Outcome<&Canvas> {
        let own = window.map(|side| side.clamp(1, Renderer::MOST_PIXELS));
        let size = if self.native { own } else { self.size };
        if self.picture.size != size {
            self.picture = Canvas::new(size);
        }
        let stats = self.renderer.render(&self.pilot.camera, size, &mut self.picture.pixels)?;
        self.meter.record(stats, self.renderer.settings());
        self.annotate();
        Ok(&self.picture)
    }

    fn annotate(&mut self) {
        let mut overlay = Overlay::new(&mut self.picture);
        if self.help {
            return overlay.help(keys::HELP);
        }
        if self.hud {
            self.meter.draw(&mut overlay, &self.renderer);
            match &self.pilot.mode {
                Mode::Tour { .. } => overlay.hints(keys::TOUR_HINTS),
                Mode::Flight(_) => overlay.hints(keys::FLIGHT_HINTS),
                Mode::Ride(riding) => riding.draw(&mut overlay),
            }
            if self.frozen.is_some() {
                overlay.hints(keys::FROZEN_HINTS);
            }
        }
        self.broken.iter().for_each(|error| overlay.message(error, Tone::Alarm));
        self.notice.iter().for_each(|(text, _)| overlay.message(text, Tone::Plain));
    }

    fn announce(&mut self, text: String) {
        self.notice = Some((text, NOTICE_SECONDS));
    }

    /// Carries out a command that overrides a setting, and says what it chose.
    fn change_setting(&mut self, command: Command) -> Option<String> {
        let (now, given) = (self.renderer.settings(), &mut self.overrides);
        let switch = |on: &mut bool| name_of(SWITCH, *on);
        Some(match command {
            Command::View(show) => format!("show {}", name_of(VIEWS, *given.show.insert(show))),
            Command::MoreBudget | Command::LessBudget => {
                let budget = next_budget(now.budget, command == Command::MoreBudget);
                (given.budget, given.level) = (Some(budget), None);
                format!("budget {}", count(budget as usize))
            }
            Command::Look => {
                let look = if now.look == Look::Clean { Look::Console } else { Look::Clean };
                format!("look {}", name_of(LOOKS, *given.look.insert(look)))
            }
            Command::Rule => {
                let rule =
                    if now.lod == LodRule::Error { LodRule::Distance } else { LodRule::Error };
                format!("lod {}", name_of(RULES, *given.lod.insert(rule)))
            }
            Command::Morph => format!("morph {}", switch(given.morph.insert(!now.morph))),
            Command::Occlusion => {
                format!("occlusion {}", switch(given.occlusion.insert(!now.occlusion)))
            }
            _ => return None,
        })
    }

    /// Runs a window command. Returns a notice, unless the effect is visible anyway.
    fn obey(&mut self, command: Command) -> Option<String> {
        match command {
            Command::Help => self.help = !self.help,
            Command::Hud => self.hud = !self.hud,
            Command::Freeze => {
                self.frozen = self.frozen.is_none().then_some(self.pilot.camera);
                self.renderer.freeze(self.frozen);
            }
            Command::Native => {
                self.native = !self.native;
                let how = if self.native { "drawn at the window's size" } else { "scaled to fit" };
                return Some(how.into());
            }
            Command::Screenshot => return Some(self.screenshot()),
            _ => {}
        }
        None
    }

    /// Saves what is on the screen, and prints the options that render the same view.
    fn screenshot(&self) -> String {
        let saved = screenshot::save(Path::new(""), &self.picture);
        let text =
            saved.map_or_else(|why| why.to_string(), |path| format!("saved {}", path.display()));
        let camera = self.pilot.camera;
        let [eye, target] =
            [camera.eye, camera.target].map(|at| at.map(|it| rounded(it, 7)).join(","));
        let roll = Some(rounded(camera.roll, 3)).filter(|_| camera.roll.abs() > 0.01);
        let roll = roll.map(|degrees| format!(" --roll {degrees}")).unwrap_or_default();
        terminal::note(format_args!("{text}; the view is --eye {eye} --target {target}{roll}"));
        text
    }
}

fn next_budget(now: u32, more: bool) -> u32 {
    let mut steps = BUDGETS.into_iter();
    if more { steps.find(|step| *step > now) } else { steps.rfind(|step| *step < now) }
        .unwrap_or(now)
}

#[cfg(test)]
mod tests;
