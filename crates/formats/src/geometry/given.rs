//! Turns patches given through the API into content, by the same steps as a file's.

use crate::draft::{Draft, Loaded, Up, limits};
use piste_scene::bezier::Patch;
use piste_scene::scene::SurfacePatch;
use piste_scene::{Error, Result};
use std::path::Path;

/// Patches in world coordinates.
pub fn from_shapes(shapes: Vec<Patch>) -> Result<Loaded> {
    limits::check_patches(shapes.len()).map_err(|cause| Error::setting("patches", cause))?;
    let sane =
        |shape: &Patch| shape.0.iter().flat_map(|point| point.to_array()).all(limits::is_sane);
    if let Some(index) = shapes.iter().position(|shape| !sane(shape)) {
        let most = limits::MAX_COORDINATE;
        let cause = format!("patch {index} has a coordinate that is not a number within ±{most:e}");
        return Err(Error::setting("patches", cause));
    }
    let mut draft = Draft::new(Path::new(""));
    let material = draft.materials.plain();
    draft.patches.extend(shapes.into_iter().map(|shape| SurfacePatch::plain(shape, material)));
    draft.finish("patches", Up::Y, &mut Vec::new()).map_err(|error| error.about("patches"))
}
