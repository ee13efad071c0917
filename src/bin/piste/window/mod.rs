//! The window: runs the viewer on minifb, and evens out the differences between its back ends.

mod backend;
mod keyboard;
mod letterbox;
mod recorder;
mod reload;
mod screenshot;
mod title_bar;
#[cfg(all(unix, not(target_os = "macos")))]
mod x11;

pub use backend::prepare;

use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::stage::{self, Stage};
use crate::terminal;
use backend::Backend;
use keyboard::Keyboard;
use letterbox::Letterbox;
use minifb::{MouseButton, MouseMode, ScaleMode, UseGPU, WindowOptions};
use piste::viewer::canvas::Canvas;
use piste::viewer::command::Command;
use piste::viewer::hud::{Overlay, Tone};
use piste::viewer::input::Devices;
use piste::viewer::loading;
use piste::viewer::pilot::Mode;
use piste::viewer::session::Session;
use piste::{LightQuality, Progress, Renderer, Scene};
use piste_load::options::ViewOptions;
use recorder::Recorder;
use reload::Reload;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use title_bar::TitleBar;

const FRAMES_A_SECOND: usize = 60;
/// The longest that a replay waits between frames, in seconds, so that keys are still heard.
const LONGEST_WAIT: f64 = 0.25;

/// Windows and macOS scale a window's picture themselves.
const NEEDS_LETTERBOX: bool = cfg!(all(unix, not(target_os = "macos")));

pub struct Window {
    window: minifb::Window,
    backend: Backend,
    keyboard: Keyboard,
    title_bar: Option<TitleBar>,
    letterbox: Letterbox,
    devices: Devices,
    /// The size at which the last picture was shown, with any title bar, in the window's pixels.
    shown: [usize; 2],
}

impl Window {
    /// Fails with the reason why there can be no window.
    pub fn open(name: &str, [width, height]: [usize; 2]) -> Result<Self, String> {
        backend::check()?;
        let title = format!("piste - {name}");
        // Asking a compositor that has no decorations for them makes minifb print a complaint.
        let title_bar = backend::wayland_is_set().then(|| TitleBar::new(&title));
        let style = WindowOptions {
            resize: true,
            borderless: title_bar.is_some(),
            scale_mode: if NEEDS_LETTERBOX {
                ScaleMode::Center
            } else {
                ScaleMode::AspectRatioStretch
            },
            use_gpu: UseGPU::Disabled,
            ..Default::default()
        };
        let height = height + title_bar.as_ref().map_or(0, |_| title_bar::HEIGHT);
        let mut window = minifb::Window::new(&title, width, height, style)
            .map_err(|cause| format!("there is no display to open a window on ({cause})"))?;
        window.set_target_fps(FRAMES_A_SECOND);
        let backend = Backend::of(&window);
        let keyboard = Keyboard::new(&mut window, backend);
        Ok(Self {
            window,
            backend,
            keyboard,
            title_bar,
            letterbox: Letterbox::new(),
            devices: Devices::default(),
            shown: [width, height],
        })
    }

    /// Runs until the user leaves, and stores the frames in `record`.
    pub fn show(mut self, stage: Stage, options: Options, record: Option<PathBuf>) -> Outcome {
        let Stage { scene, view, recording, ride, .. } = stage;
        let is_a_shot = options.shot.is_some();
        let reloads = reload::watch(&scene, options);
        let Some(scene) = self.light(scene, &view)? else { return Ok(()) };
        let recorder = Recorder::new(record, &scene, &view);
        let mut session = Session::new(renderer(scene, &view)?, view.framing.clone());
        session.given = Some(view.clone());
        match (recording.map(Box::new), ride) {
            // The user can take over a ride, so it is ridden afresh.
            (_, Some(_)) => session.pilot.ride_alone(session.renderer.scene()),
            (Some(recording), _) => session.pilot.mode = Mode::Replay { recording, shown: 0 },
            (None, _) if is_a_shot => {}
            (None, _) => session.welcome(),
        }
        let mut run = || {
            let mut last = Instant::now();
            while self.poll(session.help) {
                for reload in reloads.try_iter() {
                    follow(reload, &mut session, &view, &recorder)?;
                }
                let seconds = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64();
                self.frame(&mut session, &view, seconds)?;
                recorder.add(&session)?;
                // A replay shows every frame, so it keeps its pace by waiting.
                let due = session.pilot.replayed().map_or(0.0, |it| it.interval.min(LONGEST_WAIT));
                std::thread::sleep(Duration::from_secs_f64(due).saturating_sub(last.elapsed()));
            }
            Ok(())
        };
        run().and(recorder.end())
    }

    fn frame(&mut self, session: &mut Session, view: &ViewOptions, seconds: f64) -> Outcome {
        let input = self.devices.take();
        session.update(&input, seconds)?;
        let click = input.click.and_then(|at| self.in_picture(at, session.picture.size));
        session.click = click;
        self.present(session.draw(self.room())?)?;
        if click.is_some() {
            terminal::note(session.picked());
        }
        if input.commands.contains(&Command::Screenshot) {
            let view = view.under(&session.choices);
            session.announce(screenshot::take(&session.picture, session.pilot.camera, &view));
        }
        Ok(())
    }

    /// Converts a point in heights of the window to shares of the picture, if it is on the picture.
    fn in_picture(&self, at: [f64; 2], picture: [usize; 2]) -> Option<[f64; 2]> {
        let window = <[usize; 2]>::from(self.window.get_size()).map(|side| side as f64);
        let [x, y] = [0, 1].map(|axis| {
            0.5 + (at[axis] * window[1] - window[axis] / 2.0) / self.shown[axis] as f64
        });
        let bar =
            self.title_bar.as_ref().map_or(0.0, |_| title_bar::HEIGHT as f64 / picture[1] as f64);
        Some([x, y * (1.0 + bar) - bar]).filter(|at| at.iter().all(|it| (0.0..1.0).contains(it)))
    }

    /// Shows the scene unlit while another thread bakes. Returns `None` if the user leaves first.
    fn light(&mut self, scene: Scene, view: &ViewOptions) -> Outcome<Option<Scene>> {
        if scene.is_baked() {
            return Ok(Some(scene));
        }
        let (mut scene, unlit) = loading::picture(renderer(scene, view)?, &view.framing)?;
        self.present(&unlit)?;
        let (sender, reports) = mpsc::channel::<Progress>();
        let baker = std::thread::spawn(move || {
            scene.bake(LightQuality::Draft, &|progress| sender.send(progress).unwrap_or(()));
            scene
        });
        let mut picture = unlit.clone();
        while !baker.is_finished() {
            // What the user does meanwhile is kept for the first frame.
            if !self.poll(false) {
                return Ok(None);
            }
            if let Some(Progress { stage, done, total, .. }) = reports.try_iter().last() {
                let text = format!("{stage} {:3}%", 100 * done / total.max(1));
                picture.clone_from(&unlit);
                Overlay::new(&mut picture).message(&text, Tone::Plain);
            }
            self.present(&picture)?;
        }
        Ok(Some(baker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    }

    /// The window's size, less any title bar of our own.
    fn room(&self) -> [usize; 2] {
        let (width, height) = self.window.get_size();
        [width, height.saturating_sub(self.title_bar.as_ref().map_or(0, |_| title_bar::HEIGHT))]
    }

    /// Adds pending events to the next input. Returns false once the user has quit.
    fn poll(&mut self, shows_help: bool) -> bool {
        let focused = self.backend.has_focus(self.window.is_active());
        self.keyboard.poll(&mut self.devices, Instant::now());
        self.devices.focus(focused);
        let buttons = [MouseButton::Left, MouseButton::Right];
        let is_held = buttons.into_iter().any(|button| self.window.get_mouse_down(button));
        let press = self.keyboard.take_press();
        let down = is_held || press.is_some();
        let pointer = self.window.get_unscaled_mouse_pos(MouseMode::Pass);
        let pointer = press.or(pointer.map(|(x, y)| [x, y].map(f64::from)));
        let size = self.window.get_size().into();
        if self.title_bar.as_mut().is_some_and(|bar| bar.closes(pointer, down, size)) {
            self.devices.command(Command::Quit);
        }
        let height = size[1].max(1) as f64;
        self.devices.drag(pointer.filter(|_| down).map(|at| at.map(|pixels| pixels / height)));
        let scrolled = self.window.get_scroll_wheel().map_or(0.0, |(_, vertical)| vertical);
        self.devices.wheel(self.backend.notches(scrolled.into()));
        self.window.is_open() && !self.devices.wants_to_quit(shows_help)
    }

    fn present(&mut self, picture: &Canvas) -> Outcome {
        let picture = self.title_bar.as_mut().map_or(picture, |bar| bar.above(picture));
        self.shown = letterbox::fitted_size(picture.size, self.window.get_size().into());
        let picture = match NEEDS_LETTERBOX {
            true => self.letterbox.fit(picture, self.window.get_size().into()),
            false => picture,
        };
        let shown =
            self.window.update_with_buffer(&picture.pixels, picture.size[0], picture.size[1]);
        shown.map_err(|cause| Failure::Failed(format!("the window: {cause}")))
    }
}

/// Shows a saved edit. A recording is of one scene, so it ends when another takes its place.
fn follow(
    reload: Reload,
    session: &mut Session,
    view: &ViewOptions,
    recorder: &Recorder,
) -> Outcome {
    let Reload::Ended(scene) = reload else {
        session.await_reload();
        return Ok(());
    };
    let Err(error) = scene.and_then(|it| session.reload(renderer(it, view)?)) else {
        return recorder.end();
    };
    let message = Failure::from(error).to_string();
    terminal::tell(format_args!("error: {message}"));
    session.complain(message);
    Ok(())
}

fn renderer(scene: Scene, view: &ViewOptions) -> piste::Result<Renderer> {
    let settings = view.settings(scene.settings());
    stage::renderer(scene, settings)
}
