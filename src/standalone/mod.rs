//! Offers the tessellator and the rasterizer separately, on plain arrays of numbers, for programs
//! that have a scene of their own.

mod patch;
mod rasterizer;

pub use patch::{Patch, tessellate};
pub use rasterizer::{ImageId, Material, Rasterizer, Vertex};
