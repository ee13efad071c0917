//! Readers and writers of file formats.

// Code that only disabled formats would call stays in, and the compiler drops it.
#![cfg_attr(not(feature = "formats"), allow(unused))]

mod archive;
pub mod beside;
pub mod bytes;
pub mod draft;
pub mod elevation;
pub mod fault;
pub mod geo;
pub mod geometry;
pub mod georef;
pub mod input;
pub mod levels;
pub mod log;
mod mask;
pub mod models;
pub mod patches;
pub mod picture;
#[cfg(feature = "stored")]
pub mod piste;
#[cfg(feature = "export")]
pub mod png_writer;
pub mod reach;
pub mod store;
pub mod text;
#[cfg(feature = "tiff")]
pub mod tiff;
pub mod window;

use std::path::Path;

/// A path's extension in lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether these bytes start as a `.piste` file's do.
pub fn is_stored(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PISTE")
}
