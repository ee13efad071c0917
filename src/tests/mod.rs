//! Tests that need several crates, and more of them than the public API shows.

mod course;
mod maps;
mod model_light;
mod stored;
