//! Ray-triangle intersection (Möller-Trumbore) for 16 triangles at once, one per SIMD lane.

use super::{Area, Beam, LANES, Mask, RayHit, Steps, Triangle, load, vectors};
use fearless_simd::prelude::*;
use glam::{Vec2, Vec3};
use piste_scene::wide::in_lane;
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

impl Area {
    /// Where one of a beam's rays starts.
    pub fn origin(&self, ray: usize) -> Vec3 {
        self.centre + self.arms[0] * STARTS[0][ray] + self.arms[1] * STARTS[1][ray]
    }
}

/// Sixteen triangles in SoA layout. Unused lanes hold degenerate ones, which nothing hits.
#[derive(Clone)]
#[repr(align(64))]
pub struct Bundle {
    corner: [[f32; LANES]; 3],
    edges: [[[f32; LANES]; 3]; 2],
    albedo: Vec3,
    holes: Option<Arc<Holes>>,
}

/// The mask of some triangles, and the texture coordinates of each one's corners.
pub struct Holes {
    mask: Arc<Mask>,
    /// Across and down: the first corner's coordinate, and its rise to each of the others.
    coordinates: [[[f32; LANES]; 3]; 2],
}

impl Holes {
    pub fn new(mask: Arc<Mask>, triangles: impl Iterator<Item = [Vec2; 3]>) -> Self {
        let mut coordinates = [[[0.0; LANES]; 3]; 2];
        for (lane, [a, b, c]) in triangles.enumerate() {
            for (part, value) in [a, b - a, c - a].into_iter().enumerate() {
                [coordinates[0][part][lane], coordinates[1][part][lane]] = value.to_array();
            }
        }
        Self { mask, coordinates }
    }

    /// Clears the bits of the hits that fall in a hole, given the [coordinates](Self::coordinates) of
    /// their triangles.
    #[inline(always)]
    fn sift<S: Simd>(&self, hits: u64, [u, v]: [S::f32s; 2], [s, t]: [Wide<S>; 2]) -> u64 {
        self.mask.stopped::<S>(hits, [s[0] + s[1] * u + s[2] * v, t[0] + t[1] * u + t[2] * v])
    }

    /// Those of a vector of triangles.
    #[inline(always)]
    fn of_each<S: Simd>(&self, simd: S, first: usize) -> [Wide<S>; 2] {
        [load3(simd, &self.coordinates[0], first), load3(simd, &self.coordinates[1], first)]
    }

    /// Those of one triangle, in every lane.
    #[inline(always)]
    fn of_one<S: Simd>(&self, simd: S, triangle: usize) -> [Wide<S>; 2] {
        let [s, t] = &self.coordinates;
        [splat(simd, in_lane(s, triangle)), splat(simd, in_lane(t, triangle))]
    }
}

type Wide<S> = [<S as Simd>::f32s; 3];

/// For a fixed ray direction, the barycentric `u` and `v` and the hit distance, as linear functions
/// of the ray's origin.
struct Forms<S: Simd> {
    gradients: [Wide<S>; 3],
    scale: S::f32s,
}

impl Bundle {
    pub fn new(triangles: &[Triangle], albedo: Vec3, holes: Option<Arc<Holes>>) -> Self {
        let (mut corner, mut edges) = ([[0.0; LANES]; 3], [[[0.0; LANES]; 3]; 2]);
        for (lane, [a, b, c]) in (0..LANES).zip(triangles) {
            for axis in 0..3 {
                corner[axis][lane] = a[axis];
                edges[0][axis][lane] = b[axis] - a[axis];
                edges[1][axis][lane] = c[axis] - a[axis];
            }
        }
        Self { corner, edges, albedo, holes }
    }

    /// A bit for each triangle that the ray hits. Their `distances` are written.
    #[inline(always)]
    pub fn hits<S: Simd>(
        &self,
        simd: S,
        [origin, direction]: [Vec3; 2],
        distances: &mut [f32; LANES],
        steps: &mut Steps,
    ) -> u64 {
        let (mut all, mut solid) = (0, 0);
        for first in vectors::<S>() {
            let [u, v, distance] =
                self.forms(simd, direction, first).at(self.offset(simd, origin, first));
            let hits = inside::<S>(u, v, u + v, distance);
            if hits != 0 {
                distance.store_slice(&mut distances[first..][..S::f32s::LEN]);
                all |= hits << first;
                solid |= match &self.holes {
                    Some(holes) => holes.sift::<S>(hits, [u, v], holes.of_each(simd, first)),
                    None => hits,
                } << first;
            }
        }
        steps.taken += 2 + self.sifting(all);
        solid
    }

    pub fn hit(&self, lane: usize, distance: f32) -> RayHit {
        let normal = in_lane(&self.edges[0], lane).cross(in_lane(&self.edges[1], lane));
        RayHit { distance, normal, albedo: self.albedo }
    }

    /// Sets a bit of `shaded` for each of the beam's 16 rays that hits a triangle. Returns whether any
    /// triangle may lie in the beam.
    #[inline(always)]
    pub fn shade<S: Simd>(
        &self,
        simd: S,
        beam: &Beam,
        shaded: &mut u16,
        steps: &mut Steps,
    ) -> bool {
        let mut is_touched = false;
        steps.taken += 3;
        for first in vectors::<S>() {
            let forms = self.forms(simd, beam.direction, first);
            let centre = forms.at(self.offset(simd, beam.from.centre, first));
            let across = forms.at(splat(simd, beam.from.arms[0]));
            let down = forms.at(splat(simd, beam.from.arms[1]));
            // Test the triangles against the whole beam, then each survivor against all its rays.
            let touched = inside::<S>(
                centre[0] + across[0].abs() + down[0].abs(),
                centre[1] + across[1].abs() + down[1].abs(),
                centre[0] + centre[1] - (across[0] + across[1]).abs() - (down[0] + down[1]).abs(),
                centre[2] + across[2].abs() + down[2].abs(),
            );
            for lane in lanes(touched) {
                let planes =
                    [one::<S>(&centre, lane), one::<S>(&across, lane), one::<S>(&down, lane)];
                self.shade_by(simd, first + lane, planes, shaded, steps);
                is_touched = true;
            }
        }
        is_touched
    }

    /// For one triangle, given its `u`, `v` and distance at the beam's centre and their rise along each arm.
    #[inline(always)]
    fn shade_by<S: Simd>(
        &self,
        simd: S,
        triangle: usize,
        [centre, across, down]: [Vec3; 3],
        shaded: &mut u16,
        steps: &mut Steps,
    ) {
        let mut all = 0;
        for first in vectors::<S>() {
            let (right, below) = (load(simd, &STARTS[0], first), load(simd, &STARTS[1], first));
            let u = right * across.x + below * down.x + centre.x;
            let v = right * across.y + below * down.y + centre.y;
            let distance = right * across.z + below * down.z + centre.z;
            let hits = inside::<S>(u, v, u + v, distance) & u64::from(!*shaded) >> first;
            all |= hits << first;
            *shaded |= (match &self.holes {
                Some(holes) if hits != 0 => {
                    holes.sift::<S>(hits, [u, v], holes.of_one(simd, triangle))
                }
                _ => hits,
            } << first) as u16;
        }
        steps.taken += 1 + self.sifting(all);
    }

    /// The steps that it takes to test these hits against its mask.
    #[inline(always)]
    fn sifting(&self, hits: u64) -> u32 {
        if hits != 0 && self.holes.is_some() { 2 + hits.count_ones() / 3 } else { 0 }
    }

    #[inline(always)]
    fn offset<S: Simd>(&self, simd: S, to: Vec3, first: usize) -> Wide<S> {
        let (to, corner) = (splat(simd, to), load3(simd, &self.corner, first));
        [to[0] - corner[0], to[1] - corner[1], to[2] - corner[2]]
    }

    #[inline(always)]
    fn forms<S: Simd>(&self, simd: S, direction: Vec3, first: usize) -> Forms<S> {
        let (one, other) = (load3(simd, &self.edges[0], first), load3(simd, &self.edges[1], first));
        let direction = splat(simd, direction);
        let gradients =
            [cross::<S>(direction, other), cross::<S>(one, direction), cross::<S>(one, other)];
        // A ray along a triangle's plane makes this infinite, and every later test false.
        Forms { scale: S::f32s::splat(simd, 1.0) / dot::<S>(one, gradients[0]), gradients }
    }
}

impl<S: Simd> Forms<S> {
    #[inline(always)]
    fn at(&self, offset: Wide<S>) -> Wide<S> {
        let [u, v, distance] = self.gradients;
        let scale = self.scale;
        [
            dot::<S>(u, offset) * scale,
            dot::<S>(v, offset) * scale,
            dot::<S>(distance, offset) * scale,
        ]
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
fn inside<S: Simd>(u: S::f32s, v: S::f32s, sum: S::f32s, distance: S::f32s) -> u64 {
    let within = u.simd_ge(-OVERLAP) & v.simd_ge(-OVERLAP) & sum.simd_le(1.0 + OVERLAP);
    (within & distance.simd_gt(0.0)).to_bitmask()
}

#[inline(always)]
fn splat<S: Simd>(simd: S, Vec3 { x, y, z }: Vec3) -> Wide<S> {
    [S::f32s::splat(simd, x), S::f32s::splat(simd, y), S::f32s::splat(simd, z)]
}

#[inline(always)]
fn one<S: Simd>([x, y, z]: &Wide<S>, lane: usize) -> Vec3 {
    Vec3::new(x[lane % S::f32s::LEN], y[lane % S::f32s::LEN], z[lane % S::f32s::LEN])
}

#[inline(always)]
fn load3<S: Simd>(simd: S, [x, y, z]: &[[f32; LANES]; 3], first: usize) -> Wide<S> {
    [load(simd, x, first), load(simd, y, first), load(simd, z, first)]
}

#[inline(always)]
fn dot<S: Simd>(a: Wide<S>, b: Wide<S>) -> S::f32s {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross<S: Simd>(a: Wide<S>, b: Wide<S>) -> Wide<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
