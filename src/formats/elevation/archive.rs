//! A zip or gzip file in, the one heightmap inside it out, as elevation tiles are downloaded.

use super::{Source, extension};
use crate::Result;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

/// Twice the largest map of 32-bit floats.
const MOST_BYTES: u64 = 2 << 30;

/// Extensions that mark a member as the heightmap, best first: pictures beside a survey's data
/// are previews.
const MEMBERS: [&[&str]; 2] = [
    &["hgt", "tif", "tiff", "asc", "exr", "raw", "r16", "r32"],
    &["png", "pgm", "jpg", "jpeg", "bmp", "tga"],
];

/// The member's path, as if the archive were a folder, and its bytes.
pub fn unzip(source: &Source) -> Result<(PathBuf, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(source.bytes))
        .map_err(|fault| source.broken("zip file, which may be cut short", fault))?;
    let names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    // macOS adds a hidden twin of every file.
    let shown = |name: &&String| !name.rsplit('/').next().is_some_and(|last| last.starts_with('.'));
    let with = |extensions: &[&str]| {
        let wanted = |name: &&String| extensions.contains(&&*extension(Path::new(name)));
        Some(names.iter().filter(shown).filter(wanted).collect::<Vec<_>>())
            .filter(|n| !n.is_empty())
    };
    let name = match &MEMBERS.into_iter().find_map(with).unwrap_or_default()[..] {
        [] => return Err(source.error("the zip file holds no heightmap")),
        &[name] => name,
        [first, second, ..] => {
            let cause = format!("holds several heightmaps, such as {first:?} and {second:?}");
            return Err(source.error(format!("the zip file {cause}; unpack the one to open")));
        }
    };
    let member = archive.by_name(name).map_err(|fault| source.broken("zip file", fault))?;
    if member.size() > MOST_BYTES {
        return Err(too_large(source));
    }
    let path = source.path.join(name.replace(char::is_control, "").trim_start_matches('/'));
    Ok((path, unpack(member, "zip file", source)?))
}

/// The path without its `.gz`, and the bytes.
pub fn gunzip(source: &Source) -> Result<(PathBuf, Vec<u8>)> {
    let bytes = unpack(flate2::read::MultiGzDecoder::new(source.bytes), "gzip file", source)?;
    let name = source.path.file_stem().filter(|_| extension(source.path) == "gz");
    Ok((name.map_or(source.path.to_owned(), |name| source.path.join(name)), bytes))
}

fn unpack(packed: impl Read, format: &str, source: &Source) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match packed.take(MOST_BYTES + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > MOST_BYTES => Err(too_large(source)),
        Ok(_) => Ok(bytes),
        Err(fault) => Err(source.broken(format, fault)),
    }
}

fn too_large(source: &Source) -> crate::Error {
    source.error(format!("unpacks to over {} GiB; unpack it first", MOST_BYTES >> 30))
}
