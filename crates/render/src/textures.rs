//! The textures that a renderer draws with: its scene's, its moving models' and its own.

use piste_raster::{Binding, TextureId, TextureTable};
use piste_scene::paint::ripples;
use piste_scene::scene::Content;
use piste_scene::texture::{Opacity, Texture};

/// The blue of a blob shadow.
const SHADOW: [u8; 3] = [44, 66, 128];

pub struct Textures {
    pub table: TextureTable,
    /// For each of the scene's materials.
    pub of_scene: Vec<TextureId>,
    pub ripples: TextureId,
    pub shadow: TextureId,
}

impl Textures {
    pub fn new(content: &Content) -> Self {
        let mut table = TextureTable::default();
        let ripples = content.water.map(|_| table.add(ripples::texture(), Opacity::Opaque));
        let shadow = table.add(&Texture::solid(SHADOW), Opacity::Opaque);
        let mut own =
            Self { table, of_scene: Vec::new(), ripples: ripples.unwrap_or_default(), shadow };
        own.of_scene = own.add(content);
        own
    }

    /// Adds the texture of each of a content's materials.
    pub fn add(&mut self, content: &Content) -> Vec<TextureId> {
        content
            .material_textures()
            .map(|(texture, opacity)| self.table.add(texture, opacity))
            .collect()
    }

    /// The texture of one of the scene's materials.
    #[inline]
    pub fn of(&self, material: u32) -> Binding {
        self.table.binding(self.of_scene[material as usize])
    }
}
