//! Samples a patch's triangles for their greatest distance from the true surface, over depth.

use super::view::Point;
use glam::{Vec2, Vec3};
use piste_scene::scene::Frustum;

const LANES: usize = 16;

/// Barycentric weights of a triangle's second and third corner. A quadratic's error peaks near the
/// first four: the edges' midpoints and the centroid. An S-curve's peaks near the next eight. A
/// clipped triangle's can also peak at its corners.
const WEIGHTS: [[f32; 16]; 2] = [
    [0.5, 0.5, 0.0, 0.33, 0.22, 0.78, 0.78, 0.22, 0.0, 0.0, 0.2, 0.6, 0.2, 0.0, 1.0, 0.0],
    [0.0, 0.5, 0.5, 0.33, 0.0, 0.0, 0.22, 0.78, 0.22, 0.78, 0.2, 0.2, 0.6, 0.0, 0.0, 1.0],
];

/// Gathers samples in columns, so that measuring them vectorises.
pub struct Samples {
    /// In view space.
    controls: [Vec3; 16],
    /// The view's x, y and z, then u and v.
    columns: [[f32; LANES]; 5],
    count: usize,
    worst: f32,
}

impl Samples {
    #[inline(always)]
    pub fn new(controls: [Vec3; 16], worst: f32) -> Self {
        Self { controls, columns: [[0.0; LANES]; 5], count: 0, worst }
    }

    /// Samples a triangle at the first 4 × `groups` of [`WEIGHTS`].
    #[inline(always)]
    pub fn add(&mut self, [a, b, c]: [Point; 3], groups: usize) {
        let components = |Point { view, uv }| [view.x, view.y, view.z, uv.x, uv.y];
        let (a, b, c) = (components(a), components(b), components(c));
        for group in 0..groups {
            let (second, third) = (&WEIGHTS[0][4 * group..][..4], &WEIGHTS[1][4 * group..][..4]);
            for component in 0..5 {
                for (at, value) in self.columns[component][self.count..][..4].iter_mut().enumerate()
                {
                    *value = a[component]
                        + (b[component] - a[component]) * second[at]
                        + (c[component] - a[component]) * third[at];
                }
            }
            self.count += 4;
            if self.count == LANES {
                self.measure();
            }
        }
    }

    /// The worst error of all samples, or the initial `worst` if that is more.
    #[inline(always)]
    pub fn finish(mut self) -> f32 {
        if self.count > 0 {
            self.measure();
        }
        self.worst
    }

    #[inline(always)]
    fn measure(&mut self) {
        let [x, y, z, u, v] = &self.columns;
        let (mut errors, mut nearer) = ([0.0; LANES], [[0.0; LANES]; 2]);
        for lane in 0..LANES {
            let point = Vec3::new(x[lane], y[lane], z[lane]);
            let (error, foot) = project(&self.controls, point, Vec2::new(u[lane], v[lane]));
            (errors[lane], nearer[0][lane], nearer[1][lane]) = (error, foot.x, foot.y);
        }
        let count = std::mem::take(&mut self.count);
        if errors[..count].iter().any(|&error| error > self.worst) {
            // With an uneven parametrisation the nearest surface point has another (u, v). Retry
            // there.
            for lane in 0..LANES {
                let point = Vec3::new(x[lane], y[lane], z[lane]);
                errors[lane] =
                    project(&self.controls, point, Vec2::new(nearer[0][lane], nearer[1][lane])).0;
            }
            self.worst = errors[..count].iter().fold(self.worst, |worst, error| worst.max(*error));
        }
    }
}

/// A point's distance from the tangent plane at `uv` over its depth, and the parameters under it by
/// one step of Newton's method.
#[inline(always)]
fn project(controls: &[Vec3; 16], point: Vec3, uv: Vec2) -> (f32, Vec2) {
    let ([at_u, by_u], [at_v, by_v]) = (bernstein(uv.x), bernstein(uv.y));
    let (points, slopes) = (rows(controls, at_u), rows(controls, by_u));
    let (offset, by_u, by_v) =
        (point - weigh(&points, at_v), weigh(&slopes, at_v), weigh(&points, by_v));
    let normal = by_u.cross(by_v);
    // The normal vanishes at a collapsed edge.
    let per_square = 1.0 / (normal.length_squared() + 1e-36);
    let step =
        Vec2::new(offset.cross(by_v).dot(normal), by_u.cross(offset).dot(normal)) * per_square;
    let depth = if point.z > Frustum::NEAR { point.z } else { Frustum::NEAR };
    (
        normal.dot(offset).abs() * per_square.sqrt() / depth,
        (uv + step).max(Vec2::ZERO).min(Vec2::ONE),
    )
}

/// The cubic's weights at `t`, and their derivatives.
#[inline(always)]
fn bernstein(t: f32) -> [[f32; 4]; 2] {
    let s = 1.0 - t;
    let (ss, st, tt) = (3.0 * s * s, 6.0 * s * t, 3.0 * t * t);
    [[s * s * s, ss * t, tt * s, t * t * t], [-ss, ss - st, st - tt, tt]]
}

#[inline(always)]
fn rows(controls: &[Vec3; 16], weights: [f32; 4]) -> [Vec3; 4] {
    [
        weigh(&controls[..4], weights),
        weigh(&controls[4..8], weights),
        weigh(&controls[8..12], weights),
        weigh(&controls[12..], weights),
    ]
}

#[inline(always)]
fn weigh(points: &[Vec3], [a, b, c, d]: [f32; 4]) -> Vec3 {
    points[0] * a + points[1] * b + points[2] * c + points[3] * d
}
