//! Texel fetch for bilinear filtering: each pixel's 2 × 2 texels, transposed into four vectors.
//!
//! A pixel's four texels are one plain 16-byte load. Hardware gathers would need four loads a
//! pixel, and are slow on many processors.

use crate::prefetch;
use crate::texture::{Atlas, Texel};
use fearless_simd::prelude::*;

/// An atlas's pairs of texels, known to be at least two, so that a clamped index needs no check.
#[derive(Clone, Copy)]
pub struct Texels<'a>(&'a [[Texel; 2]]);

impl<'a> Texels<'a> {
    #[inline(always)]
    pub fn new(atlas: &'a Atlas) -> Self {
        Self(if atlas.pairs().len() < 2 { &[[[0; 4]; 2]; 2] } else { atlas.pairs() })
    }

    #[inline(always)]
    fn quad(self, index: u32) -> &'a [u8; 16] {
        let index = (index as usize).min(self.0.len() - 2);
        bytemuck::from_bytes(bytemuck::cast_slice(&self.0[index..index + 2]))
    }

    /// Prefetches texels into the cache while other work goes on.
    #[inline(always)]
    pub fn prefetch(self, indices: &[u32]) {
        for &index in indices {
            prefetch::line(self.0.as_ptr().wrapping_add(index as usize));
        }
    }

    /// Top left, bottom left, top right and bottom right, for one vector of indices.
    #[inline(always)]
    pub fn fetch<S: Simd>(self, simd: S, indices: &[u32]) -> [S::u32s; 4] {
        #[cfg(target_arch = "x86_64")]
        if let fearless_simd::Level::Avx2(avx2) = simd.level() {
            let [a, b, c, d] = avx2::fetch(avx2, self, indices);
            let (a, b) =
                (S::u32s::from_slice(simd, a.as_slice()), S::u32s::from_slice(simd, b.as_slice()));
            return [
                a,
                b,
                S::u32s::from_slice(simd, c.as_slice()),
                S::u32s::from_slice(simd, d.as_slice()),
            ];
        }
        let (lanes, mut quads) = (S::u32s::LEN, [[0_u32; 4]; 16]);
        for (quad, &index) in quads.iter_mut().zip(indices) {
            *quad = bytemuck::cast(*self.quad(index));
        }
        let (first, second) = quads.as_flattened().split_at(2 * lanes);
        let (tops, bottoms) = S::u32s::from_slice(simd, &first[..lanes])
            .deinterleave(S::u32s::from_slice(simd, &first[lanes..]));
        let (more_tops, more_bottoms) = S::u32s::from_slice(simd, &second[..lanes])
            .deinterleave(S::u32s::from_slice(simd, &second[lanes..2 * lanes]));
        let (top_left, top_right) = tops.deinterleave(more_tops);
        let (bottom_left, bottom_right) = bottoms.deinterleave(more_bottoms);
        [top_left, bottom_left, top_right, bottom_right]
    }
}

/// AVX2 shuffles cheaply only within each half of a vector, which portable code cannot ask for.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::Texels;
    use fearless_simd::{prelude::*, u8x16, u32x8};
    use std::arch::x86_64::*;

    #[inline(always)]
    pub fn fetch(
        avx2: fearless_simd::Avx2,
        texels: Texels,
        indices: &[u32],
    ) -> [u32x8<fearless_simd::Avx2>; 4] {
        let mut quads = [u32x8::splat(avx2, 0).into(); 4];
        for (pixel, two) in quads.iter_mut().enumerate() {
            let low = u8x16::load_array_ref(avx2, texels.quad(indices[pixel]));
            *two = low.combine(u8x16::load_array_ref(avx2, texels.quad(indices[pixel + 4]))).into();
        }
        let [a, b, c, d] = transposed(avx2, quads);
        [a.simd_into(avx2), b.simd_into(avx2), c.simd_into(avx2), d.simd_into(avx2)]
    }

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
