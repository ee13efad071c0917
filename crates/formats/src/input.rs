//! A file's bytes and its side files, whether it is on disk, in memory or in an archive.

use super::archive::{self, Archive};
use super::bytes;
use super::log::Log;
use super::store::{Medium, Store};
use crate::with_feature;
use piste_scene::{Error, Result};
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Bytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// Where a file is. It is cheap to clone, and holds no open handle.
#[derive(Clone)]
pub struct Input {
    /// For messages and for the extension. An archive counts as a folder.
    pub path: PathBuf,
    /// The store that holds this file, and the files that it refers to.
    pub store: Store,
}

impl Input {
    pub fn on_disk(path: impl Into<PathBuf>) -> Self {
        Self::new(&Store::default(), path)
    }

    /// A file that has no side files.
    pub fn in_memory(name: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        let path = name.into();
        Self::new(&Store::in_memory([(path.clone(), bytes.into())].into()), path)
    }

    /// A file in a store. If the store is another input's, it keeps that input's reach. Otherwise
    /// the file counts as one that the user chose.
    pub fn new(store: &Store, path: impl Into<PathBuf>) -> Self {
        let mut input = Self { path: path.into(), store: store.clone() };
        if store.is_on_disk() {
            input.store.reach.chosen.get_or_insert_with(|| (*input.path).into());
        }
        input
    }

    /// Another file of the same store, under the same reach.
    pub(crate) fn at(&self, path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), store: self.store.clone() }
    }

    /// With these paths within its reach too.
    pub fn with_assets(mut self, assets: &[PathBuf]) -> Self {
        if self.store.is_on_disk() {
            self.store.reach.assets = assets.into();
        }
        self
    }

    /// Whether it is a folder. A link to a folder beyond reach does not count.
    pub fn is_folder(&self) -> bool {
        self.store.is_on_disk() && self.path.is_dir() && self.store.reach.holds(&self.path)
    }

    /// Why it will not be read, if it is a link that leads beyond reach.
    pub fn barred(&self) -> Option<Error> {
        let is_link = self.store.is_on_disk() && self.path.is_symlink();
        is_link.then(|| self.store.reach.check(&self.path).err())?
    }

    /// The files, folders and links in this folder; or every file in this archive.
    pub fn entries(&self) -> Result<Vec<Self>> {
        if let Medium::Zip(archive) = &self.store.medium {
            return Ok(archive.members.keys().map(|path| self.at(path)).collect());
        }
        let failed = |cause| Error::io(&self.path, cause);
        let entries = self.path.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let paths = entries.map_err(failed)?.into_iter().map(|entry| entry.path());
        let paths = paths.filter(|path| path.is_file() || path.is_dir() || path.is_symlink());
        Ok(paths.map(|path| self.at(path)).collect())
    }

    /// The file below this folder or archive that has this name, in any case.
    pub fn entry(&self, name: &str) -> Option<Self> {
        Some(self.at(self.store.find(&self.path, name)?))
    }

    /// How many members were packed before it, if it is in a zip file.
    pub fn place_in_archive(&self) -> Option<usize> {
        let Medium::Zip(archive) = &self.store.medium else { return None };
        archive.members.get(&self.path).copied()
    }

    /// The bytes that it unpacks to, if it is in a zip file.
    #[cfg(feature = "archives")]
    pub fn unpacked_size(&self) -> Option<u64> {
        if let Medium::Zip(archive) = &self.store.medium { archive.size(&self.path) } else { None }
    }

    /// Reads the file; but only the start of a TIFF on disk, whose blocks are read as needed.
    pub fn load(&self, log: &mut Log) -> Result<Contents> {
        self.load_unless(is_tiff, log)
    }

    /// A zip file as a folder. On disk, only the members that are asked for are read.
    pub fn unzip(&self, log: &mut Log) -> Result<Self> {
        self.load_unless(|_| true, log)?.unzip()
    }

    /// Keeps only the start of a regular file on disk, if that says that it `is_streamed`.
    fn load_unless(&self, is_streamed: fn(&[u8]) -> bool, log: &mut Log) -> Result<Contents> {
        let path = &self.path;
        let bytes = match &self.store.medium {
            Medium::Disk => {
                self.store.reach.check(path)?;
                log.record_file(path);
                if let Some((head, length)) = head(path).filter(|(head, _)| is_streamed(head)) {
                    return Ok(Contents { input: self.clone(), bytes: Bytes(head.into()), length });
                }
                Arc::new(bytes::read(path)?)
            }
            Medium::Memory(files) => {
                let absent = || Error::file(path, "it is not among the files that were given");
                files.find(path).ok_or_else(absent)?.1.clone()
            }
            Medium::Zip(archive) => Arc::new(with_feature!("archives", path, archive.read(path))?),
            Medium::Gzip(packed) => Arc::new(with_feature!("archives", path, {
                let stream = flate2::read::MultiGzDecoder::new(packed.bytes());
                archive::unpack(path, stream, packed.length, "gzip file")
            })?),
        };
        Ok(Contents { input: self.clone(), length: bytes.len() as u64, bytes: Bytes(bytes) })
    }

    /// All of its bytes.
    pub fn read(&self) -> Result<Vec<u8>> {
        Ok(Arc::unwrap_or_clone(self.load_unless(|_| false, &mut Log::default())?.bytes.0))
    }

    /// The file beside this one whose name has `extension` in place of this one's.
    pub fn with_extension(&self, extension: &str) -> Option<Self> {
        self.beside(self.path.with_extension(extension).file_name()?.to_str()?)
    }

    /// The file beside this one whose name is this one's and then `suffix`.
    pub fn with_suffix(&self, suffix: &str) -> Option<Self> {
        self.beside(&format!("{}{suffix}", self.path.file_name()?.to_str()?))
    }

    /// `name` matches in any case.
    fn beside(&self, name: &str) -> Option<Self> {
        let path = self.path.with_file_name(name);
        match &self.store.medium {
            Medium::Gzip(packed) => packed.input.beside(name),
            Medium::Disk if self.store.reach.shows(&path) => Some(self.at(path)),
            _ => Some(self.at(self.store.find(path.parent()?, name)?)),
        }
    }
}

pub fn is_tiff(bytes: &[u8]) -> bool {
    matches!(bytes.first_chunk(), Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+"))
}

/// The start and the length of a regular file. A pipe can be read only once.
fn head(path: &Path) -> Option<(Vec<u8>, u64)> {
    let length = path.metadata().ok().filter(|about| about.is_file())?.len();
    let mut head = Vec::new();
    File::open(path).ok()?.take(bytes::HEAD_BYTES).read_to_end(&mut head).ok()?;
    Some((head, length))
}

pub trait Stream: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Stream for T {}

/// A file that has been opened.
#[derive(Clone)]
pub struct Contents {
    pub input: Input,
    pub length: u64,
    bytes: Bytes,
}

impl Contents {
    pub fn path(&self) -> &Path {
        &self.input.path
    }

    /// The whole file, or the start of a TIFF on disk.
    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    fn is_whole(&self) -> bool {
        self.bytes().len() as u64 == self.length
    }

    /// With all its bytes in memory, even if it starts as a TIFF does.
    pub fn into_whole(self) -> Result<Self> {
        if self.is_whole() {
            return Ok(self);
        }
        Ok(Self { bytes: Bytes(Arc::new(bytes::read(self.path())?)), ..self })
    }

    pub fn stream(&self) -> io::Result<Box<dyn Stream>> {
        Ok(match self.is_whole() {
            true => Box::new(Cursor::new(self.bytes.clone())),
            false => Box::new(BufReader::new(File::open(self.path())?)),
        })
    }

    /// A zip file as a folder.
    pub fn unzip(&self) -> Result<Input> {
        let archive: Archive = with_feature!("archives", self.path(), Archive::open(self))?;
        Ok(Input::new(&Store::of(Medium::Zip(archive.into())), self.path()))
    }

    /// The file in a gzip file, named without the `.gz`.
    pub fn gunzip(&self) -> Input {
        let path = self.path();
        let named = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz"));
        let path = path.file_stem().filter(|_| named).map_or(path.into(), |name| path.join(name));
        Input { path, store: Store::of(Medium::Gzip(self.clone().into())) }
    }
}
