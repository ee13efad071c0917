//! What the bake, the grain's images and the rasterizer agree on about a heightmap's ground.
//!
//! A heightmap's lightmap is a splat map too: each texel's alpha is a label, which names the kind
//! of ground there and the axis along which its grain is projected (triplanar mapping, with one
//! plane a pixel). The grain is detail texturing: tiling images that multiply the colour.

use glam::Vec3;

/// The texel that stands in for a texture under [`super::Shading::Ground`].
pub const GREY: u8 = 208;

/// The cells along a side of each of the grain's images.
pub const CELLS: usize = 256;

/// Grain is neutral from the mip level with so many cells down, and is not read there.
pub const FADED_CELLS: usize = 16;

/// The kinds that have images of their own. Kind k has image 2k for close up, and 2k + 1.
pub const GRAINED_KINDS: u32 = 6;

/// The image after those: four channels of noise, which shape the borders between kinds.
pub const NOISE: u32 = 2 * GRAINED_KINDS;

/// The sizes, in metres, that set the scale of the grain.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// A texel of the lightmap.
    pub light: f64,
    /// One tile of the coarsest grain image.
    pub broad: f64,
}

/// A kind of ground. The numbers are stored in `.piste` files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Forest = 0,
    #[default]
    Grass = 1,
    Scree = 2,
    Rock = 3,
    Snow = 4,
    Sand = 5,
    /// Painted on a map with no water plane. It has the ripples of sand.
    Sea = 6,
}

impl Kind {
    /// By their numbers.
    pub const ALL: [Self; 7] =
        [Self::Forest, Self::Grass, Self::Scree, Self::Rock, Self::Snow, Self::Sand, Self::Sea];
}

/// The bits of an alpha below its label. A label is 4 × kind + axis.
pub const LABEL_SHIFT: u32 = 3;
pub const KIND_BITS: u8 = 0b1110_0000;
pub const AXIS_BITS: u8 = 0b0001_1000;

/// The alpha for ground with this normal. The axis is 0 for y, 1 for x and 2 for z.
#[inline]
pub fn label(kind: Kind, normal: Vec3) -> u8 {
    let Vec3 { x, y, z } = normal.abs();
    let axis = u8::from((y < x) | (y < z)) << u8::from(z > x);
    (4 * kind as u8 + axis) << LABEL_SHIFT
}
