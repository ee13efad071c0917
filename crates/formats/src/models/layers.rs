//! Works one of a material's pictures into its base colour, where the two lie on the same coordinates.
//!
//! Files add emission in linear light, and the rasterizer adds it in sRGB, where the same sum is
//! far brighter. So the base colour gives way: the emission is then right in the dark, and the sum
//! is right in full light.

use super::colour::{decode, encode, to_byte, to_linear, to_srgb};
use image::{Rgba, RgbaImage};
use std::array::from_fn;
use std::sync::LazyLock;

/// A level for each level of the base colour and of the emission.
type Table = LazyLock<Vec<[u8; 256]>>;

fn table(level: fn(u8, u8) -> u8) -> Vec<[u8; 256]> {
    Vec::from_iter((0..=255).map(|base| from_fn(|glow| level(base, glow as u8))))
}

/// Dims a file's base colour, for the rasterizer's sum.
pub fn dim_under(base: RgbaImage, glow: &RgbaImage) -> RgbaImage {
    static DIMMED: Table = LazyLock::new(|| {
        table(|base, glow| to_byte(to_srgb(decode(base) + decode(glow)) - f64::from(glow) / 255.0))
    });
    by_channel(base, glow, |base, glow| DIMMED[usize::from(base)][usize::from(glow)])
}

/// The inverse of [`dim_under`], for a file's sum.
pub fn brighten_under(base: RgbaImage, glow: &RgbaImage) -> RgbaImage {
    static BRIGHTENED: Table = LazyLock::new(|| {
        table(|base, glow| {
            encode(to_linear((f64::from(base) + f64::from(glow)) / 255.0) - decode(glow))
        })
    });
    by_channel(base, glow, |base, glow| BRIGHTENED[usize::from(base)][usize::from(glow)])
}

pub fn least_alpha(picture: &RgbaImage) -> u8 {
    // Alpha is the top byte of a pixel as a word, and words vectorise.
    let words = picture.as_chunks().0.iter().map(|&pixel| u32::from_le_bytes(pixel));
    (words.fold(u32::MAX, u32::min) >> 24) as u8
}

/// Combines red, green and blue, and keeps the base's alpha.
pub fn by_channel(base: RgbaImage, other: &RgbaImage, level: impl Fn(u8, u8) -> u8) -> RgbaImage {
    combine(base, other, |own, other| {
        from_fn(|at| if at == 3 { own[3] } else { level(own[at], other[at]) })
    })
}

/// The result has the base's size, or the other's if the base is one pixel.
pub fn combine(
    mut base: RgbaImage,
    other: &RgbaImage,
    pixel: impl Fn([u8; 4], [u8; 4]) -> [u8; 4],
) -> RgbaImage {
    if base.dimensions() == (1, 1) {
        base = RgbaImage::from_pixel(other.width(), other.height(), base[(0, 0)]);
    }
    let (width, height) = base.dimensions();
    for (x, y, Rgba(own)) in base.enumerate_pixels_mut() {
        let nearest = |at: u32, own: u32, other: u32| (2 * at + 1) * other / (2 * own);
        let at = (nearest(x, width, other.width()), nearest(y, height, other.height()));
        *own = pixel(*own, other[at].0);
    }
    match base.pixels().all(|pixel| *pixel == base[(0, 0)]) {
        true => RgbaImage::from_pixel(1, 1, base[(0, 0)]),
        false => base,
    }
}
