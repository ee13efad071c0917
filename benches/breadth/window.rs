//! The window, on an X server of its own, whose time is not counted.
//!
//! The window keeps to the clock, so on a busy machine it draws fewer frames and seems to cost less.

use crate::case::{Case, Job};
use crate::measure::{self, Run};
use crate::{Outcome, ground};
use piste_support::xvfb::Xvfb;
use std::path::Path;
use std::process::Command;
use std::{fs, thread, time::Duration};

const SCREENSHOT: &str = "piste-0001.png";

pub fn cases() -> Vec<Case> {
    let case = |name, usual, unit, make| Case::new(name, usual, unit, Job::Window(make));
    vec![
        case("view-start", 250_000, "samples", |n| (format!("view {}", ground::map(n)), 0.0)),
        case("view-tour", 300, "ms", |n| ("view".into(), n as f64 / 1000.0)),
        case("view-pixels", 200_000, "pixels for 1 s", |n| {
            (format!("view {} --size {}", ground::small_map(), ground::picture_size(n)), 1.0)
        }),
    ]
}

/// Opens the window, waits for its first lit picture and so many seconds more, and quits.
pub fn watch(mut command: Command, seconds: f64) -> Outcome<Run> {
    let Ok(server) = Xvfb::start([1920, 1440], 24) else { return Ok(Err("no Xvfb".into())) };
    let press = |key| {
        let mut tool = Command::new("xdotool");
        // With no window manager, keys go to what is under the pointer, and a window opens centred.
        tool.args(["mousemove", "960", "720", "key", key]).env("DISPLAY", server.display());
        tool.output().map(|_| thread::sleep(Duration::from_millis(50)))
    };
    if press("Shift_L").is_err() {
        return Ok(Err("no xdotool".into()));
    }
    let _ = fs::remove_file(SCREENSHOT);
    let mut viewer =
        command.env("DISPLAY", server.display()).env_remove("WAYLAND_DISPLAY").spawn()?;
    // A key that is pressed during the bake takes effect after it.
    while viewer.try_wait()?.is_none() && !Path::new(SCREENSHOT).exists() {
        press("F12")?;
    }
    thread::sleep(Duration::from_secs_f64(seconds));
    while viewer.try_wait()?.is_none() {
        press("Escape")?;
    }
    Ok(measure::finish(viewer)?.0)
}
