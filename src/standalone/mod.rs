//! The tessellator and the rasterizer each by itself, in plain numbers, for programs that have a
//! scene of their own.

mod patch;
mod rasterizer;

pub use patch::{Patch, tessellate};
pub use rasterizer::{ImageId, Material, Rasterizer, Vertex};

use crate::{Error, Result};

fn check_points(name: &'static str, points: impl IntoIterator<Item = [f64; 3]>) -> Result<()> {
    match points.into_iter().position(|point| !point.iter().all(|metres| metres.abs() <= 1e15)) {
        Some(index) => {
            Err(Error::setting(name, format!("point {index} is not within 1e15 m of the origin")))
        }
        None => Ok(()),
    }
}
