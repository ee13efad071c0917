//! Walks one triangle's pixels, a vector at a time, for blending, which cannot defer its work.

use super::bin::Bins;
use super::cull::Triangle;
use super::edges::spans;
use super::planes::Planes;
use super::project::ScreenVertex;
use super::sample::{Lookup, wrapped};
use super::style::Style;
use fearless_simd::{f32x8, prelude::*};
use std::ops::Range;

/// A vector of neighbouring pixels on one row of a triangle.
pub struct Fragments<'a, S: Simd> {
    pub column: usize,
    pub row: usize,
    /// The lanes that are within the triangle.
    pub inside: S::mask32s,
    pub inv_w: S::f32s,
    planes: &'a Planes,
    on_row: [f32; 8],
    /// Columns from the planes' origin.
    across: S::f32s,
}

impl<S: Simd> Fragments<'_, S> {
    /// One of [`ViewVertex::attributes`](super::project::ViewVertex::attributes), given w.
    #[inline(always)]
    pub fn attribute(&self, index: usize, depth: S::f32s) -> S::f32s {
        (self.across * self.planes.per_column[index] + self.on_row[index]) * depth
    }

    /// Where they read the texture, before any mip bias.
    #[inline(always)]
    pub fn on_texture(&self, simd: S, depth: S::f32s) -> Lookup<S> {
        let [tile, _, flags] = self.planes.words;
        let place = [self.attribute(0, depth), self.attribute(1, depth)];
        Lookup {
            tile: S::u32s::splat(simd, tile),
            coordinates: wrapped::<S>(place, S::u32s::splat(simd, flags)),
            footprint: (depth * f32::from_bits(flags & Style::SCALE)).bitcast(),
        }
    }

    /// Where they read the lightmap, likewise.
    #[inline(always)]
    pub fn on_light(&self, simd: S, depth: S::f32s) -> Lookup<S> {
        let [_, tile, flags] = self.planes.words;
        Lookup {
            tile: S::u32s::splat(simd, tile),
            coordinates: [self.attribute(2, depth), self.attribute(3, depth)],
            footprint: (depth * f32::from_bits(flags << 16 & Style::SCALE)).bitcast(),
        }
    }
}

/// Visits a triangle's pixels within these rows and this width.
#[inline(always)]
pub fn walk<S: Simd>(
    simd: S,
    (bins, triangle): (&Bins, &Triangle),
    (rows, width): (Range<i32>, usize),
    mut visit: impl FnMut(Fragments<S>),
) {
    let (mut planes, corners) = (Planes::default(), bins.corners(triangle));
    planes.set(simd, corners, triangle.scale, bins.style(triangle));
    let lanes = S::f32s::from_fn(simd, |lane| lane as f32);
    for (row, span) in spans(corners, rows, width as i32) {
        let down = f32x8::load_array(simd, planes.per_row) * (row as f32 - planes.origin[1]);
        let on_row = (f32x8::load_array(simd, planes.at_corner) + down).to_array();
        let mut column = span.start;
        while column < span.end {
            let columns = lanes + column as f32;
            let across = columns - planes.origin[0];
            visit(Fragments {
                column: column as usize,
                row: row as usize,
                inside: columns.simd_lt(span.end as f32),
                inv_w: across * planes.per_column[ScreenVertex::INV_W]
                    + on_row[ScreenVertex::INV_W],
                planes: &planes,
                on_row,
                across,
            });
            column += S::f32s::LEN as i32;
        }
    }
}
