//! Attribute interpolation: expands runs of one triangle id into each pixel's attributes.

use super::project::{Projection, ScreenVertex, pixel_at};
use crate::strips::{DrawState, Mapping, Pass};
use crate::texture::{Shading, Tile};
use fearless_simd::{f32x8, prelude::*};

/// The pixels that are shaded together: one bit each in a word, and all their buffers in L1.
pub const SEGMENT: usize = 64;

/// Room for the widest vector to be stored at a segment's last pixel.
const PADDED: usize = SEGMENT + 16;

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
            coarseness: draw_state.coarseness,
            is_sky: draw_state.shading == Shading::Sky,
        }
    }
}

/// The plane equation of each value of a [`ScreenVertex`], over one triangle.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Planes {
    pub at_corner: [f32; 8],
    pub per_column: [f32; 8],
    pub per_row: [f32; 8],
    /// The column and row, with their fractions, whose centre is that corner.
    pub origin: [f32; 2],
    pub words: [u32; 3],
    pub tint: u32,
}

impl Planes {
    /// `scale` is [`Triangle::scale`](super::bin::Triangle::scale).
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        [a, b, c]: [&ScreenVertex; 3],
        scale: f32,
        style: &Style,
    ) {
        let corner = f32x8::load_array_ref(simd, &a.0);
        let (to_b, to_c) = (
            f32x8::load_array_ref(simd, &b.0) - corner,
            f32x8::load_array_ref(simd, &c.0) - corner,
        );
        let (x, y) = (ScreenVertex::X, ScreenVertex::Y);
        corner.store_array(&mut self.at_corner);
        ((to_b * to_c[y] - to_c * to_b[y]) * scale).store_array(&mut self.per_column);
        ((to_c * to_b[x] - to_b * to_c[x]) * scale).store_array(&mut self.per_row);
        self.origin = [pixel_at(a.0[x]), pixel_at(a.0[y])];
        (self.words, self.tint) = (style.words, style.tint);
    }

    /// One number at the origin, and its change a column and a row.
    #[inline(always)]
    pub fn of(&self, index: usize) -> [f32; 3] {
        [self.at_corner[index], self.per_column[index], self.per_row[index]]
    }

    /// One number at a column and a row.
    pub fn at(&self, index: usize, [column, row]: [usize; 2]) -> f32 {
        let [at_corner, across, down] = self.of(index);
        let on_row = at_corner + down * (row as f32 - self.origin[1]);
        (column as f32 - self.origin[0]) * across + on_row
    }
}

/// Each pixel's attributes ÷ depth, and its style's words.
#[repr(C, align(64))]
pub struct Spread {
    pub attributes: [[f32; PADDED]; 5],
    pub words: [[u32; PADDED]; 3],
}

impl Default for Spread {
    fn default() -> Self {
        Self { attributes: [[0.0; PADDED]; 5], words: [[0; PADDED]; 3] }
    }
}

impl Spread {
    /// Each run stores a whole vector; the next run overwrites the excess.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        ids: &[u32; SEGMENT],
        planes: &[Planes],
        [column, row]: [f32; 2],
    ) {
        let lanes = S::f32s::LEN;
        let columns = S::f32s::from_fn(simd, |lane| lane as f32) + column;
        let mut starts = run_starts(simd, ids);
        while starts != 0 {
            let at = starts.trailing_zeros() as usize % SEGMENT;
            starts &= starts - 1;
            let planes = &planes[ids[at] as usize];
            let across = columns + at as f32 - planes.origin[0];
            let down = f32x8::load_array(simd, planes.per_row) * (row - planes.origin[1]);
            let on_row = (f32x8::load_array(simd, planes.at_corner) + down).to_array();
            for (index, attribute) in self.attributes.iter_mut().enumerate() {
                (across * planes.per_column[index] + on_row[index])
                    .store_slice(&mut attribute[at..at + lanes]);
            }
            for (words, word) in self.words.iter_mut().zip(planes.words) {
                S::u32s::splat(simd, word).store_slice(&mut words[at..at + lanes]);
            }
        }
    }
}

/// A bit for each pixel that begins a run, or a vector: so no run is longer than one vector.
#[inline(always)]
fn run_starts<S: Simd>(simd: S, ids: &[u32; SEGMENT]) -> u64 {
    let mut starts = 0;
    for (index, ids) in ids.chunks_exact(S::u32s::LEN).enumerate() {
        let ids = S::u32s::from_slice(simd, ids);
        let changes = ids.simd_ne(ids.rotate_elements_right::<1>()).to_bitmask() | 1;
        starts |= changes << (index * S::u32s::LEN);
    }
    starts
}
