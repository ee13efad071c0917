//! Readers and writers of file formats.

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
pub mod models;
pub mod patches;
pub mod picture;
pub mod piste;
pub mod reach;
pub mod store;
pub mod text;
pub mod tiff;
pub mod window;

use std::path::Path;

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
