//! The interactive viewer: the controls, the cameras and the HUD, with no window of its own.
//!
//! The `piste` program and the browser page both run it, which is why it is in the library. It is
//! no part of the API that releases keep.

pub mod bindings;
pub mod canvas;
pub mod choices;
pub mod command;
mod flight;
pub mod hud;
pub mod input;
pub mod key;
pub mod kinds;
pub mod loading;
pub mod pilot;
mod riding;
pub mod session;
mod walking;

pub use crate::numbers;
pub use piste_load::options::Framing;

/// The longest time step in seconds, so that a stall causes no jump.
const LONGEST_STEP: f64 = 0.25;
