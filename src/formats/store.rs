//! Where a load finds its files: on disk, or among those that the caller holds in memory.

use super::beside;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's name and its bytes.
pub type Held = (PathBuf, Arc<Vec<u8>>);

#[derive(Clone, Default)]
pub enum Store {
    #[default]
    Disk,
    Memory(Arc<[Held]>),
}

impl Store {
    /// The file that `name` means, seen from `folder`.
    pub fn find(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        match self {
            Self::Disk => beside::find(folder, name),
            Self::Memory(files) => Some(find_held(files, &folder.join(name))?.0.clone()),
        }
    }

    /// As [`Store::find`], in the first of the folders that has it. A path that leads nowhere may
    /// be one of its author's machine, so it is tried without its first folders, and then under
    /// `textures/`.
    pub fn locate(&self, folders: &[&Path], name: &str) -> Option<PathBuf> {
        let tails =
            Vec::from_iter(name.rmatch_indices(['/', '\\']).take(4).map(|(at, _)| &name[at + 1..]));
        let in_textures = format!("textures/{}", tails.first().unwrap_or(&name));
        let mut names = [name].into_iter().chain(tails.into_iter().rev()).chain([&*in_textures]);
        names.find_map(|name| folders.iter().find_map(|folder| self.find(folder, name)))
    }
}

/// The file of this very name, or else the one whose name is the longest tail of `path`: files that
/// were picked in a browser have lost their folders.
pub fn find_held<'a>(files: &'a [Held], path: &Path) -> Option<&'a Held> {
    let parts = |path: &Path| {
        let name = beside::folded(path.as_os_str());
        let parts = name.split(['/', '\\']).filter(|part| !["", "."].contains(part));
        Vec::from_iter(parts.map(String::from))
    };
    files.iter().find(|(name, _)| name == path).or_else(|| {
        let wanted = parts(path);
        let named = files.iter().map(|file| (parts(&file.0), file));
        let tails = named.filter(|(name, _)| !name.is_empty() && wanted.ends_with(name));
        Some(tails.max_by_key(|(name, _)| name.len())?.1)
    })
}
