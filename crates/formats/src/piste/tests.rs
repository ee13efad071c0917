//! A stored scene is the scene that was baked, and a bad file is an error.

use super::*;
use piste_scene::scene::LightSource::{Given, Heightfield};
use piste_scene::scene::Quadtree;
use piste_scene::texture::Shading::{Ground, Layers, Modulate, Subtract};
use piste_scene::texture::{Texture, Tile, Wrap};

/// Written by the first release. It must open for ever, so never renew it.
const VERSION_1: &[u8] = include_bytes!("../../../../tests/files/version-1.piste");
/// The same scene with version 2's splines and packed images. Never renew it either.
const VERSION_2: &[u8] = include_bytes!("../../../../tests/files/version-2.piste");

fn open(bytes: &[u8]) -> Result<Scene> {
    read(Path::new("a.piste"), bytes)
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let message = open(bytes).map(drop).unwrap_err().to_string();
    assert!(message.starts_with("a.piste: ") && message.contains(cause), "{message}");
}

/// The first file after an edit, with the right length and checksum.
fn mended(edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    edited(VERSION_1, edit)
}

fn edited(file: &[u8], edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = file[..file.len() - 4].to_vec();
    edit(&mut bytes);
    let length = bytes.len() as u64 + 4;
    bytes[12..20].copy_from_slice(&length.to_le_bytes());
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn cut_damaged_and_newer_files_are_refused_by_name() {
    for length in (1..64).chain((64..VERSION_1.len()).step_by(97)) {
        assert_refused(&VERSION_1[..length], "cut short");
    }
    for place in (20..VERSION_1.len()).step_by(13) {
        let mut bytes = VERSION_1.to_vec();
        bytes[place] ^= 1 << (place % 8);
        assert_refused(&bytes, "checksum");
    }
    assert_refused(&[VERSION_1, b"\n"].concat(), "damaged");
    assert_refused(b"PK\x03\x04", "not a .piste file");
    assert_refused(&mended(|bytes| bytes[8] = 4), "version 4, and needs a newer piste");
}

#[test]
fn only_a_lower_case_section_may_be_unknown() {
    let with = |tag: &[u8]| mended(|bytes| bytes.extend([tag, &1u64.to_le_bytes(), b"?"].concat()));
    assert!(open(&with(b"more")).is_ok());
    assert_refused(&with(b"MORE"), "section MORE is unknown");
    assert_refused(&with(b"INFO"), "comes twice");
}

#[test]
fn a_count_cannot_claim_more_than_the_file_holds() {
    for tag in ["MATS", "TEXS", "GIVN", "PTCH", "RELF", "MODL", "INST", "LUSE", "LMAP"] {
        let place = VERSION_1.windows(4).position(|bytes| bytes == tag.as_bytes()).unwrap();
        assert_refused(&mended(|bytes| bytes[place + 12..][..4].fill(0xff)), tag);
    }
}

#[test]
fn the_first_version_opens_with_its_surfaces() {
    let scene = open(VERSION_1).unwrap();
    let heights = [[5.0, 5.0, 2.1], [27.0, 5.0, 2.0], [40.5, 5.0, 3.0], [26.0, 13.0, 5.0]];
    for [x, z, y] in heights {
        assert!((scene.top(x, z).unwrap().position[1] - y).abs() < 1e-5, "at {x}, {z}");
    }
    let Content { patches, heightfields, models, instances, materials, .. } = &scene.content;
    assert_eq!([patches.len(), models[1].triangles.len(), instances.len()], [5, 8, 2]);
    assert_eq!(patches[0].t_junctions[0].pieces.len(), 2);
    assert_eq!([patches[3].light, patches[4].light], [Given(0), Heightfield(1)]);
    assert_eq!(
        heightfields[0].quadtree,
        Some(Quadtree { grid: 2, distances: vec![30.0], spline: false })
    );
    assert_eq!([0, 1, 2].map(|at| materials[at].shading), [Modulate, Subtract, Layers]);
    assert_eq!((instances[1].scale, instances[1].optional), (2.0, true));
}

#[test]
fn the_first_version_opens_with_its_colours() {
    let scene = open(VERSION_1).unwrap();
    let (textures, light) = (&scene.content.textures, scene.lighting.get().unwrap());
    assert_eq!(
        (textures[0].finest().texel(2, 1), textures[0].wrap()),
        ([200, 220, 180, 255], Wrap::Repeat)
    );
    let middle = |tile: Tile| light.atlas.image(tile, 0).texel(tile.cells() / 2, tile.cells() / 2);
    assert_eq!(middle(light.patches[0]), [127, 126, 127, 0]);
    assert_eq!(middle(light.patches[3]), [20, 9, 30, 200]);
    assert_eq!(middle(light.heightfields[1]), [134, 136, 137, 0]);
    assert_eq!(middle(light.water), [108, 98, 40, 57]);
    assert_eq!(middle(light.props.ramp), [80, 70, 65, 0]);
    assert_eq!(light.sky.get().unwrap().texel(8, 8), [209, 152, 113, 255]);
    assert!(light.props.wedges[&0].iter().any(|at| (at.x - 0.8214).abs() < 1e-4 && at.y == 1.0));
}

#[test]
fn the_first_version_opens_with_its_surroundings() {
    let scene = open(VERSION_1).unwrap();
    let Content { sun, atmosphere, water, run, settings, .. } = &scene.content;
    assert_eq!((atmosphere.far, atmosphere.haze), (Some(300.0), [196, 212, 232]));
    assert_eq!((water.unwrap().height, sun.colour.x), (1.0, 1.15));
    assert_eq!(run.as_ref().unwrap().points[1].position.z, 9.0);
    assert_eq!((settings.budget, settings.detail, settings.morph), (900, Some(1.5), true));
    assert_eq!((scene.tour.seconds(), scene.tour.camera(0.0).eye), (7.0, [15.0, 25.0, 35.0]));
    assert_eq!((scene.info.fit_max, scene.info.open_edges), (Some(0.5), Some(11)));
    assert_eq!(scene.info.notes, ["when it was baked: Z is taken as up"]);
}

#[test]
fn the_second_version_opens_with_the_same_images_and_the_first_with_no_grain() {
    let scenes = [VERSION_1, VERSION_2].map(|bytes| open(bytes).unwrap());
    let [first, second] = scenes.each_ref().map(|scene| scene.lighting.get().unwrap());
    let images = |light: &Lighting| {
        Vec::from_iter(light.atlas.tiles().iter().map(|&tile| light.atlas.image(tile, 0)))
    };
    assert!(images(first) == images(second) && first.sky == second.sky);
    assert!(first.atlas.tiles().iter().all(|tile| !tile.labelled));
    assert_eq!([0, 1].map(|at| second.heightfields[at].labelled), [true, false]);
    assert_eq!(scenes[1].content.materials[2].shading, Ground);
}

#[test]
fn a_spline_heightfield_and_its_labels_are_stored() {
    let scene = open(VERSION_2).unwrap();
    let again = open(&write(&scene, scene.lighting.get().unwrap(), scene.sky().unwrap())).unwrap();
    assert_eq!([0, 1].map(|at| again.content.heightfields[at].is_spline()), [true, false]);
    assert_eq!(again.content.heightfields[0].quadtree, scene.content.heightfields[0].quadtree);
    assert!(again.lighting.get() == scene.lighting.get());
}

#[test]
fn a_picture_is_stored_at_its_own_size_beside_a_texture_of_an_older_file() {
    let old = open(VERSION_2).unwrap();
    let mut content = old.content.clone();
    let ramps = |column: usize, row: usize| [column as u8, row as u8, 7, 200];
    content.textures.push(Texture::from_fn([37, 5], Wrap::RepeatDown, ramps));
    let scene = Scene::new(content);
    let again = open(&write(&scene, old.lighting.get().unwrap(), old.sky().unwrap())).unwrap();
    assert_eq!(again.content.textures, scene.content.textures);
}

#[test]
fn wrong_sections_of_the_second_version_are_refused() {
    for (tag, offset, cause) in [
        ("SPLN", 4, "a spline's heightmap is missing"),
        ("LABL", 4, "a labelled lightmap is missing"),
        ("LMPZ", 0, "LMPZ"),
        ("LMPZ", 4, "power of two"),
        ("SKYZ", 12, "does not inflate"),
    ] {
        let place = VERSION_2.windows(4).position(|bytes| bytes == tag.as_bytes()).unwrap();
        assert_refused(&edited(VERSION_2, |bytes| bytes[place + 12 + offset] ^= 0x55), cause);
    }
}
