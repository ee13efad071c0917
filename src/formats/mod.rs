//! One file a format, in or out.

pub mod beside;
pub mod patches;
pub mod picture;
pub mod text;

pub mod heightmaps;
