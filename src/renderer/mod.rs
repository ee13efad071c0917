//! The public renderer. The pipeline's own draws only what has been lit, and cannot call the baker,
//! so this one bakes for it.

mod instances;

use crate::{Camera, Progress, Result, Scene, Scope, Settings, Stats, TriangleMesh};
use std::sync::Arc;

/// Draws one scene, frame after frame, and keeps what frames share: buffers and the governor.
pub struct Renderer {
    /// Declared first, and so dropped first: [`Scene::bake`] relies on that.
    pub(crate) inner: piste_render::Renderer,
    scene: Arc<Scene>,
}

impl Renderer {
    /// The most pixels that a frame may have across, and down.
    pub const MOST_PIXELS: usize = piste_raster::MAX_PIXELS;

    /// A renderer with the scene's own settings.
    pub fn new(scene: impl Into<Arc<Scene>>) -> Self {
        Self::new_with_progress(scene, &|_| {})
    }

    /// [`Renderer::new`], with reports as it builds each heightmap's quadtree.
    pub fn new_with_progress(
        scene: impl Into<Arc<Scene>>,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Self {
        let scene = scene.into();
        let inner = piste_render::Renderer::new_with_progress(scene.inner.clone(), progress);
        Self { inner, scene }
    }

    /// The scene that it draws.
    pub fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        self.inner.settings()
    }

    /// Changes the settings from the next frame on. A new budget or rule takes hold at once.
    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        self.inner.set_settings(settings)
    }

    /// Says how many seconds lie between frames from now on, 1 ÷ 60 at first. The detail moves
    /// gently by this clock.
    pub fn set_frame_interval(&mut self, seconds: f64) {
        self.inner.set_frame_interval(seconds);
    }

    /// Says whether frames measure [`Stats::error`] from now on. At first they do not, since on a
    /// heightmap that takes a tenth as long as the frame.
    pub fn set_measures_error(&mut self, measures: bool) {
        self.inner.measures_error = measures;
    }

    /// Forgets earlier frames, as after a camera cut: the next one takes its best detail at once.
    pub fn cut(&mut self) {
        self.inner.cut();
    }

    /// Culls and picks levels for this camera whichever one draws, or, given `None`, stops that.
    /// While it fails [`Camera::check`], so does every frame.
    pub fn freeze(&mut self, camera: Option<Camera>) {
        self.inner.freeze(camera);
    }

    /// Draws a frame of `size` (width, height) into `pixels`, which has exactly that many: rows
    /// from the top, each pixel `0x00RRGGBB`.
    ///
    /// A scene that has no light yet is baked first, at draft quality.
    pub fn render(
        &mut self,
        camera: &Camera,
        size: [usize; 2],
        pixels: &mut [u32],
    ) -> Result<Stats> {
        self.inner.check_frame(camera, size, Some(pixels.len()))?;
        self.bake_what_is_missing();
        self.inner.render(camera, size, pixels)
    }

    /// Renders a depth map: 65535 × depth along the view axis ÷ [`Stats::far`]; 65535 for the sky.
    pub fn render_depth(
        &mut self,
        camera: &Camera,
        size: [usize; 2],
        depths: &mut [u16],
    ) -> Result<Stats> {
        self.inner.render_depth(camera, size, depths)
    }

    /// Passes over a frame without drawing it. Later frames are the same as if it had been drawn.
    pub fn skip(&mut self, camera: &Camera, size: [usize; 2]) -> Result<()> {
        self.inner.skip(camera, size)
    }

    /// The triangles of `scope` under the current settings. It bakes no light.
    ///
    /// Triangles with two corners at one point, as at a collapsed edge, are left out, except from
    /// [`Scope::Visible`], which is exactly what the frame submits.
    pub fn mesh(&mut self, scope: Scope) -> Result<TriangleMesh> {
        self.inner.mesh(scope)
    }

    /// On the renderer's own threads, so that [`Settings::threads`] limits the bake too.
    fn bake_what_is_missing(&mut self) {
        let scene = &self.scene.inner;
        let lacks_light = self.inner.needs_light() && !self.scene.is_baked();
        let lacks_sky = self.inner.needs_sky() && scene.sky().is_none();
        if lacks_light || lacks_sky {
            self.inner.on_pool(|_| {
                piste_bake::lighting(scene);
                if lacks_sky {
                    piste_bake::sky(scene);
                }
            });
        }
    }
}
