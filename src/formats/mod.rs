//! One file a format, in or out.

pub mod beside;
pub mod glb;
pub mod obj;
pub mod patches;
pub mod picture;
pub mod piste;
pub mod text;

pub mod heightmaps;
