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

/// Why a build without this Cargo feature cannot read something.
pub fn needs(what: &str, feature: &str) -> String {
    format!("{what} needs piste's `{feature}` feature, which this build lacks")
}

pub fn lacks(path: &Path, feature: &str) -> Error {
    Error::file(path, needs("reading it", feature))
}

/// Compiles a call of a reader only if the calling crate has this Cargo feature. Otherwise it
/// refuses the file at this path by the feature's name.
#[macro_export]
macro_rules! with_feature {
    ($feature:tt, $path:expr, $read:expr) => {
        cfg_select! {
            feature = $feature => { $read }
            _ => { piste_scene::Result::Err($crate::fault::lacks($path, $feature)) }
        }
    };
}
