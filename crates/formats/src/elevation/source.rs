//! The context of one file being read: its options, and where its errors and notes go.

use super::options::{ReadOptions, ways_to_shrink};
use super::raster::MAX_SAMPLES_A_SIDE;
use crate::fault;
use crate::input::Contents;
use crate::log::Log;
use piste_scene::error::room_for;
use piste_scene::mention::option;
use piste_scene::{Error, Result};
use std::fmt::Display;
use std::path::Path;

/// The most samples of a file that has to be decoded whole: four of the largest maps.
const MAX_DECODED: usize = 4 * MAX_SAMPLES_A_SIDE * MAX_SAMPLES_A_SIDE;

pub struct ElevationSource<'a> {
    pub file: &'a Contents,
    pub path: &'a Path,
    pub bytes: &'a [u8],
    pub options: &'a ReadOptions,
    pub log: &'a mut Log,
    /// The void value of an `.aux.xml`, which replaces a TIFF's own.
    pub no_data_beside: Option<f64>,
}

impl<'a> ElevationSource<'a> {
    pub fn new(file: &'a Contents, options: &'a ReadOptions, log: &'a mut Log) -> Self {
        Self { file, path: file.path(), bytes: file.bytes(), options, log, no_data_beside: None }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.log.note(note);
    }

    /// For a file whose samples are not a picture's colours.
    pub fn note_unused_encoding(&mut self) {
        if self.options.encoding.is_some() {
            let why = "the heights are stored as numbers, not as colours";
            self.note(format!("{} is ignored: {why}", option("encoding")));
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::file(self.path, cause)
    }

    pub fn broken(&self, format: &str, fault: impl Display) -> Error {
        fault::broken(self.path, self.file.length, format, fault)
    }

    /// Every format that is decoded whole calls this before it allocates.
    pub fn check_size(&self, columns: usize, rows: usize) -> Result<[usize; 2]> {
        self.check_sides([columns, rows])?;
        if columns.saturating_mul(rows) > MAX_DECODED {
            return Err(self.error(format!(
                "its {columns} × {rows} samples are too many to decode at once; convert it with \
                 `gdal_translate -co TILED=YES`"
            )));
        }
        // The file's own numbers and their heights are held at once.
        room_for((columns * rows) as u64, 8, "samples").map_err(|cause| self.error(cause))?;
        Ok([columns, rows])
    }

    pub fn check_sides(&self, size @ [columns, rows]: [usize; 2]) -> Result<()> {
        let advice = match columns.min(rows) >= 2 {
            true if self.options.oversize => return Ok(()),
            true if size.iter().all(|&side| side <= MAX_SAMPLES_A_SIDE) => return Ok(()),
            true => format!(", so add {}", ways_to_shrink()),
            // The last tile of a row may be a sliver.
            false if self.options.in_mosaic && columns.min(rows) == 1 => return Ok(()),
            false => String::new(),
        };
        Err(self.error(format!(
            "the header gives {columns} × {rows} samples; a heightmap has from 2 to \
             {MAX_SAMPLES_A_SIDE} a side{advice}"
        )))
    }
}
