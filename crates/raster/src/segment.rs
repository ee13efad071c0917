//! A segment: the pixels of a row that are shaded together, in short passes over its vectors.

use fearless_simd::prelude::*;

/// The pixels in a segment: one bit each in a word, and all their buffers in L1.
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

/// One number a pixel, as its bits.
#[repr(C, align(64))]
pub struct Row([u32; SEGMENT]);

impl Default for Row {
    fn default() -> Self {
        Self([0; SEGMENT])
    }
}

impl Row {
    #[inline(always)]
    pub fn fill(&mut self, bits: u32) {
        self.0.fill(bits);
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, at: usize) -> S::u32s {
        S::u32s::from_slice(simd, &self.0[at..at + S::u32s::LEN])
    }

    #[inline(always)]
    pub fn float<S: Simd>(&self, simd: S, at: usize) -> S::f32s {
        self.get(simd, at).bitcast()
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, _: S, at: usize, bits: S::u32s) {
        bits.store_slice(&mut self.0[at..at + S::u32s::LEN]);
    }
}
