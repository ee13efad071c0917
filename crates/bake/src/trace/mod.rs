//! The bake's ray tracer. Its triangles only cast shadows, so `f32` is enough.
//!
//! Every step tests 16 boxes or 16 triangles at once, lane by lane, so the answers are the same at
//! every SIMD level.

mod bundle;
mod mask;
mod tree;

pub use mask::Mask;
pub use tree::{Group, WideBvh};

use glam::Vec3;

const LANES: usize = 16;

pub type Triangle = [Vec3; 3];

/// A packet of 16 parallel rays whose origins cover a parallelogram.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    pub centre: Vec3,
    /// The parallelogram's half-axes.
    pub arms: [Vec3; 2],
    pub direction: Vec3,
}

/// Where a ray first meets a triangle.
#[derive(Clone, Copy, Debug)]
pub struct RayHit {
    pub distance: f32,
    /// The triangle's normal, of any length and on either side.
    pub normal: Vec3,
    pub albedo: Vec3,
}
