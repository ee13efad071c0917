//! A file's bytes and its side files, whether it is on disk, in memory or in an archive.

use super::log::Log;
use super::store::{Disk, Held, Store, find_held};
use super::{beside, bytes, fault};
use piste_scene::{Error, Result};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Twice the largest map of 32-bit floats.
const MOST_UNPACKED: u64 = 2 << 30;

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
    origin: Origin,
}

#[derive(Clone)]
enum Origin {
    Disk(Disk),
    Memory(Arc<[Held]>),
    Zip { archive: Arc<Archive>, name: String },
    Gzip(Box<Contents>),
}

struct Archive {
    zip: zip::ZipArchive<Cursor<Bytes>>,
    /// Each member's name, keyed by its lower case.
    spellings: BTreeMap<String, String>,
}

impl Input {
    pub fn on_disk(path: impl Into<PathBuf>) -> Self {
        Self::new(&Store::default(), path)
    }

    /// Files that list each folder only once between them, as they look for their side files.
    pub fn all_on_disk(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Self> {
        let store = Store::default();
        paths.into_iter().map(|path| Self::new(&store, path.as_ref())).collect()
    }

    /// A file that has no side files.
    pub fn in_memory(name: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        let path = name.into();
        Self::new(&Store::Memory([(path.clone(), bytes.into())].into()), path)
    }

    /// In another input's store it has that one's reach. Otherwise it counts as the user's choice.
    pub fn new(store: &Store, path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let origin = match store.around(&path) {
            Store::Disk(disk) => Origin::Disk(disk),
            Store::Memory(files) => Origin::Memory(files),
        };
        Self { path, origin }
    }

    /// Another file of the same disk or memory, under the same reach.
    fn at(&self, path: PathBuf) -> Self {
        Self { path, origin: self.origin.clone() }
    }

    /// With these paths within its reach too.
    pub fn with_assets(&self, assets: &[PathBuf]) -> Self {
        let mut input = self.clone();
        if let Origin::Disk(disk) = &mut input.origin {
            disk.reach.assets = assets.into();
        }
        input
    }

    /// Where the files are that it names. One in an archive can name none.
    pub fn store(&self) -> Store {
        match &self.origin {
            Origin::Disk(disk) => Store::Disk(disk.clone()),
            Origin::Memory(files) => Store::Memory(files.clone()),
            Origin::Zip { .. } | Origin::Gzip(_) => Store::Memory([].into()),
        }
    }

    pub fn disk(&self) -> Option<&Disk> {
        if let Origin::Disk(disk) = &self.origin { Some(disk) } else { None }
    }

    pub fn is_on_disk(&self) -> bool {
        self.disk().is_some()
    }

    /// A link to a folder beyond reach is not one.
    pub fn is_folder(&self) -> bool {
        self.disk().is_some_and(|disk| self.path.is_dir() && disk.reach.holds(&self.path))
    }

    /// Why it will not be read, if it is a link that leads beyond reach.
    pub fn barred(&self) -> Option<Error> {
        self.disk().filter(|_| self.path.is_symlink())?.reach.check(&self.path).err()
    }

    /// The files, folders and links in this folder.
    pub fn entries(&self) -> Result<Vec<Self>> {
        let failed = |cause| Error::io(&self.path, cause);
        let entries = self.path.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let paths = entries.map_err(failed)?.into_iter().map(|entry| entry.path());
        let paths = paths.filter(|path| path.is_file() || path.is_dir() || path.is_symlink());
        Ok(paths.map(|path| self.at(path)).collect())
    }

    /// The file in this folder that has this name, in any case.
    pub fn entry(&self, name: &str) -> Option<Self> {
        Some(self.at(self.disk()?.find(&self.path, name)?))
    }

    /// Reads the file; but only the start of a TIFF on disk, whose blocks are read as needed.
    pub fn load(&self, log: &mut Log) -> Result<Contents> {
        let bytes = match &self.origin {
            Origin::Disk(disk) => {
                disk.reach.check(&self.path)?;
                log.record_file(&self.path);
                if let Some((head, length)) = tiff_head(&self.path) {
                    let bytes = Bytes(Arc::new(head));
                    return Ok(Contents { input: self.clone(), bytes, length });
                }
                Arc::new(bytes::read(&self.path)?)
            }
            Origin::Memory(files) => {
                let absent =
                    || Error::file(&self.path, "it is not among the files that were given");
                find_held(files, &self.path).ok_or_else(absent)?.1.clone()
            }
            Origin::Zip { archive, name } => {
                let mut archive = archive.zip.clone();
                let member = archive.by_name(name);
                let member = member.map_err(|it| fault::broken(&self.path, 0, "zip file", it))?;
                let packed = member.compressed_size();
                Arc::new(self.unpack(member.size(), member, packed, "zip file")?)
            }
            Origin::Gzip(packed) => {
                let stream = flate2::read::MultiGzDecoder::new(packed.bytes());
                Arc::new(self.unpack(0, stream, packed.length, "gzip file")?)
            }
        };
        Ok(Contents { input: self.clone(), length: bytes.len() as u64, bytes: Bytes(bytes) })
    }

    /// All of its bytes.
    pub fn read(&self) -> Result<Vec<u8>> {
        Ok(Arc::unwrap_or_clone(self.load(&mut Log::default())?.into_whole()?.bytes.0))
    }

    fn unpack(&self, size: u64, stream: impl Read, packed: u64, format: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if size <= MOST_UNPACKED {
            let read = stream.take(MOST_UNPACKED + 1).read_to_end(&mut bytes);
            read.map_err(|fault| fault::broken(&self.path, packed, format, fault))?;
        }
        if size.max(bytes.len() as u64) > MOST_UNPACKED {
            let cause = format!("unpacks to over {} GiB; unpack it first", MOST_UNPACKED >> 30);
            return Err(Error::file(&self.path, cause));
        }
        Ok(bytes)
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
        match &self.origin {
            Origin::Disk(disk) if disk.reach.shows(&path) => Some(self.at(path)),
            Origin::Disk(disk) => Some(self.at(disk.find(beside::folder_of(&path), name)?)),
            Origin::Memory(files) => Some(self.at(find_held(files, &path)?.0.clone())),
            Origin::Zip { archive, name: own } => {
                let wanted = format!("{}{name}", &own[..own.rfind('/').map_or(0, |at| at + 1)]);
                let name = archive.spellings.get(&wanted.to_ascii_lowercase())?.clone();
                Some(Self { path, origin: Origin::Zip { archive: archive.clone(), name } })
            }
            Origin::Gzip(packed) => packed.input.beside(name),
        }
    }
}

pub fn is_tiff(bytes: &[u8]) -> bool {
    matches!(bytes.first_chunk(), Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+"))
}

/// The start and the length of a regular file, if it is a TIFF. A pipe can be read only once.
fn tiff_head(path: &Path) -> Option<(Vec<u8>, u64)> {
    let length = path.metadata().ok().filter(|about| about.is_file())?.len();
    let mut head = Vec::new();
    File::open(path).ok()?.take(bytes::HEAD_BYTES).read_to_end(&mut head).ok()?;
    is_tiff(&head).then_some((head, length))
}

pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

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

    /// The files in a zip file.
    pub fn unzip(&self) -> Result<Vec<Input>> {
        let format = "zip file, which may be cut short";
        let zip = zip::ZipArchive::new(Cursor::new(self.bytes.clone()))
            .map_err(|fault| fault::broken(self.path(), self.length, format, fault))?;
        let names = Vec::from_iter(zip.file_names().flatten().map(String::from));
        // Reversed, so that the first of two spellings wins.
        let spellings = names.iter().rev().map(|name| (name.to_ascii_lowercase(), name.clone()));
        let archive = Arc::new(Archive { zip, spellings: spellings.collect() });
        let member = |name: String| Input {
            path: self.path().join(name.replace(char::is_control, "").trim_start_matches('/')),
            origin: Origin::Zip { archive: archive.clone(), name },
        };
        Ok(names.into_iter().filter(|name| !name.ends_with('/')).map(member).collect())
    }

    /// The file in a gzip file, named without the `.gz`.
    pub fn gunzip(&self) -> Input {
        let path = self.path();
        let named = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz"));
        let path = path.file_stem().filter(|_| named).map_or(path.into(), |name| path.join(name));
        Input { path, origin: Origin::Gzip(Box::new(self.clone())) }
    }
}
