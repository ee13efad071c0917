//! Estimates how much of a console's video memory a scene would take in the console look.

#![warn(missing_docs)]

use super::{LightQuality, heightfield, models, patches, sky, sunlight, water};
use piste_scene::scene::Content;
use piste_scene::scene::Scene;
use piste_scene::texture::{Storage, Wrap, ground};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// What the console look takes of a console's video memory, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VideoMemory {
    /// Two frame buffers and a depth buffer, each of 16 bits a pixel.
    pub frame_buffers: u64,
    /// The textures, with their mip levels and palettes.
    pub textures: u64,
    /// The lightmaps, with their mip levels and palettes.
    pub lightmaps: u64,
    /// The sky, with its mip levels and palette.
    pub sky: u64,
    /// The sum of the above.
    pub total: u64,
    /// What the console has: 4 MiB.
    pub available: u64,
}

/// What the console look needs for frames of `size` (width, height) pixels. It bakes nothing.
pub fn video_memory(scene: &Scene, size: [usize; 2]) -> VideoMemory {
    let frame_buffers = (size[0] as u64).saturating_mul(size[1] as u64).saturating_mul(6);
    let textures = texture_bytes(&scene.content);
    let labelled = labelled_sizes(scene);
    let textures = textures + if labelled.is_empty() { 0 } else { grain_bytes() };
    let labels: u64 = labelled.into_iter().map(Storage::label_bytes).sum();
    let lightmaps = lightmap_sizes(scene)
        .into_iter()
        .map(|cells| Storage::Lightmaps.index_bytes(cells, Wrap::Clamp, 256));
    let lightmaps = lightmaps.sum::<u64>() + labels + Storage::palette_bytes(256);
    let sky = scene.lighting.get().and_then(|it| it.sky.get()).or(scene.content.sky.as_ref());
    let sky_cells = sky.map_or(sky::SKY_CELLS, |sky| sky.cells);
    let sky = Storage::Sky.index_bytes(sky_cells, Wrap::Clamp, 256) + Storage::palette_bytes(256);
    let total = frame_buffers.saturating_add(textures + lightmaps + sky);
    VideoMemory { frame_buffers, textures, lightmaps, sky, total, available: 4 << 20 }
}

/// The cells of each labelled lightmap that the scene has, or that a draft bake would give it.
fn labelled_sizes(scene: &Scene) -> Vec<usize> {
    if let Some(lighting) = scene.lighting.get() {
        return lighting
            .heightfields
            .iter()
            .filter(|it| it.labelled)
            .map(|it| it.cells())
            .collect();
    }
    let labelled =
        scene.content.heightfields.iter().filter(|it| heightfield::is_labelled(&scene.content, it));
    labelled.map(|it| sunlight::cells(&it.map, LightQuality::Draft)).collect()
}

/// The cells of each lightmap that the scene has, or that a draft bake would give it.
fn lightmap_sizes(scene: &Scene) -> Vec<usize> {
    if let Some(lighting) = scene.lighting.get() {
        return lighting.atlas.tiles().iter().map(|tile| tile.cells()).collect();
    }
    let content = &scene.content;
    let own = patches::lightmap_cells(content).into_iter().flatten().flatten();
    let given = content.given_lightmaps.iter().map(|image| image.cells);
    let heightfields =
        content.heightfields.iter().map(|it| sunlight::cells(&it.map, LightQuality::Draft));
    let water = content.water.map(|_| water::cells(scene, LightQuality::Draft));
    own.chain(given).chain(heightfields).chain(water).chain(models::lightmap_cells(scene)).collect()
}

fn texture_bytes(content: &Content) -> u64 {
    let used = content.material_textures().map(|it| ((it.0.identity(), it.1), it));
    let distinct = BTreeMap::from_iter(used).into_par_iter();
    distinct.map(|(_, (texture, opacity))| texture.palettised_bytes(opacity)).sum()
}

fn grain_bytes() -> u64 {
    let image = Storage::Grain.index_bytes(ground::CELLS, Wrap::Repeat, 256);
    u64::from(ground::NOISE + 1) * (image + Storage::palette_bytes(256))
}
