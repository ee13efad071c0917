//! A renderer's own moving models and instances, which it keeps beside the shared scene.
//!
//! Moving an instance writes one slot. Nothing is baked for it: each frame culls the slots one by
//! one, and lights them from a [`LightGrid`]. Only casts use an index.

mod instance;
mod light_grid;
mod loose_grid;
mod poses;
mod store;
mod world;

pub use instance::{Instance, Shadow};
pub use light_grid::LightGrid;
pub use store::{Moving, Slot};
pub use world::{Placed, World};

/// Puts a model's item in a list by model, which grows by one for a model that is new.
pub fn set_or_push<T>(list: &mut Vec<T>, model: usize, item: T) {
    match list.get_mut(model) {
        Some(old) => *old = item,
        None => list.push(item),
    }
}
