//! Text files of Bézier patches.

pub(crate) mod berkeley;
pub mod bpt;
pub(crate) mod geomview;
pub(crate) mod newell;
