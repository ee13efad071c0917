//! Culls small triangles, and sorts their corners from the top down, a vector of them at a time.

use super::BAND_ROWS;
use super::edges::SMALL_AREA;
use super::project::{OUTSIDE, SUBPIXELS};
use super::style::Layer;
use crate::strips::{Batch, DrawState, Mesh, Step};
use fearless_simd::prelude::*;
use std::hint::select_unpredictable;

/// One for each bit of a mask.
const ROOM: usize = 64;

/// Triangles that wait to be culled, with a row for each of their numbers.
#[repr(C, align(64))]
pub struct Queue {
    /// By corner: its subpixel x and y, and its vertex.
    places: [[[i32; 2]; ROOM]; 3],
    corners: [[u32; ROOM]; 3],
    sources: [u32; ROOM],
    sorted: [[u32; ROOM]; 3],
    scales: [f32; ROOM],
    /// The first row in the low half, and the one after the last in the high half.
    rows: [u32; ROOM],
    /// As [`Reach`].
    reaches: [u32; ROOM],
}

/// A vertex's index, and its subpixel position or [`OUTSIDE`].
type Corner = (u32, [i32; 2]);

/// A source is one word: whether a batch is two-sided, above that its [`Layer`], and then its index.
const TWO_SIDED: u32 = 1;
const LAYER_SHIFT: u32 = 1;
const BATCH_SHIFT: u32 = 3;

/// What is left to queue of one batch.
pub struct Strips<'a> {
    steps: std::slice::Iter<'a, Step>,
    rails: [Corner; 2],
    first_vertex: u32,
    source: u32,
}

impl<'a> Strips<'a> {
    #[inline(always)]
    pub fn new(mesh: &'a Mesh, index: u32, batch: &Batch) -> Self {
        let DrawState { pass, two_sided, .. } = batch.draw_state;
        let layer = Layer::of(pass) as u32;
        Self {
            steps: mesh.steps[batch.steps.clone()].iter(),
            rails: [(0, OUTSIDE); 2],
            first_vertex: batch.vertices.start as u32,
            source: index << BATCH_SHIFT | layer << LAYER_SHIFT | u32::from(two_sided),
        }
    }
}

/// The first and the last bin that a triangle goes in.
pub type Reach = [u16; 2];

/// A triangle that covers, or nearly covers, a pixel centre.
#[derive(Clone, Copy)]
pub struct Triangle {
    /// Indices of vertices, from the top of the screen down.
    pub corners: [u32; 3],
    pub batch: u32,
    /// [`SUBPIXELS`] ÷ twice its signed area, with the corners in that order.
    pub scale: f32,
    /// Its first row, and the one after its last.
    pub rows: [u16; 2],
    /// See [`is_small`](super::edges::is_small).
    pub small: bool,
}

impl Default for Queue {
    fn default() -> Self {
        Self {
            places: [[[0; 2]; ROOM]; 3],
            corners: [[0; ROOM]; 3],
            sources: [0; ROOM],
            sorted: [[0; ROOM]; 3],
            scales: [0.0; ROOM],
            rows: [0; ROOM],
            reaches: [0; ROOM],
        }
    }
}

impl Queue {
    pub const ROOM: usize = ROOM;

    /// Queues triangles after the `count` that wait, until it is full, and returns the new count.
    ///
    /// Strips are too short for a branch to be predicted. So a step that draws nothing is queued
    /// too, and the next one overwrites it.
    #[inline(always)]
    pub fn take(&mut self, mut count: usize, strips: &mut Strips, places: &[[i32; 2]]) -> usize {
        while count < ROOM
            && let Some(step) = strips.steps.next()
        {
            let vertex = strips.first_vertex + step.index();
            let ([left, right], new) = (strips.rails, (vertex, places[vertex as usize]));
            for (index, corner) in [left, right, new].into_iter().enumerate() {
                (self.corners[index][count], self.places[index][count]) = corner;
            }
            self.sources[count] = strips.source;
            strips.rails = [
                select_unpredictable(step.is_on_right(), left, new),
                select_unpredictable(step.is_on_right(), new, right),
            ];
            count += usize::from(step.draws());
        }
        count
    }

    /// Culls the first `count` for a picture of this size. Returns a bit for each that may show,
    /// and a bit for each of those that is large or needs clipping, and so is no [`Queue::survivor`].
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, count: usize, size: [i32; 2]) -> [u64; 2] {
        let (mut shown, mut awkward) = (0, 0);
        let bins_a_layer = (size[1] as u32).div_ceil(BAND_ROWS as u32) * 0x1_0001;
        for at in (0..count.min(ROOM)).step_by(S::i32s::LEN) {
            let lanes = at..at + S::i32s::LEN;
            let zero = S::i32s::splat(simd, 0);
            let (mut xs, mut ys, mut corners) =
                ([zero; 3], [zero; 3], [zero.bitcast::<S::u32s>(); 3]);
            for index in 0..3 {
                let places = self.places[index][lanes.clone()].as_flattened();
                let (first, second) = places.split_at(S::i32s::LEN);
                (xs[index], ys[index]) = S::i32s::from_slice(simd, first)
                    .deinterleave(S::i32s::from_slice(simd, second));
                corners[index] = S::u32s::from_slice(simd, &self.corners[index][lanes.clone()]);
            }
            let ([left, right], width) = pixels::<S>(xs, size[0]);
            let ([top, bottom], height) = pixels::<S>(ys, size[1]);
            let covers = left.simd_lt(right) & top.simd_lt(bottom);
            let is_small = ((width + 2.0 * SUBPIXELS as f32) * height).simd_lt(SMALL_AREA as f32);
            let outside = xs[0].min(xs[1]).min(xs[2]).simd_eq(OUTSIDE[0]);
            // Y runs down the screen, so counter-clockwise is negative.
            let mut area = (xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0]);
            let source = S::u32s::from_slice(simd, &self.sources[lanes.clone()]);
            let two_sided = (source & TWO_SIDED).simd_ne(0);
            let facing = area.simd_lt(0) | (two_sided & area.simd_ne(0));
            shown |= (outside | (covers & (facing | !is_small))).to_bitmask() << at;
            awkward |= (outside | !is_small).to_bitmask() << at;
            for upper in [0, 1, 0] {
                let swaps = ys[upper].simd_gt(ys[upper + 1]);
                let ([a, b], [one, other]) =
                    ([ys[upper], ys[upper + 1]], [corners[upper], corners[upper + 1]]);
                (ys[upper], ys[upper + 1]) = (a.min(b), a.max(b));
                (corners[upper], corners[upper + 1]) =
                    (swaps.select(other, one), swaps.select(one, other));
                area = swaps.select(zero - area, area);
            }
            for (sorted, corner) in self.sorted.iter_mut().zip(corners) {
                corner.store_slice(&mut sorted[lanes.clone()]);
            }
            (S::f32s::splat(simd, SUBPIXELS as f32) / area.to_float::<S::f32s>())
                .store_slice(&mut self.scales[lanes.clone()]);
            (top | (bottom << 16)).bitcast::<S::u32s>().store_slice(&mut self.rows[lanes.clone()]);
            let layer = (source >> LAYER_SHIFT) & (Layer::ALL.len() as u32 - 1);
            let bands = (top >> BAND_ROWS.ilog2()) | ((bottom - 1) >> BAND_ROWS.ilog2() << 16);
            (layer * bins_a_layer + bands.bitcast::<S::u32s>())
                .store_slice(&mut self.reaches[lanes]);
        }
        [shown & u64::MAX.unbounded_shr((ROOM - count) as u32), awkward]
    }

    #[inline(always)]
    pub fn batch(&self, at: usize) -> u32 {
        self.sources[at % ROOM] >> BATCH_SHIFT
    }

    /// As they were given.
    #[inline(always)]
    pub fn corners(&self, at: usize) -> [u32; 3] {
        [self.corners[0][at % ROOM], self.corners[1][at % ROOM], self.corners[2][at % ROOM]]
    }

    /// A small triangle that faces the eye and whose bounding box holds a pixel centre.
    #[inline(always)]
    pub fn survivor(&self, at: usize) -> (Triangle, Reach) {
        let (at, halves) = (at % ROOM, |word: u32| [word as u16, (word >> 16) as u16]);
        let triangle = Triangle {
            corners: [self.sorted[0][at], self.sorted[1][at], self.sorted[2][at]],
            batch: self.batch(at),
            scale: self.scales[at],
            rows: halves(self.rows[at]),
            small: true,
        };
        (triangle, halves(self.reaches[at]))
    }
}

/// Along one axis: the first pixel centre in the picture, the one after the last, and the extent in
/// subpixels.
#[inline(always)]
fn pixels<S: Simd>([a, b, c]: [S::i32s; 3], size: i32) -> ([S::i32s; 2], S::f32s) {
    const SHIFT: u32 = SUBPIXELS.ilog2();
    let (least, most) = (a.min(b).min(c), a.max(b).max(c));
    let [first, end] =
        [(least + (SUBPIXELS / 2 - 1)) >> SHIFT, (most + (SUBPIXELS / 2 - 1)) >> SHIFT];
    ([first.max(0), end.min(size)], (most - least).to_float())
}
