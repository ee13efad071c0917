//! Tests through the public library and the binary. One crate, so that they link once.

#[cfg(feature = "cli")]
mod cli;
mod seams;
