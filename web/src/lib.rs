//! The window's viewer as a WebAssembly module. `site/worker.js` is its only caller on the page.

use piste::viewer::Framing;
use piste::viewer::canvas::Canvas;
use piste::viewer::command::Command;
use piste::viewer::input::Devices;
use piste::viewer::key::Key;
use piste::viewer::session::Session;
use piste::viewer::{bindings, choices, loading};
use piste::{LightQuality, LoadOptions, Mention, Progress, Renderer, Scene};
use piste_load::options::Options;
use piste_support::golden;
use serde_json::json;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// A JavaScript object that receives a load's progress and its preview.
    pub type Listener;
    #[wasm_bindgen(method)]
    fn progress(this: &Listener, stage: &str, share: f64);
    /// The unlit picture, as RGBA.
    #[wasm_bindgen(method)]
    fn preview(this: &Listener, pixels: Vec<u8>);

    #[wasm_bindgen(js_namespace = console, js_name = error)]
    fn log_error(text: &str);
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| log_error(&panic.to_string())));
}

/// The golden frames' bytes, so that `.ci/machines` tests the very module that the page runs.
#[wasm_bindgen]
pub fn golden_frames() -> String {
    golden::listing()
}

/// The user's own files, and how to read them.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files {
    all: Vec<(String, Vec<u8>)>,
    options: LoadOptions,
}

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        let mut files = Self::default();
        // A model that is opened by itself plays its first clip.
        files.options.clip = Some("auto".into());
        files
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.all.push((name, bytes));
    }

    /// Sets a load option, as the flag of that name would.
    pub fn set(&mut self, name: &str, word: &str) -> Result<(), JsError> {
        let option = LoadOptions::ALL.iter().find(|it| it.name == name);
        let option = option.ok_or_else(|| JsError::new("no such option"))?;
        let refuse = |cause| JsError::new(&format!("{}: {cause}", placeholder(name, "")));
        option.set(&mut self.options, word.as_ref()).map_err(refuse)
    }
}

#[wasm_bindgen]
pub struct Viewer {
    session: Session,
    devices: Devices,
    /// A touch screen's stick: right and forward, from −1 to 1.
    stick: [f64; 2],
    /// The last frame's commands, of which the page itself carries out some.
    commands: Vec<Command>,
}

#[wasm_bindgen]
impl Viewer {
    /// Loads and lights the files or, if there are none, a built-in scene.
    #[wasm_bindgen(constructor)]
    pub fn new(
        built_in: &str,
        files: Files,
        width: usize,
        height: usize,
        listener: &Listener,
    ) -> Result<Self, JsError> {
        let report = &|Progress { stage, done, total, .. }| {
            listener.progress(stage, done as f64 / total.max(1) as f64)
        };
        let loaded = match files.all.is_empty() {
            true => Scene::load_with_progress(built_in, &LoadOptions::default(), report),
            false => Scene::from_files(files.all, &files.options, report),
        };
        let mut scene = loaded.map_err(|error| JsError::new(&error.spelled(for_the_page)))?;
        let framing = Framing::sized([width, height]);
        if !scene.is_baked() {
            let unlit;
            (scene, unlit) =
                loading::picture(Renderer::new_with_progress(scene, report), &framing)?;
            listener.preview(rgba(&unlit));
            scene.bake(LightQuality::Draft, report);
        }
        let session = Session::new(Renderer::new_with_progress(scene, report), framing);
        Ok(Self { session, devices: Devices::default(), stick: [0.0; 2], commands: Vec::new() })
    }

    /// What was assumed about the files.
    pub fn notes(&self) -> Vec<String> {
        self.session.renderer.scene().info().notes_spelled(for_the_page)
    }

    pub fn is_heightmap(&self) -> bool {
        self.session.renderer.scene().info().columns.is_some()
    }

    /// `code` and `typed` are a `KeyboardEvent`'s `code` and `key`.
    pub fn key(&mut self, code: &str, typed: &str, down: bool) {
        match Key::named(code) {
            Some(key) if down => self.devices.press(key, typed.parse().ok()),
            Some(key) => self.devices.release(key),
            None => {}
        }
    }

    /// Does what the key of this character does, but leaves the tour running.
    pub fn button(&mut self, sign: char) {
        let key = match sign {
            '\t' => Key::Tab,
            '\n' => Key::Enter,
            _ => Key::Place(sign),
        };
        bindings::command(key, None).into_iter().for_each(|it| self.devices.command(it));
    }

    /// Starts with the rider going down a run, or on foot in a level.
    pub fn welcome(&mut self) {
        self.session.welcome();
    }

    /// Flight has no key of its own.
    pub fn fly(&mut self) {
        self.session.pilot.fly(self.session.renderer.scene());
    }

    pub fn budget(&mut self, triangles: u32) {
        self.devices.command(Command::Budget(triangles));
    }

    /// The pointer, in heights of the picture; nothing once it is lifted.
    pub fn drag(&mut self, x: Option<f64>, y: Option<f64>) {
        self.devices.drag(x.zip(y).map(Into::into));
    }

    pub fn wheel(&mut self, notches: f64) {
        self.devices.wheel(notches);
    }

    pub fn stick(&mut self, right: f64, forward: f64) {
        self.stick = [right, forward];
    }

    /// The page has lost the keyboard, so no release will come.
    pub fn blur(&mut self) {
        self.devices.release_all();
    }

    /// Advances the viewer by `seconds`. `hints` says whether the HUD should name keys.
    pub fn update(&mut self, seconds: f64, hints: bool) -> Result<(), JsError> {
        let mut input = self.devices.take();
        for (axis, pushed) in [0, 2].into_iter().zip(self.stick) {
            input.movement[axis] = (input.movement[axis] + pushed).clamp(-1.0, 1.0);
        }
        self.session.hints = hints;
        self.commands.clone_from(&input.commands);
        input.commands.retain(|&command| command != Command::Help);
        Ok(self.session.update(&input, seconds)?)
    }

    /// Draws a frame with the HUD, as RGBA, at the first size or, if chosen, at the full one.
    pub fn draw(
        &mut self,
        width: usize,
        height: usize,
        full_width: usize,
        full_height: usize,
    ) -> Result<Vec<u8>, JsError> {
        self.session.size = [width, height];
        Ok(rgba(self.session.draw([full_width, full_height])?))
    }

    /// Draws a frame with no HUD, as RGBA. If it is the first frame, it matches `piste render`.
    pub fn still(&mut self) -> Result<Vec<u8>, JsError> {
        self.session.hud = false;
        Ok(rgba(self.session.draw(self.session.size)?))
    }

    /// JSON: the `State` of `site/messages.d.ts`.
    pub fn state(&self) -> String {
        let (session, settings) = (&self.session, self.session.renderer.settings());
        let state = json!({
            "size": session.picture.size,
            "eye": session.pilot.camera.eye,
            "choices": {
                "mode": session.pilot.mode.name(),
                "budget": settings.budget,
                "show": settings.show.to_string(),
                "console": choices::console_name(settings),
                "frozen": session.frozen.is_some(),
                "native": session.native,
                "hud": session.hud,
            },
            "screenshot": self.commands.contains(&Command::Screenshot),
            "help": self.commands.contains(&Command::Help),
        });
        state.to_string()
    }
}

fn for_the_page(setting: Mention) -> String {
    placeholder(setting.name, setting.value)
}

/// Marks a setting in a message with noncharacters, so that `site/wording.js` can offer its control.
fn placeholder(name: &str, value: &str) -> String {
    format!("\u{FDD2}{name}={value}\u{FDD3}")
}

fn rgba(picture: &Canvas) -> Vec<u8> {
    // Convert whole words at a time, which vectorises.
    let opaque = |&pixel: &u32| (pixel.swap_bytes() >> 8 | 0xFF00_0000).to_le_bytes();
    Vec::from_iter(picture.pixels.iter().map(opaque)).into_flattened()
}
