//! `piste view`, and `piste` with no command: the window, or what to do without a display.

use super::render::Render;
use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::stage::Stage;
use crate::terminal::{self, table};
use crate::window::{self, Window};
use piste::viewer::bindings::HELP;
use std::path::PathBuf;

const FALLBACK: &str = "piste.png";

pub fn examples() -> String {
    let keys = HELP.iter().filter(|(key, _)| !key.is_empty());
    let keys = table(&Vec::from_iter(keys.map(|(key, does)| (*key, does.to_string()))));
    let keys: String = keys.lines().map(|line| format!("  {line}\n")).collect();
    format!(
        "Keys:\n{keys}\nExamples:
  piste view island --look console
  piste view scene.toml --size 1280x720     It reloads whenever the file is saved"
    )
}

pub fn run(options: Options) -> Outcome {
    window::prepare();
    let stage = Stage::open(&options)?;
    let window = Window::open(&options).map_err(|cause| {
        Failure::Failed(format!("{cause}; `piste render -o FILE.png` needs no display"))
    })?;
    window.show(stage.scene, options)
}

/// Opens the window or, with no display, renders a still: a bare `piste` over SSH gets a picture.
pub fn run_or_render(options: Options) -> Outcome {
    window::prepare();
    let stage = Stage::open(&options)?;
    match Window::open(&options) {
        Ok(window) => window.show(stage.scene, options),
        Err(cause) => {
            let path = std::path::absolute(FALLBACK).unwrap_or_else(|_| PathBuf::from(FALLBACK));
            terminal::note(format_args!("{cause}, so rendering to {}", path.display()));
            Render::still(options, FALLBACK.into()).finish_still(stage)
        }
    }
}
