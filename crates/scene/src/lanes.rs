//! Lane operations that WebAssembly does slowly in their plain form. Each gives the same numbers.
//!
//! Its float `min` and `max` propagate NaN and its conversion saturates, which costs x86 up to ten
//! instructions each. It has no shift by a different count in each lane at all.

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

/// Rounds down a number from 0 to 2²³.
#[inline(always)]
pub fn whole<S: Simd>(value: S::f32s) -> S::u32s {
    const NO_FRACTION: f32 = (1 << 23) as f32;
    match IS_WASM {
        true => (value.floor() + NO_FRACTION).bitcast::<S::u32s>() ^ NO_FRACTION.to_bits(),
        false => value.to_int::<S::i32s>().bitcast(),
    }
}

/// `value << by`, for counts up to 22.
#[inline(always)]
pub fn shifted_up<S: Simd>(value: S::u32s, by: S::u32s) -> S::u32s {
    match IS_WASM {
        true => value * whole::<S>(((by << 23) + 1f32.to_bits()).bitcast()),
        false => value << by,
    }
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
