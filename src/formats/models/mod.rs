//! Polygon models, in and out.

pub mod glb;
pub mod obj;
pub mod stl;
