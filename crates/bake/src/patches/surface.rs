//! Maps the texels of a patch's lightmap to points and normals on the true surface.

use glam::{DVec3, Vec3};
use piste_scene::bezier::Curve;
use piste_scene::scene::{PaintPoints, SurfacePatch};
use piste_scene::wide::*;
use std::array::from_fn;

/// A patch under its lightmap.
pub struct MappedPatch<'a> {
    pub patch: &'a SurfacePatch,
    pub cells: usize,
    /// 1 if the front is lit, −1 if the back is.
    side: f64,
    /// For each row of texels its curve, and the derivative by `v` along that.
    rows: Vec<[Curve; 2]>,
    /// The control points, from the first, in units of `size` metres.
    net: [[Vec3; 4]; 4],
    size: f32,
    simd: Level,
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
        let (points, size) = (&patch.shape.0, patch.shape.bounds().size().length().max(1e-30));
        Self {
            patch,
            cells,
            side: if from_behind { -1.0 } else { 1.0 },
            rows: rows.collect(),
            net: from_fn(|row| from_fn(|at| ((points[4 * row + at] - points[0]) / size).as_vec3())),
            size: size as f32,
            simd: Level::new(),
        }
    }

    /// The same side of the same patch, under a lightmap of another size.
    pub fn resized(&self, cells: usize) -> Self {
        Self::new(self.patch, cells, self.side < 0.0)
    }

    #[inline(always)]
    pub fn site(&self, column: usize, row: usize) -> Site {
        let cell = f64::from(self.cells as i32).recip();
        let (u, [curve, slopes]) = (f64::from(column as i32) * cell, &self.rows[row]);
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

    /// For each texel: 0 if it faces a direction, and otherwise `None`.
    pub fn facing(&self, direction: DVec3) -> Vec<Option<u8>> {
        let (count, direction) = ((self.cells + 1).pow(2), direction.as_vec3());
        let mut facing = Vec::with_capacity(count + LANES);
        for first in (0..count).step_by(LANES) {
            let normals = self.points(first).normal;
            facing.extend(
                (0..LANES).map(|lane| (in_lane(&normals, lane).dot(direction) > 0.0).then_some(0)),
            );
        }
        facing.truncate(count);
        facing
    }

    /// The texels from one index on, counted in rows.
    pub fn points(&self, first: usize) -> PaintPoints {
        let (mut points, pinched) = dispatch!(self.simd, simd => self.evaluate(simd, first));
        for lane in (0..LANES).filter(|lane| pinched >> lane & 1 == 1) {
            let (index, side) = (first + lane, self.cells + 1);
            let site = self.site(index % side, (index / side).min(self.cells));
            set_lane(&mut points.normal, lane, site.normal.as_vec3());
        }
        points
    }

    /// With a bit for each whose tangents are too nearly parallel, or too short, to give its normal.
    #[inline(always)]
    fn evaluate<S: Simd>(&self, simd: S, first: usize) -> (PaintPoints, u64) {
        let [u, v] = parameters(simd, self.cells, first);
        let ((across, across_slopes), (down, down_slopes)) = (bernstein(u), bernstein(v));
        let zero = Wide3::splat(simd, Vec3::ZERO);
        let (mut position, mut by_u, mut by_v) = (zero, zero, zero);
        for (row, controls) in self.net.iter().enumerate() {
            let (mut point, mut tangent) = (zero, zero);
            for (column, &control) in controls.iter().enumerate() {
                point = point + Wide3::splat(simd, control) * across[column];
                tangent = tangent + Wide3::splat(simd, control) * across_slopes[column];
            }
            position = position + point * down[row];
            (by_u, by_v) = (by_u + tangent * down[row], by_v + point * down_slopes[row]);
        }
        let (front, [a, b, c, d]) = (by_v.cross(by_u), self.patch.texture);
        let (area, mut texture) = (front.dot(front).sqrt(), [[0.0; LANES]; 2]);
        for (axis, texture) in texture.iter_mut().enumerate() {
            let upper = a[axis] + (b - a)[axis] * u;
            *texture = (upper + (c[axis] + (d - c)[axis] * u - upper) * v).to_array();
        }
        let points = PaintPoints {
            simd: self.simd,
            origin: self.patch.shape.0[0],
            position: (position * Wide::splat(simd, self.size)).stored(),
            normal: (front * (self.side as f32 / area)).stored(),
            texture,
        };
        (points, area.simd_le(1e-3).to_bitmask())
    }
}

/// The `u` and `v` of the texels from one index on, in a lightmap of so many cells.
#[inline(always)]
pub fn parameters<S: Simd>(simd: S, cells: usize, first: usize) -> [Wide<S>; 2] {
    let (side, cell) = (cells as u32 + 1, (cells as f32).recip());
    let along = counting(simd, (first as u32 % side) as usize);
    let rows_on = ((along + 0.5) / side as f32).floor();
    [
        (along - rows_on * side as f32) * cell,
        ((rows_on + (first as u32 / side) as f32) * cell).at_most(1.0),
    ]
}

/// The weights of a cubic's control points, and those for its derivative.
#[inline(always)]
fn bernstein<S: Simd>(t: Wide<S>) -> ([Wide<S>; 4], [Wide<S>; 4]) {
    let rest = 1.0 - t;
    let [early, middle, late] = [3.0 * rest * rest, 6.0 * rest * t, 3.0 * t * t];
    (
        [rest * rest * rest, early * t, late * rest, t * t * t],
        [-early, early - middle, middle - late, late],
    )
}

impl Site {
    /// Metres to the next texel, the longer way.
    pub fn spacing(&self) -> f64 {
        self.steps[0].length_squared().max(self.steps[1].length_squared()).sqrt()
    }
}
