//! Where levels and their pictures are found, and what is refused.

use super::level::{self, Level};
use super::{camera, with_map, write};
use crate::common::{channels, picture, renderer};
use image::ImageFormat;
use piste::{LoadOptions, Scene};
use std::path::Path;

/// The unlit west wall's colour, and the notes.
fn wall(path: &Path, options: &LoadOptions) -> ([i32; 3], Vec<String>) {
    let scene = Scene::load(path, options).unwrap().into();
    let view = camera([128., 128., 64.], [0., 128., 64.]);
    (
        channels(picture(&mut renderer(&scene, |_| {}), &view, [3, 3]).0[4]),
        scene.info().notes.clone(),
    )
}

#[track_caller]
fn assert_refused(path: &Path, options: &LoadOptions, cause: &str) {
    let message = Scene::load(path, options).err().expect(cause).to_string();
    let names_file = message.starts_with(path.to_str().unwrap());
    assert!(names_file && message.contains(cause) && !message.contains('\n'), "{cause}: {message}");
}

fn wall_texture(name: &str, colour: [u8; 4]) -> (String, Vec<u8>) {
    (name.into(), level::picture(|_| colour, ImageFormat::Tga))
}

#[test]
fn a_folder_lists_its_levels_and_a_later_archive_overrides_an_earlier_one() {
    let (root, bytes) = (tempfile::tempdir().unwrap(), Level::new(None).bytes());
    let game = root.path().join("baseq3");
    let levels = ["maps/One.bsp", "maps/two.bsp"].map(|name| (name.to_owned(), bytes.clone()));
    write(&game, "a.pk3", &level::archive(&[&levels[..], &level::assets()].concat()));
    write(
        &game,
        "B.pk3",
        &level::archive(&[wall_texture("textures/t/white.tga", [0, 0, 255, 255])]),
    );
    for folder in [root.path(), &game] {
        assert_eq!(wall(folder, &with_map("ONE")), ([0, 0, 255], Vec::new()));
    }
    assert_refused(
        &game,
        &LoadOptions::default(),
        "2 levels; choose with LoadOptions::map: one, two",
    );
    assert_refused(
        &game,
        &with_map("three"),
        "no level `three`; LoadOptions::map may be: one, two",
    );
    assert_refused(&game.join("B.pk3"), &LoadOptions::default(), "it holds no level");
    let loose = write(&game, "maps/loose.bsp", &bytes);
    assert_eq!(wall(&loose, &LoadOptions::default()), ([0, 0, 255], Vec::new()));
}

#[test]
fn a_shader_script_reads_the_same_however_it_was_saved() {
    let script = "textures/t/white // A comment\n{\n{\nmap textures/t/blue.tga\n}\n}\n";
    let utf16 = format!("\u{feff}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms = [script.into(), script.replace('\n', "\r"), format!("\u{feff}{script}")];
    for bytes in forms.map(String::into_bytes).into_iter().chain([utf16]) {
        let (root, mut files) = (tempfile::tempdir().unwrap(), level::assets());
        files.push(("maps/test.bsp".into(), Level::new(None).bytes()));
        files.push(("scripts/wall.shader".into(), bytes));
        files.push(wall_texture("textures/t/blue.tga", [0, 0, 255, 255]));
        let path = write(root.path(), "test.pk3", &level::archive(&files));
        assert_eq!(wall(&path, &LoadOptions::default()), ([0, 0, 255], Vec::new()));
    }
}

#[test]
fn missing_pictures_get_a_stand_in_and_one_note_until_assets_are_named() {
    let (root, mut options) = (tempfile::tempdir().unwrap(), LoadOptions::default());
    let path = write(root.path(), "alone/level.bsp", &Level::new(None).bytes());
    let (colour, notes) = wall(&path, &options);
    assert!(
        colour == [153; 3] && notes.len() == 1 && notes[0].contains("is missing, and 2 more"),
        "{notes:?}"
    );
    level::assets()
        .iter()
        .for_each(|(name, bytes)| drop(write(&root.path().join("loose"), name, bytes)));
    write(root.path(), "packed.pk3", &level::archive(&level::assets()));
    for assets in ["loose", "packed.pk3"] {
        options.assets = vec![root.path().join(assets)];
        assert_eq!(wall(&path, &options), ([255; 3], Vec::new()));
    }
}

#[test]
fn lightmaps_may_lie_beside_the_level() {
    let (root, mut level) =
        (tempfile::tempdir().unwrap(), Level::new(None).with(13, 2 * 26 + 7, 0));
    level.0.lumps[14].clear();
    let path = write(root.path(), "maps/level.bsp", &level.bytes());
    write(root.path(), "assets.pk3", &level::archive(&level::assets()));
    let (colour, notes) = wall(&path, &LoadOptions::default());
    assert!(
        colour[2].abs_diff(120) <= 2 && notes[0].contains("missing lightmaps (1)"),
        "{notes:?}"
    );
    write(root.path(), "maps/level/lm_0000.tga", &wall_texture("", [0, 255, 0, 255]).1);
    assert_eq!(wall(&path, &LoadOptions::default()), ([0, 255, 0], Vec::new()));
}

#[test]
fn no_name_leads_out_of_the_folder_that_is_searched() {
    let root = tempfile::tempdir().unwrap();
    let secret = write(root.path(), "secret.tga", &wall_texture("", [255, 0, 0, 255]).1);
    let path = write(root.path(), "game/level.bsp", &Level::new(None).bytes());
    for name in ["../secret.tga", "scripts\\..\\..\\secret.tga", secret.to_str().unwrap()] {
        write(
            root.path(),
            "game/scripts/a.shader",
            format!("textures/t/white {{ {{ map {name} }} }}").as_bytes(),
        );
        assert_eq!(wall(&path, &LoadOptions::default()).0, [153; 3]);
    }
}

#[test]
fn damaged_levels_and_those_of_other_games_are_refused_with_the_cause() {
    let (root, whole) = (tempfile::tempdir().unwrap(), Level::new(None).bytes());
    let changed = |lump, word, value| Level::new(None).with(lump, word, value).bytes();
    let headed = |head: &[u8]| [head, &whole[head.len()..]].concat();
    let archive = level::archive(&[("maps/a.bsp".into(), whole.clone())]);
    let cases = [
        (whole[..100].to_vec(), "cut short in its header"),
        (whole[..whole.len() - 1].to_vec(), "cut short: lump 16"),
        (headed(b"IBSP\x26"), "a Quake 2 level"),
        (headed(b"VBSP"), "a Source engine level"),
        (headed(b"\x1d\0\0\0"), "a Quake 1 level"),
        (changed(13, 0, 4), "face 0: shader 4 is out of range"),
        (changed(13, 4, 9999), "face 0: vertices 0 to 9999 are out of range"),
        (changed(13, 6 * 26 + 24, 4), "face 6: 15 points are not an odd grid of 4 by 5"),
        (changed(11, 0, 4), "face 0: vertex 4 is out of range"),
        (changed(10, 0, -1), "vertex 0 is not a point"),
        (changed(3, 10, 0), "not a tree"),
        (changed(4, 12, 2), "leaf 1: cluster 2 is out of range"),
        (changed(5, 0, -5), "leaf face 0: face -5 is out of range"),
        (changed(16, 0, 3), "does not hold its 3 clusters"),
    ];
    for (bytes, cause) in cases {
        assert_refused(&write(root.path(), "bad.bsp", &bytes), &LoadOptions::default(), cause);
    }
    assert_refused(
        &write(root.path(), "bad.pk3", &archive[..99]),
        &LoadOptions::default(),
        "cut short",
    );
}

#[test]
fn no_word_of_a_level_can_be_changed_to_make_it_panic() {
    let (root, view) = (tempfile::tempdir().unwrap(), camera([128., 32., 64.], [128., 256., 64.]));
    for lump in [2, 3, 4, 5, 7, 10, 11, 13, 16] {
        let words = Level::new(None).0.lumps[lump].len() / 4;
        for (turn, word) in (0..words).step_by(words / 60 * 2 + 1).enumerate() {
            let value = [-1, i32::MAX, 3, i32::MIN, 0x4A00_0000][turn % 5];
            let path = write(
                root.path(),
                "changed.bsp",
                &Level::new(None).with(lump, word, value).bytes(),
            );
            if let Ok(scene) = Scene::load(path, &LoadOptions::default()) {
                let (_, stats) =
                    picture(&mut renderer(&scene.into(), |it| it.budget = 200), &view, [8, 8]);
                assert!(stats.triangles <= 200);
            }
        }
    }
}
