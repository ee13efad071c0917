//! The scanline pass: which triangle is nearest at each pixel of a band.
//!
//! Triangles first become a list of spans, and the list is then drawn. Most triangles are a few
//! pixels each way, so two flat loops mispredict far fewer branches than three nested ones.

use super::bin::Triangle;
use super::edges::{row_ends, spans};
use super::project::ScreenVertex;
use super::spread::{Planes, SEGMENT, Style};
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;
use std::ops::Range;

/// One segment's numbers, on whole cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u32; SEGMENT]);

/// One segment of a row's depths and ids.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// The draw distance ÷ depth: 1 where nothing is nearer than that.
    pub inv_w: &'a [f32; SEGMENT],
    /// Indices into [`Visibility::planes`]; 0 where there is no triangle.
    pub ids: &'a [u32; SEGMENT],
}

/// What is seen at each pixel of a band.
#[derive(Default)]
pub struct Visibility {
    pub rows: Range<i32>,
    pub width: usize,
    /// Row after row, and one line more for a vector that starts at the last pixel.
    inv_w: Vec<Line>,
    ids: Vec<Line>,
    /// A blank for no triangle, then one for each of the band's. Any after those are stale.
    pub planes: Vec<Planes>,
}

impl Visibility {
    /// The places from one row to the next: an odd count of segments, so rows share no cache sets.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.width.next_multiple_of(SEGMENT) | SEGMENT
    }

    /// The segment that starts at this row of the band and this column.
    #[inline(always)]
    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let line = (row * self.stride() + column) / SEGMENT;
        Cell { inv_w: bytemuck::cast_ref(&self.inv_w[line].0), ids: &self.ids[line].0 }
    }

    /// The id and the 1/w at a pixel, by its index within the band.
    pub fn at(&self, pixel: usize) -> (usize, f32) {
        let place = pixel / self.width * self.stride() + pixel % self.width;
        (cast_slice::<_, u32>(&self.ids)[place] as usize, cast_slice(&self.inv_w)[place])
    }

    #[inline(always)]
    pub fn buffers(&mut self) -> (&mut [f32], &mut [u32]) {
        (cast_slice_mut(&mut self.inv_w), cast_slice_mut(&mut self.ids))
    }

    /// Makes room for so many triangles. The depths stay for a blended pass to be tested against.
    #[inline(always)]
    pub fn clear(&mut self, triangles: usize, keep_depths: bool) {
        let lines = self.stride() / SEGMENT * self.rows.len() + 1;
        self.ids.resize(lines, Line::zeroed());
        self.inv_w.resize(lines, Line::zeroed());
        let (inv_w, ids) = self.buffers();
        ids.fill(0);
        if !keep_depths {
            inv_w.fill(1.0);
        }
        if self.planes.len() <= triangles {
            self.planes.resize(triangles + 1, Planes::default());
        }
    }
}

/// The spans that wait to be drawn: few enough to stay in the first cache.
const WAITING: usize = 256;
/// Room for one more triangle, stored in whole vectors.
const ROOM: usize = WAITING + super::BAND_ROWS + 16;

#[repr(C, align(64))]
pub struct Scanner {
    /// Of each span's first pixel in the band.
    places: [i32; ROOM],
    lengths: [i32; ROOM],
    /// At the first pixel, and its change a pixel.
    inv_w: [f32; ROOM],
    slopes: [f32; ROOM],
    ids: [u32; ROOM],
    count: usize,
    /// What all of them multiply their 1/w by in the depth test.
    boost: f32,
}

impl Default for Scanner {
    fn default() -> Self {
        let (places, lengths, ids) = ([0; ROOM], [0; ROOM], [0; ROOM]);
        Self { places, lengths, inv_w: [0.0; ROOM], slopes: [0.0; ROOM], ids, count: 0, boost: 1.0 }
    }
}

impl Scanner {
    /// Lists a triangle's spans under this id. [`Scanner::flush`] must follow the last one.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        seen: &mut Visibility,
        (id, triangle): (usize, &Triangle),
        corners: [&ScreenVertex; 3],
        style: &Style,
    ) {
        let (band, stride, width) = (seen.rows.clone(), seen.stride() as f32, seen.width);
        let rows =
            i32::from(triangle.rows[0]).max(band.start)..i32::from(triangle.rows[1]).min(band.end);
        let planes = &mut seen.planes[id];
        planes.set(simd, corners, triangle.scale, style);
        let ([inv_w, across, down], [origin_x, origin_y]) =
            (planes.of(ScreenVertex::INV_W), planes.origin);
        let (mut at, mut first) = (self.count.min(WAITING), rows.start);
        self.count += rows.len();
        loop {
            let row = S::f32s::from_fn(simd, |lane| lane as f32) + first as f32;
            let [start, end] = match triangle.small {
                true => row_ends(simd, corners, row),
                false => {
                    let ends = walked_ends(corners, first..rows.end, width);
                    [
                        S::f32s::from_slice(simd, &ends[0][..S::f32s::LEN]),
                        S::f32s::from_slice(simd, &ends[1][..S::f32s::LEN]),
                    ]
                }
            };
            let (start, end) = (start.max(0.0).min(width as f32), end.min(width as f32));
            let lanes = at..at + S::f32s::LEN;
            ((row - band.start as f32) * stride + start)
                .to_int::<S::i32s>()
                .store_slice(&mut self.places[lanes.clone()]);
            (end - start).to_int::<S::i32s>().store_slice(&mut self.lengths[lanes.clone()]);
            ((start - origin_x) * across + ((row - origin_y) * down + inv_w))
                .store_slice(&mut self.inv_w[lanes.clone()]);
            S::f32s::splat(simd, across).store_slice(&mut self.slopes[lanes.clone()]);
            S::u32s::splat(simd, id as u32).store_slice(&mut self.ids[lanes]);
            (at, first) = (at + S::f32s::LEN, first + S::f32s::LEN as i32);
            if first >= rows.end {
                break;
            }
        }
    }

    /// Whether the list must be drawn before a triangle with this boost is added.
    #[inline(always)]
    pub fn is_due(&self, boost: f32) -> bool {
        (self.count >= WAITING) | (boost != self.boost)
    }

    /// Draws the waiting spans where they are nearest, and sets the boost of those to come.
    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S, seen: &mut Visibility, next_boost: f32) {
        let lanes = S::f32s::LEN;
        let (depths, ids) = seen.buffers();
        let (ids, boost) =
            (&mut ids[..depths.len()], std::mem::replace(&mut self.boost, next_boost));
        for span in 0..std::mem::take(&mut self.count).min(ROOM) {
            let (id, length) = (S::u32s::splat(simd, self.ids[span]), self.lengths[span]);
            let mut at = self.places[span] as u32 as usize;
            let (end, mut along) =
                (at as i64 + i64::from(length), S::i32s::from_fn(simd, |lane| lane as i32));
            loop {
                let (depths, ids) = (&mut depths[at..at + lanes], &mut ids[at..at + lanes]);
                let old = S::f32s::from_slice(simd, depths);
                let new = along.to_float::<S::f32s>() * self.slopes[span] + self.inv_w[span];
                let wins = along.simd_lt(length) & (new * boost).simd_gt(old);
                // As integers: a select of floats becomes a masked store, which is slow on AMD.
                let nearest = wins.select(new.bitcast::<S::u32s>(), old.bitcast());
                nearest.bitcast::<S::f32s>().store_slice(depths);
                wins.select(id, S::u32s::from_slice(simd, ids)).store_slice(ids);
                (at, along) = (at + lanes, along + lanes as i32);
                if at as i64 >= end {
                    break;
                }
            }
        }
    }
}

/// For a large triangle, the starts and the ends of up to a vector's rows.
#[inline(never)]
fn walked_ends(corners: [&ScreenVertex; 3], rows: Range<i32>, width: usize) -> [[f32; 16]; 2] {
    let mut ends = [[0.0; 16]; 2];
    for (lane, (_, span)) in (0..16).zip(spans(corners, rows, width as i32)) {
        (ends[0][lane], ends[1][lane]) = (span.start as f32, span.end as f32);
    }
    ends
}
