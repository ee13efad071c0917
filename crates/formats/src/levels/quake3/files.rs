//! Lays a game's folders and `.pk3` archives over one another, as its search path does.

use crate::extension;
use crate::input::Input;
use crate::log::Log;
#[cfg(feature = "levels")]
use crate::picture;
#[cfg(feature = "levels")]
use image::RgbaImage;
use piste_scene::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// The most that one file of an archive may unpack to, and all that one level reads.
const MAX_UNPACKED: u64 = 256 << 20;
const MAX_IN_ALL: u64 = 2 << 30;

/// In the order that the game tries them.
const PICTURES: [&str; 4] = ["tga", "jpg", "jpeg", "png"];

#[derive(Default)]
pub struct Files {
    /// Folders and archives. A later one overrides an earlier one.
    pub sources: Vec<Input>,
    unpacked: AtomicU64,
    /// The files that were read from folders.
    loose: Mutex<Vec<PathBuf>>,
}

/// In lower case, with forward slashes.
pub fn fold(name: &str) -> String {
    name.to_lowercase().replace('\\', "/").trim_start_matches('/').to_owned()
}

/// A shader's name: `name` folded, and without any picture's extension.
pub fn stem(name: &str) -> String {
    let name = fold(name);
    match name.rsplit_once('.') {
        Some((stem, extension)) if PICTURES.contains(&extension) => stem.to_owned(),
        _ => name,
    }
}

fn picture_names(name: &str) -> Vec<String> {
    let others = PICTURES.map(|extension| format!("{}.{extension}", stem(name)));
    [fold(name)].into_iter().chain(others).collect()
}

/// What a folder holds, in the order of the folded names.
pub fn entries(folder: &Input) -> Vec<Input> {
    let mut all = folder.entries().unwrap_or_default();
    all.sort_by_cached_key(|it| (it.path.to_string_lossy().to_lowercase(), it.path.clone()));
    all
}

pub fn file_name(path: &Path) -> String {
    fold(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// The folders in `root` that are within reach, and whose folded names are `wanted`.
pub fn subfolders(root: &Input, wanted: impl Fn(&str) -> bool) -> Vec<Input> {
    entries(root).into_iter().filter(|it| wanted(&file_name(&it.path)) && it.is_folder()).collect()
}

pub fn archives_in(folder: &Input) -> impl Iterator<Item = Input> + use<> {
    entries(folder).into_iter().filter(|it| extension(&it.path) == "pk3" && !it.is_folder())
}

/// A folder's archives and then the folder itself, weakest first.
pub fn sources_in(folder: &Input, log: &mut Log) -> Vec<Result<Input>> {
    archives_in(folder).map(|archive| archive.unzip(log)).chain([Ok(folder.clone())]).collect()
}

impl Files {
    pub fn of(sources: Vec<Input>) -> Self {
        Self { sources, ..Self::default() }
    }

    /// The folded names in one folder that have this extension, in the game's order: the strongest
    /// source's first, and an archive's as they were packed.
    pub fn list(&self, folder: &str, wanted: &str) -> Vec<String> {
        let (prefix, mut ranks) = (format!("{folder}/"), BTreeMap::new());
        for (rank, source) in self.sources.iter().rev().enumerate() {
            let files = match source.store.is_on_disk() {
                true => subfolders(source, |it| it == folder).iter().flat_map(entries).collect(),
                false => source.entries().unwrap_or_default(),
            };
            for file in files.iter().filter(|file| extension(&file.path) == wanted) {
                let Ok(name) = file.path.strip_prefix(&source.path) else { continue };
                let name = fold(&name.to_string_lossy());
                if name.starts_with(&prefix) {
                    ranks.entry(name).or_insert((rank, file.place_in_archive()));
                }
            }
        }
        let mut names = Vec::from_iter(ranks);
        names.sort_by_key(|(_, rank)| *rank);
        names.into_iter().map(|(name, _)| name).collect()
    }

    /// A file's path, for messages, and its bytes.
    #[cfg(feature = "levels")]
    pub fn read(&self, name: &str) -> Option<Result<(PathBuf, Vec<u8>)>> {
        Some(self.find(&[fold(name)])?.and_then(|file| file.read().map(|bytes| (file.path, bytes))))
    }

    /// Reads a picture, whose file may have another extension than `name` has.
    #[cfg(feature = "levels")]
    pub fn picture(&self, name: &str) -> Option<Result<RgbaImage>> {
        Some(self.find(&picture_names(name))?.and_then(|file| picture::read_input(&file)))
    }

    /// Records every file on disk that a picture's name could mean, though only the first is drawn.
    pub fn record_picture(&self, name: &str, log: &mut Log) {
        for folder in self.sources.iter().filter(|source| source.store.is_on_disk()) {
            log.named
                .extend(picture_names(name).iter().flat_map(|it| Some(folder.entry(it)?.path)));
        }
    }

    /// The first of these names that any source has, from the strongest that has it. It counts as read.
    #[cfg(feature = "levels")]
    fn find(&self, names: &[String]) -> Option<Result<Input>> {
        // A name must not lead out of the folder or the archive that it is looked for in.
        let stays = |name: &&String| !name.contains(':') && name.split('/').all(|it| it != "..");
        let strongest = |name: &String| self.sources.iter().rev().find_map(|it| it.entry(name));
        let file = names.iter().filter(stays).find_map(strongest)?;
        if file.store.is_on_disk() {
            self.loose.lock().unwrap_or_else(PoisonError::into_inner).push(file.path.clone());
        }
        Some(match self.count_unpacked(file.unpacked_size().unwrap_or(0)) {
            Ok(()) => Ok(file),
            Err(limit) => Err(Error::file(&file.path, format!("{limit}; unpack it first"))),
        })
    }

    fn count_unpacked(&self, size: u64) -> Result<(), String> {
        if size > MAX_UNPACKED {
            Err(format!("it unpacks to over the limit of {} MiB", MAX_UNPACKED >> 20))
        } else if size > 0 && self.unpacked.fetch_add(size, Ordering::Relaxed) + size > MAX_IN_ALL {
            Err(format!("the level unpacks to over the limit of {} GiB", MAX_IN_ALL >> 30))
        } else {
            Ok(())
        }
    }

    pub fn record_loose_files(self, log: &mut Log) {
        let mut paths = self.loose.into_inner().unwrap_or_else(PoisonError::into_inner);
        paths.sort();
        paths.iter().for_each(|path| log.record_file(path));
    }
}

/// A name without control characters, for a message of one line.
pub fn printable(name: &str) -> String {
    name.replace(char::is_control, "")
}

#[test]
fn a_byte_past_the_limit_of_a_whole_level_is_refused() {
    let files = Files { unpacked: AtomicU64::new((2 << 30) - 1), ..Files::default() };
    assert_eq!(files.count_unpacked(1), Ok(()));
    assert!(files.count_unpacked(1).unwrap_err().contains("over the limit of 2 GiB"));
}
