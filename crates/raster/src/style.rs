//! A batch's draw state, in the form that the inner loops read.

use super::project::Projection;
use crate::strips::{DrawState, Mapping, Pass};
use piste_scene::texture::{Shading, Tile};

/// The kinds of [`Pass`], which are binned apart so that none costs the others anything.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Layer {
    #[default]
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

/// A [`DrawState`] packed into words that each lane can carry.
#[derive(Clone, Copy, Default)]
pub struct Style {
    /// The texture's tile, the lightmap's tile, then their scales and the flags.
    pub words: [u32; 3],
    /// The depth bias: a factor on 1/w in the depth test.
    pub depth_bias: f32,
    /// Blue, green and red factors, where 128 is 1.
    pub tint: u32,
    pub pass: Pass,
    pub layer: Layer,
    /// As [`Pass::cutoff`].
    pub cutoff: i32,
    pub coarseness: u8,
    /// Its triangles write their depth, but the id of no triangle.
    pub is_sky: bool,
}

impl Style {
    /// Whether the texture repeats in u, and in v.
    pub const REPEATS: [u32; 2] = [1, 1 << 31];
    pub const LAYERS: u32 = 2;
    pub const SUBTRACTS: u32 = 4;
    pub const GOURAUD: u32 = 1 << 15;
    pub const GROUND: u32 = 1 << 16;
    pub const LABELLED: u32 = 1 << 17;
    pub const TINTED: u32 = 1 << 18;
    /// As [`DrawState::level_along`].
    pub const LEVEL_ALONG: [u32; 2] = [1 << 3, 1 << 19];
    /// The bits of a tile's word that hold the logarithm of its size; the rest are its start.
    pub const LOG2_CELLS: u32 = 15;
    /// The float bits that a scale keeps. The lightmap's sits 16 bits lower than the texture's.
    pub const SCALE: u32 = 0x7FF0_0000;

    #[inline(always)]
    pub fn word(tile: Tile) -> u32 {
        tile.start | u32::from(tile.log2_cells)
    }

    #[inline(always)]
    pub fn new(draw_state: &DrawState, projection: &Projection) -> Self {
        // The change in coordinates from one pixel to the next, at the draw distance.
        let scale = |mapping: Mapping| {
            let scale = (mapping.per_metre * projection.far / projection.focal).clamp(0.0, 1e9);
            (scale.to_bits() + (1 << (Self::SCALE.trailing_zeros() - 2))) & Self::SCALE
        };
        let [across, down] = draw_state.texture.tile.wrap.repeats().map(u32::from);
        let repeats = (across * Self::REPEATS[0]) | (down * Self::REPEATS[1]);
        let shading = match draw_state.shading {
            Shading::Modulate | Shading::Sky => 0,
            Shading::Layers => Self::LAYERS,
            Shading::Subtract => Self::SUBTRACTS,
            Shading::Ground => Self::GROUND,
        };
        // Gouraud pixels share vectors with others, so they still fetch: always the same texels.
        let (light, gouraud) = match draw_state.gouraud {
            true => (Mapping::default(), Self::GOURAUD),
            false => (draw_state.light, 0),
        };
        let labelled = if light.tile.labelled { Self::LABELLED } else { 0 };
        let tinted = if draw_state.tint.is_some() { Self::TINTED } else { 0 };
        let [red, green, blue] =
            draw_state.tint.map_or([128; 3], |tint| tint.map(|it| it.div_ceil(2)));
        let [x, z] = draw_state.level_along.map(u32::from);
        let level = (x * Self::LEVEL_ALONG[0]) | (z * Self::LEVEL_ALONG[1]);
        let scales = scale(draw_state.texture) | scale(light) >> 16;
        Self {
            words: [
                Self::word(draw_state.texture.tile),
                Self::word(light.tile),
                scales | repeats | shading | gouraud | labelled | tinted | level,
            ],
            tint: u32::from_le_bytes([blue, green, red, 128]),
            depth_bias: match draw_state.pass {
                Pass::Overlay { bias } => 1.0 / (1.0 - bias.min(0.5)),
                _ => 1.0,
            },
            pass: draw_state.pass,
            layer: Layer::of(draw_state.pass),
            cutoff: draw_state.pass.cutoff(),
            coarseness: draw_state.coarseness,
            is_sky: draw_state.shading == Shading::Sky,
        }
    }
}
