//! The one file system under every reader: a part of the disk, files that the caller holds in
//! memory, or the inside of an archive.

use super::archive::Archive;
use super::beside::{self, FolderCache};
use super::input::Contents;
use super::reach::{Reach, readable_folders};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's name and its bytes.
pub type Held = (PathBuf, Arc<Vec<u8>>);

/// The files that one input may lead to. By default they are on disk.
#[derive(Clone, Default)]
pub struct Store {
    /// Which files on disk may be read. It is empty for any other medium.
    pub(crate) reach: Reach,
    pub(crate) medium: Medium,
    folders: FolderCache,
}

#[derive(Clone, Default)]
pub(crate) enum Medium {
    #[default]
    Disk,
    Memory(Arc<HeldFiles>),
    Zip(Arc<Archive>),
    /// A gzip file, which holds one file.
    Gzip(Arc<Contents>),
}

impl Store {
    pub fn in_memory(files: Arc<[Held]>) -> Self {
        Self::of(Medium::Memory(HeldFiles::new(files).into()))
    }

    pub(crate) fn of(medium: Medium) -> Self {
        Self { medium, ..Self::default() }
    }

    pub fn is_on_disk(&self) -> bool {
        matches!(self.medium, Medium::Disk)
    }

    /// The names of the files that were given together in memory.
    #[cfg(feature = "levels")]
    pub(crate) fn held_names(&self) -> Vec<&Path> {
        let Medium::Memory(held) = &self.medium else { return Vec::new() };
        held.by_name.keys().map(PathBuf::as_path).collect()
    }

    /// The file that `name` means, seen from `folder`. On disk, [`Reach::shows`] must hold for it.
    pub fn find(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        match &self.medium {
            Medium::Disk => self.folders.find(folder, name, &|path| self.reach.shows(path)),
            Medium::Memory(files) => Some(files.find(&folder.join(name))?.0.clone()),
            Medium::Zip(archive) => archive.find(&folder.join(name)),
            Medium::Gzip(_) => None,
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
        let mut own = Vec::from_iter(folders.iter().map(PathBuf::from).chain(self.reach.homes()));
        own.dedup();
        [&own, &*self.reach.assets].iter().find_map(|folders| {
            names.iter().find_map(|name| folders.iter().find_map(|folder| self.find(folder, name)))
        })
    }

    /// Where on disk a name points as it is written, be that beyond reach or at no file. It is only
    /// for keeping outputs away, and must never be read or shown.
    pub fn pointed_at(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let found = self.is_on_disk().then(|| self.folders.find(folder, name, &Path::is_file))?;
        Some(found.unwrap_or_else(|| folder.join(beside::as_path(name))))
    }

    /// Says that a name was not found, but not whether a file beyond reach has it.
    pub fn absence(&self, name: &str) -> String {
        match self.is_on_disk() {
            true => format!("{name} is missing from {}", readable_folders()),
            false => format!("{name} is missing"),
        }
    }
}

/// Files in memory, with indices, since a model may look up thousands.
pub(crate) struct HeldFiles {
    files: Arc<[Held]>,
    by_name: BTreeMap<PathBuf, usize>,
    by_parts: BTreeMap<Vec<String>, usize>,
}

impl HeldFiles {
    fn new(files: Arc<[Held]>) -> Self {
        let (mut by_name, mut by_parts) = (BTreeMap::new(), BTreeMap::new());
        for (index, (name, _)) in files.iter().enumerate() {
            by_name.entry(name.clone()).or_insert(index);
            by_parts.insert(folded_parts(name), index);
        }
        Self { files, by_name, by_parts }
    }

    /// The file of this very name, or else the one whose name is the longest tail of `path`: files
    /// that were picked in a browser have lost their folders.
    pub fn find(&self, path: &Path) -> Option<&Held> {
        let index = self.by_name.get(path).or_else(|| {
            let parts = folded_parts(path);
            (0..parts.len()).find_map(|first| self.by_parts.get(&parts[first..]))
        });
        Some(&self.files[*index?])
    }
}

fn folded_parts(path: &Path) -> Vec<String> {
    let name = beside::folded(path.as_os_str());
    let parts = name.split(['/', '\\']).filter(|part| !["", "."].contains(part));
    parts.map(String::from).collect()
}
