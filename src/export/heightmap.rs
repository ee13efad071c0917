//! Exports a scene's heightmap, and works out the load options that read the file back.

use super::write_file;
use crate::{Encoding, Error, LoadOptions, Result, Scene};
use piste_formats::elevation::{self, Output};
use piste_formats::extension;
use piste_scene::heightmap::Heightmap;
use std::borrow::Cow;
use std::path::Path;

impl Scene {
    /// Writes the scene's heightmap as `.png` or `.r32`, by the path's extension, and returns the
    /// options that read it back. Only two fields of `format` count: `encoding` chooses a PNG's
    /// packing, and `heights` the metres at the two ends of the stored range.
    pub fn export_heightmap(
        &self,
        path: impl AsRef<Path>,
        format: &LoadOptions,
    ) -> Result<LoadOptions> {
        let path = path.as_ref();
        let (kind, map) = (kind(path, format.encoding)?, self.only_heightmap(path)?);
        let mut options = LoadOptions::default();
        options.heights = format.heights;
        options.check()?;
        let back = write_file(path, |out| elevation::write(&map, kind, format.heights, out))?;
        (options.cell, options.heights) = (back.cell, back.heights);
        (options.encoding, options.raw) = (back.encoding, back.raw);
        Ok(options)
    }

    /// The scene's one heightmap, with its vertical offset applied.
    fn only_heightmap(&self, path: &Path) -> Result<Cow<'_, Heightmap>> {
        match self.inner.content.heightfields.as_slice() {
            [heightfield] if heightfield.offset.y == 0.0 => Ok(Cow::Borrowed(&heightfield.map)),
            [heightfield] => {
                let map = &heightfield.map;
                let lifted =
                    map.heights.iter().map(|&at| (f64::from(at) + heightfield.offset.y) as f32);
                Ok(Cow::Owned(Heightmap::new(map.columns, map.cell, lifted.collect())))
            }
            [] => Err(Error::file(path, "the scene has no heightmap; write it as .obj or .glb")),
            several => {
                let cause =
                    format!("the scene has {} heightmaps; export each alone", several.len());
                Err(Error::file(path, cause))
            }
        }
    }
}

fn kind(path: &Path, encoding: Option<Encoding>) -> Result<Output> {
    match (extension(path).as_str(), encoding) {
        ("png", None | Some(Encoding::Grey)) => Ok(Output::Grey16),
        ("png", Some(Encoding::Rgb24)) => Ok(Output::Rgb24),
        ("png", Some(Encoding::Rb16)) => Ok(Output::Rb16),
        ("png", Some(other)) => {
            Err(Error::file(path, format!("{other} is only read; write grey, rgb24 or rb16")))
        }
        ("r32", None) => Ok(Output::R32),
        ("r32", Some(other)) => Err(Error::file(path, format!("only a .png can be in {other}"))),
        _ => Err(Error::file(path, "a heightmap is written as .png or .r32")),
    }
}
