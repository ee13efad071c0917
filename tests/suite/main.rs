//! Tests through the public library and the binary. One crate, so that they link once.

mod seams;
