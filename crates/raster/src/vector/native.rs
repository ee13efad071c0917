//! The operations of [`Lanes`] in each processor's own instructions.

use super::Lanes;
use fearless_simd::{Fallback, prelude::*, u32x4};

impl Lanes for Fallback {
    #[inline(always)]
    fn shuffle(self, words: u32x4<Self>, order: [u8; 4]) -> u32x4<Self> {
        let byte = |word: u32, at: usize| (word >> (8 * order[at]) & 0xFF) << (8 * at);
        u32x4::from_fn(self, |lane| (0..4).fold(0, |all, at| all | byte(words[lane], at)))
    }

    #[inline(always)]
    fn permute(self, words: u32x4<Self>, order: u32x4<Self>) -> u32x4<Self> {
        u32x4::from_fn(self, |lane| words[order[lane] as usize / 4 % 4])
    }
}

/// Defines methods whose bodies may call the intrinsics that the token stands for.
#[allow(unused_macros, reason = "a target with no vector unit has no use for it")]
macro_rules! natively {
    ($token:ident; $(fn $name:ident($simd:ident $(, $argument:ident: $kind:ty)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: $kind)*) -> $result {
            fearless_simd::kernel!(
                #[inline(always)]
                fn native($simd: $token $(, $argument: $kind)*) -> $result { $body }
            );
            native(self $(, $argument)*)
        }
    )*};
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    use crate::vector::{Lanes, Quad, Shorthands, packings, rankings};
    use fearless_simd::{Avx2, Avx512, Sse4_2, i16x8, i16x16, i16x32, prelude::*};
    use fearless_simd::{u32x4, u32x8, u32x16};
    #[cfg(target_arch = "x86")]
    use std::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64::*;

    impl Lanes for Sse4_2 {
        natively! { Sse4_2;
            fn weigh_pairs(simd, bytes: u32x4<Sse4_2>, weights: u32x4<Sse4_2>) -> i16x8<Sse4_2> {
                _mm_maddubs_epi16(weights.into(), bytes.into()).simd_into(simd)
            }
            fn scale(simd, values: i16x8<Sse4_2>, share: i16x8<Sse4_2>) -> i16x8<Sse4_2> {
                _mm_mulhrs_epi16(values.into(), share.into()).simd_into(simd)
            }
        }
    }

    type Words8 = u32x8<Avx2>;

    impl Lanes for Avx2 {
        #[inline(always)]
        fn order(self, lanes: Words8) -> Words8 {
            lanes
        }

        #[inline(always)]
        fn shift_down(self, words: Words8, counts: Words8) -> Words8 {
            words >> counts
        }

        #[inline(always)]
        fn join(self, quad: impl Fn(usize) -> Quad) -> Words8 {
            u32x4::load_array(self, quad(0)).combine(u32x4::load_array(self, quad(1)))
        }

        natively! { Avx2;
            fn permute(simd, words: Words8, order: Words8) -> Words8 {
                _mm256_permutevar8x32_epi32(words.into(), order.into()).simd_into(simd)
            }
            fn packing(simd, chosen: u32) -> Words8 {
                static ORDERS: [[u8; 8]; 256] = packings();
                let bytes = i64::from_le_bytes(ORDERS[chosen as usize % 256]);
                _mm256_cvtepu8_epi32(_mm_set_epi64x(0, bytes)).simd_into(simd)
            }
            fn spreading(simd, starts: u32) -> Words8 {
                static ORDERS: [[u8; 8]; 256] = rankings();
                let bytes = i64::from_le_bytes(ORDERS[starts as usize % 256]);
                _mm256_cvtepu8_epi32(_mm_set_epi64x(0, bytes)).simd_into(simd)
            }
            fn transpose(simd, rows: [Words8; 4]) -> [Words8; 4] {
                let (a, b, c, d) = (rows[0].into(), rows[1].into(), rows[2].into(), rows[3].into());
                let (ab, ba) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
                let (cd, dc) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
                [
                    _mm256_unpacklo_epi64(ab, cd).simd_into(simd),
                    _mm256_unpackhi_epi64(ab, cd).simd_into(simd),
                    _mm256_unpacklo_epi64(ba, dc).simd_into(simd),
                    _mm256_unpackhi_epi64(ba, dc).simd_into(simd),
                ]
            }
            fn weigh_pairs(simd, bytes: Words8, weights: Words8) -> i16x16<Avx2> {
                _mm256_maddubs_epi16(weights.into(), bytes.into()).simd_into(simd)
            }
            fn scale(simd, values: i16x16<Avx2>, share: i16x16<Avx2>) -> i16x16<Avx2> {
                _mm256_mulhrs_epi16(values.into(), share.into()).simd_into(simd)
            }
        }
    }

    type Words16 = u32x16<Avx512>;

    impl Lanes for Avx512 {
        #[inline(always)]
        fn order(self, lanes: Words16) -> Words16 {
            lanes
        }

        #[inline(always)]
        fn shift_down(self, words: Words16, counts: Words16) -> Words16 {
            words >> counts
        }

        #[inline(always)]
        fn spreading(self, starts: u32) -> Words16 {
            let up_to_each = u32x16::from_fn(self, |lane| (2 << lane) - 1);
            (up_to_each & starts).count_ones() - 1
        }

        #[inline(always)]
        fn join(self, quad: impl Fn(usize) -> Quad) -> Words16 {
            let low = u32x4::load_array(self, quad(0)).combine(u32x4::load_array(self, quad(1)));
            low.combine(u32x4::load_array(self, quad(2)).combine(u32x4::load_array(self, quad(3))))
        }

        natively! { Avx512;
            fn permute(simd, words: Words16, order: Words16) -> Words16 {
                _mm512_permutexvar_epi32(order.into(), words.into()).simd_into(simd)
            }
            fn packing(simd, chosen: u32) -> Words16 {
                // Zen 4 and 5 wait for the old value of a zeroing compress's target, so this merges.
                let lanes = simd.lane_numbers().into();
                _mm512_mask_compress_epi32(lanes, chosen as u16, lanes).simd_into(simd)
            }
            fn transpose(simd, rows: [Words16; 4]) -> [Words16; 4] {
                let (a, b, c, d) = (rows[0].into(), rows[1].into(), rows[2].into(), rows[3].into());
                let (ab, ba) = (_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b));
                let (cd, dc) = (_mm512_unpacklo_epi32(c, d), _mm512_unpackhi_epi32(c, d));
                [
                    _mm512_unpacklo_epi64(ab, cd).simd_into(simd),
                    _mm512_unpackhi_epi64(ab, cd).simd_into(simd),
                    _mm512_unpacklo_epi64(ba, dc).simd_into(simd),
                    _mm512_unpackhi_epi64(ba, dc).simd_into(simd),
                ]
            }
            fn weigh_pairs(simd, bytes: Words16, weights: Words16) -> i16x32<Avx512> {
                _mm512_maddubs_epi16(weights.into(), bytes.into()).simd_into(simd)
            }
            fn scale(simd, values: i16x32<Avx512>, share: i16x32<Avx512>) -> i16x32<Avx512> {
                _mm512_mulhrs_epi16(values.into(), share.into()).simd_into(simd)
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use fearless_simd::{Neon, i16x8, prelude::*};

    impl super::Lanes for Neon {
        natively! { Neon;
            fn scale(simd, values: i16x8<Neon>, share: i16x8<Neon>) -> i16x8<Neon> {
                std::arch::aarch64::vqrdmulhq_s16(values.into(), share.into()).simd_into(simd)
            }
        }
    }
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm {
    use fearless_simd::{WasmSimd128, i16x8, prelude::*};

    impl super::Lanes for WasmSimd128 {
        #[inline(always)]
        fn scale(self, values: i16x8<Self>, share: i16x8<Self>) -> i16x8<Self> {
            std::arch::wasm32::i16x8_q15mulr_sat(values.into(), share.into()).simd_into(self)
        }
    }
}
