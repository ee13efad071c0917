//! The `piste` program: runs one command, and turns its outcome into an exit code.
//!
//! It uses only the library's public interface, its viewer and its table of options, so whatever it
//! does, another program can do.

#![warn(clippy::disallowed_methods)]

mod commands;
mod failure;
mod film;
mod options;
mod output;
mod report;
mod signals;
mod stage;
mod terminal;
mod window;

use failure::Failure;
use std::process::ExitCode;

fn main() -> ExitCode {
    signals::clean_up_on_termination();
    let (code, message) = match commands::run() {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Failed(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
    };
    terminal::tell(format_args!("error: {message}"));
    ExitCode::from(code)
}
