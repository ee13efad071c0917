//! Joins folders and `.pk3` archives into one tree of files, in which names match in any case.

use crate::input::{Contents, Input, Stream};
use crate::log::Log;
use crate::picture::Picture;
use crate::reach::Reach;
use crate::store::Disk;
use crate::{bytes, extension, fault};
use image::RgbaImage;
use piste_scene::{Error, Result};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use zip::ZipArchive;

/// The most that one file of an archive may unpack to, and all that one level reads.
const MOST_UNPACKED: u64 = 256 << 20;
const MOST_IN_ALL: u64 = 2 << 30;

const PICTURES: [&str; 4] = ["tga", "jpg", "png", "jpeg"];

enum Source {
    Folder(PathBuf),
    Archive {
        path: PathBuf,
        zip: Mutex<ZipArchive<Box<dyn Stream>>>,
        /// By folded name.
        members: BTreeMap<String, usize>,
    },
}

/// A later source overrides an earlier one.
#[derive(Default)]
pub struct Files {
    disk: Disk,
    sources: Vec<Source>,
    unpacked: AtomicU64,
    /// The files that were read from folders.
    loose: Mutex<Vec<PathBuf>>,
}

/// In lower case, with forward slashes.
pub fn fold(name: &str) -> String {
    name.to_lowercase().replace('\\', "/").trim_start_matches('/').to_owned()
}

/// Folded, and with no picture's extension: a shader's name.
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
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(found.map(|entry| folder.join(entry.file_name())));
    paths.sort_by_cached_key(|path| (path.to_string_lossy().to_lowercase(), path.clone()));
    paths
}

pub fn file_name(path: &Path) -> String {
    fold(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// The folders in `root` that are within reach, and whose folded names are `wanted`.
pub fn subfolders(root: &Path, reach: &Reach, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    entries(root).into_iter().filter(|path| wanted(&file_name(path)) && reach.holds(path)).collect()
}

pub fn archives_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let paths = entries(folder).into_iter();
    paths.filter(|path| extension(path) == "pk3" && (path.is_file() || path.is_symlink()))
}

impl Files {
    pub fn on(disk: &Disk) -> Self {
        Self { disk: disk.clone(), ..Self::default() }
    }

    /// Adds a folder's archives and then its own files. Returns the faults of those that are left
    /// out.
    pub fn add_folder(&mut self, folder: &Path, log: &mut Log) -> Vec<Error> {
        let faults = archives_in(folder).filter_map(|path| self.add_archive(&path, log).err());
        let faults = faults.collect();
        self.sources.push(Source::Folder(folder.into()));
        faults
    }

    pub fn add_archive(&mut self, path: &Path, log: &mut Log) -> Result<()> {
        log.record_file(path);
        self.disk.reach.check(path)?;
        let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
        let length = file.metadata().map_or(0, |about| about.len());
        self.add_stream(path, length, Box::new(BufReader::new(file)))
    }

    pub fn add_opened(&mut self, file: &Contents) -> Result<()> {
        let stream = file.stream().map_err(|cause| Error::io(file.path(), cause))?;
        self.add_stream(file.path(), file.length, stream)
    }

    fn add_stream(&mut self, path: &Path, length: u64, stream: Box<dyn Stream>) -> Result<()> {
        let zip = ZipArchive::new(stream).map_err(|it| {
            fault::broken(path, length, ".pk3 archive, which may be cut short", it)
        })?;
        let names = zip.file_names().enumerate();
        let members = names.filter_map(|(index, name)| Some((fold(&name.ok()?), index))).collect();
        self.sources.push(Source::Archive { path: path.into(), zip: zip.into(), members });
        Ok(())
    }

    /// Puts `other`'s sources under these.
    pub fn fall_back_on(&mut self, other: Self) {
        self.sources.splice(..0, other.sources);
    }

    /// The folded names in one folder that have this extension, from the weakest source to the
    /// strongest.
    pub fn list(&self, folder: &str, wanted: &str) -> Vec<String> {
        let (prefix, mut ranks) = (format!("{folder}/"), BTreeMap::new());
        for (rank, source) in self.sources.iter().enumerate() {
            let names: Vec<String> = match source {
                Source::Folder(root) => {
                    let inner = subfolders(root, &self.disk.reach, |name| name == folder);
                    let paths = inner.iter().flat_map(|inner| entries(inner));
                    paths.map(|path| format!("{prefix}{}", file_name(&path))).collect()
                }
                Source::Archive { members, .. } => {
                    members.keys().filter(|name| name.starts_with(&prefix)).cloned().collect()
                }
            };
            let is_wanted = |name: &String| extension(Path::new(name)) == wanted;
            ranks.extend(names.into_iter().filter(is_wanted).map(|name| (name, rank)));
        }
        let mut names = Vec::from_iter(ranks);
        names.sort_by_key(|(_, rank)| *rank);
        names.into_iter().map(|(name, _)| name).collect()
    }

    /// A file's path, for messages, and its bytes. An archive counts as a folder.
    pub fn read(&self, name: &str) -> Option<Result<(PathBuf, Vec<u8>)>> {
        self.sources.iter().rev().find_map(|source| self.read_from(source, &fold(name)))
    }

    /// A picture's extension need not be the one that its name has.
    pub fn picture(&self, name: &str) -> Option<Result<RgbaImage>> {
        let names = picture_names(name);
        let in_source = |source| names.iter().find_map(|name| self.read_from(source, name));
        Some(self.sources.iter().rev().find_map(in_source)?.and_then(|(path, bytes)| {
            Picture::open(&Input::in_memory(path, bytes), &mut Log::default())?.into_rgba()
        }))
    }

    /// Every file in a folder that a picture's name could mean, though only the first is drawn.
    pub fn record_picture(&self, name: &str, log: &mut Log) {
        for source in &self.sources {
            if let Source::Folder(folder) = source {
                log.named
                    .extend(picture_names(name).iter().flat_map(|it| self.disk.find(folder, it)));
            }
        }
    }

    fn read_from(&self, source: &Source, name: &str) -> Option<Result<(PathBuf, Vec<u8>)>> {
        // A name must not lead out of the folder or the archive that it is looked for in.
        if name.contains(':') || name.split('/').any(|part| part == "..") {
            return None;
        }
        Some(match source {
            Source::Folder(folder) => {
                let path = self.disk.find(folder, name)?;
                self.loose.lock().unwrap_or_else(PoisonError::into_inner).push(path.clone());
                self.disk
                    .reach
                    .check(&path)
                    .and_then(|()| bytes::read(&path))
                    .map(|bytes| (path, bytes))
            }
            Source::Archive { path, zip, members } => {
                let (&index, path) = (members.get(name)?, path.join(printable(name)));
                let mut zip = zip.lock().unwrap_or_else(PoisonError::into_inner);
                self.unpack(&mut zip, index, &path).map(|bytes| (path, bytes))
            }
        })
    }

    fn unpack(
        &self,
        zip: &mut ZipArchive<Box<dyn Stream>>,
        index: usize,
        path: &Path,
    ) -> Result<Vec<u8>> {
        let member = zip.by_index(index).map_err(|it| fault::broken(path, 0, "packed file", it))?;
        let (size, packed) = (member.size(), member.compressed_size());
        let over = |limit: String| Err(Error::file(path, format!("{limit}; unpack it first")));
        if size > MOST_UNPACKED {
            return over(format!("it unpacks to over the limit of {} MiB", MOST_UNPACKED >> 20));
        }
        if self.unpacked.fetch_add(size, Ordering::Relaxed) + size > MOST_IN_ALL {
            return over(format!(
                "the level unpacks to over the limit of {} GiB",
                MOST_IN_ALL >> 30
            ));
        }
        let mut bytes = Vec::with_capacity(size as usize + 1);
        match member.take(size + 1).read_to_end(&mut bytes) {
            Ok(read) if read as u64 == size => Ok(bytes),
            Ok(_) => Err(Error::file(path, "it is damaged: it is not the size that it declares")),
            Err(cause) => Err(fault::broken(path, packed, "packed file", cause)),
        }
    }

    pub fn record_loose_files(self, log: &mut Log) {
        let mut paths = self.loose.into_inner().unwrap_or_else(PoisonError::into_inner);
        paths.sort();
        paths.iter().for_each(|path| log.record_file(path));
    }
}

/// For a message of one line.
pub fn printable(name: &str) -> String {
    name.replace(char::is_control, "")
}

#[test]
fn a_byte_past_the_limit_of_a_whole_level_is_refused() {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    writer.start_file("a", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut writer, b"1").unwrap();
    let mut zip = ZipArchive::new(Box::new(writer.finish().unwrap()) as Box<dyn Stream>).unwrap();
    let files = Files { unpacked: AtomicU64::new((2 << 30) - 1), ..Files::default() };
    let mut unpack = || files.unpack(&mut zip, 0, Path::new("a")).map_err(|it| it.to_string());
    assert_eq!(unpack(), Ok(b"1".into()));
    assert!(unpack().unwrap_err().contains("over the limit of 2 GiB"));
}
