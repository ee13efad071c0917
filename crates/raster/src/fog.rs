//! The haze's colour, and how much of it distance and water give to a pixel.

use super::Job;
use super::sample::{Colours, doubled};
use fearless_simd::prelude::*;
use piste_scene::lanes::{Floats, whole};

/// From this fraction of the draw distance the fog turns from haze into the sky behind it, so
/// nothing appears suddenly at the far plane, and no cloud shows through a nearer hill.
pub const SKY_FADE: f32 = 0.85;

/// Water mirrors the haze when the sine of the angle at which it is seen is below this, and with
/// at most this weight of 256.
pub const SHEEN_SINE: f32 = 0.25;
pub const MOST_SHEEN: f32 = 215.0;

#[inline(always)]
pub fn haze<S: Simd>(simd: S, job: &Job) -> Colours<S> {
    let [red, green, blue] = job.haze;
    Colours::unpack(S::u32s::splat(simd, u32::from_be_bytes([0, red, green, blue])))
}

/// The start and the slope of a weight that rises from 0 at this depth to 256 at the draw distance.
#[inline(always)]
pub fn ramp_from(start: f32) -> [f32; 2] {
    [start.min(0.999), 256.5 / (1.0 - start.min(0.999))]
}

#[inline(always)]
pub fn ramp<S: Simd>(depth: S::f32s, [start, slope]: [f32; 2]) -> S::u16s {
    doubled::<S>(whole::<S>(((depth - start) * slope).within(0.0, 256.0)))
}

/// A Fresnel-like weight with which water reflects the haze, from the sine of the grazing angle. It
/// softens the horizon from any height, which fog alone cannot.
#[inline(always)]
pub fn sheen<S: Simd>(sine: S::f32s) -> S::u16s {
    let flatness = (sine * -SHEEN_SINE.recip() + 1.0).within(0.0, 1.0);
    doubled::<S>(whole::<S>(flatness * flatness * flatness * MOST_SHEEN))
}
