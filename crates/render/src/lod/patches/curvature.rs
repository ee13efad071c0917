//! A patch's curvature along its normal, from which a mesh's geometric error is estimated.
//!
//! An uneven parametrisation also gives the control net second differences, but those are
//! tangential and do not move the mesh off the surface. Leaving them out keeps the estimate tight.

use glam::DVec3;
use piste_scene::bezier::Patch;
use std::array::from_fn;

/// An S-shaped cubic has no bend at its middle, but still deviates from its chord. It counts as
/// having this share of the bend at its ends.
const S_CURVE: f64 = 0.13;

/// Second differences along the normal, in metres. `whole` is the effective value for one segment
/// across the patch, and `peak` the maximum, which applies to short segments.
#[derive(Clone, Copy, Default)]
pub struct Bend {
    pub whole: f32,
    pub peak: f32,
}

impl Bend {
    /// The effective bend for segments that are each the fraction `step` of the patch long.
    #[inline(always)]
    pub fn at(self, step: f32) -> f32 {
        self.peak + (self.whole - self.peak) * step
    }

    fn of_curve([a, b, c, d]: [DVec3; 4], [first, second]: [DVec3; 2]) -> Self {
        let (start, end) = ((a + c - 2.0 * b).dot(first), (b + d - 2.0 * c).dot(second));
        let (mean, swing) = ((start + end).abs() / 2.0, (start - end).abs() / 2.0);
        Self { whole: mean.max(0.8 * mean + S_CURVE * swing) as f32, peak: (mean + swing) as f32 }
    }

    fn max(self, other: Self) -> Self {
        Self { whole: self.whole.max(other.whole), peak: self.peak.max(other.peak) }
    }
}

#[derive(Clone, Copy)]
pub struct Curvature {
    /// The interior's bends in u and in v, and its twist (the mixed derivative) on the same scale.
    pub inside: [Bend; 3],
    /// In the order of [`piste_scene::bezier::Side::ALL`].
    pub edges: [Bend; 4],
}

impl Curvature {
    pub fn new(patch: &Patch) -> Self {
        let point = |column: usize, row: usize| patch.0[4 * row + column];
        let normal = |column: usize, row: usize| {
            let by_u = point((column + 1).min(3), row) - point(column.saturating_sub(1), row);
            let by_v = point(column, (row + 1).min(3)) - point(column, row.saturating_sub(1));
            by_v.cross(by_u).normalize_or_zero()
        };
        let rows: [_; 4] =
            from_fn(|at| Bend::of_curve(patch.row(at).0, [1, 2].map(|u| normal(u, at))));
        let columns: [_; 4] =
            from_fn(|at| Bend::of_curve(patch.column(at).0, [1, 2].map(|v| normal(at, v))));
        let twist = |column: usize, row: usize, span: usize| {
            let [a, b] = [0, span].map(|right| point(column + right, row));
            let [c, d] = [0, span].map(|right| point(column + right, row + span));
            (a + d - b - c).dot((c - b).cross(d - a).normalize_or_zero()).abs() as f32
        };
        let peak = (0..9).map(|cell| 1.5 * twist(cell % 3, cell / 3, 1)).fold(0.0, f32::max);
        let twist = Bend { whole: (twist(0, 0, 3) / 6.0).max(peak * S_CURVE as f32), peak };
        let most = |bends: [Bend; 4]| bends.into_iter().fold(Bend::default(), Bend::max);
        Self {
            inside: [most(rows), most(columns), twist],
            edges: [rows[0], columns[3], rows[3], columns[0]],
        }
    }
}

/// How far a triangle that spans a × b in parameter space deviates from the surface, given the
/// bends along those sides and the twist: ¾ (bend · a² + 2 twist · ab + bend · b²).
#[inline(always)]
pub fn deviation([along, across, twist]: [Bend; 3], [a, b]: [f32; 2]) -> f32 {
    let twist = twist.at(if a < b { a } else { b });
    0.75 * (along.at(a) * a * a + 2.0 * twist * a * b + across.at(b) * b * b)
}

/// A patch whose mesh may hold the frame's worst error.
#[derive(Clone, Copy)]
pub struct Suspect {
    pub patch: u32,
    /// Its estimated error, in metres for each metre of depth. The estimate is seldom too low.
    pub estimate: f32,
    pub(super) bends: [Bend; 3],
}

impl Suspect {
    /// The most suspects that a frame lists.
    pub const MOST: usize = 32;

    /// The estimated error in metres of one of its triangles, from its extent in u and v.
    #[inline(always)]
    pub fn deviation(&self, extent: [f32; 2]) -> f32 {
        deviation(self.bends, extent)
    }

    /// Keeps the suspects with the highest estimates, in descending order.
    pub(super) fn shortlist(suspects: &mut Vec<Self>) {
        let order =
            |a: &Self, b: &Self| b.estimate.total_cmp(&a.estimate).then(a.patch.cmp(&b.patch));
        if suspects.len() > Self::MOST {
            suspects.select_nth_unstable_by(Self::MOST, order);
            suspects.truncate(Self::MOST);
        }
        suspects.sort_unstable_by(order);
    }
}
