//! Reads the members of a zip file, which counts as a folder.

use super::beside::folded;
use super::fault;
use super::input::{Contents, Stream};
use piste_scene::{Error, Result};
use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// The most bytes that one member may unpack to: twice the largest map of 32-bit floats.
const MAX_UNPACKED: u64 = 2 << 30;

pub struct Archive {
    #[cfg(feature = "archives")]
    zip: zip::ZipArchive<Reopened>,
    /// Each member's index, by its path below the archive's own.
    pub members: BTreeMap<PathBuf, usize>,
    /// The members' paths, by their [`key`]. Of two spellings with one key, the later wins.
    spellings: BTreeMap<String, PathBuf>,
}

impl Archive {
    #[cfg(feature = "archives")]
    pub fn open(file: &Contents) -> Result<Self> {
        let format = "zip file, which may be cut short";
        let zip = zip::ZipArchive::new(Reopened(file.clone(), None))
            .map_err(|fault| fault::broken(file.path(), file.length, format, fault))?;
        let (mut members, mut spellings) = (BTreeMap::new(), BTreeMap::new());
        for (index, name) in zip.file_names().enumerate() {
            let Some(name) = name.ok().filter(|name| !name.ends_with('/')) else { continue };
            let name = name.replace(char::is_control, "").replace('\\', "/");
            let path = file.path().join(name.trim_start_matches('/'));
            spellings.insert(key(&path), path.clone());
            members.insert(path, index);
        }
        Ok(Self { zip: zip.clone(), members, spellings })
    }

    /// The member that has this path, in any case. An exact match wins.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        let exact = self.members.get_key_value(path).map(|(path, _)| path);
        exact.or_else(|| self.spellings.get(&key(path))).cloned()
    }

    /// The bytes that a member declares that it unpacks to.
    #[cfg(feature = "archives")]
    pub fn size(&self, path: &Path) -> Option<u64> {
        Some(self.zip.clone().by_index_raw(*self.members.get(path)?).ok()?.size())
    }

    #[cfg(feature = "archives")]
    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let index = self.members.get(path).ok_or_else(|| Error::file(path, "it is missing"))?;
        let mut zip = self.zip.clone();
        let member = zip.by_index(*index).map_err(|it| fault::broken(path, 0, "zip file", it))?;
        let (size, packed) = (member.size(), member.compressed_size());
        check_size(path, size)?;
        match unpack(path, member.take(size + 1), packed, "zip file")? {
            bytes if bytes.len() as u64 == size => Ok(bytes),
            _ => Err(Error::file(path, "it is damaged: it is not the size that it declares")),
        }
    }
}

fn key(path: &Path) -> String {
    folded(path.as_os_str()).replace('\\', "/")
}

/// Inflates a stream of `packed` bytes, within the limit.
pub fn unpack(path: &Path, stream: impl Read, packed: u64, format: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = stream.take(MAX_UNPACKED + 1).read_to_end(&mut bytes);
    read.map_err(|fault| fault::broken(path, packed, format, fault))?;
    check_size(path, bytes.len() as u64).map(|()| bytes)
}

fn check_size(path: &Path, size: u64) -> Result<()> {
    let cause = || format!("unpacks to over {} GiB; unpack it first", MAX_UNPACKED >> 30);
    if size <= MAX_UNPACKED { Ok(()) } else { Err(Error::file(path, cause())) }
}

/// A stream whose clones each open the file for themselves, when they are first used. So members
/// can be read side by side, and an archive that is idle holds no handle.
struct Reopened(Contents, Option<Box<dyn Stream>>);

impl Reopened {
    fn stream(&mut self) -> io::Result<&mut Box<dyn Stream>> {
        let stream = self.1.take().map_or_else(|| self.0.stream(), Ok)?;
        Ok(self.1.insert(stream))
    }
}

impl Clone for Reopened {
    fn clone(&self) -> Self {
        Self(self.0.clone(), None)
    }
}

impl Read for Reopened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream()?.read(buffer)
    }
}

impl Seek for Reopened {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.stream()?.seek(to)
    }
}
