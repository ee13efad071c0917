//! A path in, its bytes and the kind of reader that they need out. Content decides before the name.

use crate::formats::{beside, bytes, elevation, patches, piste, text};
use crate::{Error, Result};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const KINDS: &str = "a heightmap, a patch file, an OBJ model, a scene file or a .piste file";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Heightmap,
    Patches,
    SceneFile,
    Stored,
}

pub struct Opened {
    /// For a level's folder, the file in it.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub kind: Kind,
}

/// `headerless` says that the user gave the file's layout, so that its content says nothing.
pub fn open(path: &Path, headerless: bool) -> Result<Opened> {
    let path = if path.is_dir() { level_in(path)? } else { path.to_owned() };
    let bytes = bytes::read(&path).map_err(with_hint)?;
    let kind = kind_of(&path, &bytes, headerless)?;
    Ok(Opened { path, bytes, kind })
}

fn level_in(folder: &Path) -> Result<PathBuf> {
    let cause = "this is a folder, with no Patches.json of an SSX level in it; name a file";
    beside::find(folder, "Patches.json").ok_or_else(|| Error::file(folder, cause))
}

/// A bare word that names no file may be a misspelt built-in.
fn with_hint(error: Error) -> Error {
    let bare = |path: &Path| path.extension().is_none() && path.components().count() <= 1;
    match error {
        Error::Io { path, source } if source.kind() == ErrorKind::NotFound && bare(&path) => {
            let hint = "no such file, and the built-in scenes are `course` and `island`";
            Error::io(&path, std::io::Error::new(source.kind(), hint))
        }
        other => other,
    }
}

fn kind_of(path: &Path, bytes: &[u8], headerless: bool) -> Result<Kind> {
    let head = text::head(bytes);
    let named = |extension| path.extension().is_some_and(|its| its.eq_ignore_ascii_case(extension));
    let binary = head.contains(|sign: char| sign.is_ascii_control() && !sign.is_whitespace());
    // With no name to go by, the readers answer from content alone.
    let unnamed = Path::new("");
    if bytes.is_empty() {
        Err(Error::file(path, "the file is empty"))
    } else if piste::recognise(bytes) {
        Ok(Kind::Stored)
    } else if !binary && has_surface_table(&head) {
        Ok(Kind::SceneFile)
    } else if headerless || elevation::recognise(unnamed, bytes) {
        Ok(Kind::Heightmap)
    } else if !binary && patches::recognise(unnamed, bytes) {
        Ok(Kind::Patches)
    } else if elevation::recognise(path, bytes) {
        Ok(Kind::Heightmap)
    } else if patches::recognise(path, bytes) {
        Ok(Kind::Patches)
    } else if named("toml") {
        Ok(Kind::SceneFile)
    } else if named("piste") {
        Ok(Kind::Stored)
    } else if binary {
        Ok(Kind::Heightmap)
    } else if head.trim().is_empty() && bytes.len() as u64 <= bytes::HEAD_BYTES {
        Err(Error::file(path, "the file is blank"))
    } else {
        Err(Error::file(path, format!("this text is not {KINDS}")))
    }
}

/// Whether a line begins as only a scene file's can: `[[surface]]`, `surface =` and the like.
fn has_surface_table(head: &str) -> bool {
    head.lines().any(|line| {
        let line = line.trim_start_matches(|sign: char| sign == '[' || sign.is_whitespace());
        let (word, rest) = line.split_at_checked("surface".len()).unwrap_or_default();
        word.eq_ignore_ascii_case("surface") && rest.trim_start().starts_with([']', '=', '.'])
    })
}
