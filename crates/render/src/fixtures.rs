//! Test helpers that draw a scene whose light is already baked.

pub use piste_scene::fixtures::*;

use crate::{Renderer, Stats};
use piste_scene::{Camera, Scene, Settings};
use std::sync::Arc;

pub fn renderer(scene: &Arc<Scene>, settings: Settings) -> Renderer {
    let mut renderer = Renderer::new(scene.clone());
    renderer.set_settings(settings).unwrap();
    renderer
}

pub fn picture(renderer: &mut Renderer, camera: &Camera, size: [usize; 2]) -> (Vec<u32>, Stats) {
    let mut pixels = vec![0; size[0] * size[1]];
    let stats = renderer.render(camera, size, &mut pixels).unwrap();
    (pixels, stats)
}
