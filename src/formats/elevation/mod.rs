//! A heightmap file of any format in, a [`Heightmap`] in metres out; and the way back.
//!
//! Each format's file stops at [`Samples`], which then get their units and lose their voids.

mod archive;
mod detect;
mod esri;
mod exr;
mod geotags;
mod given;
mod ground;
mod netpbm;
mod options;
mod picture;
mod pixels;
mod prj;
mod raw;
mod samples;
mod srtm;
mod tiff;
mod tile;
mod write;

pub use given::from_metres;
pub use options::{Encoding, HeightOptions, Raw};
pub use write::{Output, write};

use super::extension;
use crate::heightmap::Heightmap;
use crate::{Error, Result};
use detect::{Format, detect, foreign};
use samples::{MOST_SAMPLES_A_SIDE, Samples};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// A heightmap and the name of the format that it came in.
#[derive(Debug)]
pub struct Loaded {
    pub map: Heightmap,
    pub format: &'static str,
}

/// Whether the file has a heightmap format's signature, or the extension of a format that has
/// none (`.hgt`, `.raw`, `.r16`, `.r32`, `.tga`).
pub fn recognise(path: &Path, bytes: &[u8]) -> bool {
    detect(path, bytes).is_some()
}

/// Reads a heightmap, and adds to `notes` what was assumed.
///
/// Call it when `options.raw` is set, which overrides all detection; when [`recognise`] says so;
/// and as the last resort for binary content that nothing else claims. That is then tried as
/// headerless samples, and refused unless one reading of it is as smooth as ground.
pub fn read(
    path: &Path,
    bytes: &[u8],
    options: &HeightOptions,
    notes: &mut Vec<String>,
) -> Result<Loaded> {
    options.validate()?;
    let source = &mut Source { path, bytes, options, notes };
    let samples = read_samples(source, false)?;
    let format = samples.format;
    Ok(Loaded { map: samples.into_map(source)?, format })
}

fn read_samples(source: &mut Source, unpacked: bool) -> Result<Samples> {
    if source.bytes.is_empty() {
        return Err(source.error("the file is empty"));
    }
    if let Some([what, other]) = foreign(source.bytes).filter(|_| source.options.raw.is_none()) {
        return Err(source.error(format!("this is {what}, which is not read; save it as {other}")));
    }
    let format = detect(source.path, source.bytes).filter(|_| source.options.raw.is_none());
    let format = format.unwrap_or(Format::Raw);
    if matches!(format, Format::Exr | Format::Esri | Format::Srtm | Format::Raw) {
        source.note_unused_encoding();
    }
    match format {
        Format::Picture(kind) => guarded(source, |source| picture::read(source, kind)),
        Format::Tiff => guarded(source, tiff::read),
        Format::Exr => guarded(source, exr::read),
        Format::PlainNetpbm => netpbm::read_plain(source),
        Format::BinaryNetpbm => netpbm::read_binary(source),
        Format::Esri => esri::read(source),
        Format::Srtm => srtm::read(source),
        Format::Raw => raw::read(source),
        Format::Zip | Format::Gzip if unpacked => {
            Err(source.error("an archive inside an archive; unpack it first"))
        }
        kind @ (Format::Zip | Format::Gzip) => {
            let unpack = if kind == Format::Zip { archive::unzip } else { archive::gunzip };
            let (path, bytes) = &guarded(source, |source| unpack(source))?;
            let (options, notes) = (source.options, &mut *source.notes);
            read_samples(&mut Source { path, bytes, options, notes }, true)
        }
    }
}

/// Makes an error of a panic in another crate's decoder.
fn guarded<T>(source: &mut Source, decode: impl FnOnce(&mut Source) -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(|| decode(source)))
        .unwrap_or_else(|_| Err(source.error("damaged in a way that stopped its decoder")))
}

/// A file being read, and where its faults and assumptions go.
struct Source<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    options: &'a HeightOptions,
    notes: &'a mut Vec<String>,
}

impl Source<'_> {
    fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// For a file whose samples are not a picture's colours.
    fn note_unused_encoding(&mut self) {
        if self.options.encoding.is_some() {
            self.note("--encoding is ignored: the heights are stored as numbers, not as colours");
        }
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::file(self.path, cause)
    }

    /// A decoder's complaint, on one line.
    fn broken(&self, format: &str, fault: impl Display) -> Error {
        let fault: String =
            fault.to_string().replace(char::is_control, " ").chars().take(200).collect();
        let length = self.bytes.len();
        let cut =
            ["end of file", "fill whole buffer", "missing bytes", "enough bytes", "incomplete"];
        self.error(match cut.iter().any(|sign| fault.to_lowercase().contains(sign)) {
            true => format!("cut short: the {format} data needs more than its {length} bytes"),
            false => format!("cannot read this {format}: {}", fault.trim()),
        })
    }

    /// Every format calls this before it allocates.
    fn check_size(&self, columns: usize, rows: usize) -> Result<[usize; 2]> {
        if [columns, rows].iter().all(|side| (2..=MOST_SAMPLES_A_SIDE).contains(side)) {
            return Ok([columns, rows]);
        }
        Err(self.error(format!(
            "the header gives {columns} × {rows} samples; a heightmap has from 2 to \
             {MOST_SAMPLES_A_SIDE} a side"
        )))
    }
}

#[cfg(test)]
mod tests;
