//! Draws a scene: chooses levels within the budget, tessellates them into strips, and hands those
//! to the rasterizer. Start at `render/frame.rs`, which is one whole frame.

pub mod fixtures;
pub mod indexed_mesh;
pub mod lod;
mod moving;
mod owners;
mod projected;
mod render;
mod snow;
pub mod tessellate;
mod textures;

pub use moving::{Instance, Shadow};
#[cfg(feature = "bench")]
pub use render::capture;
pub use render::{Goal, Measured, ObjectCost, Renderer, Scope, Stats, View};

/// Why a game's handle to a model, an instance, a lamp or a decal is refused.
const STALE: &str = "the handle is stale: it was removed, or is another renderer's";
