//! Generates the materials of the course's ground, and their textures, from a seed.

use super::paint::Painting;
use super::tables::Tables;
use crate::kit::patterns;
use crate::run::layout::Layout;
use glam::DVec2;
use piste_scene::noise::Random;
use piste_scene::scene::{Material, Painter, Shine};
use piste_scene::texture::{Image, Shading};
use std::sync::Arc;

/// Metres across and along that one texture covers. The run is seen end on, so its tile is long.
pub const RUN_TILE: DVec2 = DVec2::new(4.0, 8.0);
pub const MOUNTAIN_TILE: DVec2 = DVec2::new(44.0, 70.0);
pub const CLIFF_TILE: DVec2 = DVec2::new(20.0, 26.0);

/// The materials, by their indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Materials {
    Run,
    Mountain,
    Gorge,
    RockArch,
    Cave,
}

/// The materials in the order of [`Materials`], and the textures that they name.
pub fn with_textures(layout: &Arc<Layout>, random: &mut Random) -> (Vec<Material>, Vec<Image>) {
    let textures = [patterns::run, patterns::mountain, patterns::cliff].map(|it| it(random.bits()));
    let tables = Arc::new(Tables::new(layout, random.bits()));
    let layered = |texture, cover| {
        let painting = Painting { cover, layout: layout.clone(), tables: tables.clone() };
        Material {
            shading: Shading::Layers,
            two_sided: false,
            painter: Some(Arc::new(painting) as Arc<dyn Painter>),
            ..Material::plain(texture)
        }
    };
    let materials = vec![
        layered(0, Materials::Run),
        layered(1, Materials::Mountain),
        layered(2, Materials::Gorge),
        layered(2, Materials::RockArch),
        Material { shine: Shine::glossy(0.9), ..layered(2, Materials::Cave) },
    ];
    (materials, textures.into())
}
