//! Generates the course's materials and their textures from a seed.

use super::paint::{BumpNoise, Cover, Painting};
use super::{patterns, signs, skins};
use piste_scene::noise::Random;
use piste_scene::scene::{Material, Painter, Shine};
use piste_scene::texture::{Image, Opacity, Shading};
use std::sync::Arc;

/// The materials, by their indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Materials {
    Run,
    Mountain,
    Gorge,
    RockArch,
    Cave,
    Pine,
    Boulder,
    Sign,
}

/// The materials in the order of [`Materials`], and the textures that they name.
pub fn with_textures(random: &mut Random) -> (Vec<Material>, Vec<Image>) {
    let textures = vec![
        patterns::run(random.bits()),
        patterns::mountain(random.bits()),
        patterns::cliff(random.bits()),
        skins::pine(random.bits()),
        skins::boulder(random.bits()),
        signs::sheet(),
    ];
    let bumps = Arc::new(BumpNoise::new(random.bits()));
    let layered = |texture, cover| {
        let painter: Arc<dyn Painter> = Arc::new(Painting { cover, bumps: bumps.clone() });
        Material {
            shading: Shading::Layers,
            two_sided: false,
            painter: Some(painter),
            ..Material::plain(texture)
        }
    };
    let plain = |texture, two_sided| Material { two_sided, ..Material::plain(texture) };
    let materials = vec![
        layered(0, Cover::Run),
        layered(1, Cover::Mountain),
        layered(2, Cover::Gorge),
        layered(2, Cover::Rock),
        Material { shine: Shine::glossy(0.9), ..layered(2, Cover::Cave) },
        Material { opacity: Opacity::Cutout, lit_alike: true, ..plain(3, true) },
        plain(4, false),
        plain(5, false),
    ];
    (materials, textures)
}
