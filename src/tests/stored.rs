//! A `.piste` file draws as the scene that was stored. The file's own tests are with its reader.

use crate::export::sampler::SAMPLER;
use crate::{Camera, LightQuality, Look, Renderer, Result, Settings};
use piste_formats::piste;
use piste_render::fixtures::{picture, renderer};
use piste_scene::amended;
use piste_scene::noise::Random;
use piste_scene::scene::Scene;
use std::path::Path;
use std::sync::Arc;

const VERSION_1: &[u8] = include_bytes!("../../tests/files/version-1.piste");

fn open(bytes: &[u8]) -> Result<Scene> {
    piste::read(Path::new("a.piste"), bytes)
}

fn write(scene: &Scene) -> Vec<u8> {
    piste::write(scene, piste_bake::lighting(scene), piste_bake::sky(scene))
}

#[test]
fn a_stored_scene_draws_the_same_bytes_and_stores_the_same_again() {
    let sampler = &SAMPLER.inner;
    let bytes = write(sampler);
    let stored = Arc::new(open(&bytes).unwrap());
    assert!(stored.lighting.get() == sampler.lighting.get());
    assert_eq!((stored.bounds, stored.grid), (sampler.bounds, sampler.grid));
    assert_eq!(
        (stored.settings(), &stored.content.run),
        (sampler.settings(), &sampler.content.run)
    );
    assert!(write(&stored) == bytes);
    for (seconds, look) in [(0.0, Look::Clean), (5.0, Look::Console)] {
        let [baked, stored] = [sampler, &stored].map(|scene| {
            let mut renderer =
                renderer(scene, amended!(Settings { look, ..scene.settings().clone() }));
            picture(&mut renderer, &scene.tour().camera(seconds), [160, 112]).0
        });
        assert!(baked == stored);
    }
}

#[test]
fn a_wrong_file_with_a_right_checksum_is_refused_or_drawn() {
    let (mut random, mut drawn) = (Random::new(1), 0);
    // Past here are only texels.
    let records = VERSION_1.windows(4).position(|bytes| bytes == b"LMAP").unwrap() + 24;
    for _ in 0..200 {
        let mut bytes = VERSION_1[..VERSION_1.len() - 4].to_vec();
        for _ in 0..1 + random.below(3) {
            let (place, any) = (20 + random.below(records), random.bits() as u8);
            let old = bytes[place];
            bytes[place] = [0, 0xff, any, old ^ 0x80, old.wrapping_add(1)][random.below(5)];
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let Ok(scene) = open(&bytes).map(Arc::new) else { continue };
        scene.top(25.0, 5.0);
        let mut renderer = Renderer::new(crate::Scene::wrap(scene.clone()));
        let frame = renderer.render(&scene.tour().camera(1.0), [24, 16], &mut [0; 24 * 16]);
        drawn += usize::from(frame.is_ok());
    }
    assert!((20..190).contains(&drawn), "{drawn}");
}

#[test]
fn baking_a_stored_scene_keeps_its_light() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/version-1.piste");
    let mut scene = crate::Scene::load(path, &Default::default()).unwrap();
    scene.bake(LightQuality::Full, &|_| {});
    assert!(scene.inner.lighting.get() == open(VERSION_1).unwrap().lighting.get());
}

/// Two cut-out squares before a wall, on which they cast their shadows. The file is never renewed.
#[test]
fn a_model_in_the_second_version_opens_with_its_holes_and_its_own_light() {
    let scene = Arc::new(open(include_bytes!("../../tests/files/version-2-model.piste")).unwrap());
    let camera = amended!(Camera { fov: 53.1301, ..Camera::new([0.0, 0.0, 4.0], [0.0; 3]) });
    let pixels = picture(&mut renderer(&scene, scene.settings().clone()), &camera, [64, 64]).0;
    let wanted = [(20, 20, [191, 63, 54]), (44, 20, [36, 63, 126]), (20, 44, [22, 39, 82])];
    assert_colours(&pixels, wanted);
}

/// At columns and rows of a picture that is 64 pixels wide.
fn assert_colours(pixels: &[u32], wanted: [(usize, usize, [u8; 3]); 3]) {
    for (column, row, colour) in wanted {
        let [_, found @ ..] = pixels[64 * row + column].to_be_bytes();
        assert!((0..3).all(|at| found[at].abs_diff(colour[at]) <= 2), "{found:?}, not {colour:?}");
    }
}

/// Two green cones on a dome, as commit de90833 baked and drew them. The file is never renewed.
#[test]
fn a_scene_of_the_second_release_opens_with_its_props_light_and_notes() {
    let scene = Arc::new(open(include_bytes!("../../tests/files/version-2-notes.piste")).unwrap());
    assert_eq!((scene.content.instances.len(), scene.info.notes.len()), (2, 2));
    let camera = Camera::new([1.5, 3.0, 5.0], [1.5, 1.0, 1.5]);
    let pixels = picture(&mut renderer(&scene, scene.settings().clone()), &camera, [64, 64]).0;
    let wanted = [(32, 35, [55, 164, 54]), (22, 42, [246, 235, 221]), (5, 5, [132, 162, 204])];
    assert_colours(&pixels, wanted);
}

/// A row of balls under a row of cards, each of another kind of material. The file is never renewed.
#[test]
fn the_third_version_opens_with_its_materials() {
    let scene = Arc::new(open(include_bytes!("../../tests/files/version-3.piste")).unwrap());
    let camera = Camera::new([0.0, 3.2, 12.0], [0.0, 1.7, 0.0]);
    let pixels = picture(&mut renderer(&scene, scene.settings().clone()), &camera, [64, 64]).0;
    let (gold, glow, nearest) =
        ((9, 35, [221, 181, 79]), (53, 35, [93, 253, 142]), (11, 27, [219, 65, 46]));
    assert_colours(&pixels, [gold, glow, nearest]);
}
