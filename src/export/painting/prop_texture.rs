//! A model's texture and light in; a plain picture and vertex colours out.
//!
//! One of the two becomes the picture, and the other is taken at the vertices. The picture is the
//! texture, unless that is one plain colour and the light has a chart, with shadows within a face.

use glam::{Vec2, Vec3, Vec3Swizzles};
use image::{DynamicImage, Rgba, RgbaImage};
use piste_raster::strips::{DrawState, Vertex};
use piste_scene::texture::{Atlas, Image, Opacity, Tile, Wrap};
use std::sync::Arc;

pub struct PropTexture {
    pub picture: Arc<DynamicImage>,
    pub wrap: Wrap,
    cells: f32,
    /// The level, in what is taken at the vertices, that a white vertex stands for. A vertex colour
    /// cannot overbrighten, so the picture does.
    white: f32,
}

impl PropTexture {
    /// The texture, brightened towards the brightest light as far as it can be without clipping.
    pub fn of_texture(
        texture: &Image,
        most_light: f32,
        (opacity, strength): (Opacity, u32),
    ) -> Self {
        let white = most_light.min(headroom(texture));
        Self::new(texture, white, (opacity, strength))
    }

    /// A lightmap, of which the level `most_light` becomes white.
    pub fn of_light(light: &Image, most_light: f32) -> Self {
        Self::new(light, 128.0 * 255.0 / most_light, (Opacity::Opaque, 256))
    }

    fn new(image: &Image, white: f32, (opacity, strength): (Opacity, u32)) -> Self {
        // A repeating image's last row and column are copies of its first.
        let [width, height] = image.wrap.repeats().map(|it| image.cells as u32 + u32::from(!it));
        let picture = RgbaImage::from_fn(width, height, |column, row| {
            let [blue, green, red, alpha] =
                image.texel(column as usize, row as usize).map(f32::from);
            let colour = Vec3::new(red, green, blue) * white / 128.0;
            // glTF cannot add. Blending the full colour by its brightness is the same over black.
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
        Self { picture: Arc::new(picture), wrap: image.wrap, cells: image.cells as f32, white }
    }

    /// Image coordinates as the picture's, and red, green and blue levels as a linear vertex colour.
    pub fn attributes(&self, at: Vec2, levels: Vec3) -> (Vec2, [u16; 4]) {
        let linear = |level: f32| (libm::powf(level / self.white, 2.2) * 65_535.0 + 0.5) as u16;
        let size = Vec2::new(self.picture.width() as f32, self.picture.height() as f32);
        let [red, green, blue] = levels.max(Vec3::ZERO).to_array().map(linear);
        ((at * self.cells + 0.5) / size, [red, green, blue, u16::MAX])
    }
}

/// The red, green and blue light at a vertex, with its own colour and its batch's tint.
pub fn light_at(vertex: &Vertex, draw_state: &DrawState, lightmaps: &Atlas) -> Vec3 {
    let light = match draw_state.gouraud {
        true => vertex.colour(),
        false => lightmaps.sample(draw_state.light.tile, vertex.light).truncate().zyx(),
    };
    light * draw_state.tint.map_or(Vec3::ONE, |tint| Vec3::from(tint.map(f32::from)) / 255.0)
}

/// The red, green and blue of a texture that is one colour.
pub fn plain_colour(textures: &Atlas, tile: Tile) -> Option<Vec3> {
    let texels = (tile.cells() <= 8).then(|| textures.image(tile, 0).texels)?;
    let [blue, green, red, _] = texels[0].map(f32::from);
    texels.iter().all(|texel| *texel == texels[0]).then_some(Vec3::new(red, green, blue))
}

/// The most light under which a texture does not clip.
fn headroom(texture: &Image) -> f32 {
    128.0 * 255.0 / brightest(texture)
}

pub fn brightest(image: &Image) -> f32 {
    let levels = image.texels.iter().flat_map(|texel| &texel[..3]);
    levels.fold(1, |most, &level| level.max(most)).into()
}
