//! Ray intersection with a curved triangle: Newton's method, seeded from each nearby sub-triangle.

use super::{CurvedTriangle, linear_triangles};
use crate::bezier::{Aabb, Contact, Ray};
use glam::DVec3;

/// How far outside its edges a hit still counts, so that no ray slips between two neighbours.
const MARGIN: f64 = 1e-9;

impl CurvedTriangle {
    /// The distance to the first hit within `reach`, and the unit normal on the front there. Only
    /// places whose barycentric coordinates `is_solid` accepts are hit.
    #[doc(hidden)]
    pub fn hit(
        &self,
        ray: &Ray,
        reach: f64,
        is_solid: impl Fn([f64; 3]) -> bool,
    ) -> Option<(f64, DVec3)> {
        let bend = self.bends().into_iter().fold(0.0, f64::max);
        let segments = if bend > 0.0 { 6 } else { 1 };
        let sag =
            2.0 * bend / (segments * segments) as f64 + MARGIN * self.bounds().size().length();
        let seeds = linear_triangles(segments).filter_map(|piece| {
            let corners = piece.map(|[column, row]| {
                DVec3::new((segments - column - row) as f64, column as f64, row as f64)
                    / segments as f64
            });
            let near = Aabb::around(corners.map(|at| self.at(at.to_array())));
            ray.enters(&near, sag, reach).map(|_| corners.iter().sum::<DVec3>() / 3.0)
        });
        let hits = seeds.filter_map(|seed| self.converge(seed, ray));
        let solid = hits.filter(|&((distance, _), at)| distance <= reach && is_solid(at.into()));
        solid.map(|hit| hit.0).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Runs Newton's method from `at`, and returns the hit and its barycentric coordinates.
    fn converge(
        &self,
        mut at: DVec3,
        &Ray { origin, direction }: &Ray,
    ) -> Option<(Contact, DVec3)> {
        for _ in 0..12 {
            let [by_second, by_third] = self.slopes(at.to_array());
            let (normal, offset) = (by_second.cross(by_third), self.at(at.to_array()) - origin);
            let (across, scale) = (offset.cross(direction), normal.dot(direction).recip());
            let (second, third) = (by_third.dot(across) * scale, -by_second.dot(across) * scale);
            at += DVec3::new(-second - third, second, third);
            if second.abs() + third.abs() < 1e-7 {
                let distance = normal.dot(offset) * scale;
                let counts = distance >= 0.0 && at.min_element() >= -MARGIN;
                return counts.then(|| ((distance, normal.normalize()), at));
            }
        }
        None
    }
}
