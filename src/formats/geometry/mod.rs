//! A file of patches, a model or a level in: tells its format, and has its reader fill a [`Draft`].

mod detect;
mod given;
#[cfg(test)]
mod tests;

pub use given::from_shapes;

use super::draft::{Draft, Loaded, Up};
use super::levels::ssx;
use super::models::obj;
use super::patches::{berkeley, bpt, geomview, newell};
use super::text::{self, Commas, Words};
use crate::{Error, Result};
use detect::Format;
use std::path::Path;

/// Whether [`read`] is the reader for this file, by its content or else by its name.
pub fn recognise(path: &Path, bytes: &[u8]) -> bool {
    Format::of(path, &text::head(bytes)).is_some()
}

/// Reads any of the formats, and adds to `notes` what was assumed. Each format has its usual up.
pub fn read(
    path: &Path,
    bytes: &[u8],
    given_up: Option<Up>,
    notes: &mut Vec<String>,
) -> Result<Loaded> {
    let text = text::decode(path, bytes)?;
    let unknown = || Error::file(path, "not a .bpt, Newell, .bez, OBJ or SSX file");
    let format = Format::of(path, &text::head(bytes)).ok_or_else(unknown)?;
    let mut draft = Draft::new(path);
    fill(&mut draft, format, &text)?;
    let up = given_up.unwrap_or(if format == Format::Obj { Up::Y } else { Up::Z });
    match (given_up, format) {
        (Some(_), _) | (_, Format::Ssx) => {}
        (None, Format::Obj) => draft.note("Y is taken as up; if it lies on its side, add --up z"),
        (None, _) => draft.note("Z is taken as up; if it lies on its side, add --up y"),
    }
    draft.finish(format.name(), up, notes)
}

fn fill(draft: &mut Draft, format: Format, text: &str) -> Result<()> {
    let words = Words::new(draft.path, text, Commas::of(text));
    let counted = match format {
        Format::Geomview => return geomview::read(text, draft),
        Format::Obj => return obj::read(words, draft),
        Format::Ssx => return ssx::read(text, draft),
        Format::Bpt => bpt::read(words.clone(), draft),
        Format::Newell => newell::read(words.clone(), draft),
        Format::Berkeley => berkeley::read(words.clone(), draft),
    };
    counted.map_err(|error| match error {
        Error::File { path, cause } if words.commas_are_in_doubt() => Error::file(
            &path,
            format!("{cause}; if some commas are decimal commas, make them points"),
        ),
        other => other,
    })
}
