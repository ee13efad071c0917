//! What is drawn over a frame: the budget's meter, and the window's messages and help.
//!
//! It is laid out for 640x448 and grows by whole steps, which keeps the font sharp. A picture that
//! is much smaller, or narrow, gets a brief form of each panel.

mod legend;
mod meter;
mod overlay;

pub use meter::{Meter, fit_error};
pub use overlay::{Overlay, Tone};

const WHITE: u32 = 0xf4f8ff;
const GREY: u32 = 0xa9b9d0;
const BLUE: u32 = 0x5cc8ff;
const AMBER: u32 = 0xffc145;
const RED: u32 = 0xff6b5e;
const NIGHT: u32 = 0x0a1426;

/// From the picture's edge to a panel, and from a panel's edge to its text.
const MARGIN: i32 = 8;
const PADDING: i32 = 7;
/// From one line of text to the next.
const LINE: i32 = 12;
/// The margin and the padding, and the line, of a brief panel.
const TIGHT: i32 = 3;
const TIGHT_LINE: i32 = 10;
