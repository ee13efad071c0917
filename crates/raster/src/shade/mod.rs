//! Deferred shading: colours each visible pixel once, a tile of 32 × 16 at a time.
//!
//! [`fragments`] lists a tile's vectors and gathers their triangles' planes. [`surface`] then makes
//! short passes over the whole list: locate the texels, then fetch, filter and combine them. A pass
//! for a feature is skipped if no pixel of the tile has it, and changes no pixel that lacks it.
//! [`ground`] is a heightmap's extra passes and [`finish`] a rich material's,
//! [`relight`] adds lamps and decals, [`overlay`] is water, and [`output`] puts the colours
//! into the band.

mod colour;
mod decals;
mod finish;
mod fragments;
mod grain;
mod ground;
mod lamps;
mod output;
mod overlay;
mod relight;
mod sampler;
mod sky;
mod snow;
mod splat;
mod surface;

pub use grain::Grain;
pub use output::Canvas;
pub use sampler::{Images, LAST_LEVEL, LEVEL, Sampler, mip_level};
pub use snow::{SnowPoint, ViewLeg, ViewSnow};
pub use splat::ViewSplat;
pub use surface::{Inputs, Shader};
