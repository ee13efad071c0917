//! Games' levels, which bring their own textures and light.

pub mod ssx;
