//! Patch files and models in, a welded, Y-up [`Content`] out.
//!
//! Each format's reader fills a [`Draft`] in the file's own axes. The rest is shared: surfaces
//! become bicubic, turn upright, are welded, and are given one front.

mod berkeley;
pub mod bpt;
mod corners;
mod detect;
mod geomview;
mod given;
mod junctions;
mod limits;
mod newell;
mod obj;
mod orient;
mod palette;
mod sheet;
mod ssx;
#[cfg(test)]
mod tests;
mod tolerance;
mod weld;

pub use given::from_shapes;
pub use limits::MAX_PATCHES;

use super::text::{self, Commas, Words};
use crate::scene::{Content, Face, Instance, Model, SurfacePatch};
use crate::texture::Image;
use crate::{Error, Result};
use detect::Format;
use glam::{DQuat, DVec3};
use palette::Palette;
use sheet::Sheet;
use std::path::{Path, PathBuf};

/// Which of a file's axes points at the sky.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Up {
    /// As in the world: the coordinates are kept.
    Y,
    /// (x, y, z) becomes (x, z, −y).
    Z,
}

impl Up {
    fn to_world(self, point: DVec3) -> DVec3 {
        // Adding zero turns −0 into 0, so that equal points have equal bits.
        DVec3::ZERO + if self == Self::Z { DVec3::new(point.x, point.z, -point.y) } else { point }
    }
}

impl std::str::FromStr for Up {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err(Error::setting("up", format!("expected y or z, found `{name}`"))),
        }
    }
}

/// How to read a patch file.
#[derive(Clone, Copy, Debug, Default)]
pub struct PatchOptions {
    /// The format's custom when absent.
    pub up: Option<Up>,
}

/// What a file held.
pub struct Loaded {
    pub content: Content,
    pub format: &'static str,
    /// How many patches the file has, before any is split.
    pub authored: usize,
    /// Patch edges that meet no other, those collapsed to a point aside.
    pub open_edges: usize,
    /// Seams that were closed: edges that were only nearly equal, and sides given a junction.
    pub welded_edges: usize,
    /// The other files that were read.
    pub files: Vec<PathBuf>,
}

/// Whether [`read`] is the reader for this file, by its content or else by its name.
pub fn recognise(path: &Path, bytes: &[u8]) -> bool {
    Format::of(path, &text::head(bytes)).is_some()
}

/// Reads any patch format, and adds to `notes` what was assumed.
pub fn read(
    path: &Path,
    bytes: &[u8],
    options: &PatchOptions,
    notes: &mut Vec<String>,
) -> Result<Loaded> {
    let text = text::decode(path, bytes)?;
    let unknown = || Error::file(path, "not a .bpt, Newell, .bez, OBJ or SSX file");
    let format = Format::of(path, &text::head(bytes)).ok_or_else(unknown)?;
    let mut draft = Draft::new(path);
    draft.read(format, &text)?;
    let up = options.up.unwrap_or(if format == Format::Obj { Up::Y } else { Up::Z });
    match (options.up, format) {
        (Some(_), _) | (_, Format::Ssx) => {}
        (None, Format::Obj) => draft.note("Y is taken as up; if it lies on its side, add --up z"),
        (None, _) => draft.note("Z is taken as up; if it lies on its side, add --up y"),
    }
    draft.finish(format, up, notes)
}

/// What a reader has found so far, in the file's own axes.
struct Draft<'a> {
    path: &'a Path,
    sheets: Vec<Sheet>,
    /// Those that are bicubic and dressed already.
    patches: Vec<SurfacePatch>,
    faces: Vec<Face>,
    lightmaps: Vec<Image>,
    palette: Palette,
    notes: Vec<String>,
}

impl<'a> Draft<'a> {
    fn new(path: &'a Path) -> Self {
        let (sheets, patches, faces, lightmaps, palette, notes) = Default::default();
        Self { path, sheets, patches, faces, lightmaps, palette, notes }
    }

    fn add(&mut self, sheet: Sheet) -> Result<()> {
        let checked = limits::check_patches(self.sheets.len() + 1);
        checked.map_err(|cause| text::error_at(self.path, sheet.line, cause))?;
        self.sheets.push(sheet);
        Ok(())
    }

    /// Each note is given once.
    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn note_count(&mut self, declared: usize) {
        let found = self.sheets.len();
        if found != declared {
            self.note(format!(
                "it declares {declared} patches but holds {found}, which were all read"
            ));
        }
    }

    fn read(&mut self, format: Format, text: &str) -> Result<()> {
        let words = Words::new(self.path, text, Commas::of(text));
        let counted = match format {
            Format::Geomview => return geomview::read(text, self),
            Format::Obj => return obj::read(words, self),
            Format::Ssx => return ssx::read(text, self),
            Format::Bpt => bpt::read(words.clone(), self),
            Format::Newell => newell::read(words.clone(), self),
            Format::Berkeley => berkeley::read(words.clone(), self),
        };
        counted.map_err(|error| match error {
            Error::File { path, cause } if words.commas_are_in_doubt() => Error::file(
                &path,
                format!("{cause}; if some commas are decimal commas, make them points"),
            ),
            other => other,
        })
    }

    fn finish(mut self, format: Format, up: Up, notes: &mut Vec<String>) -> Result<Loaded> {
        let cells: usize = self.sheets.iter().map(|sheet| sheet.cells.len()).sum();
        let authored = self.patches.len() + cells;
        sheet::to_patches(self.path, std::mem::take(&mut self.sheets), &mut self.patches)?;
        self.turn_upright(up);
        if !self.has_area() {
            return Err(Error::file(
                self.path,
                "it holds no surface: no patch or face with any area",
            ));
        }
        let seams =
            weld::weld(&mut self.patches, if format == Format::Ssx { ssx::NOISE } else { 0.0 });
        if seams.crowded {
            self.note("so many patches overlap that some seams were left open");
        }
        notes.extend(self.notes.into_iter().chain(self.palette.complaint()));
        let Palette { materials, textures, files, .. } = self.palette;
        let (patches, given_lightmaps) = (self.patches, self.lightmaps);
        let mut content =
            Content { patches, materials, textures, given_lightmaps, ..Content::default() };
        orient::orient(&mut content, &seams.links);
        if !self.faces.is_empty() {
            let (position, rotation) = (DVec3::ZERO, DQuat::IDENTITY);
            content.models.push(Model { faces: self.faces });
            content.instances.push(Instance {
                model: 0,
                position,
                rotation,
                scale: 1.0,
                optional: false,
            });
        }
        let (open_edges, welded_edges) = (seams.open, seams.welded);
        Ok(Loaded { content, format: format.name(), authored, open_edges, welded_edges, files })
    }

    fn turn_upright(&mut self, up: Up) {
        for point in self.patches.iter_mut().flat_map(|patch| &mut patch.shape.0) {
            *point = up.to_world(*point);
        }
        for corner in self.faces.iter_mut().flat_map(|face| &mut face.corners) {
            (corner.position, corner.normal) =
                (up.to_world(corner.position), up.to_world(corner.normal));
        }
    }

    fn has_area(&self) -> bool {
        let spans = |a: DVec3, b: DVec3| {
            a.cross(b).length() > 1e-12 * a.length_squared().max(b.length_squared())
        };
        let patch = |patch: &SurfacePatch| {
            let tangents =
                [[0.5, 0.5], [0.2, 0.3], [0.9, 0.6]].map(|[u, v]| patch.shape.tangents(u, v));
            tangents.into_iter().any(|[by_u, by_v]| spans(by_u, by_v))
        };
        let face = |Face { corners: [a, b, c], .. }: &Face| {
            spans(b.position - a.position, c.position - a.position)
        };
        self.patches.iter().any(patch) || self.faces.iter().any(face)
    }
}
