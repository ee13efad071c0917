//! Scenes that are loaded once for all tests, and short ways to draw them.

use piste::{Appearance, Camera, Model, ModelVertex, Renderer, Scene, Settings, Stats};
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

/// Level ground at a height of 0, so many metres a side.
pub fn plain(metres: usize) -> Arc<Scene> {
    let heights = vec![0.0; (metres + 1) * (metres + 1)];
    Scene::from_heights(metres + 1, heights, &Default::default()).unwrap().into()
}

/// An octahedron whose normals round it into a ball of radius 1.
pub fn ball(colour: [u8; 3]) -> Model {
    let tips = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]];
    let vertices =
        tips.map(|tip| tip.map(f64::from)).map(|tip| ModelVertex::new(tip, tip, [0.0; 2]));
    let faces =
        [[0, 1, 2], [2, 1, 3], [3, 1, 5], [5, 1, 0], [2, 4, 0], [3, 4, 2], [5, 4, 3], [0, 4, 5]];
    let mut model = Model::new();
    model.set_curving(piste::Curving::On);
    model.add_triangles(&vertices, &faces, &Appearance::coloured(colour)).unwrap();
    model
}

pub fn channels(pixel: u32) -> [i32; 3] {
    let [_, red, green, blue] = pixel.to_be_bytes();
    [red, green, blue].map(i32::from)
}

/// The most by which two pixels differ in one channel.
pub fn difference(one: u32, other: u32) -> i32 {
    let (one, other) = (channels(one), channels(other));
    (0..3).map(|channel| (one[channel] - other[channel]).abs()).fold(0, i32::max)
}
