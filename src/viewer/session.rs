//! A viewing session: applies each frame's input to the camera and settings, and draws the picture.

use super::canvas::Canvas;
use super::choices;
use super::command::Command;
use super::framing::Framing;
use super::hud::{Meter, Overlay, Tone};
use super::input::Input;
use super::pilot::{Mode, Pilot};
use super::{LONGEST_STEP, bindings};
use crate::{Camera, Figure, Renderer, Result, Settings};
use piste_load::options::Overrides;

const NOTICE_SECONDS: f64 = 2.5;

pub struct Session {
    pub renderer: Renderer,
    /// The settings that the renderer came with.
    settings: Settings,
    choices: Overrides,
    pub pilot: Pilot,
    /// Added to the renderer when the first ride begins.
    figure: Option<Figure>,
    meter: Meter,
    /// The scene's clock, in seconds.
    clock: f64,
    pub picture: Canvas,
    /// The size that was asked for, and whether the window's own replaces it.
    pub size: [usize; 2],
    pub native: bool,
    pub frozen: Option<Camera>,
    pub hud: bool,
    /// Whether the HUD names keys. A phone has none.
    pub hints: bool,
    pub help: bool,
    /// A notice of what the last key did, and the seconds for which it will still show.
    notice: Option<(String, f64)>,
    /// A message about the last saved edit: that it is still loading, or why it failed to load.
    save: Option<(String, Tone)>,
}

impl Session {
    pub fn new(renderer: Renderer, framing: Framing) -> Self {
        Self {
            pilot: Pilot::new(renderer.scene(), framing),
            settings: renderer.settings().clone(),
            renderer,
            figure: None,
            choices: Overrides::default(),
            meter: Meter::timed(),
            clock: framing.start,
            picture: Canvas::new(framing.size),
            size: framing.size,
            native: false,
            frozen: None,
            hud: true,
            hints: true,
            help: false,
            notice: None,
            save: None,
        }
    }

    /// Switches to a reloaded scene, keeping the camera and the user's changed settings.
    pub fn reload(&mut self, mut renderer: Renderer) -> Result<()> {
        let settings = renderer.settings().clone();
        renderer.set_settings(self.choices.apply(&settings))?;
        renderer.freeze(self.frozen);
        (self.renderer, self.settings, self.save) = (renderer, settings, None);
        self.figure = None;
        self.pilot.leave_ride(self.renderer.scene());
        self.announce("reloaded".into());
        Ok(())
    }

    /// Shows "reloading" over the old scene, in place of any error, until the reload ends.
    pub fn await_reload(&mut self) {
        self.save = Some(("reloading".into(), Tone::Plain));
    }

    /// Shows an error over the old scene, until the next save.
    pub fn complain(&mut self, message: String) {
        self.save = Some((message, Tone::Alarm));
    }

    /// Applies one frame's input. Quitting and screenshots are left to the caller.
    pub fn update(&mut self, input: &Input, seconds: f64) -> Result<()> {
        let seconds = seconds.min(LONGEST_STEP);
        let notice = self.notice.take().map(|(text, left)| (text, left - seconds));
        self.notice = notice.filter(|(_, left)| *left > 0.0);
        for &command in &input.commands {
            let notice = choices::change(&mut self.choices, command, self.renderer.settings())
                .or_else(|| self.obey(command));
            notice.into_iter().for_each(|text| self.announce(text));
            self.renderer.set_settings(self.choices.apply(&self.settings))?;
        }
        // Nobody can ride and read the help at once.
        let paused = self.help && self.pilot.riding().is_some();
        let moving = if paused { 0.0 } else { seconds };
        if let Some(text) = self.pilot.update(&mut self.renderer, input, moving) {
            self.announce(text);
        }
        self.clock += moving;
        self.renderer.set_frame_interval(seconds);
        self.show_rider()
    }

    fn show_rider(&mut self) -> Result<()> {
        let rider = self.pilot.riding().map(|riding| riding.ride.rider());
        if rider.is_some() && self.figure.is_none() {
            self.figure = Some(Figure::new(&mut self.renderer)?);
        }
        self.figure.iter().try_for_each(|figure| figure.show(&mut self.renderer, rider))
    }

    pub fn draw(&mut self, window: [usize; 2]) -> Result<&Canvas> {
        let own = window.map(|side| side.clamp(1, Renderer::MOST_PIXELS));
        let size = if self.native { own } else { self.size };
        if self.picture.size != size {
            self.picture = Canvas::new(size);
        }
        self.renderer.set_measures_error(self.hud);
        self.renderer.set_time(self.clock);
        let stats = self.renderer.render(&self.pilot.camera, size, &mut self.picture.pixels)?;
        self.meter.record(stats, self.renderer.settings());
        self.annotate();
        Ok(&self.picture)
    }

    fn annotate(&mut self) {
        let mut overlay = Overlay::new(&mut self.picture);
        if self.help {
            return overlay.help(bindings::HELP);
        }
        if self.hud {
            self.meter.draw(&mut overlay, &self.renderer);
            self.pilot.riding().inspect(|riding| riding.draw(&mut overlay));
        }
        if self.hud && self.hints {
            match &self.pilot.mode {
                Mode::Tour { .. } => overlay.hints(bindings::TOUR_HINTS),
                Mode::Flight(_) => overlay.hints(bindings::FLIGHT_HINTS),
                Mode::Ride(_) => overlay.hints(bindings::RIDE_HINTS),
            }
            if self.frozen.is_some() {
                overlay.hints(bindings::FROZEN_HINTS);
            }
        }
        self.save.iter().for_each(|(text, tone)| overlay.message(text, *tone));
        self.notice.iter().for_each(|(text, _)| overlay.message(text, Tone::Plain));
    }

    pub fn announce(&mut self, text: String) {
        self.notice = Some((text, NOTICE_SECONDS));
    }

    /// Runs a command that changes no setting. Returns a notice, unless its effect is obvious.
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
            _ => {}
        }
        None
    }
}

#[cfg(test)]
mod tests;
