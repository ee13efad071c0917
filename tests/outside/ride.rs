//! Compiles the snowboard game outside the library, which shows that it needs only the public API.
#![allow(dead_code, unused_imports)]

use piste::*;

#[path = "../../src/ride/mod.rs"]
mod ride;
