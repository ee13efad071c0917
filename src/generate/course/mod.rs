//! A seed in, a snowboard course out: a valley of patches that follow one winding run.
//!
//! `layout` is the design and `track` bends it by the seed. `sculpt` raises the valley around it,
//! and everything else is placed on that true surface by metres along and across the run.

mod arch;
mod dress;
mod ground;
mod layout;
mod models;
mod paint;
mod patterns;
mod scatter;
mod sculpt;
mod signs;
mod skins;
mod spline;
#[cfg(test)]
mod tests;
mod tour;
mod track;

use super::noise::Random;
use crate::scene::{Atmosphere, Content, Sun};
use glam::Vec3;
use ground::Ground;

pub fn generate(seed: u32) -> Content {
    let mut random = Random::new(seed);
    let ground = Ground::new(&mut random);
    let patches = ground.patches().chain(arch::patches(&ground, &mut random)).collect();
    let (models, instances) = scatter::props(&ground, &mut random);
    let (materials, textures) = dress::wardrobe(&mut random);
    Content {
        patches,
        models,
        instances,
        materials,
        textures,
        sun: Sun { azimuth: 238.0, elevation: 23.0, colour: Vec3::new(1.75, 1.18, 0.36) },
        atmosphere: Atmosphere {
            far: Some(500.0),
            fog_start: 0.3,
            sky_light: Vec3::new(0.27, 0.42, 0.82),
            ranges: 7.0,
            seed,
            ..Atmosphere::default()
        },
        tour: Some(tour::tour(&ground)),
        run: Some(ground.run()),
        ..Content::default()
    }
}
