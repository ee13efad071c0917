//! Works a material's factors, its alpha cutoff and its glass into its pictures.

use super::style::Style;
use crate::models::colour::{self, to_byte};
use glam::DVec3;
use image::RgbaImage;
use piste_scene::texture::Opacity;
use std::array::from_fn;

/// The rasterizer keeps a cut-out's pixel if its texel's alpha times its vertices' reaches this.
const KEPT: f64 = Opacity::CUTOFF as f64 / 255.0;

/// Multiplies a picture's linear light by `tint`, and replaces each level of its alpha.
pub fn tint(picture: &mut RgbaImage, tint: DVec3, alphas: [u8; 256]) {
    let [red, green, blue] = tint.to_array().map(colour::scaled_levels);
    let levels = [red, green, blue, alphas];
    for pixel in picture.pixels_mut() {
        pixel.0 = from_fn(|channel| levels[channel][usize::from(pixel[channel])]);
    }
}

/// What a vertex's alpha of 0 becomes, while 1 stays 1. A cutoff below the rasterizer's needs it
/// raised, and only a linear map survives interpolation across a face.
pub fn least_vertex_alpha(style: &Style) -> f64 {
    let cutoff = style.cutoff / style.base.factor.w;
    match style.opacity {
        Opacity::Opaque => 1.0,
        Opacity::Cutout if style.cutoff == 0.0 => 1.0,
        Opacity::Cutout if cutoff < KEPT => (KEPT - cutoff) / (1.0 - cutoff),
        _ => 0.0,
    }
}

/// What each level of the base picture's alpha becomes. It `fades` if its vertices have alpha too.
pub fn alphas(style: &Style, fades: bool) -> [u8; 256] {
    let (cutoff, least) = (style.cutoff, least_vertex_alpha(style));
    from_fn(|level| {
        let alpha = level as f64 / 255.0 * style.base.factor.w;
        match style.opacity {
            Opacity::Opaque => 255,
            // Glass is blended, so it is cut here.
            Opacity::Cutout if style.glass.is_some() => 255 * u8::from(alpha >= cutoff),
            // The file keeps this texel from a vertex alpha of `cutoff / alpha` up, and so must we.
            Opacity::Cutout if fades => {
                (255.0 * KEPT / (least + (1.0 - least) * cutoff / alpha)).ceil() as u8
            }
            Opacity::Cutout if alpha < cutoff => (128.0 * alpha / cutoff) as u8,
            Opacity::Cutout if alpha < 1.0 => {
                (128.0 + 127.0 * (alpha - cutoff) / (1.0 - cutoff)) as u8
            }
            _ => to_byte(alpha),
        }
    })
}

/// Glass multiplies what is behind it by its colour, which blending cannot. So the grey part of
/// that colour comes through, and the rest is laid on top: over white, the result is the same.
pub fn glaze(pixel: [u8; 4], transmission: f64) -> [u8; 4] {
    let [red, green, blue, cover] = pixel.map(|level| f64::from(level) / 255.0);
    let through = transmission * red.min(green).min(blue);
    let own = (DVec3::new(red, green, blue) - through) / (1.0 - through);
    own.extend(cover * (1.0 - through)).to_array().map(to_byte)
}
