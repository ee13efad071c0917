//! A batch's draw state, as the words that each lane of a vector can carry.

use super::project::Projection;
use crate::strips::{BackLight, DrawState, Finish, Lamplit, Pass};
use crate::textures::SOLID_ALPHA;
use crate::vector::Quad;
use crate::{Binding, Job};
use piste_scene::Show;
use piste_scene::scene::{SecondRole, Shine};
use piste_scene::texture::{Opacity, Shading, ground};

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
            Pass::Blended { .. } | Pass::Shadow { .. } => Self::Blended,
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
    /// It is textured, and is point sampled or does not repeat along both axes.
    pub const UNUSUAL: u32 = 1 << 3;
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
    pub const NEAREST: u32 = 1 << 12;
    /// Its vertices' alpha multiplies its texture's.
    pub const FADES: u32 = 1 << 13;
    /// It is blended; and some of its texels are solid, and so are drawn as a cut-out's are.
    pub const SEE_THROUGH: u32 = 1 << 15;
    pub const PARTLY_SOLID: u32 = 1 << 16;
    /// As [`BackLight::Tile`], and [`BackLight::Trims`].
    pub const BACK_TILE: u32 = 1 << 17;
    pub const BACK_TRIMS: u32 = 1 << 18;
    /// Its second texture's [`SecondRole`].
    pub const BLENDS_IN: u32 = 1 << 19;
    pub const EMITS: u32 = 1 << 20;
    pub const SHINES: u32 = 1 << 21;
    pub const SECOND: u32 = Self::BLENDS_IN | Self::EMITS;
    /// Its colour is that of its layers. It is plain, and its "colour" is its texture's slot.
    pub const SPLAT: u32 = 1 << 22;
    /// Its texture's masks hold the result of its alpha test.
    pub const MASKED: u32 = 1 << 23;
    /// As [`Lamplit`].
    pub const LAMPS_BY_MAPS: u32 = 1 << 28;
    pub const LAMPS_BY_TRIMS: u32 = 1 << 29;
    pub const LAMPS: u32 = Self::LAMPS_BY_MAPS | Self::LAMPS_BY_TRIMS;
    pub const TAKES_DECALS: u32 = 1 << 30;
    /// As [`Pass::Shadow`].
    pub const DARKENS: u32 = 1 << 31;
    /// Its vertices' normals count.
    pub const NORMALS: u32 = Self::SHINES | Self::LAMPS_BY_TRIMS;
    /// It has a [`Finish`], or normals.
    pub const FINISHED: u32 = Self::SECOND | Self::NORMALS;
}

/// A [`DrawState`] in four quads.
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
    /// The tile of its back's light, and the index of its [`FinishStyle`].
    pub back_tile: u32,
    pub finish: u32,
}

/// A [`Finish`] in two quads and a word.
#[derive(Clone, Copy, Default)]
pub struct FinishStyle {
    /// As [`Style::material`] for the second texture, with its slot in the first word.
    pub second: Quad,
    /// As floats: the scale of its coordinates, and their offset.
    pub mapping: Quad,
    /// A byte each: the metal, the clear coat's strength, and log₂ of the cells of the sky that it sees.
    pub shine: u32,
}

#[inline(always)]
fn flag(holds: bool, flag: u32) -> u32 {
    if holds { flag } else { 0 }
}

/// The last three words of [`Style::material`], with only the flags that are the texture's.
#[inline(always)]
pub fn texture_words(texture: Binding) -> [u32; 3] {
    let (repeats, size) = (texture.wrap.repeats(), texture.size.map(u32::from));
    let is_usual = repeats == [true; 2] && !texture.is_nearest;
    let flags = (if texture.plain.is_some() { Flags::PLAIN } else { Flags::TEXTURED })
        | flag(repeats[0], Flags::REPEATS[0])
        | flag(repeats[1], Flags::REPEATS[1])
        | flag(texture.plain.is_none() && !is_usual, Flags::UNUSUAL)
        | flag(texture.is_nearest, Flags::NEAREST)
        // The nearest texel is the one whose cell holds the sample.
        | flag(texture.is_centred && !texture.is_nearest, Flags::CENTRED);
    [flags, u32::from_le_bytes(texture.plain.unwrap_or_default()), size[0] | size[1] << 16]
}

impl Style {
    /// `finish` is the state's own, and its index among those of its bins.
    #[inline(always)]
    pub fn new(state: &DrawState, finish: Option<(&Finish, u32)>, job: &Job) -> Self {
        let DrawState { mut texture, light, shading, pass, is_coloured, .. } = *state;
        let (is_painted, (opacity, strength)) = (shading == Shading::Ground, pass.blend());
        if is_painted {
            texture.plain = Some([ground::GREY; 4]);
        } else if shading == Shading::Splat {
            texture.plain = Some(texture.slot.to_le_bytes());
        }
        let ([of_texture, colour, size], of_finish) =
            (texture_words(texture), finish.map_or(0, |it| finish_flags(it.0, job.show)));
        let (back_tile, of_back) = match state.back_light {
            BackLight::Same => (0, 0),
            BackLight::Tile(tile) => (job.lightmaps.held(tile).word(), Flags::BACK_TILE),
            BackLight::Trims => (0, Flags::BACK_TRIMS),
        };
        let is_partly_solid = texture.has_solid
            && (opacity, strength) == (Opacity::Blended, 256)
            && job.show != Show::Depth;
        let takes_lamps = shading != Shading::Subtract;
        let flags = of_texture
            | of_finish
            | of_back
            | flag(light.per_metre > 0.0 && job.console.mip_levels, Flags::MIPPED_LIGHT)
            | flag(shading == Shading::Layers, Flags::LAYERS)
            | flag(shading == Shading::Splat, Flags::SPLAT)
            | flag(shading == Shading::Subtract, Flags::SUBTRACTS)
            | flag(is_coloured, Flags::COLOURED)
            | flag(is_coloured && of_finish & Flags::BLENDS_IN == 0, Flags::FADES)
            | flag(opacity == Opacity::Blended, Flags::SEE_THROUGH)
            | flag(is_partly_solid, Flags::PARTLY_SOLID)
            | flag(is_painted, Flags::PAINTED)
            | flag(takes_lamps && state.lamplit == Lamplit::ByMaps, Flags::LAMPS_BY_MAPS)
            | flag(takes_lamps && state.lamplit == Lamplit::ByTrims, Flags::LAMPS_BY_TRIMS)
            | flag(state.takes_decals, Flags::TAKES_DECALS)
            | flag(matches!(pass, Pass::Shadow { .. }), Flags::DARKENS)
            | flag(state.level_along[0], Flags::LEVEL_ALONG[0])
            | flag(state.level_along[1], Flags::LEVEL_ALONG[1]);
        let kind = match shading {
            Shading::Sky => 0,
            _ if job.grain.is_some() && light.tile.labelled => Kind::GROUND,
            _ => Kind::SURFACE,
        };
        let Projection { far, focal, .. } = job.projection;
        let light_scale = (light.per_metre * far / focal).clamp(1e-20, 1e9);
        let bias = match pass {
            Pass::Overlay { bias } | Pass::Shadow { bias } => {
                1.0 / (1.0 - bias.min(job.projection.most_bias))
            }
            _ => 1_f32,
        };
        let cutoff = if is_partly_solid { SOLID_ALPHA.into() } else { pass.cutoff() };
        let is_masked =
            texture.has_masks && cutoff == Opacity::CUTOFF.into() && flags & Flags::FADES == 0;
        let flags = flags | flag(is_masked, Flags::MASKED);
        Self {
            material: [job.lightmaps.held(light.tile).word(), flags, colour, size],
            placement: [kind, texture.slot, light_scale.to_bits(), bias.to_bits()],
            alpha: [cutoff, opacity as u32, strength, state.coarseness.into()],
            back_tile,
            finish: finish.map_or(0, |it| it.1),
        }
    }
}

/// The views of texture alone and of light alone show neither emission nor reflections.
fn finish_flags(finish: &Finish, show: Show) -> u32 {
    let is_shaded = matches!(show, Show::Shaded | Show::Wireframe);
    let role = finish.second.map(|second| second.role);
    flag(role == Some(SecondRole::BlendsIn), Flags::BLENDS_IN)
        | flag(is_shaded && role == Some(SecondRole::Emits), Flags::EMITS)
        | flag(is_shaded && finish.shine != Shine::default(), Flags::SHINES)
}

impl FinishStyle {
    pub fn new(&Finish { second, shine: Shine { gloss, metal, .. } }: &Finish) -> Self {
        let texture = second.map(|second| second.texture).unwrap_or_default();
        let [flags, colour, size] = texture_words(texture);
        let mapping =
            second.map_or([0.0; 4], |it| [it.scale.x, it.scale.y, it.offset.x, it.offset.y]);
        let bytes = [255.0 * metal, 255.0 * gloss * gloss * (1.0 - metal), 3.0 + 4.9 * gloss, 0.0];
        Self {
            second: [texture.slot, flags, colour, size],
            mapping: mapping.map(f32::to_bits),
            shine: u32::from_le_bytes(bytes.map(|byte| byte as u8)),
        }
    }
}
