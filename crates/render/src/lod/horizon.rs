//! An occlusion horizon (Downs, Möller and Séquin, 2001): for each bearing and depth, the slope
//! below which nearer ground hides everything.
//!
//! Points are projected with a horizontal camera, whose columns are vertical planes through the
//! eye, so the real camera's pitch and roll do not matter. Patches and quadtrees are the occluders,
//! and any AABB can be tested against them.

use fearless_simd::{Level, dispatch, f32x4, prelude::*};
use glam::DVec3;
use piste_scene::bezier::{Aabb, Aabbs};
use piste_scene::lanes::{Floats, narrowed};
use piste_scene::scene::Frustum;

pub const COLUMNS: usize = 128;
/// Occluders are binned into depth slices, thinner near the eye, so they can come in any order.
const SLICES: usize = 64;

/// Projected bounds: the first and last column, the highest slope and the least depth.
#[derive(Clone, Copy)]
pub struct Extent {
    pub columns: [f32; 2],
    pub top: f32,
    pub depth: f32,
}

/// The projection of an AABB that lies wholly ahead of the eye.
#[derive(Clone, Copy)]
pub struct Footprint {
    extent: Extent,
    /// The lowest slope of its underside, and its greatest depth.
    bottom: f32,
    end: f32,
}

/// The [`Footprint`]s of four AABBs, one in each SIMD lane.
#[derive(Default)]
pub struct Footprints {
    /// First column, last column, top, depth, bottom and end.
    fields: [[f32; 4]; 6],
    /// A bit for each of the four AABBs, set if the horizon can test it.
    testable: u8,
}

impl Footprints {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Option<Footprint> {
        let [first, last, top, depth, bottom, end] = self.fields.each_ref().map(|it| it[lane % 4]);
        let extent = Extent { columns: [first, last], top, depth };
        (self.testable >> (lane % 4) & 1 != 0).then_some(Footprint { extent, bottom, end })
    }
}

#[derive(Default)]
pub struct Horizon {
    active: bool,
    /// Whether any occluder has been added, and whether one had been at the last `finish`.
    is_raised: bool,
    can_hide: bool,
    pub eye: DVec3,
    /// Horizontal, unlike the camera's own axes.
    pub right: DVec3,
    pub forward: DVec3,
    pub columns_per_slope: f32,
    pub per_far: f32,
    /// One pixel as a slope: a safety margin for rounding and snapping.
    margin: f32,
    /// How far snapping to the scene's grid can move a vertex, in metres.
    rounding: f32,
    slopes: Vec<[f32; COLUMNS]>,
    /// The horizon of a sweep from front to back, which needs no depths.
    swept: Vec<f32>,
}

impl Horizon {
    /// Starts a frame. With no frustum the horizon hides nothing. `step` is the scene grid's.
    pub fn begin(&mut self, frustum: Option<&Frustum>, focal: f32, step: f64) {
        (self.active, self.is_raised, self.can_hide) = (frustum.is_some(), false, false);
        let Some(frustum) = frustum else { return };
        let [right, up, forward] = frustum.axes;
        self.forward = forward.with_y(0.0).normalize_or(up.with_y(0.0).normalize_or_zero());
        (self.eye, self.right) = (frustum.eye, self.forward.cross(DVec3::Y));
        let spread = frustum.spread.x * right.dot(self.right).abs()
            + frustum.spread.y * up.dot(self.right).abs();
        self.columns_per_slope = COLUMNS as f32 / (2.8 * spread as f32);
        self.per_far = frustum.far.recip() as f32;
        (self.margin, self.rounding) = (1.0 / focal + 1e-4, 2.0 * step as f32);
        self.slopes.clear();
        self.slopes.resize(SLICES, [f32::NEG_INFINITY; COLUMNS]);
    }

    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.active
    }

    /// In one column, hides what lies beyond `depth` and below `slope`.
    #[inline(always)]
    pub fn cover(&mut self, column: usize, slope: f32, depth: f32) {
        let slice = self.slice(depth) + 1;
        self.is_raised = true;
        if slice < SLICES {
            self.slopes[slice][column] = self.slopes[slice][column].max(slope);
        }
    }

    /// Lets each slice inherit what the nearer ones hide.
    #[inline(always)]
    pub fn finish(&mut self) {
        self.can_hide = self.is_raised;
        for slice in (1..SLICES).filter(|_| self.can_hide) {
            let nearer = self.slopes[slice - 1];
            raise(&mut self.slopes[slice], nearer);
        }
    }

    /// Whether nearer ground hides all of an AABB.
    pub fn hides(&self, bounds: &Aabb) -> bool {
        self.can_hide
            && dispatch!(Level::baseline(), simd => {
                self.hides_lane(&self.footprints(simd, &Aabbs::splat(simd, bounds)), 0)
            })
    }

    #[inline(always)]
    pub fn hides_lane(&self, footprints: &Footprints, lane: usize) -> bool {
        self.can_hide && footprints.get(lane).is_some_and(|it| self.hides_extent(it.extent))
    }

    #[inline(always)]
    pub fn hides_extent(&self, extent: Extent) -> bool {
        self.is_under(extent, &self.slopes[self.slice(extent.depth).min(SLICES - 1)])
    }

    pub fn begin_sweep(&mut self) {
        self.is_raised = true;
        self.swept.clear();
        self.swept.resize(COLUMNS, f32::NEG_INFINITY);
    }

    /// Whether the AABBs swept so far hide this one. It must not lie in front of any of them.
    #[inline]
    pub fn sweep_hides(&self, footprint: &Footprint) -> bool {
        self.is_under(footprint.extent, &self.swept)
    }

    /// Adds an AABB as an occluder. Its bottom face must be entirely under the ground.
    #[inline]
    pub fn sweep_over(&mut self, &Footprint { extent, bottom, end }: &Footprint) {
        let inset = 2.0 * self.rounding / extent.depth * self.columns_per_slope;
        let whole = column(extent.columns[0] + inset) + 1..column(extent.columns[1] - inset);
        let columns = whole.start as usize..whole.end.max(whole.start) as usize;
        if let Some(swept) = self.swept.get_mut(columns.clone()) {
            raise(swept, std::iter::repeat(bottom));
            let slice = self.slice(end) + 1;
            if let Some(slopes) = self.slopes.get_mut(slice) {
                raise(&mut slopes[columns], std::iter::repeat(bottom));
            }
        }
    }

    /// Projects four AABBs. None is testable if the horizon is off, nor is one that reaches beside
    /// or behind the eye.
    #[inline(always)]
    pub fn footprints<S: Simd>(&self, simd: S, bounds: &Aabbs<S>) -> Footprints {
        let Aabbs { min: [west, low, north], max: [east, high, south] } = bounds.moved(-self.eye);
        let (low, high) = (narrowed(low) - self.rounding, narrowed(high) + self.rounding);
        let xs = [narrowed(west) - self.rounding, narrowed(east) + self.rounding];
        let zs = [narrowed(north) - self.rounding, narrowed(south) + self.rounding];
        let (forward, right) = (self.forward.as_vec3(), self.right.as_vec3());
        let endless = f32x4::splat(simd, f32::INFINITY);
        let (mut near, mut far, mut first, mut last) = (endless, -endless, endless, -endless);
        for (x, z) in [(xs[0], zs[0]), (xs[1], zs[0]), (xs[0], zs[1]), (xs[1], zs[1])] {
            let depth = x * forward.x + z * forward.z;
            let bearing = (x * right.x + z * right.z) / depth;
            (near, far) = (near.at_most(depth), far.at_least(depth));
            (first, last) = (first.at_most(bearing), last.at_least(bearing));
        }
        let is_ahead = (near * self.per_far).simd_ge(Frustum::NEAR).to_bitmask() as u8;
        let fields = [
            (first * self.columns_per_slope + (COLUMNS / 2) as f32).to_array(),
            (last * self.columns_per_slope + (COLUMNS / 2) as f32).to_array(),
            (high / high.simd_gt(0.0).select(near, far)).to_array(),
            near.to_array(),
            (low / low.simd_gt(0.0).select(far, near)).to_array(),
            far.to_array(),
        ];
        Footprints { fields, testable: if self.active { is_ahead } else { 0 } }
    }

    /// The fractional column of a bearing, which is metres to the right for each metre ahead.
    #[inline(always)]
    pub fn column_at(&self, bearing: f32) -> f32 {
        bearing * self.columns_per_slope + (COLUMNS / 2) as f32
    }

    #[inline(always)]
    fn is_under(&self, Extent { columns: [first, last], top, .. }: Extent, slopes: &[f32]) -> bool {
        let margin = self.margin * self.columns_per_slope;
        let (first, last) = (first - margin, last + margin);
        first >= 0.0 && last < COLUMNS as f32 && {
            let slopes = &slopes[first as i32 as usize..last as i32 as usize + 1];
            slopes.iter().all(|&slope| slope > top + self.margin)
        }
    }

    #[inline(always)]
    fn slice(&self, depth: f32) -> usize {
        ((depth * self.per_far).max(0.0).sqrt().sqrt() * SLICES as f32) as i32 as usize
    }
}

#[inline(always)]
fn raise(slopes: &mut [f32], to: impl IntoIterator<Item = f32>) {
    for (slope, to) in slopes.iter_mut().zip(to) {
        *slope = if to > *slope { to } else { *slope };
    }
}

/// The column that holds `x`, or the one just beyond either side.
#[inline(always)]
pub fn column(x: f32) -> i32 {
    (x.clamp(-1.0, COLUMNS as f32) + 1.0) as i32 - 1
}
