//! The sections of what is only drawn: the rules of stands, whether maps have sides, and a laid
//! run's snow. A file without them has none.

use super::container::{ContainerWriter, Sections};
use super::values::{Parsed, Stored, choice, record, require, stored_as};
use glam::DVec2;
use piste_scene::forest::{Habitat, Stand};
use piste_scene::scene::{Content, Grooming};
use piste_scene::texture::Texture;
use piste_scene::texture::ground::Kind;

record!(Stand {
    name: String, models: Vec<u32>, spacing: f64, scale: [f64; 2], is_turned: bool, seed: u32,
    habitat: Habitat, heightfield: Option<u32>, paint: Option<Kind>,
});
record!(Habitat {
    area: Option<[DVec2; 2]>, heights: [f64; 2], least_upward: f64, mask: Option<Texture>,
});
record!(Grooming { materials: [u32; 2], is_painted_in: bool });
choice!(Kind {
    0 => Kind::Forest, 1 => Kind::Grass, 2 => Kind::Scree, 3 => Kind::Rock, 4 => Kind::Snow,
    5 => Kind::Sand, 6 => Kind::Sea
});

pub fn write(content: &Content, file: &mut ContainerWriter) {
    if !content.stands.is_empty() {
        file.add("WOOD", &content.stands);
    }
    if content.has_sides && !content.heightfields.is_empty() {
        file.add("WALL", &true);
    }
    content.grooming.iter().for_each(|grooming| file.add("SNOW", grooming));
}

pub fn read(file: &mut Sections, content: &mut Content) -> Parsed {
    content.has_sides = file.take_optional("WALL")?.unwrap_or(false);
    content.grooming = file.take_optional("SNOW")?;
    let mut snow = content.grooming.iter().flat_map(|it| it.materials);
    require(snow.all(|it| (it as usize) < content.materials.len()), "the run's snow is missing")?;
    content.stands = file.take_optional("WOOD")?.unwrap_or_default();
    content.stands.iter().try_for_each(|stand| {
        let has_models = !stand.models.is_empty()
            && stand.models.iter().all(|&model| (model as usize) < content.models.len());
        let has_map = stand.heightfield.is_none_or(|it| (it as usize) < content.heightfields.len());
        require(has_models && has_map, "a forest's model or heightmap is missing")?;
        let has_size = stand.spacing >= 1e-12 && stand.scale.iter().all(|&scale| scale > 0.0);
        require(has_size, "a forest's density or scale cannot work")
    })
}
