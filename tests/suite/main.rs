//! Tests through the public library and the binary. One crate, so that they link once.

#[cfg(feature = "cli")]
mod cli;
mod common;
mod error_rule;
mod geomip;
mod golden;
mod grain;
mod seams;
mod spline;
mod standalone;
mod straying;
mod tours;
