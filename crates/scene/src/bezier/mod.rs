//! Curves and patches: evaluation, forward differences, bounds and ray hits.
//!
//! The true surface is evaluated in `f64`. What gets drawn is stepped in fixed point on one grid
//! for the whole scene, so that neighbours agree to the bit.

mod aabb;
mod bvh;
mod curve;
mod forms;
mod forward;
mod grid;
#[cfg(test)]
mod maths_tests;
mod net;
mod patch;
mod ray;
mod spline;
mod sweep;
mod tolerance;

pub use aabb::{Aabb, Aabbs};
pub use bvh::Bvh;
pub use curve::Curve;
pub use forms::HermiteCorner;
pub use forward::{MAX_HALVINGS, runs_canonically, step_curve, step_edge, step_span};
pub use grid::{Grid, GridPoint, Weight};
pub use net::{MAX_DEGREE, Net};
pub use patch::{Patch, Side};
pub use ray::Ray;
pub use spline::{Basis, Span};
pub use sweep::{Contact, SweptSphere, first};
pub use tolerance::Tolerance;
