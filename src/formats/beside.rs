//! A name that one file gives another in, the file that it means out.
//!
//! Such names were often typed on another system, so either slash and any case will do, and accents
//! may be composed or not.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Iter, Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// The folder that a file's relative names start from.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The regular file that `name` means, seen from `folder`. An exact match wins.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.replace('\\', "/");
    // Blender begins a relative path with two slashes. To Windows they would name another machine.
    let name = if name.starts_with("//") { name.trim_start_matches('/') } else { &name };
    let exact = folder.join(name);
    if exact.is_file() {
        return Some(exact);
    }
    descend(folder.to_owned(), Path::new(name).iter())
}

/// Tries every spelling of each part, since `Textures` and `textures` may both exist.
fn descend(folder: PathBuf, mut parts: Iter) -> Option<PathBuf> {
    let Some(part) = parts.next() else { return Some(folder).filter(|path| path.is_file()) };
    let (exact, wanted) = (folder.join(part), folded(part));
    if let Some(found) = exact.exists().then(|| descend(exact, parts.clone())).flatten() {
        return Some(found);
    }
    let names = Path::new(".").join(&folder).read_dir().ok()?.flatten().map(|it| it.file_name());
    let others = BTreeSet::from_iter(names.filter(|name| name != part && folded(name) == wanted));
    others.iter().find_map(|name| descend(folder.join(name), parts.clone()))
}

/// Equal for names that differ only in case, or in how accents are composed.
pub fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase().nfc().collect()
}
