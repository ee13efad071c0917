//! Reads a raster's side (sidecar) files: the world file, `.prj` and `.aux.xml`.

use super::metadata::Metadata;
use super::prj;
use crate::extension;
use crate::input::Input;
use crate::log::Log;
use crate::text::{self, Commas, Words};
use glam::{DAffine2, DVec2};
use piste_scene::{Error, Result};
use std::path::{Path, PathBuf};

/// Writers disagree by half a pixel about where a pixel is. More than this is a contradiction.
const MAX_PIXELS_APART: f64 = 1.5;

type Parser = fn(&Path, &str) -> Result<Metadata>;

/// Whether a file of this name only describes another.
pub fn is_side_file(path: &Path) -> bool {
    const EXTENSIONS: [&str; 18] = [
        "tfw", "tifw", "tiffw", "pgw", "pngw", "jgw", "jpgw", "bpw", "blw", "wpw", "wld", "prj",
        "xml", "hdr", "msk", "ovr", "aux", "stx",
    ];
    EXTENSIONS.contains(&&*extension(path))
}

/// What a raster's side files say. As in GDAL, one that is damaged or contradicts the raster does
/// not stop it from opening: it is left out, with a note.
pub struct SideFiles {
    aux_xml: Option<SideFile>,
    world: Option<SideFile>,
    projection: Option<SideFile>,
}

struct SideFile {
    path: PathBuf,
    metadata: Metadata,
}

impl SideFiles {
    /// Reads the side files. Fails only if one is a link that leads beyond the raster's reach.
    pub fn read(raster: &Input, log: &mut Log) -> Result<Self> {
        let files =
            [raster.with_suffix(".aux.xml"), find_world_file(raster), raster.with_extension("prj")];
        files.iter().flatten().find_map(Input::barred).map_or(Ok(()), Err)?;
        let mut read = |file: Option<Input>, parse: Parser| {
            let file = file?;
            let parsed = file.load(log).and_then(|contents| {
                parse(&file.path, &text::decode(&file.path, contents.bytes())?)
            });
            let metadata =
                parsed.map_err(|error| log.note(format!("ignored {}", error.marked()))).ok()?;
            Some(SideFile { path: file.path, metadata })
        };
        let [aux, world, projection] = files;
        Ok(Self {
            aux_xml: read(aux, aux_xml),
            world: read(world, world_file),
            projection: read(projection, projection_file),
        })
    }

    /// The void value of the `.aux.xml`.
    pub fn no_data(&self) -> Option<f64> {
        self.aux_xml.as_ref()?.metadata.no_data
    }

    /// Fills the gaps in a raster's own metadata. A TIFF's `.aux.xml` also corrects its place, its
    /// system and its void, since that is where GDAL and ArcGIS store changes to them.
    pub fn complete(
        self,
        mut own: Metadata,
        is_tiff: bool,
        size: [usize; 2],
        log: &mut Log,
    ) -> Metadata {
        if let Some(SideFile { metadata: aux, .. }) = self.aux_xml.as_ref().filter(|_| is_tiff) {
            let Metadata { transform, crs, no_data, vertical_step, .. } = aux.clone();
            own =
                Metadata { transform, crs, no_data, vertical_step, ..Metadata::default() }.or(own);
        }
        // A grid with a header has its system in the `.prj`; a picture, in the `.aux.xml`.
        let order = match own.transform {
            Some(_) => [self.projection, self.aux_xml, self.world],
            None => [self.aux_xml, self.world, self.projection],
        };
        for SideFile { path, metadata } in order.into_iter().flatten() {
            match merge(own.clone(), metadata, size) {
                Ok(merged) => own = merged,
                Err(cause) => log.note(format!("ignored {}", Error::file(&path, cause))),
            }
        }
        own
    }
}

/// Merges a side file's metadata. The error says how it contradicts what was known.
fn merge(known: Metadata, added: Metadata, size: [usize; 2]) -> Result<Metadata, String> {
    if let (Some(own), Some(other)) = (known.transform, added.transform) {
        let apart = |corner: DVec2| {
            own.inverse().transform_point2(other.transform_point2(corner)).distance(corner)
        };
        let far_corner = DVec2::new(size[0] as f64, size[1] as f64);
        let apart = apart(DVec2::ZERO).max(apart(far_corner));
        if apart > MAX_PIXELS_APART {
            return Err(format!(
                "it contradicts the picture's other georeference, by {apart:.0} pixels"
            ));
        }
    }
    let was_located = known.crs.is_some() && known.transform.is_some();
    let merged = known.or(added);
    match merged.georef() {
        Some(it) if !was_located && it.crs.is_geographic() && !it.fits_the_globe(size) => {
            let DVec2 { x, y } = it.centre(size);
            Err(format!(
                "the system is in degrees, which contradicts the grid's place at {x:.0}, {y:.0}"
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
    let parsed = Err(crate::fault::needs("reading it", "geo"));
    parsed.map_err(|cause| Error::file(path, cause.replace(char::is_control, " ")))
}
