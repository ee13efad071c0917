//! Tests through the public library and the binary. One crate, so that they link once.

mod alpha;
#[cfg(feature = "cli")]
mod animation;
mod blame;
mod builder;
mod casts;
#[cfg(feature = "cli")]
mod cli;
mod common;
mod consoles;
mod decals;
mod error_rule;
mod forests;
mod geomip;
mod golden;
mod grain;
mod lamps;
mod layers;
mod limits;
mod materials;
mod memory;
mod moving;
mod nearest;
mod night;
mod quake3;
mod released;
mod reported_error;
mod roll;
mod seams;
mod shapes;
mod sides;
mod soak;
mod spline;
mod standalone;
mod tours;
mod viewer;
mod views;
mod walker;
mod wording;
