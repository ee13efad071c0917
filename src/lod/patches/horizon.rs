//! Occlusion: for each bearing and depth, the slope below which nearer ground hides everything.
//!
//! Points are seen through a level camera, whose columns are upright planes through the eye. An
//! edge is drawn from corner to corner inside its own hull at every level, so a line under that
//! hull is under the mesh. [`super::ground`] says why whatever lies below such a line is hidden.

use super::ground::{Ground, Ridges};
use super::hull::Hull;
use crate::bezier::{Bounds, Side};
use crate::scene::Frustum;
use fearless_simd::Simd;
use fearless_simd::prelude::*;
use glam::{DVec3, Vec2};

const COLUMNS: usize = 128;
/// Depths are sorted into slices, thinner near the eye, so that nothing needs sorting.
const SLICES: usize = 32;

/// What something covers: its first and last column, its highest slope and its least depth.
#[derive(Clone, Copy)]
struct Extent {
    columns: [f32; 2],
    top: f32,
    depth: f32,
}

impl Extent {
    const NEVER_HIDDEN: Self = Self { columns: [0.0; 2], top: f32::INFINITY, depth: 0.0 };
}

/// The column that holds a corner is covered by two ridges together, one on each side of it.
#[derive(Clone, Copy, Default)]
struct Joint {
    /// The slope and depth of the highest ridge that leaves to the left, and to the right.
    arms: [Option<(f32, f32)>; 2],
    column: usize,
}

#[derive(Default)]
pub struct Horizon {
    active: bool,
    eye: DVec3,
    /// Level, unlike the camera's own.
    right: DVec3,
    forward: DVec3,
    columns_per_slope: f32,
    per_far: f32,
    /// A pixel, as a slope: room for rounding and snapping.
    margin: f32,
    /// The depth of the first leak in each column.
    leaks: Vec<f32>,
    slopes: Vec<[f32; COLUMNS]>,
    joints: Vec<Joint>,
    touched_joints: Vec<u32>,
    added: Vec<Extent>,
}

impl Horizon {
    /// Hides nothing until it is begun again.
    pub(super) fn clear(&mut self) {
        self.active = false;
        self.added.clear();
    }

    pub(super) fn begin(&mut self, frustum: &Frustum, focal: f32, ground: &Ground) {
        (self.active, self.eye, self.right) = (true, frustum.eye, frustum.axes[0]);
        self.forward = DVec3::Y.cross(self.right);
        self.columns_per_slope = COLUMNS as f32 / (2.8 * frustum.spread.x as f32);
        self.per_far = frustum.far.recip() as f32;
        self.margin = 1.0 / focal + 1e-4;
        self.slopes.clear();
        self.slopes.resize(SLICES, [f32::NEG_INFINITY; COLUMNS]);
        self.joints.resize(ground.corners, Joint::default());
        let mut leaks = std::mem::take(&mut self.leaks);
        leaks.clear();
        leaks.resize(COLUMNS, f32::INFINITY);
        let ahead = |bounds: &Bounds| {
            let [least, most] = self.interval(bounds, self.forward);
            most > 0.0 && least < frustum.far as f32
        };
        ground.leak_tree.walk(ahead, |leak| {
            if ahead(&ground.leaks[leak]) {
                let Extent { columns: [first, last], depth, .. } = self.extent(&ground.leaks[leak]);
                let columns = leaks.iter_mut().take((last + 1.0) as usize).skip(first as usize);
                columns.for_each(|first_leak| *first_leak = first_leak.min(depth));
            }
        });
        self.leaks = leaks;
    }

    /// Notes a patch to be asked about later, and raises the horizon to its ridges.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&mut self, hull: Hull<S>, ridges: Option<&Ridges>) {
        if !self.active {
            return;
        }
        let depths = hull.along(self.forward);
        let depth = depths.reduce_min();
        if depth * self.per_far < Frustum::NEAR {
            return self.add_unhidden();
        }
        let per_depth = depths.recip();
        let columns =
            hull.along(self.right) * per_depth * self.columns_per_slope + (COLUMNS / 2) as f32;
        let slopes = hull.0[1] * per_depth;
        self.added.push(Extent {
            columns: [columns.reduce_min(), columns.reduce_max()],
            top: slopes.reduce_max(),
            depth,
        });
        let (columns, slopes, depths) = (columns.to_array(), slopes.to_array(), depths.to_array());
        for (side, ends) in
            Side::ALL.into_iter().zip(ridges.map_or([None; 4], |ridges| ridges.sides))
        {
            let Some(ends) = ends else { continue };
            let [a, b, c, d] = side.indices();
            let point = |at: usize| Vec2::new(columns[at], slopes[at]);
            let depth = depths[a].max(depths[b]).max(depths[c].max(depths[d]));
            if columns[a] < columns[d] {
                self.raise([point(a), point(b), point(c), point(d)], ends, depth);
            } else {
                self.raise([point(d), point(c), point(b), point(a)], [ends[1], ends[0]], depth);
            }
        }
    }

    pub(super) fn add_unhidden(&mut self) {
        self.added.push(Extent::NEVER_HIDDEN);
    }

    /// Raises the horizon to a line under a ridge whose control points run from left to right.
    #[inline(always)]
    fn raise(&mut self, [left, b, c, right]: [Vec2; 4], corners: [u32; 2], depth: f32) {
        let (first, last) = (column(left.x), column(right.x));
        if first == last {
            return;
        }
        let rise = (right.y - left.y) / (right.x - left.x);
        let chord = |x: f32| left.y + rise * (x - left.x);
        // Lowered to its hull, and to its lower end within a column.
        let drop = (chord(b.x) - b.y).max(chord(c.x) - c.y).max(0.0) + (-rise).max(0.0);
        let under = |column: i32| chord(column as f32) - drop;
        for column in first + 1..last {
            self.cover(column as usize, under(column), depth);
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
    fn cover(&mut self, column: usize, slope: f32, depth: f32) {
        let slice = self.slice(depth) + 1;
        if slice < SLICES && column < COLUMNS && depth < self.leaks[column] {
            self.slopes[slice][column] = self.slopes[slice][column].max(slope);
        }
    }

    /// Closes the joints, and lets each slice inherit what the nearer ones hide.
    #[inline(always)]
    pub(super) fn finish(&mut self) {
        while let Some(corner) = self.touched_joints.pop() {
            let joint = std::mem::take(&mut self.joints[corner as usize]);
            if let [Some(left), Some(right)] = joint.arms {
                self.cover(joint.column, left.0.min(right.0), left.1.max(right.1));
            }
        }
        for slice in (1..SLICES).filter(|_| self.active) {
            let nearer = self.slopes[slice - 1];
            self.slopes[slice]
                .iter_mut()
                .zip(nearer)
                .for_each(|(slope, nearer)| *slope = slope.max(nearer));
        }
    }

    /// Whether the patch that was added as number `index` is hidden.
    #[inline(always)]
    pub(super) fn hides_added(&self, index: usize) -> bool {
        self.active && self.hides_extent(self.added[index])
    }

    /// Whether nearer ground hides all of a box.
    pub fn hides(&self, bounds: &Bounds) -> bool {
        self.active && self.hides_extent(self.extent(bounds))
    }

    #[inline(always)]
    fn hides_extent(&self, Extent { columns: [first, last], top, depth }: Extent) -> bool {
        let margin = self.margin * self.columns_per_slope;
        let (first, last) = (first - margin, last + margin);
        first >= 0.0 && last < COLUMNS as f32 && {
            let slopes =
                &self.slopes[self.slice(depth).min(SLICES - 1)][first as usize..=last as usize];
            slopes.iter().all(|&slope| slope > top + self.margin)
        }
    }

    #[inline(always)]
    fn slice(&self, depth: f32) -> usize {
        ((depth * self.per_far).max(0.0).sqrt() * SLICES as f32) as i32 as usize
    }

    /// A box's extent. What lies beside or behind the eye reaches sideways without end.
    fn extent(&self, bounds: &Bounds) -> Extent {
        let [near, far] = self.interval(bounds, self.forward).map(|depth| depth.max(1e-20));
        let [left, right] = self.interval(bounds, self.right);
        let most = |offset: f32| offset / if offset > 0.0 { near } else { far };
        let columns = [-most(-left), most(right)]
            .map(|slope| slope * self.columns_per_slope + (COLUMNS / 2) as f32);
        Extent { columns, top: most((bounds.max.y - self.eye.y) as f32), depth: near }
    }

    fn interval(&self, bounds: &Bounds, axis: DVec3) -> [f32; 2] {
        let (middle, half) =
            (axis.dot(bounds.centre() - self.eye), axis.abs().dot(bounds.size()) * 0.5);
        [(middle - half) as f32, (middle + half) as f32]
    }
}

/// The column that holds `x`, or the one just beyond either side.
#[inline(always)]
fn column(x: f32) -> i32 {
    (x.clamp(-1.0, COLUMNS as f32) + 1.0) as i32 - 1
}
