//! Boxes around triangles, and the order that keeps neighbours together.
//!
//! A long, thin triangle that lies aslant has a box that is nearly empty, and the boxes of many such
//! all overlap. So a bundle of them gets a chain of small boxes, which all lead to it (early split
//! clipping: Ernst and Greiner, 2007).
//!
//! ```text
//!   ┌────────╱┐          ┌─╱┐
//!   │     ╱   │       ┌─╱┼──┘
//!   │  ╱      │    ┌─╱┼──┘
//!   └╱────────┘    └──┘
//! ```

use super::{LANES, Triangle};
use glam::Vec3;

/// An AABB: its minimum and maximum corners.
pub type Corners = [Vec3; 2];

/// Far outside any scene, whose coordinates are about ±1, and yet safe to multiply.
pub const FAR: f32 = 1e9;
pub const EMPTY: Corners = [Vec3::splat(FAR), Vec3::splat(-FAR)];

const MAX_LINKS: usize = 32;

#[inline]
pub fn around(boxes: impl IntoIterator<Item = Corners>) -> Corners {
    boxes.into_iter().fold(EMPTY, |[low, high], [min, max]| [low.min(min), high.max(max)])
}

#[inline]
pub fn around_points(points: &[Vec3]) -> Corners {
    around(points.iter().map(|&point| [point; 2]))
}

/// The sum of a box's areas as seen along each axis, which is how likely a ray is to meet it.
#[inline]
fn outline([low, high]: Corners) -> f32 {
    let size = high - low;
    size.x * size.y + size.y * size.z + size.z * size.x
}

/// How many boxes these triangles would best be given, in place of their one box `whole`.
pub fn links_wanted(triangles: &[Triangle], whole: Corners) -> usize {
    let filled = |&[a, b, c]: &Triangle| (b - a).cross(c - a).abs().element_sum() / 2.0;
    let emptiness = outline(whole) / triangles.iter().map(filled).sum::<f32>().max(1e-30);
    // Triangles that are small and far apart leave their box empty too, but cutting them is no use.
    let are_long = || {
        let own = triangles.iter().map(|triangle| outline(around_points(triangle)));
        8.0 * own.sum::<f32>() > outline(whole) * triangles.len() as f32
    };
    if emptiness > 16.0 && are_long() { ((emptiness / 4.0) as usize).min(MAX_LINKS) } else { 1 }
}

/// So many boxes, which together hold all of these triangles.
pub fn chain(triangles: &[Triangle], links: usize) -> Vec<Corners> {
    let pieces = Vec::from_iter(triangles.iter().flat_map(|&triangle| slices(triangle, links)));
    let order = arranged(pieces.iter().map(|[low, high]| *low + *high), triangles.len());
    order.chunks(triangles.len()).map(|link| around(link.iter().map(|&at| pieces[at]))).collect()
}

/// The boxes of a triangle's slices, cut across its longest side.
fn slices(mut triangle: Triangle, count: usize) -> impl Iterator<Item = Corners> {
    let side = |from: usize| triangle[from].distance_squared(triangle[(from + 1) % 3]);
    let longest = (0..3).max_by(|&a, &b| side(a).total_cmp(&side(b))).unwrap_or(0);
    triangle.rotate_left(longest);
    let [start, end, apex] = triangle;
    let peak = (apex - start).dot(end - start) / start.distance_squared(end).max(1e-30);
    let peak = peak.clamp(1e-6, 1.0 - 1e-6);
    let roof = move |at: f32| match at < peak {
        true => start.lerp(apex, at / peak),
        false => end.lerp(apex, (1.0 - at) / (1.0 - peak)),
    };
    (0..count).map(move |slice| {
        let [from, to] = [slice, slice + 1].map(|at| at as f32 / count as f32);
        let highest = roof(peak.clamp(from, to));
        around_points(&[start.lerp(end, from), start.lerp(end, to), roof(from), roof(to), highest])
    })
}

/// The indices of some points, in an order in which each `run` of them is spatially compact, and
/// each 16 runs, and so on.
pub fn arranged(points: impl Iterator<Item = Vec3>, run: usize) -> Vec<usize> {
    let mut items = Vec::from_iter(points.zip(0..));
    split(&mut items, run);
    items.into_iter().map(|(_, index)| index as usize).collect()
}

/// Splits on the longest axis. Indices break ties and order each run, or the result would depend on
/// the standard library's version.
fn split(items: &mut [(Vec3, u32)], run: usize) {
    const LEAST_SHARED: usize = 4096;
    if items.len() <= run {
        return items.sort_unstable_by_key(|item| item.1);
    }
    let [low, high] = around(items.iter().map(|item| [item.0; 2]));
    let axis = (high - low).max_position();
    let unit = run * LANES.pow(((items.len() - 1) / run).ilog(LANES));
    let middle = items.len().div_ceil(unit) / 2 * unit;
    items.select_nth_unstable_by_key(middle, |(point, index)| {
        i64::from(ordered(point.as_ref()[axis])) << 32 | i64::from(*index)
    });
    let (before, after) = items.split_at_mut(middle);
    if middle < LEAST_SHARED {
        split(before, run);
        split(after, run);
    } else {
        rayon::join(|| split(before, run), || split(after, run));
    }
}

/// An integer in the order of [`f32::total_cmp`].
#[inline]
fn ordered(value: f32) -> i32 {
    let bits = value.to_bits() as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}
