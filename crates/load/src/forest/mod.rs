//! Makes a scene's stands: those that follow a painted map, and those that a user asks for.

mod given;
pub mod wild;

pub(crate) use given::DENSITIES;
pub use given::Forest;

use crate::LoadOptions;
use crate::loader::Loader;
use piste_scene::forest::{Habitat, Land, Stand};
use piste_scene::scene::{Content, Scene};
use piste_scene::texture::Shading;
use piste_scene::texture::ground::Kind;

/// A map is painted as mountains whatever its size. On one that is narrower than this, in metres,
/// trees are made smaller in proportion.
const LIFE_SIZE: f64 = 2000.0;

/// A map narrower than this is a yard, where trees would be knee high. It gets them only if asked.
const YARD: f64 = 100.0;

/// Stands conifers on the forest of the content's one heightfield, and boulders on its scree. A map
/// that is not painted gets none.
pub fn plant(content: &mut Content, options: &LoadOptions) {
    let (heightfield, seed) = (&content.heightfields[0], options.seed.unwrap_or(1));
    let width = heightfield.map.extent().max_element();
    let is_painted = content.materials[heightfield.material as usize].shading == Shading::Ground;
    if !is_painted || !options.trees.unwrap_or(width >= YARD) {
        return;
    }
    let size = (width / LIFE_SIZE).min(1.0);
    let stand = |name, models, density: f64, scale: [f64; 2], kind| Stand {
        scale: scale.map(|scale| scale * size),
        habitat: Habitat::new(None, [f64::MIN, f64::MAX], 55.0),
        heightfield: Some(0),
        paint: Some(kind),
        ..Stand::new(
            name,
            models,
            density / (size * size),
            seed.wrapping_mul(2) + u32::from(kind == Kind::Scree),
        )
    };
    let trees = stand("trees", wild::conifers(content), 85.0, [1.2, 2.3], Kind::Forest);
    let boulders = stand("boulders", wild::boulders(content), 22.0, [0.4, 2.0], Kind::Scree);
    content.stands.extend([trees, boulders]);
}

/// Notes each of a user's stands for which no ground is found.
pub fn note_barren(scene: &Scene, loader: &mut Loader) {
    let land = std::cell::LazyCell::new(|| Land::new(scene));
    let given = scene.content.stands.iter().filter(|stand| stand.heightfield.is_none());
    for Stand { name, .. } in given.filter(|stand| stand.seems_barren(scene, &land)) {
        loader.note(format!("no suitable ground was found to scatter {name:?} at its density"));
    }
}
