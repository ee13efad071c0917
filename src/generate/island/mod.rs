//! A seed in, the built-in island out.

use super::alpine;
use super::noise::{Noise, smoothstep};
use crate::heightmap::Heightmap;
use crate::scene::{Content, Geomip, Material, Relief, Water};
use crate::texture::Shading;
use glam::{DVec2, DVec3};

/// One square kilometre of land and sea.
pub fn generate(seed: u32) -> Content {
    let noise = Noise::new(seed, 400.0, 6);
    let height = |index: usize| {
        let at = DVec2::new((index % 513) as f64, (index / 513) as f64) * 1000.0 / 512.0;
        let land = smoothstep(480.0, 100.0, at.distance(DVec2::splat(500.0)));
        (land * (90.0 + 70.0 * noise.at(at)) - 15.0) as f32
    };
    let map =
        Heightmap::new(513, DVec2::splat(1000.0 / 512.0), (0..513 * 513).map(height).collect());
    let alpine::Dressing { texture, painter, texture_repeats } = alpine::dress(&map, Some(0.0));
    let geomip = Some(Geomip { grid: 8, distances: Vec::new() });
    let painter = Some(painter);
    Content {
        reliefs: vec![Relief {
            map: map.into(),
            offset: DVec3::ZERO,
            material: 0,
            texture_repeats,
            geomip,
        }],
        materials: vec![Material {
            texture: 0,
            shading: Shading::Layers,
            two_sided: false,
            painter,
        }],
        textures: vec![texture],
        water: Some(Water { height: 0.0 }),
        ..Content::default()
    }
}
