//! Turns another crate's decoding error or panic into a one-line error.

use piste_scene::{Error, Result};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// Phrases by which decoders report a truncated file.
const CUT: [&str; 5] =
    ["end of file", "fill whole buffer", "missing bytes", "enough bytes", "incomplete"];

/// A decoder's complaint about a file of `length` bytes.
pub fn broken(path: &Path, length: u64, format: &str, fault: impl Display) -> Error {
    let fault: String =
        fault.to_string().replace(char::is_control, " ").chars().take(200).collect();
    let cause = match CUT.iter().any(|sign| fault.to_lowercase().contains(sign)) {
        true => format!("cut short: the {format} data needs more than its {length} bytes"),
        false => format!("cannot read this {format}: {}", fault.trim()),
    };
    Error::file(path, cause)
}

/// Makes an error of a panic in a decoder.
pub fn guarded<T>(path: &Path, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::file(path, "damaged in a way that stopped its decoder")))
}

/// For a build without the `geo` feature.
pub fn needs_geo(what: &str) -> String {
    format!("{what} needs piste's `geo` feature, which this build lacks")
}
