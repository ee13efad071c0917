//! The picture that the window shows while the light is baked: the view's shapes, in mist.
//!
//! It is made from depth alone, the one view that waits for no light.

use crate::canvas::{Canvas, pixel};
use crate::failure::Outcome;
use crate::options::Options;
use crate::stage;
use glam::Vec3;
use piste::Scene;
use std::sync::Arc;

const NEAR: Vec3 = Vec3::new(44.0, 70.0, 122.0);
const MIST: Vec3 = Vec3::new(196.0, 212.0, 232.0);
const ZENITH: Vec3 = Vec3::new(110.0, 152.0, 212.0);

/// Gives the scene back, still unlit.
pub fn picture(scene: Scene, options: &Options) -> Outcome<(Scene, Canvas)> {
    let settings = options.overrides.apply(scene.settings());
    let (camera, scene) = (options.camera.first(&scene), Arc::new(scene));
    let mut picture = Canvas::new(options.camera.size);
    let mut depths = vec![0; picture.pixels.len()];
    stage::renderer(scene.clone(), settings)?.render_depth(&camera, picture.size, &mut depths)?;
    let ground = depths.iter().filter(|&&depth| depth < u16::MAX).map(|&depth| f32::from(depth));
    let (nearest, farthest) = (ground.clone().fold(f32::MAX, f32::min), ground.fold(0.0, f32::max));
    for (index, (out, &depth)) in picture.pixels.iter_mut().zip(&depths).enumerate() {
        let colour = if depth == u16::MAX {
            ZENITH.lerp(MIST, (2.0 * index as f32 / depths.len() as f32).min(1.0))
        } else {
            NEAR.lerp(
                MIST,
                0.9 * ((f32::from(depth) - nearest) / (farthest - nearest + 1.0)).sqrt(),
            )
        };
        *out = pixel(colour.to_array().map(|channel| channel as u8));
    }
    Ok((Arc::into_inner(scene).expect("its only renderer is gone"), picture))
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::{Args, FromArgMatches};

    #[test]
    fn it_shows_the_scene_without_lighting_it() {
        let matches = Options::augment_args(clap::Command::new("view")).get_matches_from(["view"]);
        let scene = Scene::from_heights(2, vec![0.0, 0.2, 0.4, 0.0], &Default::default()).unwrap();
        let (scene, shown) = picture(scene, &Options::from_arg_matches(&matches).unwrap()).unwrap();
        assert!(!scene.is_baked() && shown.pixels.contains(&pixel([44, 70, 122])));
    }
}
