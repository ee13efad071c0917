//! Adds the ridges of the patches in view to the occlusion horizon.
//!
//! An edge is drawn from corner to corner inside its own convex hull at every level, so a line
//! under that hull is under the mesh. [`super::ground`] says why whatever lies below it is hidden.

use super::ground::{GroundRidges, Ridges};
use super::hull::Hull;
use crate::lod::horizon::{COLUMNS, Extent, Horizon, column};
use fearless_simd::Simd;
use fearless_simd::prelude::*;
use glam::{DVec3, Vec2};
use piste_scene::bezier::{Aabb, Side};
use piste_scene::scene::Frustum;

/// The column that holds a corner is covered by two ridges together, one on each side of it.
#[derive(Clone, Copy, Default)]
struct Joint {
    /// The slope and depth of the highest ridge that leaves to the left, and to the right.
    arms: [Option<(f32, f32)>; 2],
    column: usize,
}

#[derive(Default)]
pub struct Occluders {
    /// Whether ridges hide anything from this eye.
    active: bool,
    /// The depth of the first leak in each column.
    leaks: Vec<f32>,
    joints: Vec<Joint>,
    touched_joints: Vec<u32>,
    /// The projected bounds of each patch that was added; `None` if it cannot be hidden.
    extents: Vec<Option<Extent>>,
}

impl Occluders {
    /// `ground` is absent if its ridges hide nothing from this eye.
    pub fn begin(&mut self, horizon: &Horizon, ground: Option<&GroundRidges>) {
        self.extents.clear();
        self.active = ground.is_some();
        let Some(ground) = ground else { return };
        self.joints.resize(ground.corners, Joint::default());
        self.leaks.clear();
        self.leaks.resize(COLUMNS, f32::INFINITY);
        let ahead = |bounds: &Aabb| {
            let [least, most] = interval(horizon, bounds, horizon.forward);
            most > 0.0 && least * horizon.per_far < 1.0
        };
        ground.leak_tree.walk(ahead, |leak| {
            if ahead(&ground.leaks[leak]) {
                let ([first, last], depth) = leak_extent(horizon, &ground.leaks[leak]);
                let columns =
                    self.leaks.iter_mut().take((last + 1.0) as usize).skip(first as usize);
                columns.for_each(|first_leak| *first_leak = first_leak.min(depth));
            }
        });
    }

    /// Records a patch's extent for [`Self::is_hidden`], and raises the horizon to its ridges.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, horizon: &mut Horizon, hull: Hull<S>, ridges: Option<&Ridges>) {
        if !horizon.is_active() {
            return;
        }
        let depths = hull.along(horizon.forward);
        let depth = depths.reduce_min();
        if depth * horizon.per_far < Frustum::NEAR {
            return self.add_unhidden();
        }
        let inv_depth = depths.recip();
        let columns = hull.along(horizon.right) * inv_depth * horizon.columns_per_slope
            + (COLUMNS / 2) as f32;
        let slopes = hull.0[1] * inv_depth;
        self.extents.push(Some(Extent {
            columns: [columns.reduce_min(), columns.reduce_max()],
            top: slopes.reduce_max(),
            depth,
        }));
        let Some(ridges) = ridges.filter(|_| self.active) else { return };
        let (columns, slopes, depths) = (columns.to_array(), slopes.to_array(), depths.to_array());
        for (side, ends) in Side::ALL.into_iter().zip(ridges.sides) {
            let Some(ends) = ends else { continue };
            let [a, b, c, d] = side.indices();
            let point = |at: usize| Vec2::new(columns[at], slopes[at]);
            let depth = depths[a].max(depths[b]).max(depths[c].max(depths[d]));
            if columns[a] < columns[d] {
                self.raise(horizon, [point(a), point(b), point(c), point(d)], ends, depth);
            } else {
                let points = [point(d), point(c), point(b), point(a)];
                self.raise(horizon, points, [ends[1], ends[0]], depth);
            }
        }
    }

    pub fn add_unhidden(&mut self) {
        self.extents.push(None);
    }

    /// Raises the horizon to a line under a ridge whose control points run from left to right.
    #[inline(always)]
    fn raise(&mut self, horizon: &mut Horizon, points: [Vec2; 4], corners: [u32; 2], depth: f32) {
        let [left, b, c, right] = points;
        let (first, last) = (column(left.x), column(right.x));
        if first == last {
            return;
        }
        let rise = (right.y - left.y) / (right.x - left.x);
        let chord = |x: f32| left.y + rise * (x - left.x);
        // Stay conservative: lower the chord to below the hull, and to its lowest in a column.
        let drop = (chord(b.x) - b.y).max(chord(c.x) - c.y).max(0.0) + (-rise).max(0.0);
        let under = |column: i32| chord(column as f32) - drop;
        for column in first + 1..last {
            self.cover(horizon, column as usize, under(column), depth);
        }
        for (corner, arm, column) in [(corners[0], 1, first), (corners[1], 0, last)] {
            let joint = &mut self.joints[corner as usize];
            if joint.arms == [None; 2] {
                self.touched_joints.push(corner);
            }
            if joint.arms[arm].is_none_or(|(slope, _)| slope < under(column)) {
                (joint.arms[arm], joint.column) = (Some((under(column), depth)), column as usize);
            }
        }
    }

    #[inline(always)]
    fn cover(&self, horizon: &mut Horizon, column: usize, slope: f32, depth: f32) {
        if column < COLUMNS && depth < self.leaks[column] {
            horizon.cover(column, slope, depth);
        }
    }

    /// Covers the columns where two ridges meet.
    #[inline(always)]
    pub fn close_joints(&mut self, horizon: &mut Horizon) {
        while let Some(corner) = self.touched_joints.pop() {
            let joint = std::mem::take(&mut self.joints[corner as usize]);
            if let [Some(left), Some(right)] = joint.arms {
                self.cover(horizon, joint.column, left.0.min(right.0), left.1.max(right.1));
            }
        }
    }

    /// Whether the patch that was added as number `index` is hidden.
    #[inline(always)]
    pub fn is_hidden(&self, horizon: &Horizon, index: usize) -> bool {
        horizon.is_active() && self.extents[index].is_some_and(|it| horizon.hides_extent(it))
    }
}

/// An AABB's columns and least depth. Beside or behind the eye, it is unbounded sideways.
fn leak_extent(horizon: &Horizon, bounds: &Aabb) -> ([f32; 2], f32) {
    let [near, far] = interval(horizon, bounds, horizon.forward).map(|depth| depth.max(1e-20));
    let [left, right] = interval(horizon, bounds, horizon.right);
    let most = |offset: f32| offset / if offset > 0.0 { near } else { far };
    ([-most(-left), most(right)].map(|bearing| horizon.column_at(bearing)), near)
}

fn interval(horizon: &Horizon, bounds: &Aabb, axis: DVec3) -> [f32; 2] {
    let (middle, half) =
        (axis.dot(bounds.centre() - horizon.eye), axis.abs().dot(bounds.size()) * 0.5);
    [(middle - half) as f32, (middle + half) as f32]
}
