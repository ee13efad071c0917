//! A batch's draw state, as the words that each lane of a vector can carry.

use super::project::Projection;
use crate::strips::{DrawState, Pass};
use crate::vector::Quad;
use piste_scene::texture::{Shading, ground};

/// The kinds of [`Pass`]. A band lists them apart, so that none costs the others anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Opaque,
    Cutout,
    Overlay,
    Blended,
}

impl Layer {
    pub const ALL: [Self; 4] = [Self::Opaque, Self::Cutout, Self::Overlay, Self::Blended];

    #[inline(always)]
    pub fn of(pass: Pass) -> Self {
        match pass {
            Pass::Opaque => Self::Opaque,
            Pass::Cutout => Self::Cutout,
            Pass::Overlay { .. } => Self::Overlay,
            Pass::Blended { .. } => Self::Blended,
        }
    }
}

/// The high bits of a triangle's id, which say how it is shaded. An id of 0 is the sky.
pub struct Kind;

impl Kind {
    /// A heightmap, whose lightmap has labels and whose colour has grain.
    pub const GROUND: u32 = 1 << 29;
    pub const SURFACE: u32 = 1 << 30;
    /// The id of a pixel that is neither sky nor to be shaded.
    pub const HIDDEN: u32 = 1;
    /// The other bits number the triangle within its band.
    pub const NUMBER: u32 = Self::GROUND - 1;
}

/// The features of a material. A tile skips the work for each one that none of its pixels has.
pub struct Flags;

impl Flags {
    /// Its texture has more than one colour; or only one, and so is never read.
    pub const TEXTURED: u32 = 1;
    pub const PLAIN: u32 = 1 << 10;
    /// Its texture repeats in u, and in v.
    pub const REPEATS: [u32; 2] = [1 << 1, 1 << 2];
    /// Its texels lie in the middles of their cells, and not on the corners.
    pub const CENTRED: u32 = 1 << 14;
    /// It is textured, and does not repeat along both axes.
    pub const CLAMPS: u32 = 1 << 3;
    /// Its lightmap is read at more than its finest level.
    pub const MIPPED_LIGHT: u32 = 1 << 11;
    pub const LAYERS: u32 = 1 << 4;
    pub const SUBTRACTS: u32 = 1 << 5;
    /// Its vertices' colours count.
    pub const COLOURED: u32 = 1 << 6;
    /// Its ground's colour is in the lightmap, and not in a draped picture.
    pub const PAINTED: u32 = 1 << 7;
    /// As [`DrawState::level_along`].
    pub const LEVEL_ALONG: [u32; 2] = [1 << 8, 1 << 9];
}

/// A [`DrawState`] in three quads.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Style {
    /// The lightmap's tile, the [`Flags`], the texture's colour if it has only one, and the
    /// texture's width and height in 16 bits each.
    pub material: Quad,
    /// The [`Kind`]; the texture's slot; as a float, the share of the lightmap that a pixel covers
    /// at the draw distance; and as a float, the factor on 1/w in an overlay's depth test.
    pub placement: Quad,
    /// The least alpha that hides what is behind it; its [`Opacity`]; its strength, of 256; and its
    /// [`DrawState::coarseness`].
    pub alpha: Quad,
}

impl Style {
    #[inline(always)]
    pub fn new(state: &DrawState, projection: &Projection, has_grain: bool) -> Self {
        let DrawState { texture, light, shading, pass, .. } = *state;
        let flag = |holds: bool, flag: u32| if holds { flag } else { 0 };
        let (repeats, is_painted) = (texture.wrap.repeats(), shading == Shading::Ground);
        let plain = if is_painted { Some([ground::GREY; 4]) } else { texture.plain };
        let flags = (if plain.is_some() { Flags::PLAIN } else { Flags::TEXTURED })
            | flag(repeats[0], Flags::REPEATS[0])
            | flag(repeats[1], Flags::REPEATS[1])
            | flag(plain.is_none() && repeats != [true; 2], Flags::CLAMPS)
            | flag(light.per_metre > 0.0, Flags::MIPPED_LIGHT)
            | flag(texture.is_centred, Flags::CENTRED)
            | flag(shading == Shading::Layers, Flags::LAYERS)
            | flag(shading == Shading::Subtract, Flags::SUBTRACTS)
            | flag(state.is_coloured, Flags::COLOURED)
            | flag(is_painted, Flags::PAINTED)
            | flag(state.level_along[0], Flags::LEVEL_ALONG[0])
            | flag(state.level_along[1], Flags::LEVEL_ALONG[1]);
        let kind = match shading {
            Shading::Sky => 0,
            _ if has_grain && light.tile.labelled => Kind::GROUND,
            _ => Kind::SURFACE,
        };
        let light_scale = (light.per_metre * projection.far / projection.focal).clamp(1e-20, 1e9);
        let bias = match pass {
            Pass::Overlay { bias } => 1.0 / (1.0 - bias.min(0.5)),
            _ => 1_f32,
        };
        let (size, (opacity, strength)) = (texture.size.map(u32::from), pass.blend());
        let colour = u32::from_le_bytes(plain.unwrap_or_default());
        Self {
            material: [light.tile.word(), flags, colour, size[0] | size[1] << 16],
            placement: [kind, texture.slot, light_scale.to_bits(), bias.to_bits()],
            alpha: [pass.cutoff(), opacity as u32, strength, state.coarseness.into()],
        }
    }
}
