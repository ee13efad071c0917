//! Ray-patch intersection, by subdivision and Newton's method.
//!
//! The patch is projected along the ray, which becomes a point. It is subdivided (de Casteljau)
//! until a piece's convex hull misses that point or its projection is one-to-one, and then Newton's
//! method finds the only hit. Silhouettes and collapsed edges are never one-to-one, and are
//! subdivided until they are smaller than the tolerance.

use super::{Aabb, Patch};
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::array::from_fn;

/// A half-line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub origin: DVec3,
    /// Of unit length.
    pub direction: DVec3,
}

impl Ray {
    /// `None` if a number is not finite or the direction has no length.
    pub fn new(origin: DVec3, direction: DVec3) -> Option<Self> {
        let direction = (direction / direction.abs().max_element()).try_normalize()?;
        origin.is_finite().then_some(Self { origin, direction })
    }

    #[inline]
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// Slab test: the distance at which the ray enters an AABB grown by `margin`, if within
    /// `reach`.
    #[inline]
    pub fn enters(&self, bounds: &Aabb, margin: f64, reach: f64) -> Option<f64> {
        let (low, high) = (bounds.min - margin - self.origin, bounds.max + margin - self.origin);
        let (mut entry, mut exit) = (0.0, reach);
        for axis in 0..3 {
            let speed = self.direction[axis];
            if speed != 0.0 {
                let (near, far) = if speed > 0.0 { (low, high) } else { (high, low) };
                let (near, far) = (near[axis] / speed, far[axis] / speed);
                entry = if near > entry { near } else { entry };
                exit = if far < exit { far } else { exit };
            } else if low[axis] > 0.0 || high[axis] < 0.0 {
                return None;
            }
        }
        (entry <= exit).then_some(entry)
    }
}

/// Where a ray meets a patch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatchHit {
    pub distance: f64,
    /// The patch's `u` and `v` there.
    pub parameters: DVec2,
}

impl Patch {
    /// The first hit within `reach`. Passing an edge or a silhouette by `tolerance` metres or less
    /// counts as a hit, so no ray slips between two patches.
    pub fn ray(&self, ray: &Ray, reach: f64, tolerance: f64) -> Option<PatchHit> {
        let (right, up) = ray.direction.any_orthonormal_pair();
        let seen = self.0.map(|point| {
            let offset = point - ray.origin;
            DVec3::new(offset.dot(right), offset.dot(up), offset.dot(ray.direction))
        });
        let mut search = Search { reach, tolerance, hit: None };
        search.visit(&Subpatch { shape: Patch(seen), corner: DVec2::ZERO, size: DVec2::ONE });
        search.hit
    }
}

/// Part of a patch, in a frame where the ray is the z axis.
struct Subpatch {
    shape: Patch,
    /// The part of the whole patch's parameters that it covers.
    corner: DVec2,
    size: DVec2,
}

struct Search {
    reach: f64,
    tolerance: f64,
    hit: Option<PatchHit>,
}

impl Search {
    /// A piece this small in `u` and `v` counts as a point, whatever the tolerance.
    const SMALLEST: f64 = 1e-13;

    fn visit(&mut self, piece: &Subpatch) {
        let bounds = piece.shape.bounds();
        let beside = bounds.min.xy().max(-bounds.max.xy()).max_element() > self.tolerance;
        if beside || bounds.min.z > self.reach || bounds.max.z < -self.tolerance {
            return;
        }
        let axes = piece.axes();
        if axes.iter().any(|&axis| piece.lies_beside(axis, self.tolerance)) {
            return;
        }
        if piece.is_unfolded(axes)
            && let Some(parameters) = piece.solve(self.tolerance)
        {
            return self.accept(piece, parameters);
        }
        if bounds.size().max_element() <= self.tolerance
            || piece.size.min_element() < Self::SMALLEST
        {
            return self.accept(piece, DVec2::splat(0.5));
        }
        piece.halves().iter().for_each(|half| self.visit(half));
    }

    fn accept(&mut self, piece: &Subpatch, within: DVec2) {
        let distance = piece.shape.point(within.x, within.y).z;
        if (-self.tolerance..=self.reach).contains(&distance) {
            let parameters = piece.corner + piece.size * within;
            self.hit = Some(PatchHit { distance: distance.max(0.0), parameters });
            // Only a clearly nearer hit is worth more work: a whole edge may lie at this distance.
            self.reach = distance - self.tolerance;
        }
    }
}

impl Subpatch {
    /// The mean directions of `u` and of `v`, projected along the ray.
    fn axes(&self) -> [DVec2; 2] {
        let [a, b, c, d] = [0, 3, 12, 15].map(|corner| self.shape.0[corner].xy());
        [(b - a) + (d - c), (c - a) + (d - b)]
    }

    /// Whether the hull lies wholly to one side of the line through the ray along `axis`.
    fn lies_beside(&self, axis: DVec2, tolerance: f64) -> bool {
        let margin = tolerance * axis.length();
        let offsets = self.shape.0.map(|point| axis.perp_dot(point.xy()));
        offsets.iter().all(|&offset| offset > margin)
            || offsets.iter().all(|&offset| offset < -margin)
    }

    /// Whether the projection is one-to-one: each control-net edge in `u` is closer to the mean `u`
    /// direction than to the mean `v` direction, and likewise in `v`.
    fn is_unfolded(&self, [along_u, along_v]: [DVec2; 2]) -> bool {
        let sign = along_u.perp_dot(along_v).signum();
        let skewed = self.shape.0.map(|point| {
            DVec2::new(point.xy().perp_dot(along_v), along_u.perp_dot(point.xy())) * sign
        });
        (0..4).all(|line| {
            (0..3).all(|step| {
                let by_u = skewed[4 * line + step + 1] - skewed[4 * line + step];
                let by_v = skewed[4 * (step + 1) + line] - skewed[4 * step + line];
                by_u.x > by_u.y.abs() && by_v.y > by_v.x.abs()
            })
        })
    }

    /// Newton's method, kept inside the piece.
    fn solve(&self, tolerance: f64) -> Option<DVec2> {
        let mut at = DVec2::splat(0.5);
        for _ in 0..8 {
            let miss = self.shape.point(at.x, at.y).xy();
            let [by_u, by_v] = self.shape.tangents(at.x, at.y).map(DVec3::xy);
            let step = DVec2::new(miss.perp_dot(by_v), by_u.perp_dot(miss)) / by_u.perp_dot(by_v);
            let next = (at - step).clamp(DVec2::ZERO, DVec2::ONE);
            if (next - at).abs().max_element() < 1e-7 {
                let inside = next == at - step;
                return (inside || miss.length() <= tolerance).then_some(next);
            }
            at = next;
        }
        None
    }

    /// Splits the longer direction in two, and returns the nearer half first.
    fn halves(&self) -> [Self; 2] {
        let length = |lines: [super::Curve; 4]| -> f64 {
            let legs = lines.iter().flat_map(|line| line.0.array_windows());
            legs.map(|[from, to]| from.distance_squared(*to)).sum()
        };
        let rows = from_fn(|row| self.shape.row(row));
        let columns = from_fn(|column| self.shape.column(column));
        let split_rows = length(rows) >= length(columns);
        let lines = if split_rows { rows } else { columns }.map(|line| line.split(0.5));
        let shift = self.size * if split_rows { DVec2::X } else { DVec2::Y } * 0.5;
        let [first, second] = [0, 1].map(|half| {
            let shape = Patch(from_fn(|index| lines[index / 4][half].0[index % 4]));
            Self {
                shape: if split_rows { shape } else { shape.transposed() },
                corner: self.corner + shift * half as f64,
                size: self.size - shift,
            }
        });
        let depth = |piece: &Self| piece.shape.0[5].z + piece.shape.0[10].z;
        if depth(&first) <= depth(&second) { [first, second] } else { [second, first] }
    }
}
