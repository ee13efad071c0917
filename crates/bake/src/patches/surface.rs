//! Maps the texels of a patch's lightmap to points and normals on the true surface.

use glam::DVec3;
use piste_scene::bezier::Curve;
use piste_scene::scene::{PaintPoint, SurfacePatch};
use std::array::from_fn;

/// A patch under its lightmap.
pub struct MappedPatch<'a> {
    pub patch: &'a SurfacePatch,
    pub cells: usize,
    /// 1 if the front is lit, −1 if the back is.
    side: f64,
    /// For each row of texels its curve, and the derivative by `v` along that.
    rows: Vec<[Curve; 2]>,
}

/// The centre of a texel.
pub struct Site {
    pub position: DVec3,
    /// Of unit length, on the lit side.
    pub normal: DVec3,
    /// The offsets to the next texel across, and to the next down.
    pub steps: [DVec3; 2],
}

impl<'a> MappedPatch<'a> {
    pub fn new(patch: &'a SurfacePatch, cells: usize, from_behind: bool) -> Self {
        let rows = (0..=cells).map(|row| {
            let v = row as f64 / cells as f64;
            [patch.shape.across(v), Curve(from_fn(|column| patch.shape.column(column).tangent(v)))]
        });
        Self { patch, cells, side: if from_behind { -1.0 } else { 1.0 }, rows: rows.collect() }
    }

    #[inline(always)]
    pub fn site(&self, column: usize, row: usize) -> Site {
        let cell = (self.cells as f64).recip();
        let (u, [curve, slopes]) = (column as f64 * cell, &self.rows[row]);
        let (by_u, by_v) = (curve.tangent(u), slopes.point(u));
        let front = by_v.cross(by_u);
        let area = front.length();
        let normal = match area > 1e-6 * (by_u.length_squared() + by_v.length_squared()) {
            true => front * area.recip(),
            false => self.patch.shape.normal(u, row as f64 * cell),
        };
        Site {
            position: curve.point(u),
            normal: normal * self.side,
            steps: [by_u * cell, by_v * cell],
        }
    }

    #[inline]
    pub fn paint_point(&self, column: usize, row: usize) -> PaintPoint {
        let site = self.site(column, row);
        let (u, v) = (column as f32 / self.cells as f32, row as f32 / self.cells as f32);
        let [a, b, c, d] = self.patch.texture;
        let texture = a.lerp(b, u).lerp(c.lerp(d, u), v);
        PaintPoint { position: site.position, normal: site.normal, texture }
    }
}

impl Site {
    /// Metres to the next texel, the longer way.
    pub fn spacing(&self) -> f64 {
        self.steps[0].length_squared().max(self.steps[1].length_squared()).sqrt()
    }
}
