//! A band's visibility buffer, which the scanline pass fills and the shader reads.

use super::planes::Planes;
use super::segment::SEGMENT;
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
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

/// A triangle id and 1/w for each pixel.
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
