//! The outside of a `.piste` file: a header, tagged sections, and a checksum of them all.

use super::values::{Parsed, Stored, bytes};
use std::collections::BTreeMap;

/// As in PNG, the high bit and the line ending detect a transfer in text mode.
const MAGIC: &[u8; 8] = b"\x89PISTE\r\n";
const VERSION: u32 = 3;
/// The magic number, the version and the file's length.
const HEADER: usize = 20;
const CHECKSUM: usize = 4;

pub struct ContainerWriter(Vec<u8>);

impl ContainerWriter {
    pub fn new() -> Self {
        Self([MAGIC.as_slice(), &VERSION.to_le_bytes(), &[0; 8]].concat())
    }

    pub fn add<T: Stored>(&mut self, tag: &str, value: &T) {
        self.0.extend(tag.bytes().chain([0; 8]));
        let start = self.0.len();
        value.put(&mut self.0);
        self.set_length_before(start, self.0.len() - start);
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.set_length_before(HEADER, self.0.len() + CHECKSUM);
        crc32fast::hash(&self.0).put(&mut self.0);
        self.0
    }

    fn set_length_before(&mut self, place: usize, length: usize) {
        self.0[place - 8..place].copy_from_slice(&(length as u64).to_le_bytes());
    }
}

/// The sections that have not been read yet, by their tags.
pub struct Sections<'a>(BTreeMap<[u8; 4], &'a [u8]>);

impl<'a> Sections<'a> {
    pub fn open(file: &'a [u8]) -> Parsed<Self> {
        let (mut rest, mut sections) = (verified(file)?, BTreeMap::new());
        while !rest.is_empty() {
            let malformed = |cause| format!("it is malformed: a section {cause}");
            let (tag, body) = section(&mut rest).map_err(|_| malformed("runs past the end"))?;
            if sections.insert(tag, body).is_some() {
                return Err(malformed("comes twice"));
            }
        }
        Ok(Self(sections))
    }

    pub fn take<T: Stored>(&mut self, tag: &str) -> Parsed<T> {
        let key = tag.as_bytes().first_chunk();
        let fault = |cause: String| format!("section {}: {cause}", tag.trim());
        let body = key.and_then(|key| self.0.remove(key));
        let mut body = body.ok_or_else(|| fault("it is missing".into()))?;
        let value = T::take(&mut body).map_err(fault)?;
        if body.is_empty() { Ok(value) } else { Err(fault("it has bytes left over".into())) }
    }

    /// A section that files from before it existed lack.
    pub fn take_optional<T: Stored>(&mut self, tag: &str) -> Parsed<Option<T>> {
        let present = tag.as_bytes().first_chunk().is_some_and(|key| self.0.contains_key(key));
        present.then(|| self.take(tag)).transpose()
    }

    /// An unknown section may be skipped only if its tag starts in lower case.
    pub fn finish(self) -> Parsed {
        match self.0.keys().find(|tag| !tag[0].is_ascii_lowercase()) {
            Some(tag) => Err(format!("section {} is unknown", tag.escape_ascii())),
            None => Ok(()),
        }
    }
}

fn section<'a>(rest: &mut &'a [u8]) -> Parsed<([u8; 4], &'a [u8])> {
    let (tag, length) = (Stored::take(rest)?, u64::take(rest)?);
    Ok((tag, bytes(rest, length.try_into().unwrap_or(usize::MAX))?))
}

/// What lies between the header and the checksum, if both are right.
fn verified(file: &[u8]) -> Parsed<&[u8]> {
    if !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return Err("this is not a .piste file, or its first bytes are damaged".into());
    }
    let Some((covered, checksum)) = file.split_last_chunk().filter(|it| it.0.len() >= HEADER)
    else {
        return Err("it is cut short in its header".into());
    };
    let mut rest = &covered[MAGIC.len()..];
    let (version, length, found) =
        (u32::take(&mut rest)?, u64::take(&mut rest)?, file.len() as u64);
    if version > VERSION {
        Err(format!("it is version {version}, and needs a newer piste: this one reads {VERSION}"))
    } else if found < length {
        Err(format!("it is cut short, at {found} of {length} bytes"))
    } else if found > length {
        Err(format!("it is damaged: it has {found} bytes, not {length}"))
    } else if crc32fast::hash(covered) != u32::from_le_bytes(*checksum) {
        Err("it is damaged: its checksum does not match".into())
    } else if version == 0 {
        Err("it is damaged: there is no version 0".into())
    } else {
        Ok(rest)
    }
}
