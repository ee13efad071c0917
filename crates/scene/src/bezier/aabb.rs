//! Axis-aligned bounding boxes (AABBs).

use fearless_simd::{f64x4, prelude::*};
use glam::{DAffine3, DVec3};

/// An axis-aligned bounding box, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    pub min: DVec3,
    pub max: DVec3,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    #[inline]
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let boxes = points.into_iter().map(|point| Self { min: point, max: point });
        boxes.fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    #[inline]
    pub fn centre(&self) -> DVec3 {
        (self.min + self.max) * 0.5
    }

    #[inline]
    pub fn size(&self) -> DVec3 {
        self.max - self.min
    }

    /// The distance from the box to a point; zero inside the box.
    #[inline]
    pub fn distance_to(&self, point: DVec3) -> f64 {
        (self.min - point).max(point - self.max).max(DVec3::ZERO).length()
    }

    #[inline]
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|corner| {
            let high = glam::BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
            DVec3::select(high, self.max, self.min)
        })
    }

    /// The AABB of this box after a transform.
    #[inline]
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        let centre = transform.transform_point3(self.centre());
        let half = transform.matrix3.abs() * (self.size() * 0.5);
        Self { min: centre - half, max: centre + half }
    }
}

/// Four AABBs, one in each SIMD lane. Each method gives the same bits as [`Aabb`]'s.
#[derive(Clone, Copy)]
pub struct Aabbs<S: Simd> {
    pub min: [f64x4<S>; 3],
    pub max: [f64x4<S>; 3],
}

impl<S: Simd> Aabbs<S> {
    #[inline(always)]
    pub fn splat(simd: S, Aabb { min, max }: &Aabb) -> Self {
        Self {
            min: [f64x4::splat(simd, min.x), f64x4::splat(simd, min.y), f64x4::splat(simd, min.z)],
            max: [f64x4::splat(simd, max.x), f64x4::splat(simd, max.y), f64x4::splat(simd, max.z)],
        }
    }

    #[inline(always)]
    pub fn moved(&self, by: DVec3) -> Self {
        let ([a, b, c], [d, e, f]) = (self.min, self.max);
        Self { min: [a + by.x, b + by.y, c + by.z], max: [d + by.x, e + by.y, f + by.z] }
    }

    #[inline(always)]
    pub fn centres_from(&self, point: DVec3) -> [f64x4<S>; 3] {
        let ([a, b, c], [d, e, f]) = (self.min, self.max);
        [(a + d) * 0.5 - point.x, (b + e) * 0.5 - point.y, (c + f) * 0.5 - point.z]
    }

    #[inline(always)]
    pub fn sizes(&self) -> [f64x4<S>; 3] {
        [self.max[0] - self.min[0], self.max[1] - self.min[1], self.max[2] - self.min[2]]
    }

    #[inline(always)]
    pub fn distances_to(&self, point: DVec3) -> f64x4<S> {
        let Self { min: [a, b, c], max: [d, e, f] } = self.moved(-point);
        let (x, y, z) = (a.max(-d).max(0.0), b.max(-e).max(0.0), c.max(-f).max(0.0));
        (x * x + y * y + z * z).sqrt()
    }
}
