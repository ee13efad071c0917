//! Scene in, lightmaps out. Light is taken on the true surface, so no level of detail changes it.

mod casters;
mod facets;
mod heightfield;
mod horizon_sweep;
mod light;
mod memory;
mod models;
mod occluders;
mod patches;
mod sky;
mod sunlight;
#[cfg(test)]
mod tests;
mod trace;
mod water;

pub use light::{Exposure, Light, paint};
pub use memory::VideoMemory;
pub use occluders::{Casters, Occluders, Receiver};

use crate::once::get_or_make;
use crate::progress::Progress;
use crate::scene::{LightSource, Lighting, Scene, WaterPlane};
use crate::texture::{Atlas, Image, Tile};
use std::sync::OnceLock;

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

impl Scene {
    /// Lights the scene, in place of any light that it had. The result is the same on any number
    /// of threads. A scene from a `.piste` file keeps its light, which holds its ground's colours.
    pub fn bake(&mut self, quality: LightQuality, progress: &(dyn Fn(Progress) + Sync)) {
        if self.info.format == "piste" {
            return;
        }
        // The sky too, so that a program that bakes behind a loading screen has no slow first frame.
        let sky = || self.content.sky.is_none().then(|| sky::paint(&self.content));
        let (lighting, sky) = rayon::join(|| bake(self, quality, progress), sky);
        let sky = sky.map_or_else(OnceLock::new, OnceLock::from);
        self.lighting = Lighting { sky, ..lighting }.into();
    }

    /// Whether the scene has its light. If not, the first frame bakes it at draft quality.
    pub fn is_baked(&self) -> bool {
        self.lighting.get().is_some()
    }

    /// The scene's light, baked now at draft quality if it has none yet.
    pub(crate) fn lighting(&self) -> &Lighting {
        get_or_make(&self.lighting, || bake(self, LightQuality::Draft, &|_| {}))
    }

    /// The sky of the lit scene, painted now if nothing has needed it yet.
    pub(crate) fn sky(&self) -> &Image {
        let painted = || get_or_make(&self.lighting().sky, || sky::paint(&self.content));
        self.content.sky.as_ref().unwrap_or_else(painted)
    }
}

fn bake(scene: &Scene, quality: LightQuality, progress: &(dyn Fn(Progress) + Sync)) -> Lighting {
    let content = &scene.content;
    let occluders = Occluders::new(scene, &casters::casters(scene), quality);
    let mut atlas = Atlas::default();
    let heightfields = content.heightfields.iter().map(|heightfield| {
        let image = heightfield::lightmap(scene, heightfield, &occluders, quality, progress);
        atlas.add_as(image, heightfield::is_labelled(content, heightfield))
    });
    let heightfields: Vec<Tile> = heightfields.collect();
    let given: Vec<Tile> = content.given_lightmaps.iter().map(|image| atlas.add(image)).collect();
    let own = patches::bake(scene, &occluders, progress);
    let props = models::light(scene, &occluders, &mut atlas, progress);
    // The triangles are the largest thing that a bake holds, so they go before the images grow.
    drop(occluders);
    let patches = content.patches.iter().zip(own).map(|(patch, own)| match patch.light {
        LightSource::Own { .. } => own.map(|image| atlas.add(&image)).unwrap_or_default(),
        LightSource::Heightfield(heightfield) => heightfields[heightfield as usize],
        LightSource::Given(image) => given[image as usize],
    });
    let patches = patches.collect();
    let water =
        WaterPlane::of(scene).map(|plane| water::lightmap(scene, &plane, quality, progress));
    let water = water.map(|image| atlas.add(&image)).unwrap_or_default();
    Lighting { atlas, patches, heightfields, given, water, props, sky: OnceLock::new() }
}
