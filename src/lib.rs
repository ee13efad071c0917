//! A console-era software renderer for curved terrain.
#![allow(dead_code, unused_imports)] // Until every stage is wired in.

mod bezier;

mod error;

mod formats;

mod heightmap;

mod scene;

mod texture;

pub use error::{Error, Result};
