//! One word for each of many things, laid out for vectors.

use super::{Lanes, WIDEST};
use fearless_simd::prelude::*;

/// How many words a [`Column`] holds. It is also the pixels of a tile.
pub const ROOM: usize = 512;

/// A vector may start at any of its words. Indices are masked, which leaves no bounds to check.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Column([u32; ROOM + WIDEST]);

impl Default for Column {
    fn default() -> Self {
        Self([0; ROOM + WIDEST])
    }
}

impl Column {
    #[inline(always)]
    pub fn word(&self, at: usize) -> u32 {
        self.0[at % ROOM]
    }

    #[inline(always)]
    pub fn float(&self, at: usize) -> f32 {
        f32::from_bits(self.word(at))
    }

    #[inline(always)]
    pub fn set_word(&mut self, at: usize, word: u32) {
        self.0[at % ROOM] = word;
    }

    /// The words that the widest vector would load from here.
    #[inline(always)]
    pub fn lanes(&self, at: usize) -> &[u32; WIDEST] {
        self.0[at % ROOM..].first_chunk().expect("a column has a vector to spare")
    }

    #[inline(always)]
    pub fn words<S: Lanes>(&self, simd: S, at: usize) -> S::u32s {
        S::u32s::from_slice(simd, &self.lanes(at)[..S::LANES])
    }

    #[inline(always)]
    pub fn floats<S: Lanes>(&self, simd: S, at: usize) -> S::f32s {
        self.words(simd, at).bitcast()
    }

    #[inline(always)]
    pub fn set<S: Lanes>(&mut self, _: S, at: usize, words: S::u32s) {
        words.store_slice(&mut self.0[at % ROOM..][..S::LANES]);
    }

    #[inline(always)]
    pub fn set_floats<S: Lanes>(&mut self, simd: S, at: usize, values: S::f32s) {
        self.set(simd, at, values.to_bits());
    }
}

/// Gives each lane a word of a column, from among a vector of neighbours: one load and one permute.
#[derive(Clone, Copy)]
pub struct Picker<S: Lanes> {
    pub simd: S,
    /// Where the neighbours start, and which of them each lane gets, as from [`Lanes::order`].
    pub first: usize,
    pub order: S::u32s,
}

impl<S: Lanes> Picker<S> {
    #[inline(always)]
    pub fn words(&self, column: &Column) -> S::u32s {
        self.simd.permute(column.words(self.simd, self.first), self.order)
    }

    #[inline(always)]
    pub fn floats(&self, column: &Column) -> S::f32s {
        self.words(column).bitcast()
    }
}
