//! Where a load finds its files: on disk, or among those that the caller holds in memory.

use super::beside::{self, FolderCache};
use super::reach::{Layout, READABLE_FOLDERS, Reach};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's name and its bytes.
pub type Held = (PathBuf, Arc<Vec<u8>>);

/// The part of the disk that one input may read.
#[derive(Clone, Default)]
pub struct Disk {
    pub reach: Reach,
    folders: FolderCache,
}

impl Disk {
    /// For a path that the user chose; unchanged if it is for one already.
    pub fn around(&self, path: &Path) -> Self {
        let mut disk = self.clone();
        disk.reach.chosen.get_or_insert_with(|| path.into());
        disk
    }

    /// The file that `name` means, seen from `folder`, if [`Reach::shows`] it.
    pub fn find(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        self.folders.find(folder, name, &|path| self.reach.shows(path))
    }
}

#[derive(Clone)]
pub enum Store {
    Disk(Disk),
    Memory(Arc<[Held]>),
}

impl Default for Store {
    fn default() -> Self {
        Self::Disk(Disk::default())
    }
}

impl Store {
    /// As [`Disk::around`].
    pub fn around(&self, path: &Path) -> Self {
        match self {
            Self::Disk(disk) => Self::Disk(disk.around(path)),
            Self::Memory(_) => self.clone(),
        }
    }

    pub fn set_layout(&mut self, layout: Layout) {
        if let Self::Disk(disk) = self {
            disk.reach.layout = layout;
        }
    }

    /// The folders to search after those that a name starts from: the input's homes, and then its
    /// assets.
    pub fn other_folders(&self) -> [Vec<PathBuf>; 2] {
        match self {
            Self::Disk(disk) => [disk.reach.homes(), disk.reach.assets.to_vec()],
            Self::Memory(_) => Default::default(),
        }
    }

    /// The file that `name` means, seen from `folder`.
    pub fn find(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        match self {
            Self::Disk(disk) => disk.find(folder, name),
            Self::Memory(files) => Some(find_held(files, &folder.join(name))?.0.clone()),
        }
    }

    /// As [`Store::find`], in the first folder that has it. A path that leads nowhere may be one of
    /// its author's machine, so it is tried without its first folders, and then under `textures/`
    /// and `../textures/`.
    pub fn locate(&self, folders: &[&Path], name: &str) -> Option<PathBuf> {
        let tails =
            Vec::from_iter(name.rmatch_indices(['/', '\\']).take(4).map(|(at, _)| &name[at + 1..]));
        let last = tails.first().unwrap_or(&name);
        let in_textures = ["textures", "../textures"].map(|folder| format!("{folder}/{last}"));
        let names = [name].into_iter().chain(tails.into_iter().rev());
        let names = Vec::from_iter(names.chain(in_textures.iter().map(String::as_str)));
        let [homes, assets] = self.other_folders();
        let mut own = Vec::from_iter(folders.iter().map(PathBuf::from).chain(homes));
        own.dedup();
        [own, assets].iter().find_map(|folders| {
            names.iter().find_map(|name| folders.iter().find_map(|folder| self.find(folder, name)))
        })
    }

    /// Where on disk a name points as it is written, be that beyond reach or at no file. It is only
    /// for keeping outputs away, and must never be read or shown.
    pub fn pointed_at(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let Self::Disk(disk) = self else { return None };
        let found = disk.folders.find(folder, name, &Path::is_file);
        Some(found.unwrap_or_else(|| folder.join(beside::as_path(name))))
    }

    /// Says that a name was not found, but not whether a file beyond reach has it.
    pub fn absence(&self, name: &str) -> String {
        match self {
            Self::Disk(_) => format!("{name} is missing from {READABLE_FOLDERS}"),
            Self::Memory(_) => format!("{name} is missing"),
        }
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
