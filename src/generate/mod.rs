//! Seeds in, scenes out: the built-in landscapes with their props and textures.

pub mod alpine;
pub mod course;
pub mod grain;
pub mod island;
pub mod noise;
pub mod ripples;
