//! Faster forms, with the same results, of SIMD operations that are slow on WebAssembly.
//!
//! WebAssembly's float `min` and `max` propagate NaN, which costs x86 up to ten instructions each,
//! and it cannot shift each lane by a different count.

use fearless_simd::{f32x4, f64x4, prelude::*};
#[cfg(target_feature = "simd128")]
use std::arch::wasm32::{self, v128};

const IS_WASM: bool = cfg!(target_feature = "simd128");

pub trait Floats<S: Simd>: SimdFloat<S, Element = f32> {
    #[inline(always)]
    fn at_least(self, least: impl SimdInto<Self, S>) -> Self {
        let least = least.simd_into(self.token());
        cfg_select! {
            target_feature = "simd128" => by_fours(least, self, wasm32::f32x4_pmax),
            _ => self.max(least),
        }
    }

    #[inline(always)]
    fn at_most(self, most: impl SimdInto<Self, S>) -> Self {
        let most = most.simd_into(self.token());
        cfg_select! {
            target_feature = "simd128" => by_fours(most, self, wasm32::f32x4_pmin),
            _ => self.min(most),
        }
    }

    #[inline(always)]
    fn within(self, least: f32, most: f32) -> Self {
        self.at_least(least).at_most(most)
    }
}

impl<S: Simd, T: SimdFloat<S, Element = f32>> Floats<S> for T {}

#[cfg(target_feature = "simd128")]
#[inline(always)]
fn by_fours<S: Simd, T: Floats<S>>(mut a: T, b: T, operation: fn(v128, v128) -> v128) -> T {
    let simd = a.token();
    for at in (0..T::LEN / 4).map(|four| 4 * four) {
        let (a, b) = (&mut a.as_mut_slice()[at..at + 4], &b.as_slice()[at..at + 4]);
        let both = operation(f32x4::from_slice(simd, a).into(), f32x4::from_slice(simd, b).into());
        f32x4::simd_from(simd, both).store_slice(a);
    }
    a
}

/// The byte of each word that the low two bits of `index` name.
#[inline(always)]
pub fn byte<S: Simd>(words: S::u32s, index: S::u32s) -> S::u32s {
    let lowered = if IS_WASM {
        let half = (index & 2).simd_eq(0).select(words, words >> 16);
        (index & 1).simd_eq(0).select(half, half >> 8)
    } else {
        words >> ((index & 3) << 3)
    };
    lowered & 0xFF
}

#[inline(always)]
pub fn narrowed<S: Simd>(values: f64x4<S>) -> f32x4<S> {
    f32x4::from_fn(values.token(), |lane| values[lane] as f32)
}

#[inline(always)]
pub fn widened<S: Simd>(simd: S, values: [f32; 4]) -> f64x4<S> {
    f64x4::from_fn(simd, |lane| values[lane].into())
}
