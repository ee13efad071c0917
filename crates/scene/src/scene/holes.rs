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
        matches!(self.materials[material as usize].opacity, Opacity::Cutout | Opacity::Blended)
    }

    fn is_hole(&self, material: u32, texture: Vec2) -> bool {
        self.has_any(material) && {
            let material = &self.materials[material as usize];
            let alpha = self.textures[material.texture as usize].sample(texture).w;
            alpha < if material.opacity == Opacity::Cutout { Opacity::CUTOFF.into() } else { 1.0 }
        }
    }
}
