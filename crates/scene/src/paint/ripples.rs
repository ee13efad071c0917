//! The tiling texture of water: wavelets that catch the sky.

use crate::noise::Tiling;
use crate::once::get_or_make;
use crate::texture::ground::GREY;
use crate::texture::{Image, Texture, Wrap};
use glam::Vec2;
use std::sync::OnceLock;

const CELLS: usize = 256;

/// The texture is nearly grey, and as bright as painted ground: the colour is in the lightmap.
pub fn texture() -> &'static Texture {
    static TEXTURE: OnceLock<Texture> = OnceLock::new();
    get_or_make(&TEXTURE, || draw().into())
}

fn draw() -> Image {
    let (swell, chop) = (Tiling::new(31, [5, 9]), Tiling::new(32, [14, 26]));
    Image::from_fn(CELLS, Wrap::Repeat, |column, row| {
        let at = Vec2::new(column as f32 + row as f32, row as f32) / CELLS as f32;
        let heave = swell.fractal(at, 2, 0.7);
        let wave = 0.45 * heave + chop.fractal(at + Vec2::Y * (0.03 * heave), 3, 0.7);
        let glint = (wave - 0.25).max(0.0);
        // Crests mirror the pale sky, so they gain most in red.
        let [blue, green, red] = [22.0, 30.0, 44.0]
            .map(|gain| (f32::from(GREY) + gain * (wave + 2.0 * glint) - 1.0) as u8);
        [blue, green, red, 255]
    })
}
