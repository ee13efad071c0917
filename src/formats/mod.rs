//! One file a format, in or out.

pub mod beside;
pub mod bytes;
pub mod elevation;
pub mod glb;
pub mod obj;
pub mod patches;
pub mod picture;
pub mod piste;
pub mod text;

use std::path::Path;

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
