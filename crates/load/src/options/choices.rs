//! The enums that load options choose among, and their names.

#![warn(missing_docs)]

use piste_scene::choice;

/// How a heightmap is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Surface {
    /// As smooth bicubic patches that are fitted to it.
    Patches,
    /// As a quadtree of grids through its own samples.
    Geomip,
    /// As one bicubic patch a cell, through every sample, under the same quadtree.
    Spline,
}

choice!(Surface, "surface": Spline "spline", Patches "patches", Geomip "geomip");

/// What the samples of a heightmap that have no height become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Voids {
    /// Ground that joins the samples around them smoothly.
    Fill,
    /// A sea bed, under water at 0 m.
    Sea,
}

choice!(Voids, "voids": Fill "fill", Sea "sea");
