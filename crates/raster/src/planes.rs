//! A triangle's plane equations, from which each pixel's depth and attributes follow.

use super::project::{ScreenVertex, pixel_at};
use super::style::Style;
use fearless_simd::{f32x8, prelude::*};

/// The plane equation of each value of a [`ScreenVertex`], over one triangle.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Planes {
    pub at_corner: [f32; 8],
    pub per_column: [f32; 8],
    pub per_row: [f32; 8],
    /// The column and row, with their fractions, whose centre is that corner.
    pub origin: [f32; 2],
    pub words: [u32; 3],
    pub tint: u32,
}

impl Planes {
    /// `scale` is [`Triangle::scale`](super::cull::Triangle::scale).
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        [a, b, c]: [&ScreenVertex; 3],
        scale: f32,
        style: &Style,
    ) {
        let corner = f32x8::load_array_ref(simd, &a.0);
        let (to_b, to_c) = (
            f32x8::load_array_ref(simd, &b.0) - corner,
            f32x8::load_array_ref(simd, &c.0) - corner,
        );
        let (x, y) = (ScreenVertex::X, ScreenVertex::Y);
        corner.store_array(&mut self.at_corner);
        ((to_b * to_c[y] - to_c * to_b[y]) * scale).store_array(&mut self.per_column);
        ((to_c * to_b[x] - to_b * to_c[x]) * scale).store_array(&mut self.per_row);
        self.origin = [pixel_at(a.0[x]), pixel_at(a.0[y])];
        (self.words, self.tint) = (style.words, style.tint);
    }

    /// One number at the origin, and its change a column and a row.
    #[inline(always)]
    pub fn of(&self, index: usize) -> [f32; 3] {
        [self.at_corner[index], self.per_column[index], self.per_row[index]]
    }

    /// One number at a column and a row.
    pub fn at(&self, index: usize, [column, row]: [usize; 2]) -> f32 {
        let [at_corner, across, down] = self.of(index);
        let on_row = at_corner + down * (row as f32 - self.origin[1]);
        (column as f32 - self.origin[0]) * across + on_row
    }
}
