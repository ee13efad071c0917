//! Stands in for `projection.rs` without the `geo` feature: no system is known by its definition.

use glam::DVec2;

pub fn definition_of_code(_: u32) -> Option<&'static str> {
    None
}

pub fn definition_of_wkt(_: &str) -> Option<String> {
    None
}

pub enum Projection {}

impl Projection {
    pub fn new(_: &str, _: &str) -> Result<Self, String> {
        Err(crate::fault::needs("a projection", "geo"))
    }

    pub fn radius(&self) -> f64 {
        match *self {}
    }

    pub fn apply(&self, _: DVec2) -> Option<DVec2> {
        match *self {}
    }
}
