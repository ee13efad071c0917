//! A scene's light, once it is baked.

use super::Content;
use crate::texture::{Atlas, Image, Tile};

/// Lightmaps hold gamma-encoded light, where 128 is 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Lighting {
    pub atlas: Atlas,
    /// For each patch its own lightmap, or the one of the relief under it.
    pub patches: Vec<Tile>,
    /// For each relief one lightmap, stretched from edge to edge: s east, t south.
    pub reliefs: Vec<Tile>,
    /// The sky, laid out as [`crate::texture::dome`] says.
    pub sky: Image,
}

impl Lighting {
    /// Full light everywhere, for work that never looks at it.
    pub fn flat(content: &Content) -> Self {
        let mut atlas = Atlas::default();
        let full = atlas.add(&Image::solid([128; 3]));
        Self {
            atlas,
            patches: vec![full; content.patches.len()],
            reliefs: vec![full; content.reliefs.len()],
            sky: Image::solid(content.atmosphere.haze),
        }
    }
}
