//! What the rays around a point have seen of the sky and of sunlit surfaces.

use glam::Vec3;
use std::iter::Sum;
use std::ops::{Add, Mul};

/// Cosine-weighted sums over some of the directions around a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gathered {
    pub open: f32,
    pub above_horizon: f32,
    pub reflected: Vec3,
    pub all: f32,
}

impl Gathered {
    /// Ambient occlusion: the unoccluded fraction of the sky that the point faces.
    pub fn openness(&self) -> f32 {
        if self.above_horizon > 0.0 { self.open / self.above_horizon } else { 0.0 }
    }

    /// [`Exposure::bounce`].
    pub fn bounce(&self) -> Vec3 {
        self.reflected / self.all.max(f32::MIN_POSITIVE)
    }
}

impl Add for Gathered {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            open: self.open + other.open,
            above_horizon: self.above_horizon + other.above_horizon,
            reflected: self.reflected + other.reflected,
            all: self.all + other.all,
        }
    }
}

impl Mul<f32> for Gathered {
    type Output = Self;

    fn mul(self, weight: f32) -> Self {
        Self {
            open: self.open * weight,
            above_horizon: self.above_horizon * weight,
            reflected: self.reflected * weight,
            all: self.all * weight,
        }
    }
}

impl Sum for Gathered {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}
