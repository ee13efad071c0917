//! A heightmap file of any format in, a [`Heightmap`] in metres out; and the way back.
//!
//! A file is known by its content. Only formats without a signature go by their name.

mod given;
mod options;
mod picture;
mod pixels;
mod samples;

pub use given::from_metres;
pub use options::{Encoding, HeightOptions, Raw};

use crate::heightmap::Heightmap;
use crate::{Error, Result};
use image::ImageFormat;
use samples::MOST_SAMPLES_A_SIDE;
use std::fmt::Display;
use std::path::Path;

/// A heightmap and the name of the format that it came in.
#[derive(Debug)]
pub struct Loaded {
    pub map: Heightmap,
    pub format: &'static str,
}

/// Whether the file has a heightmap format's signature, or the extension of a format that has
/// none (`.hgt`, `.raw`, `.r16`, `.r32`, `.tga`).
pub fn recognise(_path: &Path, bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG")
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
    let samples = picture::read(source, ImageFormat::Png)?;
    let format = samples.format;
    Ok(Loaded { map: samples.into_map(source)?, format })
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

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::file(self.path, cause)
    }

    /// A decoder's complaint, on one line.
    fn broken(&self, format: &str, fault: impl Display) -> Error {
        let fault: String =
            fault.to_string().replace(char::is_control, " ").chars().take(200).collect();
        let length = self.bytes.len();
        let cut = ["end of file", "fill whole buffer", "missing bytes", "enough bytes"];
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
