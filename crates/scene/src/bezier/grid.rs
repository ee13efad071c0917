//! The fixed-point grid that every control point and vertex of a scene lies on.

use super::Aabb;
use glam::DVec3;

/// The fraction bits of a coordinate.
const BITS: i32 = 27;

/// A blend factor from 0 to 1, in 65,536ths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(u32);

impl Weight {
    pub const ZERO: Self = Self(0);
    pub const HALF: Self = Self(1 << 15);
    pub const ONE: Self = Self(1 << 16);

    /// Converts a fraction, rounding down.
    #[inline]
    pub fn new(share: f32) -> Self {
        Self((share * Self::ONE.0 as f32) as u32)
    }

    #[inline]
    pub fn share(self) -> f32 {
        self.0 as f32 / Self::ONE.0 as f32
    }
}

/// A position on a [`Grid`]. The scene lies within ±1; water and moving things may go out to ±7.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GridPoint([i32; 3]);

impl GridPoint {
    /// Exactly `self` at weight 0 and exactly `to` at weight 1.
    #[inline]
    pub fn lerp(self, to: Self, weight: Weight) -> Self {
        let (from, to) = (self.steps(), to.steps());
        Self::from_steps(std::array::from_fn(|axis| {
            let moved = i64::from(to[axis] - from[axis]) * i64::from(weight.0);
            // Round to nearest: with a floor, the smallest weight could move it a whole step.
            from[axis] + ((moved + i64::from(Weight::HALF.0)) >> Weight::ONE.0.ilog2()) as i32
        }))
    }

    /// The coordinates as whole steps of the grid.
    #[inline]
    pub fn steps(self) -> [i32; 3] {
        self.0
    }

    #[inline]
    pub fn from_steps(steps: [i32; 3]) -> Self {
        Self(steps)
    }
}

/// An origin and a power-of-two scale, so a teaspoon and a mountain range keep the same 27 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    origin: DVec3,
    step: f64,
    per_step: f64,
}

impl Grid {
    /// The most steps from the origin: any two points are then less than 2³¹ apart.
    const REACH: f64 = (7 << BITS) as f64;

    pub fn around(bounds: Aabb) -> Self {
        let (_, exponent) = libm::frexp(bounds.size().max_element().max(1e-30) * 0.6);
        let scale = libm::ldexp(1.0, exponent);
        // A round origin keeps round coordinates exact, and a snapped scene gets the same grid.
        let coarse = scale / 8.0;
        let step = libm::ldexp(scale, -BITS);
        Self { origin: (bounds.centre() / coarse).round() * coarse, step, per_step: step.recip() }
    }

    /// The metres between neighbouring grid points.
    #[inline]
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The AABB of all grid points.
    #[inline]
    pub fn reach(&self) -> Aabb {
        let half = Self::REACH * self.step;
        Aabb { min: self.origin - half, max: self.origin + half }
    }

    /// The nearest grid point.
    #[inline]
    pub fn snap(&self, point: DVec3) -> GridPoint {
        let along = |axis| self.snap_along(axis, point[axis]);
        GridPoint::from_steps([along(0), along(1), along(2)])
    }

    /// One coordinate of [`Grid::snap`], in steps.
    #[inline(always)]
    pub fn snap_along(&self, axis: usize, metres: f64) -> i32 {
        let steps = (metres - self.origin[axis]) * self.per_step;
        let steps = if steps > -Self::REACH { steps } else { -Self::REACH };
        let steps = if steps < Self::REACH { steps } else { Self::REACH };
        // From 2³² to 2³³ a float is a fixed-point number with 20 fraction bits, so a shift floors
        // it. That is far quicker than `round`, or than a cast, which must saturate.
        let raised = steps + (Self::REACH + 0.5 + (1_u64 << 32) as f64);
        (raised.to_bits() >> 20) as i32 - Self::REACH as i32
    }

    /// The point in metres, exactly.
    #[inline]
    pub fn world(&self, point: GridPoint) -> DVec3 {
        self.origin + DVec3::from_array(point.steps().map(f64::from)) * self.step
    }
}
