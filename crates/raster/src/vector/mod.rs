//! What the kernels need of a vector, beyond `fearless_simd`'s own operations.
//!
//! Every kernel is written once, for a [`Lanes`] of any width. Each operation here has a portable
//! form for four lanes, and `native.rs` replaces those that a processor does better. All forms
//! give the same bits, so a frame is the same on every machine.

mod column;
mod native;
#[cfg(test)]
mod tests;

pub use column::{Column, Picker, ROOM};

use fearless_simd::prelude::*;

/// Four words that belong together. Records are made of these, because four of them transpose
/// into four vectors with a few shuffles.
pub type Quad = [u32; 4];

/// The most lanes that any vector has.
pub const WIDEST: usize = 16;

/// Runs an expression with the best [`Lanes`] that a [`Simd`](piste_scene::Simd) setting allows.
#[cfg(not(target_feature = "simd128"))]
macro_rules! with_lanes {
    ($setting:expr, $simd:ident => $work:expr) => {
        match Some($setting).filter(|&it| it != piste_scene::Simd::Off).map(|it| it.level()) {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Some(fearless_simd::Level::Avx512($simd)) => $work,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Some(fearless_simd::Level::Avx2($simd)) => $work,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Some(fearless_simd::Level::Sse4_2($simd)) => $work,
            #[cfg(target_arch = "aarch64")]
            Some(fearless_simd::Level::Neon($simd)) => $work,
            _ => {
                let $simd = fearless_simd::Fallback::new();
                $work
            }
        }
    };
}

/// Such a module cannot run without its vectors, so scalar kernels would only add to its download.
#[cfg(target_feature = "simd128")]
macro_rules! with_lanes {
    ($setting:expr, $simd:ident => $work:expr) => {{
        let $simd = $setting.level().as_wasm_simd128().expect("the module is built with simd128");
        $work
    }};
}
pub(crate) use with_lanes;

/// Compiles a kernel's body with its vector instructions enabled. Whatever it calls on vectors must
/// be `#[inline(always)]`, or is a kernel itself.
macro_rules! kernel {
    ($simd:ident, $body:block) => {
        $simd.vectorize(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(crate) use kernel;

/// For each set of lanes, the lanes in it from the lowest up.
const fn packings<const LANES: usize, const SETS: usize>() -> [[u8; LANES]; SETS] {
    let (mut table, mut at) = ([[0; LANES]; SETS], 0);
    while at < LANES * SETS {
        let (set, lane) = (at / LANES, at % LANES);
        if set >> lane & 1 == 1 {
            table[set][(set & ((1 << lane) - 1)).count_ones() as usize] = lane as u8;
        }
        at += 1;
    }
    table
}

/// For each set of lanes, how many of them are at or below each lane, less one.
const fn rankings<const LANES: usize, const SETS: usize>() -> [[u8; LANES]; SETS] {
    let (mut table, mut at) = ([[0; LANES]; SETS], 0);
    while at < LANES * SETS {
        let (set, lane) = (at / LANES, at % LANES);
        table[set][lane] = ((set & ((2 << lane) - 1)).count_ones() as u8).saturating_sub(1);
        at += 1;
    }
    table
}

/// Lane numbers as the indices of their four bytes.
const fn as_byte_orders(lanes: [[u8; 4]; 16]) -> [Quad; 16] {
    let (mut table, mut at) = ([[0; 4]; 16], 0);
    while at < 64 {
        table[at / 4][at % 4] = lanes[at / 4][at % 4] as u32 * 0x0404_0404 + 0x0302_0100;
        at += 1;
    }
    table
}

/// A vector unit, with a lane for each of 4, 8 or 16 words.
pub trait Lanes: Simd {
    const LANES: usize = <Self::u32s as SimdBase<Self>>::LEN;
    /// A bit for every lane.
    const ALL: u32 = (1 << Self::LANES) - 1;

    /// Prepares lane numbers for [`Lanes::permute`]. Each must be below [`Lanes::LANES`].
    #[inline(always)]
    fn order(self, lanes: Self::u32s) -> Self::u32s {
        lanes * 0x0404_0404 + 0x0302_0100
    }

    /// Gives each lane the word of the lane that the `order` names for it.
    #[inline(always)]
    fn permute(self, words: Self::u32s, order: Self::u32s) -> Self::u32s {
        words.swizzle_dyn(order.bitcast::<Self::u8s>())
    }

    /// The order that moves the chosen lanes to the front, for compressing a vector into a queue.
    #[inline(always)]
    fn packing(self, chosen: u32) -> Self::u32s {
        static ORDERS: [Quad; 16] = as_byte_orders(packings());
        Self::u32s::from_slice(self, &ORDERS[chosen as usize % 16])
    }

    /// The order that spreads packed words over runs of lanes, which begin at the lanes of `starts`.
    #[inline(always)]
    fn spreading(self, starts: u32) -> Self::u32s {
        static ORDERS: [Quad; 16] = as_byte_orders(rankings());
        Self::u32s::from_slice(self, &ORDERS[starts as usize % 16])
    }

    /// Each lane's word moved one lane up, with 0 in the first.
    #[inline(always)]
    fn previous(self, words: Self::u32s) -> Self::u32s {
        words.shift_elements_right::<1>(0)
    }

    /// Shifts each word, which is under 2²⁴, right by its own count.
    #[inline(always)]
    fn shift_down(self, words: Self::u32s, counts: Self::u32s) -> Self::u32s {
        let shrink = ((Self::u32s::splat(self, 127) - counts) << 23).bitcast::<Self::f32s>();
        (words.cast_signed().to_float::<Self::f32s>() * shrink)
            .to_int::<Self::i32s>()
            .cast_unsigned()
    }

    /// Rearranges the bytes of each word. The `order` names a byte for each, from the lowest up.
    #[inline(always)]
    fn shuffle(self, words: Self::u32s, order: [u8; 4]) -> Self::u32s {
        let order = u32::from_le_bytes(order);
        let order = Self::u32s::from_fn(self, |lane| order + 0x0404_0404 * (lane as u32 % 4));
        words.swizzle_dyn_within_blocks(order.bitcast::<Self::u8s>())
    }

    /// A vector of quads side by side.
    #[inline(always)]
    fn join(self, quad: impl Fn(usize) -> Quad) -> Self::u32s {
        Self::u32s::from_slice(self, &quad(0))
    }

    /// Transposes each four-by-four block of words.
    #[inline(always)]
    fn transpose(self, [a, b, c, d]: [Self::u32s; 4]) -> [Self::u32s; 4] {
        let ((ac, ca), (bd, db)) = (a.interleave(c), b.interleave(d));
        let ((first, second), (third, fourth)) = (ac.interleave(bd), ca.interleave(db));
        [first, second, third, fourth]
    }

    /// Multiplies signed bytes by unsigned `weights`, and adds them in pairs. The two weights of a
    /// pair come to at most 128.
    #[inline(always)]
    fn weigh_pairs(self, bytes: Self::u32s, weights: Self::u32s) -> Self::i16s {
        let (bytes, weights) = (bytes.bitcast::<Self::i16s>(), weights.bitcast::<Self::u16s>());
        ((bytes << 8) >> 8) * (weights & 0xFF).cast_signed()
            + (bytes >> 8) * (weights >> 8).cast_signed()
    }

    /// Multiplies by a `share` from 0 to just under 1 in 15 fraction bits, and rounds.
    #[inline(always)]
    fn scale(self, values: Self::i16s, share: Self::i16s) -> Self::i16s {
        Self::i16s::from_fn(self, |lane| {
            ((i32::from(values[lane]) * i32::from(share[lane]) + (1 << 14)) >> 15) as i16
        })
    }
}

/// Shorthands that are the same on every [`Lanes`].
pub trait Shorthands: Lanes {
    #[inline(always)]
    fn words(self, word: u32) -> Self::u32s {
        Self::u32s::splat(self, word)
    }

    #[inline(always)]
    fn floats(self, value: f32) -> Self::f32s {
        Self::f32s::splat(self, value)
    }

    /// 0, 1, 2 and so on.
    #[inline(always)]
    fn lane_numbers(self) -> Self::u32s {
        Self::u32s::from_fn(self, |lane| lane as u32)
    }

    /// The floats that have these bits.
    #[inline(always)]
    fn as_floats(self, bits: Self::u32s) -> Self::f32s {
        bits.bitcast()
    }

    /// Words that count as signed, as floats.
    #[inline(always)]
    fn to_floats(self, words: Self::u32s) -> Self::f32s {
        words.cast_signed().to_float()
    }

    /// Rounds down a number from 0 to 2³¹.
    #[inline(always)]
    fn whole(self, values: Self::f32s) -> Self::u32s {
        values.to_int::<Self::i32s>().cast_unsigned()
    }

    /// Rounds to the nearest integer, within ±2²². Adding this constant leaves a float no fraction
    /// bits. Unlike a conversion, that is quick on WebAssembly too.
    #[inline(always)]
    fn rounded(self, values: Self::f32s) -> Self::i32s {
        const ROUNDER: f32 = (3 << 22) as f32;
        ((values + ROUNDER).to_bits() - ROUNDER.to_bits()).cast_signed()
    }

    /// 2 to these powers, which may be negative.
    #[inline(always)]
    fn power_of_two(self, powers: Self::u32s) -> Self::f32s {
        self.as_floats((powers << 23) + 1_f32.to_bits())
    }

    #[inline(always)]
    fn bits(self, mask: Self::mask32s) -> u32 {
        mask.to_bitmask() as u32
    }

    #[inline(always)]
    fn mask(self, bits: u32) -> Self::mask32s {
        Self::mask32s::from_bitmask(self, bits.into())
    }

    /// The bits of the lanes that are in use, when `left` items of a list remain.
    #[inline(always)]
    fn first_lanes(self, left: usize) -> u32 {
        (1 << left.min(Self::LANES)) - 1
    }

    /// Takes a quad for each lane, and gives a vector for each of its four words.
    #[inline(always)]
    fn gather(self, quad: impl Fn(usize) -> Quad) -> [Self::u32s; 4] {
        self.transpose([
            self.join(|block| quad(4 * block)),
            self.join(|block| quad(4 * block + 1)),
            self.join(|block| quad(4 * block + 2)),
            self.join(|block| quad(4 * block + 3)),
        ])
    }

    /// The opposite of [`Shorthands::gather`]: hands over each lane's quad.
    #[inline(always)]
    fn scatter(self, words: [Self::u32s; 4], mut take: impl FnMut(usize, Quad)) {
        for (first, blocks) in self.transpose(words).iter().enumerate() {
            for (block, &quad) in blocks.as_slice().as_chunks().0.iter().enumerate() {
                take(4 * block + first, quad);
            }
        }
    }

    /// Looks up each lane's entry in a table of four. The `order` is from [`Lanes::order`].
    #[inline(always)]
    fn look_up(self, table: Quad, order: Self::u32s) -> Self::u32s {
        self.permute(self.join(|_| table), order)
    }
}

impl<S: Lanes> Shorthands for S {}
