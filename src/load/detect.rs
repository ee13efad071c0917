//! A path in, its bytes and the kind of reader that they need out. Content decides before the name.

use crate::formats::{beside, heightmaps, patches, piste, text};
use crate::{Error, Result};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Above the largest heightmap: 16,385² samples of four 32-bit channels.
const MAX_BYTES: u64 = 5 << 30;
/// What is read before a file is known to be of any use.
const HEAD_BYTES: u64 = 1 << 16;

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
    let bytes = read(&path)?;
    let kind = kind_of(&path, &bytes, headerless)?;
    Ok(Opened { path, bytes, kind })
}

fn level_in(folder: &Path) -> Result<PathBuf> {
    let cause = "this is a folder, with no Patches.json of an SSX level in it; name a file";
    beside::find(folder, "Patches.json").ok_or_else(|| Error::file(folder, cause))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::io(path, cause);
    let too_large =
        || Error::file(path, format!("it is over the limit of {} GiB", MAX_BYTES >> 30));
    let mut file = File::open(path).map_err(|cause| missing(path, cause))?;
    let about = file.metadata().map_err(failed)?;
    if about.len() > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if is_device(&about) && bytes.len() as u64 == HEAD_BYTES {
        return Err(Error::file(path, "this is a device, not a file"));
    }
    let rest = (about.len() as usize).saturating_sub(bytes.len());
    bytes.try_reserve_exact(rest).map_err(|cause| failed(cause.into()))?;
    file.take(MAX_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// A pipe ends, but a device such as `/dev/zero` does not.
fn is_device(about: &std::fs::Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_char_device(&about.file_type());
    #[cfg(not(unix))]
    return !about.is_file() && about.len() > 0;
}

/// A bare word that names no file may be a misspelt built-in.
fn missing(path: &Path, cause: std::io::Error) -> Error {
    let bare = path.extension().is_none() && path.components().count() <= 1;
    match cause.kind() {
        std::io::ErrorKind::NotFound if bare => {
            let hint = "no such file, and the built-in scenes are `course` and `island`";
            Error::io(path, std::io::Error::new(cause.kind(), hint))
        }
        _ => Error::io(path, cause),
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
    } else if headerless || heightmaps::recognise(unnamed, bytes) {
        Ok(Kind::Heightmap)
    } else if !binary && patches::recognise(unnamed, bytes) {
        Ok(Kind::Patches)
    } else if heightmaps::recognise(path, bytes) {
        Ok(Kind::Heightmap)
    } else if patches::recognise(path, bytes) {
        Ok(Kind::Patches)
    } else if named("toml") {
        Ok(Kind::SceneFile)
    } else if named("piste") {
        Ok(Kind::Stored)
    } else if binary {
        Ok(Kind::Heightmap)
    } else if head.trim().is_empty() && bytes.len() as u64 <= HEAD_BYTES {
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
