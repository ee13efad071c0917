//! The bake's ray tracer. Its triangles only cast shadows, so `f32` is enough.
//!
//! Every step tests 16 boxes or 16 triangles at once, lane by lane, so the answers are the same at
//! every SIMD level. Where vectors are narrower they take turns, since 16 lanes of everything would
//! not fit in their registers.

mod boxes;
mod bundle;
mod group;
mod mask;
mod steps;
#[cfg(test)]
mod tests;
mod tree;

pub use group::{Group, Shape};
pub use mask::Mask;
pub use steps::{Steps, steps_of};
pub use tree::WideBvh;

use fearless_simd::prelude::*;
use glam::Vec3;

const LANES: usize = 16;

pub type Triangle = [Vec3; 3];

/// A parallelogram.
#[derive(Clone, Copy, Debug, Default)]
pub struct Area {
    pub centre: Vec3,
    /// Its half-axes.
    pub arms: [Vec3; 2],
}

/// A packet of 16 parallel rays whose origins cover an area.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    pub from: Area,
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

/// The first lane of each of this machine's vectors.
#[inline(always)]
fn vectors<S: Simd>() -> impl Iterator<Item = usize> {
    (0..LANES / S::f32s::LEN).map(
        #[inline(always)]
        |vector| vector * S::f32s::LEN,
    )
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &[f32; LANES], first: usize) -> S::f32s {
    S::f32s::from_slice(simd, &lanes[first..][..S::f32s::LEN])
}
