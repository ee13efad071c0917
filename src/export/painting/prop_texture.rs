//! Converts a model's texture and light to what glTF can show: one picture and vertex colours.
//!
//! Either the texture or the light becomes the picture, and the other is sampled at the vertices.
//! The picture is the texture, unless that is one plain colour and the light has a chart, which can
//! hold shadows within a face.

use glam::{Vec2, Vec3, Vec3Swizzles};
use image::{DynamicImage, Rgba, RgbaImage};
use piste_formats::models::colour;
use piste_formats::models::glb::Picture;
use piste_scene::texture::{Atlas, Image, Opacity, Sampler, Texel, Texture, Tile};
use std::sync::Arc;

pub struct PropTexture {
    pub picture: Picture,
    /// From the source image's coordinates to the picture's.
    pub scale: Vec2,
    pub offset: Vec2,
    /// The sampled levels that become a white vertex colour. A vertex colour cannot brighten, so
    /// the picture is brightened instead.
    white: Vec3,
}

impl PropTexture {
    /// The texture, brightened towards the brightest light as far as it can be without clipping.
    pub fn of_texture(texture: &Texture, most_light: f32, blend: (Opacity, u32)) -> Self {
        let white = most_light.min(128.0 * 255.0 / brightest(texture.finest().texels()));
        Self::new(texture, Vec3::splat(white), 0.0, blend)
    }

    /// The texture with each channel stretched to white, so that vertices can give it any hue.
    pub fn at_its_brightest(texture: &Texture, blend: (Opacity, u32)) -> Self {
        let most = texture.finest().texels().map(red_green_blue).fold(Vec3::ONE, Vec3::max);
        Self::new(texture, 128.0 * 255.0 / most, 1.0, blend)
    }

    /// A lightmap, of which the level `most_light` becomes white.
    pub fn of_light(light: &Image, most_light: f32) -> Self {
        let white = Vec3::splat(128.0 * 255.0 / most_light);
        // Mip levels would mix each chart with its neighbours.
        let sampler = Sampler::SMOOTH.without_mip_levels();
        Self::new(
            &Texture::from(light.clone()).with_sampler(sampler),
            white,
            0.0,
            (Opacity::Opaque, 256),
        )
    }

    /// Levels below `least` are raised to it first.
    fn new(
        texture: &Texture,
        white: Vec3,
        least: f32,
        (opacity, strength): (Opacity, u32),
    ) -> Self {
        let image = texture.finest();
        let [width, height] = image.own_size().map(|side| side as u32);
        let picture = RgbaImage::from_fn(width, height, |column, row| {
            let [blue, green, red, alpha] =
                image.texel(column as usize, row as usize).map(f32::from);
            let colour = Vec3::new(red, green, blue).max(Vec3::splat(least)) * white / 128.0;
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
        let pixels = Vec2::new(width as f32, height as f32);
        Self {
            picture: Picture {
                image: Arc::new(picture),
                wrap: image.wrap,
                sampler: texture.sampler(),
            },
            scale: Vec2::from(image.size.map(|side| side as f32)) / pixels,
            offset: if image.is_centred { Vec2::ZERO } else { 0.5 / pixels },
            white,
        }
    }

    /// A vertex's texture coordinates on the picture, and its RGB `levels` as a linear colour.
    pub fn attributes(&self, at: Vec2, levels: Vec3, alpha: u8) -> (Vec2, [u16; 4]) {
        let linear = |share: f32| (colour::to_linear(share.into()) * 65_535.0 + 0.5) as u16;
        let [red, green, blue] = (levels / self.white).to_array().map(linear);
        (at * self.scale + self.offset, [red, green, blue, 257 * u16::from(alpha)])
    }
}

/// The red, green and blue light at a place in a lightmap.
pub fn light_at(at: Vec2, tile: Tile, lightmaps: &Atlas) -> Vec3 {
    lightmaps.sample(tile, at).truncate().zyx()
}

pub fn red_green_blue([blue, green, red, _]: Texel) -> Vec3 {
    Vec3::from([red, green, blue].map(f32::from))
}

pub fn brightest(texels: impl IntoIterator<Item = Texel>) -> f32 {
    let levels = texels.into_iter().flat_map(|[blue, green, red, _]| [blue, green, red]);
    levels.fold(1, u8::max).into()
}
