//! A renderer's own moving models and instances, which it keeps beside the shared scene.
//!
//! Moving an instance writes one slot. Nothing is indexed or baked for it: each frame culls the
//! slots one by one, and lights them from a [`LightGrid`].

mod instance;
mod light_grid;
mod store;
mod world;

pub use instance::{Instance, Shadow};
pub use light_grid::LightGrid;
pub use store::{Moving, Slot};
pub use world::{Placed, World};
