//! Texel fetch for bilinear filtering: each pixel's 2 × 2 texels, transposed into four vectors.
//!
//! A pixel's four texels are one plain 16-byte load. Hardware gathers would need four loads a
//! pixel, and are slow on many processors.

use fearless_simd::prelude::*;
use piste_scene::prefetch;
use piste_scene::texture::{Atlas, Pair};

/// The fraction bits of a texel coordinate: as many as a signed byte can multiply by.
pub const WEIGHT_BITS: u32 = 7;

/// For a vector of pixels, the two words of the left [`Pair`] and then those of the right one.
#[derive(Clone, Copy)]
pub struct Quad<S: Simd>([S::u32s; 4]);

impl<S: Simd> Quad<S> {
    /// Top left, bottom left, top right and bottom right, as `0xAARRGGBB`.
    #[inline(always)]
    pub fn texels(self) -> [S::u32s; 4] {
        const LOW: u32 = 0x00FF_00FF;
        let [a, b, c, d] = self.0;
        [
            (a & LOW) | ((b & LOW) << 8),
            ((a >> 8) & LOW) | (b & !LOW),
            (c & LOW) | ((d & LOW) << 8),
            ((c >> 8) & LOW) | (d & !LOW),
        ]
    }

    /// Their alphas, in the same order, less so many low bits.
    #[inline(always)]
    pub fn alphas(self, shift: u32) -> [S::u32s; 4] {
        let ([_, left, _, right], shift) = (self.0, 24 + shift);
        [(left << 8) >> shift, left >> shift, (right << 8) >> shift, right >> shift]
    }

    /// Of one of the four words: `(128 − down) × upper + down × lower`.
    #[inline(always)]
    pub fn column(self, simd: S, word: usize, down: S::u16s) -> S::u16s {
        let both: S::u16s = self.0[word].bitcast();
        #[cfg(target_arch = "x86_64")]
        if let fearless_simd::Level::Avx2(avx2) = simd.level() {
            // 128 does not fit a signed byte, but −128 does: these are down − 128, and −down.
            let weights = down * 0xFF01 + 0x0080;
            let sum = avx2::dot_bytes(avx2, both.as_slice(), weights.as_slice());
            return S::u16s::splat(simd, 0) - S::u16s::from_slice(simd, sum.as_slice());
        }
        let upper = both & S::u16s::splat(simd, 0xFF);
        (upper << WEIGHT_BITS) + ((both >> 8) - upper) * down
    }
}

/// An atlas's pairs of texels, known to be at least two.
#[derive(Clone, Copy)]
pub struct Texels<'a>(&'a [Pair]);

impl<'a> Texels<'a> {
    #[inline(always)]
    pub fn new(atlas: &'a Atlas) -> Self {
        Self(if atlas.pairs().len() < 2 { &[Pair::BLANK; 2] } else { atlas.pairs() })
    }

    #[inline(always)]
    fn quad(self, index: u32) -> &'a [u8; 16] {
        let index = index as usize;
        // One comparison, where the slicing alone would make two.
        assert!(index <= self.0.len() - 2);
        bytemuck::from_bytes(bytemuck::cast_slice(&self.0[index..index + 2]))
    }

    /// Starts to load one pixel's texels while other work goes on.
    #[inline(always)]
    pub fn prefetch(self, index: u32) {
        prefetch::line(self.0.as_ptr().wrapping_add(index as usize));
    }

    /// For one vector of indices.
    #[inline(always)]
    pub fn fetch<S: Simd>(self, simd: S, indices: &[u32]) -> Quad<S> {
        #[cfg(target_arch = "x86_64")]
        if let fearless_simd::Level::Avx2(avx2) = simd.level() {
            let [a, b, c, d] = avx2::fetch(avx2, self, indices);
            return Quad([
                S::u32s::from_slice(simd, a.as_slice()),
                S::u32s::from_slice(simd, b.as_slice()),
                S::u32s::from_slice(simd, c.as_slice()),
                S::u32s::from_slice(simd, d.as_slice()),
            ]);
        }
        let (evens, odds) =
            self.quarter(simd, indices, 0).deinterleave(self.quarter(simd, indices, 1));
        let (more_evens, more_odds) =
            self.quarter(simd, indices, 2).deinterleave(self.quarter(simd, indices, 3));
        let ((a, c), (b, d)) = (evens.deinterleave(more_evens), odds.deinterleave(more_odds));
        Quad([a, b, c, d])
    }

    /// The quads of a quarter of a vector's pixels, end to end.
    #[inline(always)]
    fn quarter<S: Simd>(self, simd: S, indices: &[u32], which: usize) -> S::u32s {
        let (pixels, mut quads) = (S::u32s::LEN / 4, [[0_u32; 4]; 4]);
        for pixel in 0..pixels {
            quads[pixel] = bytemuck::cast(*self.quad(indices[which * pixels + pixel]));
        }
        S::u32s::from_slice(simd, quads[..pixels].as_flattened())
    }
}

/// What portable code cannot ask for: AVX2's cheap shuffles within each half of a vector, and its
/// multiply-add of bytes.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::Texels;
    use fearless_simd::{Avx2, prelude::*, u8x16, u16x16, u32x8};
    use std::arch::x86_64::*;

    #[inline(always)]
    pub fn fetch(avx2: Avx2, texels: Texels, indices: &[u32]) -> [u32x8<Avx2>; 4] {
        let mut quads = [u32x8::splat(avx2, 0).into(); 4];
        for (pixel, two) in quads.iter_mut().enumerate() {
            let low = u8x16::load_array_ref(avx2, texels.quad(indices[pixel]));
            *two = low.combine(u8x16::load_array_ref(avx2, texels.quad(indices[pixel + 4]))).into();
        }
        let [a, b, c, d] = transposed(avx2, quads);
        [a.simd_into(avx2), b.simd_into(avx2), c.simd_into(avx2), d.simd_into(avx2)]
    }

    /// In each lane, the dot product of two unsigned bytes with two signed ones.
    #[inline(always)]
    pub fn dot_bytes(avx2: Avx2, unsigned: &[u16], signed: &[u16]) -> u16x16<Avx2> {
        let (a, b) = (u16x16::from_slice(avx2, unsigned), u16x16::from_slice(avx2, signed));
        multiply_add(avx2, a.into(), b.into()).simd_into(avx2)
    }

    fearless_simd::kernel!(
        #[inline(always)]
        fn multiply_add(avx2: Avx2, unsigned: __m256i, signed: __m256i) -> __m256i {
            _mm256_maddubs_epi16(unsigned, signed)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        fn transposed(avx2: Avx2, rows: [__m256i; 4]) -> [__m256i; 4] {
            let [a, b, c, d] = rows;
            let (left, more_left) = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
            let (right, more_right) = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
            [
                _mm256_unpacklo_epi64(left, more_left),
                _mm256_unpackhi_epi64(left, more_left),
                _mm256_unpacklo_epi64(right, more_right),
                _mm256_unpackhi_epi64(right, more_right),
            ]
        }
    );
}
