//! The sRGB transfer function, for formats whose colours are linear.

/// Linear light from 0 to 1 as an sRGB level.
pub fn encode(linear: f64) -> u8 {
    let level = match linear <= 0.003_130_8 {
        true => 12.92 * linear,
        false => 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055,
    };
    to_byte(level)
}

/// An sRGB level as linear light.
pub fn decode(level: u8) -> f64 {
    match f64::from(level) / 255.0 {
        level @ ..=0.040_45 => level / 12.92,
        level => libm::pow((level + 0.055) / 1.055, 2.4),
    }
}

/// From 0 to 1, rounded and clamped.
pub fn to_byte(share: f64) -> u8 {
    (share * 255.0 + 0.5) as u8
}
