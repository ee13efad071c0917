//! Detects the format of a patch file, a model or a level, and has its reader fill a [`Draft`].

mod detect;
mod given;
#[cfg(test)]
mod tests;

pub use detect::is_gltf;
pub use given::from_shapes;

use super::draft::{Decoding, Draft, Loaded, Rigging, Up, assembly};
use super::input::Input;
use super::patches::{berkeley, bpt, geomview, newell};
use super::store::Store;
use super::text::{self, Commas, Words};
use crate::with_feature;
use detect::Format;
use piste_scene::mention::option;
use piste_scene::model::Curving;
use piste_scene::{Error, Result};
use std::path::Path;

/// Whether [`read`] is the reader for this file, by its content or else by its name.
pub fn recognise(path: &Path, bytes: &[u8]) -> bool {
    Format::of(path, bytes).is_some()
}

/// The user's options for reading a file.
#[derive(Clone, Default)]
pub struct Options {
    /// The file's up axis; by default its format's usual one.
    pub up: Option<Up>,
    pub curving: Curving,
    pub rigging: Rigging,
    pub decoding: Decoding,
    /// The store that holds the files to which it refers.
    pub store: Store,
}

/// Reads any of the formats, and adds to `notes` what was assumed. `progress` takes the share that
/// is done.
pub fn read(
    path: &Path,
    bytes: &[u8],
    options: Options,
    notes: &mut Vec<String>,
    progress: &dyn Fn(f64),
) -> Result<Loaded> {
    let unknown = || Error::file(path, "not a .bpt, Newell, .bez, OBJ, glTF or SSX file");
    let format = Format::of(path, bytes).ok_or_else(unknown)?;
    let mut draft = Draft::new(path);
    (draft.progress, draft.materials.store) = (progress, Input::new(&options.store, path).store);
    draft.rigging = options.rigging;
    draft.materials.decoding = match (options.decoding, options.curving) {
        (Decoding::Late, Curving::Auto) => Decoding::LateIfSolid,
        (decoding, _) => decoding,
    };
    fill(&mut draft, format, bytes)?;
    assembly::join_parts(&mut draft.models, &mut draft.instances, draft.noise)
        .map_err(|cause| Error::file(path, cause))?;
    draft.curve(options.curving);
    let is_model = matches!(format, Format::Obj | Format::Gltf);
    let (usual, other) = if is_model { (Up::Y, "z") } else { (Up::Z, "y") };
    if options.up.is_none() && !matches!(format, Format::Ssx | Format::Gltf) {
        let other = option("up").set_to(other);
        draft.note(format!("{usual:?} is taken as up; if it lies on its side, add {other}"));
    }
    draft.finish(format.name(), options.up.unwrap_or(usual), notes)
}

fn fill(draft: &mut Draft, format: Format, bytes: &[u8]) -> Result<()> {
    let path = draft.path;
    let text = &*match format {
        Format::Gltf => "".into(),
        Format::Obj => text::decode_words(path, bytes)?,
        _ => text::decode(path, bytes)?,
    };
    let words = Words::new(path, text, Commas::of(text));
    let counted = match format {
        Format::Obj => return with_feature!("obj", path, crate::models::obj::read(words, draft)),
        Format::Gltf => {
            return with_feature!("gltf", path, crate::models::gltf::read(bytes, draft));
        }
        Format::Ssx => return with_feature!("levels", path, crate::levels::ssx::read(text, draft)),
        Format::Geomview => return with_feature!("patches", path, geomview::read(text, draft)),
        Format::Bpt => with_feature!("patches", path, bpt::read(words.clone(), draft)),
        Format::Newell => with_feature!("patches", path, newell::read(words.clone(), draft)),
        Format::Berkeley => with_feature!("patches", path, berkeley::read(words.clone(), draft)),
    };
    counted.map_err(|error| match error {
        Error::File { path, marked: cause, .. } if words.commas_are_in_doubt() => Error::file(
            &path,
            format!("{cause}; if some commas are decimal commas, make them points"),
        ),
        other => other,
    })
}
