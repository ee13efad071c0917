//! The quadric error metric (Garland and Heckbert, 1997): weighted squared distances to planes.

use glam::DVec3;
use std::ops::AddAssign;

#[derive(Clone, Copy, Default)]
pub struct Quadric {
    /// The symmetric matrix: xx, yy and zz; then xy, yz and zx.
    squares: DVec3,
    products: DVec3,
    linear: DVec3,
    constant: f64,
    /// The total area of the faces whose planes are summed.
    pub area: f64,
}

impl Quadric {
    /// The plane with this unit normal through a point.
    pub fn plane(normal: DVec3, point: DVec3, weight: f64) -> Self {
        let (offset, weighted) = (-normal.dot(point), normal * weight);
        Self {
            squares: weighted * normal,
            products: weighted * DVec3::new(normal.y, normal.z, normal.x),
            linear: weighted * offset,
            constant: weight * offset * offset,
            area: 0.0,
        }
    }

    /// The root-mean-square distance of a point from the planes.
    #[inline]
    pub fn distance(&self, at: DVec3) -> f64 {
        let mixed = self.products * DVec3::new(at.y, at.z, at.x) + self.linear;
        let sum = at.dot(self.squares * at + mixed * 2.0) + self.constant;
        if self.area > 0.0 { (sum.abs() / self.area).sqrt() } else { 0.0 }
    }
}

impl AddAssign for Quadric {
    fn add_assign(&mut self, other: Self) {
        self.squares += other.squares;
        self.products += other.products;
        self.linear += other.linear;
        self.constant += other.constant;
        self.area += other.area;
    }
}
