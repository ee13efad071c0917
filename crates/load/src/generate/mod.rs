//! Seeds in, scenes out: the built-in landscapes with their props and textures.

pub mod course;
pub mod island;
