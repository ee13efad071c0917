//! The colour combiner: a texel with its light, which comes from a lightmap or from the vertices.

use super::Job;
use super::sample::{Colours, doubled};
use super::style::Style;
use crate::strips::Vertex;
use fearless_simd::prelude::*;
use piste_scene::lanes::{Floats, whole};

/// Undoes the scale that [`Vertex::with_colour`] and the projection give to blue.
#[inline(always)]
pub fn blue_scale(job: &Job) -> f32 {
    job.projection.far * (256.0 / Vertex::HEAD_ON)
}

/// The light, as `0x80RRGGBB`, that the light coordinates and the clearance carry.
#[inline(always)]
pub fn gouraud<S: Simd>(simd: S, [red, green]: [S::f32s; 2], blue: S::f32s, job: &Job) -> S::u32s {
    let mut packed = S::u32s::splat(simd, 128);
    for level in [red, green, blue * blue_scale(job) - 256.0] {
        packed = (packed << 8) | whole::<S>((level + 0.5).within(0.0, 255.0));
    }
    packed
}

/// Where the style asks for layers, the grey that the light's alpha picks from the three channels.
#[inline(always)]
pub fn layered<S: Simd>(
    simd: S,
    texel: Colours<S>,
    light: Colours<S>,
    flags: S::u32s,
) -> Colours<S> {
    let towards_blue_red: S::u16s = (light.alpha().bitcast::<S::u32s>() ^ 0x00FF_0000).bitcast();
    let weights = towards_blue_red.saturating_sub(S::u16s::splat(simd, 128));
    let green = doubled::<S>(texel.green_alpha.bitcast::<S::u32s>() & 0xFFFF);
    let changes: S::u32s = ((texel.blue_red - green) * weights).bitcast();
    let swapped = (changes << 16) | (changes >> 16);
    let grey: S::u32s =
        (((green << 7) + changes.bitcast::<S::u16s>() + swapped.bitcast::<S::u16s>()) >> 7)
            .bitcast();
    let layers = (flags & Style::LAYERS).simd_ne(0);
    Colours {
        blue_red: layers.select(grey, texel.blue_red.bitcast()).bitcast(),
        green_alpha: layers.select(grey, texel.green_alpha.bitcast()).bitcast(),
    }
}

/// Texture × light, or texture − light where the style subtracts. The flags may be left out if no
/// lane does.
#[inline(always)]
pub fn lit<S: Simd>(texel: Colours<S>, light: Colours<S>, flags: Option<S::u32s>) -> Colours<S> {
    let mut blue_red = ((texel.blue_red * light.blue_red) >> 7).min(255);
    let mut green_alpha = ((texel.green_alpha * light.green_alpha) >> 7).min(255);
    if let Some(flags) = flags {
        let subtracts = (flags & Style::SUBTRACTS).simd_ne(0);
        let strength = light.alpha() + (light.alpha() >> 7);
        let darkened = (texel.blue_red.saturating_sub(light.blue_red) * strength) >> 8;
        blue_red = subtracts.select(darkened.bitcast::<S::u32s>(), blue_red.bitcast()).bitcast();
        let darkened = (texel.green_alpha.saturating_sub(light.green_alpha) * strength) >> 8;
        green_alpha =
            subtracts.select(darkened.bitcast::<S::u32s>(), green_alpha.bitcast()).bitcast();
    }
    Colours { blue_red, green_alpha }
}
