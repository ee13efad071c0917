//! Bakes a scene's lightmaps and paints its sky. Light is sampled on the true surface, so no level
//! of detail changes it.

mod canopy;
mod casters;
mod facets;
mod gathered;
mod ground;
mod heightfield;
mod horizon_sweep;
mod lamps;
mod light;
mod memory;
mod models;
mod object_shade;
mod occluders;
mod patches;
mod sky;
mod sunlight;
mod surfaces;
#[cfg(test)]
mod tests;
mod thrift;
mod trace;
mod tracer;
mod water;

pub use memory::fitting;

use light::{Exposure, Exposures, Light, paint};
use occluders::{Casters, Occluders};
use piste_scene::once::get_or_make;
use piste_scene::progress::Progress;
use piste_scene::scene::{LightSource, Lighting, OtherSide, Scene, SurfaceMaps, WaterPlane};
use piste_scene::texture::{Atlas, Image, Tile};
use std::sync::OnceLock;
use tracer::{Receiver, Tracer};

/// How much work goes into a scene's light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LightQuality {
    /// Sun with cast shadows and sky light with occlusion, quick enough to bake at each start.
    #[default]
    Draft,
    /// Adds soft shadows, finer sky light and one bounce, and takes many times as long.
    Full,
}

/// Replaces the scene's light and sky, unless it came from a `.piste` file.
pub fn bake(scene: &mut Scene, quality: LightQuality, progress: &(dyn Fn(Progress) + Sync)) {
    if scene.info.format == "piste" {
        return;
    }
    // Paint the sky too, so that a program that bakes while it loads has no slow first frame.
    let sky = || scene.content.sky.is_none().then(|| sky::paint(&scene.content));
    let (lighting, sky) = rayon::join(|| bake_lighting(scene, quality, progress), sky);
    let sky = sky.map_or_else(OnceLock::new, OnceLock::from);
    scene.lighting = Lighting { sky, ..lighting }.into();
    if scene.content.lamps.iter().any(|lamp| !lamp.baked) {
        surfaces(scene);
    }
}

/// The scene's light, baked now at draft quality if it has none yet.
pub fn lighting(scene: &Scene) -> &Lighting {
    get_or_make(&scene.lighting, || bake_lighting(scene, LightQuality::Draft, &|_| {}))
}

/// The sky of the lit scene, painted now if nothing has needed it yet.
pub fn sky(scene: &Scene) -> &Image {
    let painted = || get_or_make(&lighting(scene).sky, || sky::paint(&scene.content));
    scene.content.sky.as_ref().unwrap_or_else(painted)
}

/// The ground of the lit scene apart from its light, painted now if no lamp has needed it yet.
pub fn surfaces(scene: &Scene) -> &SurfaceMaps {
    let lighting = lighting(scene);
    get_or_make(&lighting.surfaces, || surfaces::paint(scene, lighting))
}

fn bake_lighting(
    scene: &Scene,
    quality: LightQuality,
    progress: &(dyn Fn(Progress) + Sync),
) -> Lighting {
    let content = &scene.content;
    let occluders = Occluders::new(scene, |_| true, quality);
    let mut atlas = Atlas::default();
    let heightfields = content.heightfields.iter().map(|heightfield| {
        let image = heightfield::lightmap(heightfield, &occluders, progress);
        atlas.add_as(image, heightfield::is_labelled(content, heightfield))
    });
    let heightfields: Vec<Tile> = heightfields.collect();
    let given: Vec<Tile> = content.given_lightmaps.iter().map(|image| atlas.add(image)).collect();
    let patches::Lightmaps { sides: [own, others], backs } =
        patches::bake(scene, &occluders, progress);
    let props = models::light(scene, &occluders, &mut atlas, progress);
    let lamp_shadows = lamps::shadow_maps(scene, &occluders, progress);
    let water =
        WaterPlane::of(scene).map(|plane| water::lightmap(scene, &plane, &occluders, progress));
    // The triangles are the largest thing that a bake holds, so free them before the images grow.
    drop(occluders);
    let patches = content.patches.iter().zip(own).map(|(patch, own)| match patch.light {
        LightSource::Own { .. } => own.map(|image| atlas.add(&image)).unwrap_or_default(),
        LightSource::Heightfield(heightfield) => heightfields[heightfield as usize],
        LightSource::Given(image) => given[image as usize],
    });
    let patches = patches.collect();
    let other_sides = (0..).zip(others).zip(backs).filter_map(|((patch, image), is_front)| {
        Some((patch, OtherSide { tile: atlas.add(&image?), is_front }))
    });
    let other_sides = other_sides.collect();
    let water = water.map(|image| atlas.add(&image)).unwrap_or_default();
    Lighting {
        atlas,
        patches,
        other_sides,
        heightfields,
        given,
        water,
        props,
        lamp_shadows,
        sky: OnceLock::new(),
        surfaces: OnceLock::new(),
    }
}
