//! The interactive viewer without its surroundings: input and time in, a picture with its HUD out.
//!
//! The window and the browser page both run it. `web/` includes this folder by its path, so it may
//! use only itself, the library, glam and libm.

pub mod bindings;
pub mod canvas;
mod choices;
pub mod command;
mod flight;
pub mod framing;
pub mod hud;
pub mod input;
pub mod key;
pub mod kinds;
pub mod loading;
pub mod names;
pub mod numbers;
pub mod pilot;
mod riding;
pub mod session;

/// The longest time step in seconds, so that a stall causes no jump.
const LONGEST_STEP: f64 = 0.25;
