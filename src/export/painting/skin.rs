//! A model's texture and the props' ramp of light in; a plain picture and vertex colours out.

use crate::strips::Vertex;
use crate::texture::{Image, Wrap};
use glam::Vec2;
use image::{DynamicImage, Rgb, RgbImage};
use std::sync::Arc;

pub struct Skin<'a> {
    pub picture: Arc<DynamicImage>,
    pub wrap: Wrap,
    ramp: &'a Image,
    cells: f32,
    /// The light that a white vertex stands for. A vertex colour cannot overbrighten, so the
    /// picture does, as far as it can without clipping.
    white: f32,
}

impl<'a> Skin<'a> {
    pub fn new(texture: &Image, ramp: &'a Image) -> Self {
        let white = brightest(ramp).min(128.0 * 255.0 / brightest(texture));
        // A repeating image's last row and column are copies of its first.
        let [width, height] =
            texture.wrap.repeats().map(|it| texture.cells as u32 + u32::from(!it));
        let picture = RgbImage::from_fn(width, height, |column, row| {
            let [blue, green, red, _] = texture.texel(column as usize, row as usize);
            Rgb([red, green, blue].map(|level| (f32::from(level) * white / 128.0 + 0.5) as u8))
        });
        let (wrap, cells) = (texture.wrap, texture.cells as f32);
        Self { picture: Arc::new(picture.into()), wrap, ramp, cells, white }
    }

    /// A vertex's place on the picture, and its linear red, green, blue and alpha.
    pub fn draw_state(&self, vertex: &Vertex) -> (Vec2, [u16; 4]) {
        let light = self.ramp.sample(vertex.light.clamp(Vec2::ZERO, Vec2::ONE).into()) / self.white;
        let linear = |light: f32| (libm::powf(light, 2.2) * 65_535.0 + 0.5) as u16;
        let size = Vec2::new(self.picture.width() as f32, self.picture.height() as f32);
        let coordinates = (vertex.texture * self.cells + 0.5) / size;
        (coordinates, [linear(light.z), linear(light.y), linear(light.x), u16::MAX])
    }
}

fn brightest(image: &Image) -> f32 {
    let levels = image.texels.iter().flat_map(|texel| &texel[..3]);
    levels.fold(1, |most, &level| level.max(most)).into()
}
