//! The window: events in, frames out. Only this file talks to minifb's window, so the rest can be
//! tested without a display.

mod flight;
mod input;
mod keys;
mod loading;
mod pilot;
mod reload;
mod riding;
mod screenshot;
mod session;

pub use keys::HELP;

use crate::canvas::Canvas;
use crate::failure::{Failure, Outcome};
use crate::hud::{Overlay, Tone};
use crate::options::Options;
use input::Devices;
use minifb::{InputCallback, Key, MouseButton, MouseMode, ScaleMode, WindowOptions};
use piste::{LightQuality, Progress, Scene};
use session::Session;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

const FRAMES_A_SECOND: usize = 60;
/// The longest time step in seconds, so that a stall causes no jump.
const LONGEST_STEP: f64 = 0.25;

pub struct Window {
    window: minifb::Window,
    keys: Receiver<(Key, bool)>,
    devices: Devices,
}

/// Passes on every press and release: polling would miss a tap that is shorter than a frame.
struct KeyEvents(Sender<(Key, bool)>);

impl InputCallback for KeyEvents {
    fn add_char(&mut self, _: u32) {}

    fn set_key_state(&mut self, key: Key, down: bool) {
        let _ = self.0.send((key, down));
    }
}

impl Window {
    /// Fails with the reason why there can be no window.
    pub fn open(options: &Options) -> Result<Self, String> {
        let [width, height] = options.camera.size;
        let scale_mode = ScaleMode::AspectRatioStretch;
        let style = WindowOptions { resize: true, scale_mode, ..Default::default() };
        let title = format!("piste - {}", options.source.name());
        let mut window = minifb::Window::new(&title, width, height, style)
            .map_err(|cause| format!("there is no display to open a window on ({cause})"))?;
        let (sender, keys) = mpsc::channel();
        window.set_input_callback(Box::new(KeyEvents(sender)));
        window.set_target_fps(FRAMES_A_SECOND);
        Ok(Self { window, keys, devices: Devices::default() })
    }

    /// Runs until the user leaves.
    pub fn show(mut self, scene: Scene, options: Options) -> Outcome {
        let reloads = reload::watch(&scene, options.clone());
        let Some(scene) = self.light(scene, &options)? else { return Ok(()) };
        let mut session = Session::new(scene, options)?;
        let mut last = Instant::now();
        while self.poll() {
            let input = self.devices.take();
            let seconds = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64();
            reloads.try_iter().for_each(|scene| session.reload(scene));
            session.update(&input, seconds.min(LONGEST_STEP))?;
            self.present(session.draw(self.window.get_size().into())?)?;
        }
        Ok(())
    }

    /// Shows the scene unlit while another thread bakes. Gives nothing if the user leaves first.
    fn light(&mut self, scene: Scene, options: &Options) -> Outcome<Option<Scene>> {
        if scene.is_baked() {
            return Ok(Some(scene));
        }
        let (mut scene, unlit) = loading::picture(scene, options)?;
        self.present(&unlit)?;
        let (sender, reports) = mpsc::channel::<Progress>();
        let baker = std::thread::spawn(move || {
            scene.bake(LightQuality::Draft, &|progress| sender.send(progress).unwrap_or(()));
            scene
        });
        let mut picture = unlit.clone();
        while !baker.is_finished() {
            // What the user does meanwhile is kept for the first frame.
            if !self.poll() {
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

    /// Adds pending events to the next input. Returns false once the user has quit.
    fn poll(&mut self) -> bool {
        self.keys.try_iter().for_each(|(key, down)| self.devices.key(key, down));
        self.devices.focus(self.window.is_active());
        let buttons = [MouseButton::Left, MouseButton::Right];
        let dragging = buttons.into_iter().any(|button| self.window.get_mouse_down(button));
        let pointer = self.window.get_unscaled_mouse_pos(MouseMode::Pass).filter(|_| dragging);
        let height = self.window.get_size().1.max(1) as f64;
        self.devices.drag(pointer.map(|(x, y)| [x, y].map(|pixels| f64::from(pixels) / height)));
        self.devices.wheel(self.window.get_scroll_wheel().map_or(0.0, |(_, up)| up.into()));
        self.window.is_open() && !self.devices.wants_to_quit()
    }

    fn present(&mut self, picture: &Canvas) -> Outcome {
        let shown =
            self.window.update_with_buffer(&picture.pixels, picture.size[0], picture.size[1]);
        shown.map_err(|cause| Failure::Failed(format!("the window: {cause}")))
    }
}
