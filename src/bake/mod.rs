//! Scene in, lightmaps out. Light is taken on the true surface, so no level of detail changes it.

use crate::scene::{Lighting, Scene};

impl Scene {
    /// The scene's light, baked now at draft quality if it has none yet.
    pub(crate) fn lighting(&self) -> &Lighting {
        // Not `get_or_init`: a rayon worker that waits inside it could steal a task that re-enters.
        if let Some(lighting) = self.lighting.get() {
            return lighting;
        }
        let baked = Lighting::flat(&self.content);
        self.lighting.get_or_init(|| baked)
    }
}
