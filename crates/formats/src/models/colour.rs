//! The sRGB transfer function, for formats whose colours are linear.

use std::array::from_fn;
use std::sync::LazyLock;

/// Linear light from 0 to 1 as an sRGB level.
pub fn encode(linear: f64) -> u8 {
    to_byte(to_srgb(linear))
}

/// An sRGB level as linear light.
pub fn decode(level: u8) -> f64 {
    to_linear(f64::from(level) / 255.0)
}

/// White is 1 on both sides, and the curve goes on above it.
pub fn to_srgb(linear: f64) -> f64 {
    match linear <= 0.003_130_8 {
        true => 12.92 * linear,
        false => 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055,
    }
}

pub fn to_linear(srgb: f64) -> f64 {
    match srgb <= 0.040_45 {
        true => srgb / 12.92,
        false => libm::pow((srgb + 0.055) / 1.055, 2.4),
    }
}

/// What each sRGB level becomes when its linear light is multiplied by `factor`.
pub fn scaled_levels(factor: f64) -> [u8; 256] {
    static LINEAR: LazyLock<[f64; 256]> = LazyLock::new(|| from_fn(|level| decode(level as u8)));
    if factor == 1.0 { from_fn(|level| level as u8) } else { LINEAR.map(|it| encode(it * factor)) }
}

/// From 0 to 1, rounded and clamped.
pub fn to_byte(share: f64) -> u8 {
    (share * 255.0 + 0.5) as u8
}

#[test]
fn levels_are_scaled_as_linear_light() {
    assert_eq!(scaled_levels(1.0), from_fn(|level| encode(decode(level as u8))));
    assert_eq!([0, 255].map(|level| scaled_levels(0.5)[level]), [0, 188]);
}
