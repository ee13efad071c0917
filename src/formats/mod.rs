//! One file a format, in or out.

pub mod patches;
pub mod picture;
pub mod text;

pub mod heightmaps;
