//! Attribute interpolation: expands runs of one triangle id into each pixel's attributes.

use super::project::{ScreenVertex, pixel_at};
use super::style::Style;
use fearless_simd::{f32x8, prelude::*};

/// The pixels that are shaded together: one bit each in a word, and all their buffers in L1.
pub const SEGMENT: usize = 64;

/// Room for the widest vector to be stored at a segment's last pixel.
pub const PADDED: usize = SEGMENT + 16;

/// Some of a segment's vectors, as a bit at each one's first pixel.
#[derive(Clone, Copy, Default)]
pub struct Vectors(pub u64);

impl Vectors {
    #[inline(always)]
    pub fn add_if(&mut self, at: usize, condition: bool) {
        self.0 |= u64::from(condition) << at;
    }

    #[inline(always)]
    pub fn has(self, at: usize) -> bool {
        self.0 >> at & 1 != 0
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Each one's first pixel, which the compiler can see to leave room for a vector.
    #[inline(always)]
    pub fn starts<S: Simd>(mut self, _: S) -> impl Iterator<Item = usize> {
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let first = self.0.trailing_zeros() as usize & (SEGMENT - S::u32s::LEN);
                let first = (self.0 != 0).then_some(first);
                self.0 &= self.0.wrapping_sub(1);
                first
            },
        )
    }
}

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

/// Each pixel's attributes ÷ depth, and its style's words.
#[repr(C, align(64))]
pub struct Spread {
    pub attributes: [[f32; PADDED]; 5],
    pub words: [[u32; PADDED]; 3],
}

impl Default for Spread {
    fn default() -> Self {
        Self { attributes: [[0.0; PADDED]; 5], words: [[0; PADDED]; 3] }
    }
}

impl Spread {
    /// Each run stores a whole vector; the next run overwrites the excess.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        ids: &[u32; SEGMENT],
        planes: &[Planes],
        ([column, row], vectors): ([f32; 2], Vectors),
    ) {
        let lanes = S::f32s::LEN;
        let columns = S::f32s::from_fn(simd, |lane| lane as f32) + column;
        let mut starts = run_starts(simd, ids) & (vectors.0 * ((1 << lanes) - 1));
        while starts != 0 {
            let at = starts.trailing_zeros() as usize % SEGMENT;
            starts &= starts - 1;
            let planes = &planes[ids[at] as usize];
            let across = columns + at as f32 - planes.origin[0];
            let down = f32x8::load_array(simd, planes.per_row) * (row - planes.origin[1]);
            let on_row = (f32x8::load_array(simd, planes.at_corner) + down).to_array();
            for (index, attribute) in self.attributes.iter_mut().enumerate() {
                (across * planes.per_column[index] + on_row[index])
                    .store_slice(&mut attribute[at..at + lanes]);
            }
            for (words, word) in self.words.iter_mut().zip(planes.words) {
                S::u32s::splat(simd, word).store_slice(&mut words[at..at + lanes]);
            }
        }
    }
}

/// A bit for each pixel that begins a run, or a vector: so no run is longer than one vector.
#[inline(always)]
fn run_starts<S: Simd>(simd: S, ids: &[u32; SEGMENT]) -> u64 {
    let mut starts = 0;
    for (index, ids) in ids.chunks_exact(S::u32s::LEN).enumerate() {
        let ids = S::u32s::from_slice(simd, ids);
        let changes = ids.simd_ne(ids.rotate_elements_right::<1>()).to_bitmask() | 1;
        starts |= changes << (index * S::u32s::LEN);
    }
    starts
}
