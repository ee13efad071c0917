//! Reads a raster's side (sidecar) files: the world file, `.prj` and `.aux.xml`.

use super::metadata::Metadata;
use super::prj;
use crate::formats::extension;
use crate::formats::input::Input;
use crate::formats::log::Log;
use crate::formats::text::{self, Commas, Words};
use crate::{Error, Result};
use glam::{DAffine2, DVec2};
use std::path::Path;

/// Writers disagree by half a pixel about where a pixel is. More than this is a contradiction.
const MOST_PIXELS_APART: f64 = 1.5;

type Parser = fn(&Path, &str) -> Result<Metadata>;

/// Whether a file of this name only describes another.
pub fn is_side_file(path: &Path) -> bool {
    const EXTENSIONS: [&str; 18] = [
        "tfw", "tifw", "tiffw", "pgw", "pngw", "jgw", "jpgw", "bpw", "blw", "wpw", "wld", "prj",
        "xml", "hdr", "msk", "ovr", "aux", "stx",
    ];
    EXTENSIONS.contains(&&*extension(path))
}

/// Fills gaps in the raster's metadata from its side files. One that is damaged, or contradicts the
/// raster, is an error if `strict`, and otherwise is left out with a note.
pub fn add_side_files(
    mut metadata: Metadata,
    raster: &Input,
    size: [usize; 2],
    strict: bool,
    log: &mut Log,
) -> Result<Metadata> {
    let side_files: [(Option<Input>, Parser); 3] = [
        (raster.with_suffix(".aux.xml"), aux_xml),
        (find_world_file(raster), world_file),
        (raster.with_extension("prj"), projection_file),
    ];
    for (file, parse) in side_files {
        let Some(file) = file else { continue };
        let merged = file.load(log).and_then(|contents| {
            let added = parse(&file.path, &text::decode(&file.path, contents.bytes())?)?;
            merge(metadata.clone(), added, size).map_err(|cause| Error::file(&file.path, cause))
        });
        match merged {
            Ok(merged) => metadata = merged,
            Err(error) if strict && is_readable(&file.path) => return Err(error),
            Err(error) => log.note(format!("ignored {error}")),
        }
    }
    Ok(metadata)
}

/// An `.aux.xml` needs the `geo` feature; without it, the raster must still open.
fn is_readable(path: &Path) -> bool {
    cfg!(feature = "geo") || extension(path) != "xml"
}

/// The error is how the side file contradicts what was known.
fn merge(known: Metadata, added: Metadata, size: [usize; 2]) -> Result<Metadata, String> {
    if let (Some(own), Some(other)) = (known.transform, added.transform) {
        let apart = |corner: DVec2| {
            own.inverse().transform_point2(other.transform_point2(corner)).distance(corner)
        };
        let far_corner = DVec2::new(size[0] as f64, size[1] as f64);
        let apart = apart(DVec2::ZERO).max(apart(far_corner));
        if apart > MOST_PIXELS_APART {
            return Err(format!(
                "it contradicts the picture's other georeference, by {apart:.0} pixels; remove \
                 or correct it"
            ));
        }
    }
    let was_located = known.crs.is_some() && known.transform.is_some();
    let merged = known.or(added);
    match merged.georef() {
        Some(it) if !was_located && it.crs.is_geographic() && !it.fits_the_globe(size) => {
            let DVec2 { x, y } = it.centre(size);
            Err(format!(
                "the system is in degrees, which contradicts the grid's place at {x:.0}, {y:.0}; \
                 remove or correct it"
            ))
        }
        _ => Ok(merged),
    }
}

/// `a.tif` has `a.tfw`, `a.tifw` or `a.wld`.
fn find_world_file(raster: &Input) -> Option<Input> {
    let extension = extension(&raster.path);
    let ends = extension.chars().next().zip(extension.chars().last());
    let short = ends.map(|(first, last)| format!("{first}{last}w"));
    let names = short.into_iter().chain([format!("{extension}w"), "wld".into()]);
    // The short form can equal the raster's own extension, which must be skipped.
    names.filter(|name| *name != extension).find_map(|name| raster.with_extension(&name))
}

/// Six numbers: the steps along a row and down a column, and the first pixel's centre.
fn world_file(path: &Path, text: &str) -> Result<Metadata> {
    let mut words = Words::new(path, text, Commas::of(text));
    let mut numbers = [0.0; 6];
    for number in &mut numbers {
        *number = words.number("one of a world file's six numbers")?;
    }
    let transform = DAffine2::from_cols_array(&numbers);
    if !transform.is_finite() || !transform.matrix2.determinant().is_normal() {
        return Err(Error::file(path, "it gives the pixels no size"));
    }
    let transform = Some(transform * DAffine2::from_translation(DVec2::splat(-0.5)));
    Ok(Metadata { transform, ..Metadata::default() })
}

fn projection_file(_: &Path, text: &str) -> Result<Metadata> {
    let mut metadata = prj::parse(text);
    if metadata.crs.is_none() {
        metadata.assumption = Some("the .prj names no known coordinate system".into());
    }
    Ok(metadata)
}

fn aux_xml(path: &Path, _text: &str) -> Result<Metadata> {
    #[cfg(feature = "geo")]
    let parsed = super::aux_xml::parse(_text);
    #[cfg(not(feature = "geo"))]
    let parsed = Err(crate::formats::fault::needs_geo("reading it"));
    parsed.map_err(|cause| Error::file(path, cause.replace(char::is_control, " ")))
}
