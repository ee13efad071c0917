//! Reads a Quake 3 level as ordinary content: patches, architecture, given light and a sky.
//!
//! [`search`] finds the level among folders and archives, and [`bsp`] parses it. [`shaders`] makes
//! a material of each shader, and [`surfaces`] turns the faces into patches and triangles.

mod bsp;
#[cfg(feature = "levels")]
mod curves;
mod entities;
mod files;
#[cfg(feature = "levels")]
mod layer;
#[cfg(feature = "levels")]
mod level;
#[cfg(feature = "levels")]
mod lightmaps;
#[cfg(feature = "levels")]
mod passes;
mod pvs;
mod script;
mod search;
#[cfg(feature = "levels")]
mod shaders;
#[cfg(feature = "levels")]
mod sky;
mod stage;
#[cfg(feature = "levels")]
mod still;
#[cfg(feature = "levels")]
mod surfaces;
mod tokens;

#[cfg(feature = "levels")]
pub use level::{Level, read};
pub use search::{Origin, holds_level, is_game, recognise};
