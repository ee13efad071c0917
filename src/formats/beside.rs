//! A name that one file gives another in, the file that it means out.
//!
//! Such names were often typed on another system, so either slash and any case will do, and accents
//! may be composed or not.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Iter, Path, PathBuf};
use std::sync::{Arc, Mutex};
use unicode_normalization::UnicodeNormalization;

/// The folder that a file's relative names start from.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The regular file that `name` means, seen from `folder`. An exact match wins.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    FolderCache::default().find(folder, name)
}

/// A folder's names, by their [`folded`] form.
type Listing = BTreeMap<String, BTreeSet<OsString>>;

/// Lists each folder once, for all of its clones: each of a mosaic's thousands of tiles asks its
/// folder for side files.
#[derive(Clone, Default)]
pub struct FolderCache(Arc<Mutex<BTreeMap<PathBuf, Listing>>>);

impl FolderCache {
    /// As [`find`].
    pub fn find(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let name = name.replace('\\', "/");
        // Blender begins a relative path with two slashes. To Windows they name another machine.
        let name = if name.starts_with("//") { name.trim_start_matches('/') } else { &name };
        let exact = folder.join(name);
        if exact.is_file() {
            return Some(exact);
        }
        self.descend(folder.to_owned(), Path::new(name).iter())
    }

    /// Tries every spelling of each part, since `Textures` and `textures` may both exist.
    fn descend(&self, folder: PathBuf, mut parts: Iter) -> Option<PathBuf> {
        let Some(part) = parts.next() else { return Some(folder).filter(|path| path.is_file()) };
        let exact = folder.join(part);
        if let Some(found) = exact.exists().then(|| self.descend(exact, parts.clone())).flatten() {
            return Some(found);
        }
        let mut others = self.spellings(&folder, part)?.into_iter().filter(|name| name != part);
        others.find_map(|name| self.descend(folder.join(name), parts.clone()))
    }

    fn spellings(&self, folder: &Path, name: &OsStr) -> Option<BTreeSet<OsString>> {
        let list = || {
            let mut listing = Listing::new();
            for entry in Path::new(".").join(folder).read_dir().into_iter().flatten().flatten() {
                listing.entry(folded(&entry.file_name())).or_default().insert(entry.file_name());
            }
            listing
        };
        self.0.lock().ok()?.entry(folder.into()).or_insert_with(list).get(&folded(name)).cloned()
    }
}

/// Equal for names that differ only in case, or in how accents are composed.
pub fn folded(name: &OsStr) -> String {
    let lower = name.to_string_lossy().to_lowercase();
    if lower.is_ascii() { lower } else { lower.nfc().collect() }
}
