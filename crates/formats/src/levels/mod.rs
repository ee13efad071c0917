//! Games' levels, which bring their own textures and light.

pub mod quake3;
#[cfg(feature = "levels")]
pub mod ssx;
