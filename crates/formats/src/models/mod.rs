//! Readers and writers of polygon models.

mod colour;
#[cfg(feature = "export")]
pub mod glb;
#[cfg(feature = "gltf")]
pub mod gltf;
mod normals;
#[cfg(feature = "obj")]
pub mod obj;
mod origin;
#[cfg(feature = "export")]
pub mod stl;
