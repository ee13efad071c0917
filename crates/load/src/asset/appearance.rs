//! A program's own materials.

use super::Texture;
use piste_scene::Result;
use piste_scene::error::require;
use piste_scene::scene::{Material, Motion, SecondRole, SecondTexture, Shine};
use piste_scene::texture::{self, Opacity};

/// The material of part of a [`Model`](crate::Model). The default is white, opaque and one-sided.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Appearance {
    /// The texture; plain white if `None`.
    pub texture: Option<Texture>,
    /// The sRGB red, green and blue that multiply the texture.
    pub colour: [u8; 3],
    /// Whether back faces are drawn. If not, triangles that appear clockwise are culled.
    pub two_sided: bool,
    /// What the texture's alpha does. Patches that stand in a scene are always opaque.
    pub opacity: Opacity,
    /// It shows its own colours, whatever the light.
    pub unlit: bool,
    /// The sRGB colour that is added to the lit one, as a lamp's or a screen's is. Black by default.
    pub emission: [u8; 3],
    /// Multiplies `emission`, so set that to white to show this picture as it is.
    pub emission_texture: Option<Texture>,
    /// Mixed over `texture` by the vertices' alpha, as a path is over grass. A material has either
    /// this or emission.
    pub second_texture: Option<Texture>,
    /// How it reflects the sky.
    pub shine: Shine,
    /// Repeats a second by which its textures move, in u and in v, on the renderer's clock.
    pub scroll: [f32; 2],
    /// A flip-book: the textures that follow `texture` in turn, on that clock.
    pub frames: Vec<Texture>,
    /// The flip-book's frames a second: 10 by default.
    pub frame_rate: f32,
}

impl Default for Appearance {
    fn default() -> Self {
        Self::coloured([255; 3])
    }
}

impl Appearance {
    /// One sRGB colour all over.
    pub fn coloured(colour: [u8; 3]) -> Self {
        Self {
            texture: None,
            colour,
            two_sided: false,
            opacity: Opacity::Opaque,
            unlit: false,
            emission: [0; 3],
            emission_texture: None,
            second_texture: None,
            shine: Shine::default(),
            scroll: [0.0; 2],
            frames: Vec::new(),
            frame_rate: 10.0,
        }
    }

    /// A texture with no tint.
    pub fn textured(texture: &Texture) -> Self {
        Self { texture: Some(texture.clone()), ..Self::default() }
    }

    /// Its material. Those of its images that are not yet among the `textures` are added.
    pub(crate) fn material(&self, textures: &mut Vec<texture::Texture>) -> Result<Material> {
        let Self { two_sided, opacity, unlit, shine, frame_rate, .. } = *self;
        let scrolling = Motion { scroll: self.scroll.into(), frames: Vec::new(), frame_rate };
        require(shine.is_valid(), "shine", "its gloss and its metal must be from 0 to 1")?;
        require(scrolling.scroll.is_finite(), "scroll", "must be finite")?;
        require(scrolling.is_valid(), "frame_rate", "must be finite, and 0 or more")?;
        let emits = self.emission != [0; 3];
        let is_alone = !emits || self.second_texture.is_none();
        require(is_alone, "second_texture", "a material has either this or emission")?;
        let mut add = |texture: Option<&Texture>, colour| {
            let image = tinted(texture, colour);
            let index = textures.iter().position(|known| *known == image).unwrap_or(textures.len());
            textures.extend((index == textures.len()).then_some(image));
            index as u32
        };
        let texture = add(self.texture.as_ref(), self.colour);
        let frames = self.frames.iter().map(|frame| add(Some(frame), self.colour)).collect();
        let second = match &self.second_texture {
            Some(second) => Some((add(Some(second), self.colour), SecondRole::BlendsIn)),
            None => emits
                .then(|| (add(self.emission_texture.as_ref(), self.emission), SecondRole::Emits)),
        };
        let second = second.map(|(texture, role)| SecondTexture {
            motion: scrolling.clone(),
            ..SecondTexture::new(texture, role)
        });
        let motion = Motion { frames, ..scrolling };
        Ok(Material {
            two_sided,
            opacity,
            unlit,
            shine,
            motion,
            second,
            ..Material::plain(texture)
        })
    }
}

fn tinted(texture: Option<&Texture>, colour @ [red, green, blue]: [u8; 3]) -> texture::Texture {
    match texture {
        None => texture::Texture::solid(colour),
        Some(Texture(shared)) if colour == [255; 3] => shared.clone(),
        Some(Texture(own)) => {
            let level = own.finest().map(|column, row| {
                let (texel, factors) = (own.finest().texel(column, row), [blue, green, red, 255]);
                std::array::from_fn(|at| {
                    ((u32::from(texel[at]) * u32::from(factors[at]) + 127) / 255) as u8
                })
            });
            texture::Texture::new(level).with_sampler(own.sampler())
        }
    }
}
