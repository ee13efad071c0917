//! The last steps of a load: choosing a first view and a sun to suit it, and indexing the scene.

use super::loader::Loader;
use super::tour;
use glam::Vec3;
use piste_scene::Scene;
use piste_scene::scene::{Content, Water};

/// The sky behind a model: darker than a landscape's haze, so that a pale model stands out.
const BACKDROP: [u8; 3] = [132, 162, 204];
/// A polygon model has colours of its own, so its sun and sky are nearly white. Together they show
/// a lit face about as it is.
const KEY_LIGHT: Vec3 = Vec3::new(0.80, 0.78, 0.75);
const FILL_LIGHT: Vec3 = Vec3::new(0.44, 0.46, 0.49);
/// A fog start that leaves the scene clear. It is a share of the default draw distance, which is at
/// least 1.3 times the distance to the scene's farthest corner.
pub const BEYOND_THE_SCENE: f32 = 0.8;

/// For content that brings none of its own: a tour, and a sun and fog to suit its first frame.
pub fn set_first_view(content: &mut Content, loader: &mut Loader) {
    let landscape = tour::is_landscape(content, loader.authored);
    let derived = || loader.stage("choosing a view", |_| tour::derive(content, landscape));
    let tour = content.tour.clone().unwrap_or_else(derived);
    content.sun.azimuth = tour::sidelight(&tour, landscape);
    content.tour = Some(tour);
    if landscape {
        (content.sun.elevation, content.atmosphere.fog_start) = (27.0, 0.02);
    } else {
        (content.sun.elevation, content.atmosphere.fog_start) = (40.0, 0.6);
        content.atmosphere.haze = BACKDROP;
    }
    if !landscape && content.patches.is_empty() {
        (content.sun.colour, content.atmosphere.sky_light) = (KEY_LIGHT, FILL_LIGHT);
        // High enough for a top to be brighter than a front.
        (content.sun.elevation, content.atmosphere.fog_start) = (48.0, BEYOND_THE_SCENE);
    }
}

/// Indexes the content as a scene, and completes its `Info`.
pub fn scene(mut content: Content, mut loader: Loader) -> Scene {
    content.has_sides = true;
    content.chart_large_faces();
    let progress = loader.progress;
    let mut scene =
        loader.stage("indexing", |_| Scene::with_bounds(content, |found| found, progress));
    if let Some(Water { height, .. }) = scene.content.water {
        let (foot, top) = (scene.bounds.min.y, scene.bounds.max.y);
        if height < foot || height > top {
            let side = if height < foot { "below" } else { "above" };
            let range = format!("which lies from {foot:.2} to {top:.2} m");
            loader.note(format!("the water at {height} m is {side} the whole scene, {range}"));
        }
    }
    crate::forest::note_barren(&scene, &mut loader);
    scene.info = loader.describe(&scene.content, scene.bounds);
    scene
}
