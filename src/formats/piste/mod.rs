//! The `.piste` file: a whole scene and its light.

use crate::{Error, Result, Scene};
use std::path::Path;

pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PISTE")
}

pub fn read(path: &Path, _bytes: &[u8]) -> Result<Scene> {
    Err(Error::file(path, "not wired in yet"))
}
