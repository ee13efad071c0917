//! The scanline pass: fills a band's visibility buffer with the nearest triangle at each pixel.
//!
//! Triangles first become a list of spans, and the list is then drawn. Most triangles are a few
//! pixels each way, so two flat loops mispredict far fewer branches than three nested ones.

use super::BAND_ROWS;
use super::bin::Bins;
use super::edges::{row_ends, spans};
use super::planes::Planes;
use super::project::ScreenVertex;
use super::style::Style;
use super::visibility::Visibility;
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use std::ops::Range;

/// How many spans are queued before a flush: few enough to stay in the L1 cache.
const WAITING: usize = 256;
/// Room for one more triangle, stored in whole vectors.
const ROOM: usize = WAITING + BAND_ROWS + 16;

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
}

/// A band's rows, stride and width, in the form that the inner loop reads.
#[derive(Clone, Copy)]
struct Bounds {
    rows: [i32; 2],
    stride: f32,
    width: f32,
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
        }
    }
}

impl Scanner {
    /// Lists the spans of these triangles, under ids from `first_id` on, until the queue is full or
    /// one's style no longer `belongs` with the rest. Returns how many it took. A flush must follow:
    /// the scanner's own, or else the alpha test's if they are `TESTED`.
    #[inline(always)]
    pub fn add<S: Simd, const TESTED: bool>(
        &mut self,
        simd: S,
        seen: &mut Visibility,
        (bins, triangles): (&Bins, &[u32]),
        first_id: u32,
        belongs: impl Fn(&Style) -> bool,
    ) -> usize {
        let band = Bounds {
            rows: [seen.rows.start, seen.rows.end],
            stride: seen.stride() as f32,
            width: seen.width as f32,
        };
        let (mut count, mut id) = (self.count, first_id);
        let planes = seen.planes[first_id as usize..].iter_mut();
        for (at, (planes, &triangle)) in planes.zip(triangles).enumerate() {
            bins.prefetch(&triangles[at..]);
            let triangle = bins.triangle(triangle);
            let (style, corners) = (bins.style(triangle), bins.corners(triangle));
            if count >= WAITING || !belongs(style) {
                break;
            }
            planes.set(simd, corners, triangle.scale, style);
            let top = i32::from(triangle.rows[0]).max(band.rows[0]);
            let bottom = i32::from(triangle.rows[1]).min(band.rows[1]);
            let length = (bottom - top) as u32 as usize;
            let owner = (&*planes, if style.is_sky { 0 } else { id });
            if triangle.small {
                let mut done = 0;
                loop {
                    let row =
                        S::f32s::from_fn(simd, |lane| lane as f32) + (top + done as i32) as f32;
                    let spans = (row, row_ends(simd, corners, row));
                    self.store::<S, TESTED>(simd, count + done, spans, owner, band);
                    done += S::f32s::LEN;
                    if done >= length.min(BAND_ROWS) {
                        break;
                    }
                }
            } else {
                self.add_large(count, spans(corners, top..bottom, band.width as i32), owner, band);
            }
            (count, id) = (count + length, id + 1);
        }
        self.count = count;
        (id - first_id) as usize
    }

    /// Lists a vector of spans, from their rows and their ends.
    #[inline(always)]
    fn store<S: Simd, const TESTED: bool>(
        &mut self,
        simd: S,
        at: usize,
        (row, [start, end]): (S::f32s, [S::f32s; 2]),
        (planes, id): (&Planes, u32),
        band: Bounds,
    ) {
        let (start, end) = (start.within(0.0, band.width), end.at_most(band.width));
        let lanes = at..at + S::f32s::LEN;
        ((row - band.rows[0] as f32) * band.stride + start)
            .to_int::<S::i32s>()
            .store_slice(&mut self.places[lanes.clone()]);
        (end - start).to_int::<S::i32s>().store_slice(&mut self.lengths[lanes.clone()]);
        let (right, below) = (start - planes.origin[0], row - planes.origin[1]);
        let [inv_w, slope, down] = planes.of(ScreenVertex::INV_W);
        (right * slope + (below * down + inv_w)).store_slice(&mut self.inv_w[lanes.clone()]);
        for (axis, texture) in self.texture.iter_mut().enumerate().filter(|_| TESTED) {
            let [at_origin, across, down] = planes.of(axis);
            (right * across + (below * down + at_origin)).store_slice(&mut texture[lanes.clone()]);
        }
        S::f32s::splat(simd, slope).store_slice(&mut self.slopes[lanes.clone()]);
        S::u32s::splat(simd, id).store_slice(&mut self.ids[lanes]);
    }

    /// The same for a triangle that is not small, whose edges must be walked.
    #[cold]
    #[inline(never)]
    fn add_large(
        &mut self,
        at: usize,
        spans: impl Iterator<Item = (i32, Range<i32>)>,
        (planes, id): (&Planes, u32),
        band: Bounds,
    ) {
        for (at, (row, span)) in (at..).zip(spans) {
            let first = [span.start.min(band.width as i32) as usize, row as usize];
            self.places[at] = (row - band.rows[0]) * band.stride as i32 + first[0] as i32;
            self.lengths[at] = span.end - first[0] as i32;
            self.inv_w[at] = planes.at(ScreenVertex::INV_W, first);
            (self.texture[0][at], self.texture[1][at]) = (planes.at(0, first), planes.at(1, first));
            (self.slopes[at], self.ids[at]) = (planes.per_column[ScreenVertex::INV_W], id);
        }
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

    /// Depth-tests and writes the queued spans. In the test their 1/w is times `depth_bias`.
    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S, seen: &mut Visibility, depth_bias: f32) {
        let (lanes, (depths, ids)) = (S::f32s::LEN as i32, seen.buffers());
        let ids = &mut ids[..depths.len()];
        for index in 0..self.take() {
            let span = self.span(index);
            // Most spans are one vector, and the first costs less outside the loop.
            span.draw(simd, (depths, ids), 0, depth_bias);
            let mut along = lanes;
            while along < span.length {
                span.draw(simd, (depths, ids), along, depth_bias);
                along += lanes;
            }
        }
    }
}

impl Span {
    /// For the vector that begins so far along it: its first pixel's index in the band, each
    /// pixel's 1/w, and which of them are within the span.
    #[inline(always)]
    pub fn vector<S: Simd>(&self, simd: S, along: i32) -> (usize, S::f32s, S::mask32s) {
        let steps = S::i32s::from_fn(simd, |lane| lane as i32) + along;
        let inv_w = steps.to_float::<S::f32s>() * self.slope + self.inv_w;
        (self.place + along as u32 as usize, inv_w, steps.simd_lt(self.length))
    }

    #[inline(always)]
    fn draw<S: Simd>(
        &self,
        simd: S,
        (depths, ids): (&mut [f32], &mut [u32]),
        along: i32,
        depth_bias: f32,
    ) {
        let (at, new, inside) = self.vector(simd, along);
        let (depths, ids) = (&mut depths[at..at + S::f32s::LEN], &mut ids[at..at + S::f32s::LEN]);
        let old = S::f32s::from_slice(simd, depths);
        let wins = inside & (new * depth_bias).simd_gt(old);
        // As integers: a select of floats becomes a masked store, which is slow on AMD.
        let nearest = wins.select(new.bitcast::<S::u32s>(), old.bitcast());
        nearest.bitcast::<S::f32s>().store_slice(depths);
        wins.select(S::u32s::splat(simd, self.id), S::u32s::from_slice(simd, ids)).store_slice(ids);
    }
}
