//! A viewing session: applies each frame's input to the camera and settings, and draws the picture.

use super::canvas::Canvas;
use super::choices;
use super::command::Command;
use super::hud::{Meter, Overlay, Tone};
use super::input::Input;
use super::numbers::count;
use super::pilot::{Mode, Pilot};
use super::{Framing, LONGEST_STEP, bindings};
use crate::{Camera, Console, Moment, Player, Renderer, Result, Screen, Settings};
use piste_load::options::ViewOptions;

const NOTICE_SECONDS: f64 = 2.5;
/// What a click finds takes longer to read.
const PICK_SECONDS: f64 = 6.0;

/// A console's frame is enlarged to at most so many rows, before the HUD goes over it. The window and
/// the page do the rest.
const MAX_SHOWN_ROWS: usize = 960;

pub struct Session {
    pub renderer: Renderer,
    /// The settings that the renderer came with.
    settings: Settings,
    /// The options that those were made from, if they are known. A key can then set one aside.
    pub given: Option<ViewOptions>,
    /// What the user's keys have changed.
    pub choices: ViewOptions,
    pub pilot: Pilot,
    player: Player,
    meter: Meter,
    /// What the next picture is drawn from, but for its settings.
    pub moment: Moment,
    /// Where the user has clicked, in shares of the picture's width and height.
    pub click: Option<[f64; 2]>,
    pub picture: Canvas,
    /// A console's own frame, its screen, and how many frames that has shown.
    frame: Canvas,
    screen: Screen,
    frames: usize,
    /// The size that was asked for, and whether the window's own replaces it.
    pub size: [usize; 2],
    pub native: bool,
    pub frozen: Option<Camera>,
    pub hud: bool,
    /// Whether the HUD names keys. A phone has none.
    pub hints: bool,
    pub help: bool,
    /// A small picture shows the help in pages: this one, and whether another follows.
    help_page: (usize, bool),
    /// A notice of what the last key did, and the seconds for which it will still show.
    notice: Option<(String, f64)>,
    /// A message about the last saved edit: that it is still loading, or why it failed to load.
    save: Option<(String, Tone)>,
}

impl Session {
    pub fn new(mut renderer: Renderer, framing: Framing) -> Self {
        let (size, start) = (framing.size.unwrap_or(Console::CLEAN.size), framing.start());
        let pilot = Pilot::new(renderer.scene(), framing);
        renderer.set_time(start);
        Self {
            moment: Moment::new(pilot.camera, start, 0.0),
            pilot,
            settings: renderer.settings().clone(),
            renderer,
            player: Player::default(),
            given: None,
            choices: ViewOptions::default(),
            frame: Canvas::new([0; 2]),
            screen: Screen::default(),
            frames: 0,
            meter: Meter::timed(),
            click: None,
            picture: Canvas::new(size),
            size,
            native: false,
            frozen: None,
            hud: true,
            hints: true,
            help: false,
            help_page: (0, false),
            notice: None,
            save: None,
        }
    }

    /// As [`Pilot::welcome`].
    pub fn welcome(&mut self) {
        self.pilot.welcome(self.renderer.scene());
    }

    /// Switches to a reloaded scene, keeping the camera, the ride and the user's changed settings.
    pub fn reload(&mut self, mut renderer: Renderer) -> Result<()> {
        let settings = renderer.settings().clone();
        renderer.set_settings(self.choices.overrides.apply(&settings))?;
        (self.renderer, self.settings, self.save) = (renderer, settings, None);
        self.player = Player::default();
        self.pilot.move_to(self.renderer.scene());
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
            let settings = [&self.settings, &self.wanted_settings()];
            let notice = choices::change(&mut self.choices, command, settings);
            let notice = notice.or_else(|| self.obey(command));
            notice.into_iter().for_each(|text| self.announce(text));
        }
        // Nobody can ride and read the help at once.
        let paused = self.help && self.pilot.riding().is_some();
        let moving = if paused { 0.0 } else { seconds };
        if let Some(text) = self.pilot.update(self.renderer.scene(), input, moving) {
            self.announce(text);
        }
        self.renderer.set_settings(self.wanted_settings())?;
        let live = || Moment::new(self.pilot.camera, self.moment.seconds + moving, seconds);
        let mut moment = self.pilot.replayed().cloned().unwrap_or_else(live);
        moment.is_cut |= std::mem::take(&mut self.pilot.has_cut);
        moment.rider = self.pilot.riding().map(|riding| riding.ride.rider()).or(moment.rider);
        self.moment = Moment { frozen: self.frozen.or(moment.frozen), options: None, ..moment };
        self.player.prepare(&mut self.renderer, &self.moment)
    }

    /// A replay's options, or else those that were given.
    fn options_below(&self) -> Option<&ViewOptions> {
        self.pilot.replayed().and_then(|moment| moment.options.as_deref()).or(self.given.as_ref())
    }

    /// The user's choices, over those options or else the settings that the renderer came with.
    fn wanted_settings(&self) -> Settings {
        let mut settings = match self.options_below() {
            Some(below) => below.under(&self.choices).settings(self.renderer.scene().settings()),
            None => self.choices.settings(&self.settings),
        };
        if let Some(console) = settings.console.as_mut().filter(|_| self.native) {
            (console.pixel_aspect, console.interlace) = (1.0, false);
        }
        settings
    }

    pub fn draw(&mut self, window: [usize; 2]) -> Result<&Canvas> {
        let own = window.map(|side| side.clamp(1, Renderer::MOST_PIXELS));
        let console = self.renderer.settings().console;
        let is_sized = self.options_below().is_some_and(|it| it.framing.size.is_some());
        let stretched = console.filter(|_| !is_sized && !self.native);
        let size = stretched.map_or(if self.native { own } else { self.size }, |it| it.size);
        self.renderer.set_measures_error(self.hud);
        self.renderer.set_measures_costs(self.hud && console.is_some());
        let pixel =
            self.click.take().map(|at| [0, 1].map(|axis| (at[axis] * size[axis] as f64) as usize));
        self.renderer.set_picked_pixel(pixel);
        let frame = if stretched.is_some() { &mut self.frame } else { &mut self.picture };
        frame.resize(size);
        let stats = self.renderer.render(&self.pilot.camera, size, &mut frame.pixels)?;
        let machine = self.renderer.settings().machine();
        self.screen.show(machine, &mut frame.pixels, size[0], self.frames, self.moment.interval);
        self.frames += 1;
        if let Some(console) = stretched {
            self.picture.resize(shown_within(&console, own));
            self.picture.stretch_from(&self.frame);
        }
        self.meter.record(stats, self.renderer.settings());
        if pixel.is_some() {
            self.notice = Some((self.picked(), PICK_SECONDS));
        }
        self.annotate();
        Ok(&self.picture)
    }

    /// Names what was under the last picture's click, and says what it costs.
    pub fn picked(&self) -> String {
        let Some(cost) = self.renderer.picked() else {
            return "the sky, which takes no triangles".into();
        };
        let all = self.renderer.costs().iter();
        let triangles = all.clone().map(|it| it.triangles).sum::<usize>().max(1);
        let fill = all.map(|it| it.fill).sum::<u64>().max(1);
        format!(
            "{}: {} triangles ({:.0}%), fill {} ({:.0}%), {} pixels, {} KiB of textures",
            cost.name,
            count(cost.triangles),
            100.0 * cost.triangles as f64 / triangles as f64,
            count(cost.fill as usize),
            100.0 * cost.fill as f64 / fill as f64,
            count(cost.pixels as usize),
            count(self.renderer.texture_bytes(&cost.name).div_ceil(1024) as usize),
        )
    }

    fn annotate(&mut self) {
        let mut overlay = Overlay::new(&mut self.picture);
        if self.help {
            self.help_page.1 = overlay.help(bindings::HELP, self.help_page.0);
            return;
        }
        if self.hud {
            self.meter.draw(&mut overlay, &self.renderer);
            self.pilot.riding().inspect(|riding| riding.draw(&mut overlay));
        }
        if self.hud && self.hints {
            overlay.hints(match &self.pilot.mode {
                Mode::Tour { .. } | Mode::Replay { .. } => bindings::TOUR_HINTS,
                Mode::Flight(flight) if flight.walking.is_some() => bindings::WALK_HINTS,
                Mode::Flight(_) => bindings::FLIGHT_HINTS,
                Mode::Ride(riding) if riding.is_show() => bindings::SHOW_HINTS,
                Mode::Ride(_) => bindings::RIDE_HINTS,
            });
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
            Command::Help if self.help_page.1 => self.help_page = (self.help_page.0 + 1, false),
            Command::Help => (self.help, self.help_page) = (!self.help, (0, false)),
            Command::CloseHelpOrQuit => (self.help, self.help_page) = (false, (0, false)),
            Command::Hud => self.hud = !self.hud,
            Command::Freeze => {
                self.frozen = self.frozen.is_none().then_some(self.pilot.camera);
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

/// The largest picture of a console's shape that fits a window, but none smaller than its frame.
fn shown_within(console: &Console, [width, height]: [usize; 2]) -> [usize; 2] {
    let shape = console.size[0] as f64 * console.pixel_aspect / console.size[1] as f64;
    let rows = height.min(((width as f64 + 0.5) / shape) as usize).min(MAX_SHOWN_ROWS);
    let rows = rows.max(console.size[1]);
    [((rows as f64 * shape).round() as usize).max(1), rows]
}

#[cfg(test)]
mod tests;
