//! The scanline pass: fills a band's visibility buffer with the nearest triangle at each pixel.
//!
//! Triangles first become a list of spans, and the list is then drawn. Most triangles are a few
//! pixels each way, so two flat loops mispredict far fewer branches than three nested ones.

use super::bin::Triangle;
use super::edges::{row_ends, spans};
use super::project::ScreenVertex;
use super::spread::{Planes, SEGMENT};
use super::style::Style;
use crate::lanes::Floats;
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
    /// 1/w, with w in draw distances. It is cleared to 1, the far plane.
    pub inv_w: &'a [f32; SEGMENT],
    /// Indices into [`Visibility::planes`]; 0 where there is no triangle.
    pub ids: &'a [u32; SEGMENT],
}

/// A band's visibility buffer: a triangle id and 1/w for each pixel.
#[derive(Default)]
pub struct Visibility {
    pub rows: Range<i32>,
    pub width: usize,
    /// Row after row, and one line more for a vector that starts at the last pixel.
    inv_w: Vec<Line>,
    ids: Vec<Line>,
    /// Plane equations by triangle id. Entry 0 is a blank, and any past the band's count are stale.
    pub planes: Vec<Planes>,
}

impl Visibility {
    /// The row stride in pixels: an odd count of segments, to avoid cache set conflicts between
    /// rows.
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

    /// Every 1/w, in rows of [`Visibility::stride`].
    #[inline(always)]
    pub fn depths(&self) -> &[f32] {
        cast_slice(&self.inv_w)
    }

    #[inline(always)]
    pub fn buffers(&mut self) -> (&mut [f32], &mut [u32]) {
        (cast_slice_mut(&mut self.inv_w), cast_slice_mut(&mut self.ids))
    }

    /// Makes room for so many triangles. The depths stay for a later pass to be tested against.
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

/// How many spans are queued before a flush: few enough to stay in the L1 cache.
const WAITING: usize = 256;
/// Room for one more triangle, stored in whole vectors.
const ROOM: usize = WAITING + super::BAND_ROWS + 16;

#[repr(C, align(64))]
pub struct Scanner {
    /// The index in the band of each span's first pixel.
    places: [i32; ROOM],
    lengths: [i32; ROOM],
    /// 1/w at the first pixel, and its change a pixel.
    inv_w: [f32; ROOM],
    slopes: [f32; ROOM],
    ids: [u32; ROOM],
    /// For the alpha test: the texture coordinates ÷ w at the first pixel.
    texture: [[f32; ROOM]; 2],
    count: usize,
    /// The depth bias of all queued spans: a factor on their 1/w in the depth test.
    depth_bias: f32,
}

/// One of a [`Scanner`]'s spans.
pub struct Span {
    pub place: usize,
    pub length: i32,
    pub inv_w: f32,
    pub slope: f32,
    pub id: u32,
    pub texture: [f32; 2],
}

impl Default for Scanner {
    fn default() -> Self {
        let (places, lengths, ids) = ([0; ROOM], [0; ROOM], [0; ROOM]);
        Self {
            places,
            lengths,
            inv_w: [0.0; ROOM],
            slopes: [0.0; ROOM],
            ids,
            texture: [[0.0; ROOM]; 2],
            count: 0,
            depth_bias: 1.0,
        }
    }
}

impl Scanner {
    /// Lists a triangle's spans under this id. A flush must follow the last one: the scanner's own,
    /// or else the alpha test's if they are `TESTED`.
    #[inline(always)]
    pub fn add<S: Simd, const TESTED: bool>(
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
            let (start, end) = (start.within(0.0, width as f32), end.at_most(width as f32));
            let lanes = at..at + S::f32s::LEN;
            ((row - band.start as f32) * stride + start)
                .to_int::<S::i32s>()
                .store_slice(&mut self.places[lanes.clone()]);
            (end - start).to_int::<S::i32s>().store_slice(&mut self.lengths[lanes.clone()]);
            ((start - origin_x) * across + ((row - origin_y) * down + inv_w))
                .store_slice(&mut self.inv_w[lanes.clone()]);
            for (axis, texture) in self.texture.iter_mut().enumerate().filter(|_| TESTED) {
                let [at_origin, across, down] = planes.of(axis);
                ((start - origin_x) * across + ((row - origin_y) * down + at_origin))
                    .store_slice(&mut texture[lanes.clone()]);
            }
            S::f32s::splat(simd, across).store_slice(&mut self.slopes[lanes.clone()]);
            S::u32s::splat(simd, if style.is_sky { 0 } else { id as u32 })
                .store_slice(&mut self.ids[lanes]);
            (at, first) = (at + S::f32s::LEN, first + S::f32s::LEN as i32);
            if first >= rows.end {
                break;
            }
        }
    }

    /// Whether the queue must be flushed before a triangle with this depth bias is added.
    #[inline(always)]
    pub fn is_due(&self, depth_bias: f32) -> bool {
        (self.count >= WAITING) | (depth_bias != self.depth_bias)
    }

    /// Empties the queue, and returns how many spans can still be read from it.
    #[inline(always)]
    pub fn take(&mut self) -> usize {
        std::mem::take(&mut self.count).min(ROOM)
    }

    #[inline(always)]
    pub fn span(&self, index: usize) -> Span {
        Span {
            place: self.places[index] as u32 as usize,
            length: self.lengths[index],
            inv_w: self.inv_w[index],
            slope: self.slopes[index],
            id: self.ids[index],
            texture: [self.texture[0][index], self.texture[1][index]],
        }
    }

    /// Depth-tests and writes the queued spans, and sets the depth bias of those to come.
    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S, seen: &mut Visibility, next_bias: f32) {
        let lanes = S::f32s::LEN;
        let (depths, ids) = seen.buffers();
        let (ids, depth_bias) =
            (&mut ids[..depths.len()], std::mem::replace(&mut self.depth_bias, next_bias));
        for span in 0..self.take() {
            let (id, length) = (S::u32s::splat(simd, self.ids[span]), self.lengths[span]);
            let mut at = self.places[span] as u32 as usize;
            let (end, mut along) =
                (at as i64 + i64::from(length), S::i32s::from_fn(simd, |lane| lane as i32));
            loop {
                let (depths, ids) = (&mut depths[at..at + lanes], &mut ids[at..at + lanes]);
                let old = S::f32s::from_slice(simd, depths);
                let new = along.to_float::<S::f32s>() * self.slopes[span] + self.inv_w[span];
                let wins = along.simd_lt(length) & (new * depth_bias).simd_gt(old);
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
