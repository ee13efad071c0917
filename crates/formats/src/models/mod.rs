//! Readers and writers of polygon models.

pub mod colour;
#[cfg(feature = "export")]
pub mod glb;
#[cfg(feature = "gltf")]
pub mod gltf;
#[cfg(feature = "pictures")]
pub mod layers;
mod normals;
#[cfg(feature = "obj")]
pub mod obj;
mod origin;
mod shine;
#[cfg(feature = "export")]
pub mod stl;
