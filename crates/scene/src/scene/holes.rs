//! Where a texture's alpha leaves nothing for a ray or a sphere to hit.

use super::Material;
use crate::model::Holes;
use crate::texture::{Opacity, Texture};
use glam::Vec2;

/// The holes of cut-outs, and the wholly clear parts of blended textures. Glass is still hit.
pub struct MaterialHoles<'a> {
    pub materials: &'a [Material],
    pub textures: &'a [Texture],
}

impl Holes for MaterialHoles<'_> {
    fn has_any(&self, material: u32) -> bool {
        self.materials[material as usize].opacity != Opacity::Opaque
            && matches!(self.alpha_of(material).1, Opacity::Cutout | Opacity::Blended)
    }

    fn is_hole(&self, material: u32, texture: Vec2) -> bool {
        self.has_any(material) && {
            let (picture, opacity) = self.alpha_of(material);
            let least = if opacity == Opacity::Cutout { Opacity::CUTOFF.into() } else { 1.0 };
            picture.sample(texture).w < least
        }
    }
}

impl MaterialHoles<'_> {
    fn alpha_of(&self, material: u32) -> (&Texture, Opacity) {
        let Material { texture, opacity, .. } = self.materials[material as usize];
        let texture = &self.textures[texture as usize];
        (texture, texture.opacity(opacity))
    }
}
