//! One frame, from the camera to the pixels.

mod stats;

pub use stats::Stats;

use crate::mesh::Mesh;
use crate::scene::{Camera, Scene};
use crate::{Result, Settings};
use std::sync::Arc;

/// Draws one scene, frame after frame, and keeps what frames share: buffers and the governor.
pub struct Renderer {
    scene: Arc<Scene>,
    settings: Settings,
}

/// How much of a scene a mesh holds, and at which levels. [`Settings::level`] overrides the levels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scope {
    /// The whole scene, at the least error in metres that the budget allows.
    Whole,
    /// The whole scene, at the levels that this camera would give it in a frame of this size.
    SeenFrom(Camera, [usize; 2]),
    /// Just the triangles that this camera's frame submits, in their order.
    Visible(Camera, [usize; 2]),
}

impl Renderer {
    /// A renderer with the scene's own settings.
    pub fn new(scene: impl Into<Arc<Scene>>) -> Self {
        let scene = scene.into();
        Self { settings: scene.settings().clone(), scene }
    }

    /// The scene that it draws.
    pub fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings from the next frame on.
    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        settings.check()?;
        self.settings = settings;
        Ok(())
    }

    /// Says how many seconds lie between frames from now on, 1 ÷ 60 at first. The detail moves
    /// gently by this clock.
    pub fn set_frame_interval(&mut self, _seconds: f64) {}

    /// Forgets earlier frames, as after a cut: the next one takes its best detail at once.
    pub fn cut(&mut self) {}

    /// Culls and picks levels for this camera whichever one draws, or, given `None`, stops that.
    pub fn freeze(&mut self, _camera: Option<Camera>) {}

    /// Draws a frame of `size` (width, height) into `pixels`: rows from the top, each pixel
    /// `0x00RRGGBB`. A scene that has no light yet is baked first, at draft quality.
    pub fn render(
        &mut self,
        _camera: &Camera,
        _size: [usize; 2],
        _pixels: &mut [u32],
    ) -> Result<Stats> {
        Ok(Stats::default())
    }

    /// Renders a depth map: 65535 × depth along the view axis ÷ far, and 65535 for the sky.
    pub fn render_depth(
        &mut self,
        _camera: &Camera,
        _size: [usize; 2],
        _depths: &mut [u16],
    ) -> Result<Stats> {
        Ok(Stats::default())
    }

    /// Passes over a frame without drawing it. Later frames are the same as if it had been drawn.
    pub fn skip(&mut self, _camera: &Camera, _size: [usize; 2]) -> Result<()> {
        Ok(())
    }

    /// The strips of `scope`, with normals. Their tiles lie in [`Renderer::textures`] and, if the
    /// scene has been lit, in its lighting's atlas.
    pub(crate) fn meshes(&mut self, _scope: Scope) -> Result<Vec<Mesh>> {
        Ok(Vec::new())
    }
}
