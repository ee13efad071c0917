//! Polygon models, in and out.

mod colour;
pub mod glb;
pub mod gltf;
mod normals;
pub mod obj;
mod origin;
pub mod stl;
