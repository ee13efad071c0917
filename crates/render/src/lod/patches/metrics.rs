//! Precomputed bounds and curvature of a patch, for the level-of-detail rules.

use super::curvature::Curvature;
use crate::lod::{Rule, Viewpoint};
use glam::{DVec3, Mat3, Vec3};
use piste_scene::bezier::{Curve, Patch, Side};
use std::array::from_fn;

/// Distances are clamped to at least this share of the edge's or patch's size. Otherwise whatever
/// the eye touched would take the finest level at any detail.
const NEAREST: f64 = 1.0 / 8.0;

/// Four edges, one in each SIMD lane. Every number comes from the edge's own control points, taken
/// in a fixed order, so the patches on both sides of an edge give it the same level to the bit.
#[derive(Clone, Copy)]
pub struct Edges {
    start: [[f64; 4]; 3],
    chord: [[f32; 4]; 3],
    per_length_squared: [f32; 4],
    /// How far the curve may lie from its chord.
    bulge: [f32; 4],
    nearest: [f32; 4],
    bend: [f32; 4],
}

impl Edges {
    pub fn new(curves: [Curve; 4]) -> Self {
        let curves = curves.map(|curve| {
            let [a, b, c, d] = curve.0.map(|point| point.to_array());
            if (a, b) <= (d, c) { curve } else { curve.reversed() }
        });
        let chords = curves.map(|Curve([a, .., d])| d - a);
        let bends = curves.map(|curve| curve.bend());
        Self {
            start: from_fn(|axis| curves.map(|curve| curve.0[0][axis])),
            chord: from_fn(|axis| chords.map(|chord| chord[axis] as f32)),
            per_length_squared: chords
                .map(|chord| chord.length_squared().max(1e-30).recip() as f32),
            bulge: bends.map(|bend| (0.75 * bend) as f32),
            nearest: from_fn(|lane| ((chords[lane].length() + bends[lane]) * NEAREST) as f32),
            bend: bends.map(|bend| bend as f32),
        }
    }

    /// Each edge's tessellation factor at a detail of 1.
    #[inline(always)]
    pub fn factors(&self, viewpoint: &Viewpoint) -> [f32; 4] {
        let (mut to_curve, mut to_ends) = ([1.0; 4], [1.0; 4]);
        if let Some(eye) = viewpoint.eye {
            for lane in 0..4 {
                let start =
                    DVec3::new(self.start[0][lane], self.start[1][lane], self.start[2][lane]);
                let chord =
                    Vec3::new(self.chord[0][lane], self.chord[1][lane], self.chord[2][lane]);
                let to_eye = (eye - start).as_vec3();
                let along = (to_eye.dot(chord) * self.per_length_squared[lane]).clamp(0.0, 1.0);
                to_curve[lane] = ((to_eye - chord * along).length_squared().sqrt()
                    - self.bulge[lane])
                    .max(self.nearest[lane]);
                to_ends[lane] =
                    to_eye.length_squared().min((to_eye - chord).length_squared()).sqrt();
            }
        }
        let distances = if viewpoint.rule == Rule::Error { to_curve } else { to_ends };
        let mut levels = [0.0; 4];
        for lane in 0..4 {
            levels[lane] = viewpoint.level(self.bend[lane], distances[lane]);
        }
        levels
    }
}

/// An oriented bounding box around a patch's control points.
#[derive(Clone, Copy)]
pub struct Obb {
    pub centre: DVec3,
    /// Rotates into the box's own axes, of which the last is the patch's mean normal, pointing up.
    to_local: Mat3,
    half: Vec3,
}

impl Obb {
    fn new(patch: &Patch) -> Self {
        let [first, top_right, bottom_left, last] = [0, 3, 12, 15].map(|index| patch.0[index]);
        let normal = (bottom_left - top_right).cross(last - first).normalize_or(DVec3::Y);
        let normal = if normal.y < 0.0 { -normal } else { normal };
        let along = (top_right - first + last - bottom_left).reject_from_normalized(normal);
        let along = along.normalize_or(normal.any_orthonormal_vector());
        let to_world = glam::DMat3::from_cols(along, normal.cross(along), normal);
        let local = piste_scene::bezier::Aabb::around(
            patch.0.map(|at| to_world.transpose() * (at - first)),
        );
        Self {
            centre: first + to_world * local.centre(),
            to_local: to_world.transpose().as_mat3(),
            half: (local.size() * 0.5).as_vec3(),
        }
    }

    #[inline(always)]
    pub fn distance_to(&self, point: DVec3) -> f32 {
        let local = self.to_local * (point - self.centre).as_vec3();
        (local.abs() - self.half).max(Vec3::ZERO).length_squared().sqrt()
    }

    /// Whether a ray straight up from this point meets the box.
    pub fn is_over(&self, point: DVec3) -> bool {
        let (local, up) = (self.to_local * (point - self.centre).as_vec3(), self.to_local.y_axis);
        let per_up = up.map(|part| 1.0 / if part.abs() < 1e-12 { 1e-12 } else { part });
        let (low, high) = ((-self.half - local) * per_up, (self.half - local) * per_up);
        low.min(high).max_element().max(0.0) <= low.max(high).min_element()
    }
}

#[derive(Clone, Copy)]
pub struct PatchMetrics {
    /// In the order of [`Side::ALL`].
    pub edges: Edges,
    pub obb: Obb,
    /// The control points' x, y and z, relative to the centre of `obb`.
    pub hull: [[f32; 16]; 3],
    /// The greatest bend of a row, and of a column; and the mixed derivative's bound on that scale.
    pub shape: [f32; 3],
    pub curvature: Curvature,
    nearest: f32,
    /// Copied from the scene's patch, which saves a cache miss for most patches.
    pub has_t_junctions: bool,
}

impl PatchMetrics {
    pub fn new(patch: &Patch, has_t_junctions: bool) -> Self {
        let obb = Obb::new(patch);
        let most =
            |bend: &dyn Fn(usize) -> f64, count| (0..count).map(bend).fold(0.0, f64::max) as f32;
        let twist = |cell: usize| {
            let at = |offset: usize| patch.0[cell / 3 * 4 + cell % 3 + offset];
            1.5 * (at(0) + at(5) - at(1) - at(4)).length()
        };
        Self {
            edges: Edges::new(Side::ALL.map(|side| patch.edge(side))),
            obb,
            hull: from_fn(|axis| patch.0.map(|point| (point - obb.centre)[axis] as f32)),
            shape: [
                most(&|row| patch.row(row).bend(), 4),
                most(&|column| patch.column(column).bend(), 4),
                most(&twist, 9),
            ],
            curvature: Curvature::new(patch),
            nearest: (obb.half.length() * (2.0 * NEAREST) as f32).max(1e-20),
            has_t_junctions,
        }
    }

    #[inline(always)]
    pub fn distance(&self, viewpoint: &Viewpoint) -> f32 {
        viewpoint.eye.map_or(1.0, |eye| self.obb.distance_to(eye).max(self.nearest))
    }
}
