//! Text files of Bézier patches.

pub mod berkeley;
pub mod bpt;
pub mod geomview;
pub mod newell;
