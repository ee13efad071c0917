//! Projection from the scene's fixed-point grid to subpixel screen coordinates.

use crate::strips::Vertex;
use fearless_simd::{f32x4, i32x4, prelude::*};
use glam::{DVec3, IVec3, Mat3, Vec3};
use piste_scene::bezier::{Grid, GridPoint};
use piste_scene::scene::Frustum;

/// Screen positions have four fraction bits, as the console's 12.4 numbers do.
pub const SUBPIXELS: i32 = 16;

/// The guard band: triangles are clipped only this many pixels from the centre. A power of two, so
/// that the test against it is exact.
pub const GUARD_BAND: f32 = 8192.0;

/// Marks a vertex that is nearer than the near plane or beyond the guard band.
pub const OUTSIDE: [i32; 2] = [i32::MIN; 2];

/// A vertex in clip space. `position.z` is w: its depth as a fraction of the draw distance. `x` and
/// `y` are w times its pixels right of and below the centre.
#[derive(Clone, Copy, Debug, Default)]
pub struct ViewVertex {
    pub position: Vec3,
    /// Texture u and v, light s and t, and clearance as a fraction of the draw distance.
    pub attributes: [f32; 5],
}

/// Eight values that are linear in screen space, so one vector sets up all their plane equations:
/// the five attributes ÷ w, 1/w, and x and y in whole subpixels.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct ScreenVertex(pub [f32; 8]);

impl ScreenVertex {
    pub const INV_W: usize = 5;
    pub const X: usize = 6;
    pub const Y: usize = 7;

    #[inline(always)]
    pub fn subpixel(&self) -> [i32; 2] {
        [whole(self.0[Self::X]), whole(self.0[Self::Y])]
    }

    /// Its x and y in every lane.
    #[inline(always)]
    pub fn place<S: Simd>(&self, simd: S) -> (S::f32s, S::f32s) {
        (S::f32s::splat(simd, self.0[Self::X]), S::f32s::splat(simd, self.0[Self::Y]))
    }
}

/// Adding this leaves a float no fraction bits, and its low bits are then the integer.
const ROUNDER: f32 = (3 << 22) as f32;

#[inline(always)]
fn whole(value: f32) -> i32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}

/// The first pixel whose centre is at or after this subpixel position.
#[inline(always)]
pub fn first_pixel(subpixel: i32) -> i32 {
    (subpixel + SUBPIXELS / 2 - 1) >> SUBPIXELS.ilog2()
}

/// The column or row, with its fraction, whose centre is at this subpixel position.
#[inline(always)]
pub fn pixel_at(subpixel: f32) -> f32 {
    subpixel / SUBPIXELS as f32 - 0.5
}

/// A camera, as the rasterizer needs it.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub size: [usize; 2],
    /// Right, up and forward.
    pub axes: [Vec3; 3],
    /// The focal length in pixels: what one metre covers from one metre away.
    pub focal: f32,
    pub far: f32,
    /// The Bayer matrix that dithers between mip levels, in place of trilinear filtering.
    pub dither: [[u8; 4]; 4],
    /// The grid point nearest the eye. Vertices become floats only as differences from it.
    origin: GridPoint,
    matrix: Mat3,
    offset: Vec3,
    centre: [f32; 2],
    per_far: f32,
}

impl Projection {
    pub fn new(view: &Frustum, size: [usize; 2], grid: &Grid) -> Self {
        let focal = view.focal(size);
        let [right, up, forward] = view.axes;
        let rows = glam::DMat3::from_cols(right * focal, up * -focal, forward);
        let matrix = rows.transpose() * view.far.recip();
        let origin = grid.snap(view.eye);
        Self {
            size,
            axes: view.axes.map(DVec3::as_vec3),
            focal: focal as f32,
            far: view.far as f32,
            dither: super::dither::rolled(view.axes, size),
            origin,
            matrix: (matrix * grid.step()).as_mat3(),
            offset: (matrix * (grid.world(origin) - view.eye)).as_vec3(),
            centre: size.map(|pixels| pixels as f32 * (SUBPIXELS / 2) as f32),
            per_far: view.far.recip() as f32,
        }
    }

    /// The ray through a row's column 0, and its change a column, both scaled to the far plane.
    #[inline(always)]
    pub fn rays(&self, row: f32) -> [Vec3; 2] {
        let ([right, up, forward], pixel) = (self.axes, self.far / self.focal);
        let [width, height] = self.size.map(|pixels| pixels as f32);
        let aside = up * (height / 2.0 - 0.5 - row) + right * (0.5 - width / 2.0);
        [forward * self.far + aside * pixel, right * pixel]
    }

    #[inline(always)]
    pub fn view(&self, vertex: &Vertex) -> ViewVertex {
        let steps = IVec3::from(vertex.position.steps()) - IVec3::from(self.origin.steps());
        let Vertex { texture, light, clearance, .. } = *vertex;
        ViewVertex {
            position: self.matrix * steps.as_vec3() + self.offset,
            attributes: [texture.x, texture.y, light.x, light.y, clearance * self.per_far],
        }
    }

    /// [`Projection::view`] and [`Projection::screen`] for four vertices. `places` gets each one's
    /// subpixel position, or [`OUTSIDE`] if it needs clipping.
    #[inline(always)]
    pub fn project<S: Simd>(
        &self,
        simd: S,
        vertices: &[Vertex; 4],
        screen: &mut [ScreenVertex; 4],
        places: &mut [[i32; 2]; 4],
    ) {
        let mut rows = [f32x4::splat(simd, 0.0); 4];
        for (row, vertex) in rows.iter_mut().zip(vertices) {
            let [x, y, z] = vertex.position.steps();
            *row = i32x4::load_array(simd, [x, y, z, vertex.clearance.to_bits() as i32]).bitcast();
        }
        let [mut x, mut y, mut z, clearance] = transposed(rows);
        for (steps, origin) in [&mut x, &mut y, &mut z].into_iter().zip(self.origin.steps()) {
            *steps = (steps.bitcast::<i32x4<S>>() - origin).to_float();
        }
        let mut view = [x; 3];
        for (axis, view) in view.iter_mut().enumerate() {
            let row = self.matrix.row(axis);
            *view = x * row.x + y * row.y + z * row.z + self.offset[axis];
        }
        let ([x, y, w], scale) = (view, SUBPIXELS as f32);
        let (inv_w, guard) = (f32x4::splat(simd, 1.0) / w, w * GUARD_BAND);
        let outside = w.simd_lt(Frustum::NEAR) | x.abs().simd_gt(guard) | y.abs().simd_gt(guard);
        let x = (x * inv_w * scale + self.centre[0]) + ROUNDER;
        let y = (y * inv_w * scale + self.centre[1]) + ROUNDER;
        let (marker, rounder) = (i32x4::splat(simd, OUTSIDE[0]), ROUNDER.to_bits() as i32);
        let (first, second) = outside
            .select(marker, x.bitcast::<i32x4<S>>() - rounder)
            .interleave(outside.select(marker, y.bitcast::<i32x4<S>>() - rounder));
        first.store_slice(places[..2].as_flattened_mut());
        second.store_slice(places[2..].as_flattened_mut());
        let rest = transposed([clearance * self.per_far * inv_w, inv_w, x - ROUNDER, y - ROUNDER]);
        for lane in 0..4 {
            let Vertex { texture, light, .. } = vertices[lane];
            (f32x4::load_array(simd, [texture.x, texture.y, light.x, light.y]) * inv_w[lane])
                .store_slice(&mut screen[lane].0[..4]);
            rest[lane].store_slice(&mut screen[lane].0[4..]);
        }
    }

    /// The perspective divide, then a snap to subpixels. The vertex must be inside the near plane
    /// and the guard band.
    #[inline(always)]
    pub fn screen(&self, vertex: &ViewVertex) -> ScreenVertex {
        let inv_w = 1.0 / vertex.position.z;
        let snap = |offset: f32, centre: f32| {
            ((offset * inv_w * SUBPIXELS as f32 + centre) + ROUNDER) - ROUNDER
        };
        let (x, y) =
            (snap(vertex.position.x, self.centre[0]), snap(vertex.position.y, self.centre[1]));
        let [u, v, s, t, clearance] = vertex.attributes;
        let over = |attribute: f32| attribute * inv_w;
        ScreenVertex([over(u), over(v), over(s), over(t), over(clearance), inv_w, x, y])
    }
}

#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> [f32x4<S>; 4] {
    let ((ac, ca), (bd, db)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) = (ac.interleave(bd), ca.interleave(db));
    [first, second, third, fourth]
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};
    use piste_scene::bezier::Aabb;
    use piste_scene::fixtures::point;
    use piste_scene::noise::Random;
    use piste_scene::scene::Camera;

    /// A clipped triangle takes its corners one at a time, and must meet its neighbours exactly.
    #[test]
    fn four_vertices_at_once_get_the_bits_that_each_gets_alone() {
        let (mut random, mut counts) = (Random::new(3), [0; 2]);
        let grid = Grid::around(Aabb::around([DVec3::splat(-500.0), DVec3::splat(500.0)]));
        for _ in 0..2000 {
            let mut camera = Camera::new(point(&mut random, 50.0).into(), [0.0; 3]);
            camera.fov = random.between(1.0..120.0);
            let projection =
                Projection::new(&Frustum::new(&camera, [641, 448], 900.0), [641, 448], &grid);
            let vertices = [(); 4].map(|()| Vertex {
                position: grid.snap(point(&mut random, 400.0)),
                clearance: random.between(0.0..90.0) as f32,
                texture: point(&mut random, 9.0).truncate().as_vec2(),
                light: point(&mut random, 1.0).truncate().as_vec2(),
            });
            let (mut screen, mut places) = ([ScreenVertex::default(); 4], [[0; 2]; 4]);
            dispatch!(Level::new(), simd => projection.project(simd, &vertices, &mut screen, &mut places));
            for (vertex, (screen, place)) in vertices.iter().zip(screen.iter().zip(places)) {
                let view = projection.view(vertex);
                let Vec3 { x, y, z } = view.position;
                let outside = z < Frustum::NEAR || x.abs().max(y.abs()) > GUARD_BAND * z;
                counts[usize::from(outside)] += 1;
                if outside {
                    assert_eq!(place, OUTSIDE);
                } else {
                    let alone = projection.screen(&view);
                    assert_eq!(
                        (screen.0.map(f32::to_bits), place),
                        (alone.0.map(f32::to_bits), alone.subpixel())
                    );
                }
            }
        }
        assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
    }
}
