//! Writes results to files or to standard output. Each picture format has a submodule.

pub mod gif;
mod guard;
mod numbered;
pub mod png;
pub mod y4m;

pub use guard::Outputs;
pub use numbered::Numbered;

use crate::failure::{Failure, Outcome};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Whether a path is `-`, which stands for standard output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether a path is a device or a named pipe, whose name need not tell a format.
pub fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// A path's extension in lower case; empty if it has none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub fn unknown_format(option: &str, path: &Path, choices: &str) -> Failure {
    Failure::usage(option, format!("{}: the name must end in {choices}", path.display()))
}

/// Writes a file whole or not at all, or standard output for `-`.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    if !is_standard(path) {
        return piste::write_file(path, fill).map_err(|error| match error {
            piste::Error::Io { ref source, .. } => carried(source).unwrap_or_else(|| error.into()),
            other => other.into(),
        });
    }
    let mut out = BufWriter::new(io::stdout().lock());
    fill(&mut out).and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => carried(&cause).unwrap_or(Failure::Failed(format!("standard output: {cause}"))),
    })
}

/// Writes a result to standard output.
pub fn print(text: &str) -> Outcome {
    write(Path::new("-"), |out| out.write_all(text.as_bytes()))
}

/// The [`Failure`] wrapped in this I/O error, if there is one.
fn carried(cause: &io::Error) -> Option<Failure> {
    cause.get_ref()?.downcast_ref().cloned()
}
