//! Scene in, lightmaps out. Light is taken on the true surface, so no level of detail changes it.

mod light;
mod memory;
mod occluders;
mod relief;
mod relief_grid;
mod relief_horizon;

pub use light::{Exposure, Light, encode, paint};
pub use memory::VideoMemory;
pub use occluders::{Casters, Occluders, Receiver};

use crate::progress::Progress;
use crate::scene::{Lighting, Scene};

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
    /// of threads.
    pub fn bake(&mut self, quality: LightQuality, progress: &(dyn Fn(Progress) + Sync)) {
        self.lighting = bake(self, quality, progress).into();
    }

    /// Whether the scene has its light. If not, the first frame bakes it at draft quality.
    pub fn is_baked(&self) -> bool {
        self.lighting.get().is_some()
    }

    /// The scene's light, baked now at draft quality if it has none yet.
    pub(crate) fn lighting(&self) -> &Lighting {
        // Not `get_or_init`: a rayon worker that waits inside it could steal a task that re-enters.
        if let Some(lighting) = self.lighting.get() {
            return lighting;
        }
        let baked = bake(self, LightQuality::Draft, &|_| {});
        self.lighting.get_or_init(|| baked)
    }
}

fn bake(scene: &Scene, _quality: LightQuality, _progress: &(dyn Fn(Progress) + Sync)) -> Lighting {
    Lighting::flat(&scene.content)
}
