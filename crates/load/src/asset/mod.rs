//! What a program brings of its own: textures, models, and where to put them.
//!
//! These are plain values that belong to no scene or renderer, so one can serve both.

mod curved;
mod model;
mod texture;
mod transform;

pub use model::{Model, ModelVertex, MovingFaces};
pub use texture::{Appearance, Texture};
pub use transform::Transform;

use crate::{Error, Result};

/// Refuses a point that is not a number, or too far out to compute with.
pub fn check_points(name: &'static str, points: impl IntoIterator<Item = [f64; 3]>) -> Result<()> {
    match points.into_iter().position(|point| !point.iter().all(|metres| metres.abs() <= 1e15)) {
        Some(index) => {
            Err(Error::setting(name, format!("point {index} is not within 1e15 m of the origin")))
        }
        None => Ok(()),
    }
}

/// Refuses a triangle that names a vertex beyond so many.
pub fn check_indices(triangles: &[[u32; 3]], vertices: usize) -> Result<()> {
    match triangles.as_flattened().iter().find(|&&at| at as usize >= vertices) {
        Some(index) => {
            let cause = format!("index {index} is beyond the {vertices} vertices");
            Err(Error::setting("triangles", cause))
        }
        None => Ok(()),
    }
}
