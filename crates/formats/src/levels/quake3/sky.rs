//! Paints a sky shader's skybox and clouds as one image of the dome.

use super::files::Files;
use super::layer::{self, StageLayer, sample, to_texel};
use super::script::{Script, skybox_pictures};
use glam::{Vec2, Vec3};
use image::RgbaImage;
use piste_scene::texture::{Image, Wrap, dome};
use rayon::prelude::*;

const CELLS: usize = 1024;
/// The game's clouds lie on a sphere centred `WORLD_RADIUS` units below the eye, by default
/// `USUAL_CLOUD_HEIGHT` above the eye.
const WORLD_RADIUS: f32 = 4096.0;
const USUAL_CLOUD_HEIGHT: f32 = 512.0;
/// For a sky that has no picture.
const PLAIN: Vec3 = Vec3::new(0.52, 0.64, 0.8);
/// The sines of the angles under the horizon between which the dome fades into the haze.
const FADE: [f32; 2] = [0.06, 0.21];

/// The dome, and the sRGB colour that it has at its rim.
pub fn paint(script: &Script, files: &Files, missing: &mut Vec<String>) -> (Image, [u8; 3]) {
    let sky = script.sky.clone().unwrap_or_default();
    let sides = sky.skybox.iter().flat_map(|it| skybox_pictures(it)).take(5);
    let read = Vec::from_iter(sides).into_par_iter().map(|name| {
        let mut missing = Vec::new();
        (layer::picture(files, &name, &mut missing), missing)
    });
    let (skybox, absent): (Vec<_>, Vec<_>) = read.unzip();
    missing.extend(absent.concat());
    let mut clouds = layer::layers(&script.stages, files, missing);
    clouds.retain(|layer| layer.picture.is_some());
    let behind = if clouds.is_empty() { PLAIN } else { Vec3::ZERO };
    let height = sky.cloud_height.unwrap_or(USUAL_CLOUD_HEIGHT);
    let colour = |Vec3 { x, y, z }: Vec3| {
        let direction = Vec3::new(x, -z, y);
        over_clouds(&clouds, height, direction, on_skybox(&skybox, direction).unwrap_or(behind))
    };
    let rim = (0..256).map(|step| libm::sincosf(step as f32 * std::f32::consts::TAU / 256.0));
    let haze =
        rim.map(|(x, z)| colour(Vec3::new(x, -FADE[1], z).normalize())).sum::<Vec3>() / 256.0;
    let image = Image::from_fn(CELLS, Wrap::Clamp, |column, row| {
        let direction = dome::direction([column, row].map(|at| at as f32 / CELLS as f32));
        let sunk = ((-direction.y - FADE[0]) / (FADE[1] - FADE[0])).max(0.0);
        to_texel(if sunk < 1.0 { colour(direction).lerp(haze, sunk) } else { haze }, 1.0)
    });
    let [blue, green, red, _] = to_texel(haze, 1.0);
    (image, [red, green, blue])
}

/// For a direction in the game's axes that does not point steeply down.
fn on_skybox(sides: &[Option<RgbaImage>], direction @ Vec3 { x, y, z }: Vec3) -> Option<Vec3> {
    let (side, right, up) = match (direction.abs().max_position(), x > 0.0, y > 0.0) {
        (0, true, _) => (0, -y, z),
        (0, false, _) => (1, y, z),
        (1, _, true) => (2, x, z),
        (1, _, false) => (3, -x, z),
        _ => (4, -y, -x),
    };
    let at = Vec2::new(right, -up) / direction.abs().max_element() * 0.5 + 0.5;
    Some(sample(sides.get(side)?.as_ref()?, at, true).truncate())
}

fn over_clouds(clouds: &[StageLayer], height: f32, direction: Vec3, behind: Vec3) -> Vec3 {
    if clouds.is_empty() {
        return behind;
    }
    let rise = WORLD_RADIUS * direction.z;
    let distance = (rise * rise + height * (2.0 * WORLD_RADIUS + height)).sqrt() - rise;
    let on_sphere = direction.truncate() * (distance / (WORLD_RADIUS + height));
    let at = on_sphere.map(|part| libm::acosf(part.clamp(-1.0, 1.0)));
    let over = |below, layer: &StageLayer| {
        layer.over(layer.sample(layer.stage.mapping.apply(at)), below).min(Vec3::ONE)
    };
    clouds.iter().fold(behind, over)
}
