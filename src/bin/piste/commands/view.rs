//! `piste view`, and `piste` with no command: the window, or what to do without a display.

use super::render::Render;
use crate::failure::{Failure, Outcome};
use crate::options::{Options, Route};
use crate::output::Outputs;
use crate::stage::Stage;
use crate::terminal::{self, table};
use crate::window::{self, Window};
use piste::viewer::bindings::HELP;
use piste::viewer::canvas::check_room;
use std::path::PathBuf;

const LEAST_ROWS: usize = 448;
const FALLBACK: &str = "piste.png";

pub fn examples() -> String {
    let keys = HELP.iter().filter(|(key, _)| !key.is_empty());
    let keys = table(&Vec::from_iter(keys.map(|(key, does)| (*key, does.to_string()))));
    let keys: String = keys.lines().map(|line| format!("  {line}\n")).collect();
    format!(
        "Keys:\n{keys}\nExamples:
  piste view island --console ps1
  piste view --record ride.rec              Then: piste profile --replay ride.rec
  piste view scene.toml --size 1280x720     It reloads whenever the file is saved"
    )
}

#[derive(clap::Args)]
pub struct View {
    /// Store the flight or the ride, for --replay
    #[arg(long, value_name = "FILE", conflicts_with = "replay")]
    record: Option<PathBuf>,
    /// Draw the budget's meter on the picture that stands in for a window. A window starts with it
    #[arg(long)]
    hud: bool,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    route: Route,
}

impl View {
    pub fn run(self) -> Outcome {
        let stage = self.open()?;
        let window = self.window(&stage).map_err(|cause| {
            Failure::Failed(format!("{cause}; `piste render -o FILE.png` needs no display"))
        })?;
        window.show(stage, self.options, self.record)
    }

    /// Opens the window or, with no display, renders a still: a bare `piste` over SSH gets a picture.
    pub fn run_or_render(self) -> Outcome {
        if self.record.is_some() {
            return self.run();
        }
        let stage = self.open()?;
        match self.window(&stage) {
            Ok(window) => window.show(stage, self.options, None),
            Err(cause) => {
                let path =
                    std::path::absolute(FALLBACK).unwrap_or_else(|_| PathBuf::from(FALLBACK));
                terminal::note(format_args!("{cause}, so rendering to {}", path.display()));
                Render::still(self.options, FALLBACK.into(), self.hud).finish_still(stage)
            }
        }
    }

    fn open(&self) -> Outcome<Stage> {
        window::prepare();
        let outputs = Outputs::check(self.record.iter().map(|path| ("--record", path)))?;
        let stage = Stage::open_on(&self.options, &self.route)?;
        check_room("size", &[(stage.size(), 4)])?;
        stage.guard(&outputs).map(|()| stage)
    }

    fn window(&self, stage: &Stage) -> Result<Window, String> {
        // A small console's window opens at a multiple of its size, in which the HUD has room.
        let (size, console) = (stage.size(), *stage.settings().machine());
        let scale =
            if stage.view.framing.size.is_some() { 1 } else { LEAST_ROWS.div_ceil(size[1]) };
        Window::open(&self.options.source.name(), console.shown_size(size, scale))
    }
}
