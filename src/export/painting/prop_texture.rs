//! Converts a model's texture and light to what glTF can show: one picture and vertex colours.
//!
//! Either the texture or the light becomes the picture, and the other is sampled at the vertices.
//! The picture is the texture, unless that is one plain colour and the light has a chart, which can
//! hold shadows within a face.

use glam::{Vec2, Vec3, Vec3Swizzles};
use image::{DynamicImage, Rgba, RgbaImage};
use piste_raster::strips::{DrawState, Vertex};
use piste_scene::texture::{Atlas, Image, Level, Opacity, Texel, Texture, Wrap};
use std::sync::Arc;

pub struct PropTexture {
    pub picture: Arc<DynamicImage>,
    pub wrap: Wrap,
    /// The scale and offset from the source image's coordinates to the picture's pixels.
    to_pixels: (Vec2, f32),
    /// The sampled level that becomes a white vertex colour. A vertex colour cannot brighten, so
    /// the picture is brightened instead.
    white: f32,
}

impl PropTexture {
    /// The texture, brightened towards the brightest light as far as it can be without clipping.
    pub fn of_texture(
        texture: &Level,
        most_light: f32,
        (opacity, strength): (Opacity, u32),
    ) -> Self {
        let white = most_light.min(headroom(texture));
        Self::new(texture, white, (opacity, strength))
    }

    /// A lightmap, of which the level `most_light` becomes white.
    pub fn of_light(light: &Image, most_light: f32) -> Self {
        Self::new(
            Texture::from(light.clone()).finest(),
            128.0 * 255.0 / most_light,
            (Opacity::Opaque, 256),
        )
    }

    fn new(image: &Level, white: f32, (opacity, strength): (Opacity, u32)) -> Self {
        let [width, height] = image.own_size().map(|side| side as u32);
        let picture = RgbaImage::from_fn(width, height, |column, row| {
            let [blue, green, red, alpha] =
                image.texel(column as usize, row as usize).map(f32::from);
            let colour = Vec3::new(red, green, blue) * white / 128.0;
            // glTF has no additive blending. Alpha from brightness looks the same over black.
            let brightness = (colour.max_element() / 255.0).clamp(1e-3, 1.0);
            let (colour, alpha) = match opacity {
                Opacity::Opaque => (colour, 255.0),
                Opacity::Cutout if strength < 256 => (colour, 255.0 * f32::from(alpha >= 128.0)),
                Opacity::Additive => (colour / brightness, alpha * brightness),
                _ => (colour, alpha),
            };
            Rgba(
                (colour.extend(alpha * strength as f32 / 256.0) + 0.5)
                    .to_array()
                    .map(|it| it as u8),
            )
        });
        let picture = match (DynamicImage::from(picture), opacity, strength) {
            (picture, Opacity::Opaque, 256) => picture.into_rgb8().into(),
            (picture, ..) => picture,
        };
        let to_pixels =
            (image.size.map(|side| side as f32).into(), if image.is_centred { 0.0 } else { 0.5 });
        Self { picture: Arc::new(picture), wrap: image.wrap, to_pixels, white }
    }

    /// A vertex's texture coordinates on the picture, and its RGB `levels` as a linear colour.
    pub fn attributes(&self, at: Vec2, levels: Vec3) -> (Vec2, [u16; 4]) {
        let linear = |level: f32| (libm::powf(level / self.white, 2.2) * 65_535.0 + 0.5) as u16;
        let size = Vec2::new(self.picture.width() as f32, self.picture.height() as f32);
        let [red, green, blue] = levels.max(Vec3::ZERO).to_array().map(linear);
        ((at * self.to_pixels.0 + self.to_pixels.1) / size, [red, green, blue, u16::MAX])
    }
}

/// The red, green and blue light at a vertex, times its own colour.
pub fn light_at(vertex: &Vertex, draw_state: &DrawState, lightmaps: &Atlas) -> Vec3 {
    lightmaps.sample(draw_state.light.tile, vertex.light).truncate().zyx()
        * red_green_blue(vertex.colour)
        / 255.0
}

pub fn red_green_blue([blue, green, red, _]: Texel) -> Vec3 {
    Vec3::from([red, green, blue].map(f32::from))
}

/// The highest light level under which a texture does not clip.
fn headroom(texture: &Level) -> f32 {
    128.0 * 255.0 / brightest(texture.texels())
}

pub fn brightest(texels: impl IntoIterator<Item = Texel>) -> f32 {
    let levels = texels.into_iter().flat_map(|[blue, green, red, _]| [blue, green, red]);
    levels.fold(1, u8::max).into()
}
