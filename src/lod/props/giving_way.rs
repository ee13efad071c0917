//! How an optional instance gives way to a tight budget: it is drawn more loosely than the ground,
//! and shrinks to nothing once it is small on the screen.

use crate::lod::Viewpoint;
use crate::moving::Placed;

/// Scales its levels. It may be off by 1 ÷ LOOSENESS² times the ground's error, because nothing
/// rides on it, and a lumpier tree is still a tree.
pub const LOOSENESS: f32 = 0.4;

/// It is gone once its radius on the screen is this many times the error allowed the ground. A
/// billboard is a triangle or two, and stays longer.
const GONE: f32 = 4.0;
const BILLBOARD_GONE: f32 = 0.5;

/// It is at its full size from this many times that radius.
const FULL: f32 = 1.35;

/// Its distance; and its prominence, which is its radius on the screen over that at which a detail
/// of 1 leaves it out.
#[inline]
pub fn distance_and_prominence(viewpoint: &Viewpoint, placed: &Placed) -> (f32, f32) {
    let radius = ((placed.shape.bounds().size() * placed.stretch).max_element() * placed.pose.scale
        / 2.0) as f32;
    let from = |eye| (placed.bounds.distance_to(eye) as f32).max(radius / 4.0);
    let distance = viewpoint.eye.map_or(1.0, from);
    let gone = if placed.is_billboard() { BILLBOARD_GONE } else { GONE };
    (distance, viewpoint.prominence(radius, distance * gone))
}

/// Its share of its full size at this detail, unless it is gone.
#[inline]
pub fn grown(prominence: f32, detail: f32) -> Option<f32> {
    let over = prominence * (detail * detail) - 1.0;
    let share = (over / (FULL - 1.0)).min(1.0);
    (over > 0.0).then_some(share * (2.0 - share))
}
