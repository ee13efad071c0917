//! Ray-triangle intersection (Möller-Trumbore) for 16 triangles at once, one per SIMD lane.

use super::{Beam, LANES, Mask, RayHit, Triangle};
use fearless_simd::{f32x16, prelude::*};
use glam::{Vec2, Vec3};
use std::array::from_fn;
use std::sync::Arc;

/// Barycentric tolerance, so that rounding opens no crack between triangles.
const OVERLAP: f32 = 1e-4;

/// The origins of a beam's rays along its two half-axes: an N-rooks pattern.
const STARTS: [[f32; LANES]; 2] = {
    let (mut starts, mut ray) = ([[0.0; LANES]; 2], 0);
    while ray < LANES {
        starts[0][ray] = (ray as f32 - 7.5) / 8.0;
        starts[1][ray] = (((ray * 7 + 3) % LANES) as f32 - 7.5) / 8.0;
        ray += 1;
    }
    starts
};

/// Sixteen triangles in SoA layout. Unused lanes hold degenerate ones, which nothing hits.
#[derive(Clone)]
#[repr(align(64))]
pub struct Bundle {
    corner: [[f32; LANES]; 3],
    edges: [[[f32; LANES]; 3]; 2],
    albedo: Vec3,
    holes: Option<Box<Holes>>,
}

/// The mask of some triangles, and the texture coordinates of each one's corners.
#[derive(Clone)]
pub struct Holes {
    pub mask: Arc<Mask>,
    pub coordinates: Vec<[Vec2; 3]>,
}

impl Holes {
    /// Clears the bits of the hits that fall in a hole. `triangle` maps a lane to its triangle.
    #[inline(never)]
    fn sift(&self, hits: u64, [u, v]: [[f32; LANES]; 2], triangle: impl Fn(usize) -> usize) -> u64 {
        let stops =
            |&lane: &usize| self.mask.stops(self.coordinates[triangle(lane)], u[lane], v[lane]);
        lanes(hits).filter(stops).fold(0, |kept, lane| kept | 1 << lane)
    }
}

type Wide<S> = [f32x16<S>; 3];

/// For a fixed ray direction, the barycentric `u` and `v` and the hit distance, as linear functions
/// of the ray's origin.
struct Forms<S: Simd> {
    gradients: [Wide<S>; 3],
    scale: f32x16<S>,
}

impl Bundle {
    pub fn new(triangles: &[Triangle], albedo: Vec3, holes: Option<Holes>) -> Self {
        let spread = |part: &dyn Fn(&Triangle) -> Vec3| {
            let parts: [Vec3; LANES] = from_fn(|lane| triangles.get(lane).map_or(Vec3::ZERO, part));
            from_fn(|axis| parts.map(|part| part[axis]))
        };
        let edges = [1, 2].map(|end| spread(&|corners| corners[end] - corners[0]));
        Self { corner: spread(&|corners| corners[0]), edges, albedo, holes: holes.map(Box::new) }
    }

    /// A bit for each triangle that the ray hits, and the distances.
    #[inline(always)]
    pub fn hits<S: Simd>(&self, simd: S, origin: Vec3, direction: Vec3) -> (u64, [f32; LANES]) {
        let [u, v, distance] = self.forms(simd, direction).at(self.offset(simd, origin));
        let mut hits = inside(u, v, u + v, distance);
        if let Some(holes) = self.holes.as_ref().filter(|_| hits != 0) {
            hits = holes.sift(hits, [u.to_array(), v.to_array()], |lane| lane);
        }
        (hits, distance.to_array())
    }

    pub fn hit(&self, lane: usize, distance: f32) -> RayHit {
        let [first, second] = [0, 1].map(|edge| from_fn(|axis| self.edges[edge][axis][lane]));
        let normal = Vec3::from_array(first).cross(Vec3::from_array(second));
        RayHit { distance, normal, albedo: self.albedo }
    }

    /// A bit for each of the beam's 16 rays that hits any triangle.
    #[inline(always)]
    pub fn shade<S: Simd>(&self, simd: S, beam: &Beam) -> u64 {
        let forms = self.forms(simd, beam.direction);
        let centre = forms.at(self.offset(simd, beam.centre));
        let across = forms.at(splat(simd, beam.arms[0]));
        let down = forms.at(splat(simd, beam.arms[1]));
        // Test all triangles against the whole beam, then each survivor against all its rays.
        let touched = inside(
            centre[0] + across[0].abs() + down[0].abs(),
            centre[1] + across[1].abs() + down[1].abs(),
            centre[0] + centre[1] - (across[0] + across[1]).abs() - (down[0] + down[1]).abs(),
            centre[2] + across[2].abs() + down[2].abs(),
        );
        let (right, below) =
            (f32x16::load_array(simd, STARTS[0]), f32x16::load_array(simd, STARTS[1]));
        let mut shaded = 0;
        for lane in lanes(touched) {
            let u = right * across[0][lane] + below * down[0][lane] + centre[0][lane];
            let v = right * across[1][lane] + below * down[1][lane] + centre[1][lane];
            let distance = right * across[2][lane] + below * down[2][lane] + centre[2][lane];
            let hits = inside(u, v, u + v, distance);
            shaded |= match &self.holes {
                Some(holes) => holes.sift(hits & !shaded, [u.to_array(), v.to_array()], |_| lane),
                None => hits,
            };
        }
        shaded
    }

    #[inline(always)]
    fn offset<S: Simd>(&self, simd: S, to: Vec3) -> Wide<S> {
        let (to, corner) = (splat(simd, to), load(simd, &self.corner));
        [to[0] - corner[0], to[1] - corner[1], to[2] - corner[2]]
    }

    #[inline(always)]
    fn forms<S: Simd>(&self, simd: S, direction: Vec3) -> Forms<S> {
        let (first, second) = (load(simd, &self.edges[0]), load(simd, &self.edges[1]));
        let direction = splat(simd, direction);
        let gradients = [cross(direction, second), cross(first, direction), cross(first, second)];
        // A ray along a triangle's plane makes this infinite, and every later test false.
        Forms { scale: f32x16::splat(simd, 1.0) / dot(first, gradients[0]), gradients }
    }
}

impl<S: Simd> Forms<S> {
    #[inline(always)]
    fn at(&self, offset: Wide<S>) -> Wide<S> {
        let [u, v, distance] = self.gradients;
        let scale = self.scale;
        [dot(u, offset) * scale, dot(v, offset) * scale, dot(distance, offset) * scale]
    }
}

/// The indices of a mask's set bits, lowest first.
#[inline(always)]
pub fn lanes(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then_some(mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

#[inline(always)]
fn inside<S: Simd>(u: f32x16<S>, v: f32x16<S>, sum: f32x16<S>, distance: f32x16<S>) -> u64 {
    let within = u.simd_ge(-OVERLAP) & v.simd_ge(-OVERLAP) & sum.simd_le(1.0 + OVERLAP);
    (within & distance.simd_gt(0.0)).to_bitmask()
}

#[inline(always)]
fn splat<S: Simd>(simd: S, vector: Vec3) -> Wide<S> {
    [f32x16::splat(simd, vector.x), f32x16::splat(simd, vector.y), f32x16::splat(simd, vector.z)]
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &[[f32; LANES]; 3]) -> Wide<S> {
    [
        f32x16::load_array_ref(simd, x),
        f32x16::load_array_ref(simd, y),
        f32x16::load_array_ref(simd, z),
    ]
}

#[inline(always)]
fn dot<S: Simd>(a: Wide<S>, b: Wide<S>) -> f32x16<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross<S: Simd>(a: Wide<S>, b: Wide<S>) -> Wide<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
