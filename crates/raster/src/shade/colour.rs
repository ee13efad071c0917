//! Colour arithmetic, with 16 bits for each channel of each lane.

use crate::vector::{Lanes, Shorthands};
use fearless_simd::prelude::*;

/// A colour for each lane, each channel from 0 to 255.
#[derive(Clone, Copy)]
pub struct Colours<S: Lanes> {
    pub blue_red: S::u16s,
    pub green_alpha: S::u16s,
}

/// Copies each lane's low 16 bits into its high ones, which makes a weight for all its channels.
#[inline(always)]
pub fn for_channels<S: Lanes>(words: S::u32s) -> S::u16s {
    (words | words << 16).bitcast()
}

impl<S: Lanes> Colours<S> {
    /// From `0xAARRGGBB`.
    #[inline(always)]
    pub fn unpack(words: S::u32s) -> Self {
        let halves = words.bitcast::<S::u16s>();
        Self { blue_red: halves & 0xFF, green_alpha: halves >> 8 }
    }

    #[inline(always)]
    pub fn splat(simd: S, word: u32) -> Self {
        Self::unpack(simd.words(word))
    }

    #[inline(always)]
    pub fn pack(self) -> S::u32s {
        (self.blue_red | self.green_alpha << 8).bitcast()
    }

    #[inline(always)]
    pub fn alpha(self) -> S::u32s {
        self.green_alpha.bitcast::<S::u32s>() >> 16
    }

    #[inline(always)]
    pub fn green(self) -> S::u32s {
        self.green_alpha.bitcast::<S::u32s>() & 0xFFFF
    }

    /// These in the chosen lanes, and the others in the rest.
    #[inline(always)]
    pub fn or(self, is_chosen: S::mask32s, others: Self) -> Self {
        let words = |halves: S::u16s| halves.bitcast::<S::u32s>();
        Self {
            blue_red: is_chosen.select(words(self.blue_red), words(others.blue_red)).bitcast(),
            green_alpha: is_chosen
                .select(words(self.green_alpha), words(others.green_alpha))
                .bitcast(),
        }
    }

    /// Moves towards other colours by a `weight` from 0 to 256.
    #[inline(always)]
    pub fn mix(self, to: Self, weight: S::u16s) -> Self {
        Self {
            blue_red: ((self.blue_red << 8) + (to.blue_red - self.blue_red) * weight) >> 8,
            green_alpha: ((self.green_alpha << 8) + (to.green_alpha - self.green_alpha) * weight)
                >> 8,
        }
    }

    /// Times a light in which 128 is 1, rounded down as the console did.
    #[inline(always)]
    pub fn lit_by(self, light: Self) -> Self {
        Self {
            blue_red: ((self.blue_red * light.blue_red) >> 7).min(255),
            green_alpha: ((self.green_alpha * light.green_alpha) >> 7).min(255),
        }
    }

    /// The same, rounded to the nearest, so that several layers do not darken it.
    #[inline(always)]
    pub fn modulated(self, by: Self) -> Self {
        Self {
            blue_red: ((self.blue_red * by.blue_red + 64) >> 7).min(255),
            green_alpha: ((self.green_alpha * by.green_alpha + 64) >> 7).min(255),
        }
    }

    /// Times factors from 0 to 256.
    #[inline(always)]
    pub fn scaled(self, [blue_red, green_alpha]: [S::u16s; 2]) -> Self {
        Self {
            blue_red: (self.blue_red * blue_red) >> 8,
            green_alpha: (self.green_alpha * green_alpha) >> 8,
        }
    }

    /// Its channels as factors for [`Colours::scaled`], so that 255 changes nothing.
    #[inline(always)]
    pub fn as_factors(self) -> [S::u16s; 2] {
        [self.blue_red + (self.blue_red >> 7), self.green_alpha + (self.green_alpha >> 7)]
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            blue_red: (self.blue_red + other.blue_red).min(255),
            green_alpha: (self.green_alpha + other.green_alpha).min(255),
        }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self {
            blue_red: self.blue_red.saturating_sub(other.blue_red),
            green_alpha: self.green_alpha.saturating_sub(other.green_alpha),
        }
    }

    /// For [`Shading::Layers`](piste_scene::texture::Shading::Layers): the grey that an `alpha` picks
    /// from red at 0, through green at 128, to blue at 255.
    #[inline(always)]
    pub fn layered(self, alpha: S::u32s) -> Self {
        let green = for_channels::<S>(self.green());
        // Blue's weight in the low half and red's in the high one. At most one is above 0.
        let weights = (alpha | (alpha ^ 0xFF) << 16).bitcast::<S::u16s>().saturating_sub(128);
        let changes = ((self.blue_red - green) * weights).bitcast::<S::u32s>();
        let grey =
            ((green << 7) + (changes | changes << 16 | changes >> 16).bitcast::<S::u16s>()) >> 7;
        Self { blue_red: grey, green_alpha: grey }
    }
}
