//! Scenes that are loaded once for all tests, and short ways to draw them.

use piste::{Camera, Renderer, Scene, Settings, Stats};
use std::sync::{Arc, LazyLock};

pub static COURSE: LazyLock<Arc<Scene>> = LazyLock::new(|| built_in("course"));
pub static ISLAND: LazyLock<Arc<Scene>> = LazyLock::new(|| built_in("island"));

fn built_in(name: &str) -> Arc<Scene> {
    let mut scene = Scene::load(name, &Default::default()).unwrap();
    scene.bake(Default::default(), &|_| {});
    Arc::new(scene)
}

/// A renderer with the scene's settings, as `change` leaves them.
pub fn renderer(scene: &Arc<Scene>, change: impl FnOnce(&mut Settings)) -> Renderer {
    let (mut renderer, mut settings) = (Renderer::new(scene.clone()), scene.settings().clone());
    change(&mut settings);
    renderer.set_settings(settings).unwrap();
    renderer
}

pub fn picture(renderer: &mut Renderer, camera: &Camera, size: [usize; 2]) -> (Vec<u32>, Stats) {
    let mut pixels = vec![0; size[0] * size[1]];
    let stats = renderer.render(camera, size, &mut pixels).unwrap();
    (pixels, stats)
}

/// The camera at this fraction of the tour.
pub fn on_tour(scene: &Scene, fraction: f64) -> Camera {
    scene.tour().camera(scene.tour().seconds() * fraction)
}
