//! Scene files as people write them.

mod faults;
mod props;

use crate::tests::Folder;
use crate::{LoadOptions, Surface};
use glam::{DVec3, Vec2, Vec3};
use piste_scene::scene::{Quadtree, StaticInstance};
use piste_scene::{LodRule, Scene, Settings, amended};

const VERSION_1: &str = include_str!("../../../../../tests/scenes/version-1.toml");

fn open(text: &str, flags: &LoadOptions) -> Scene {
    Folder::new().load("scene.toml", text, flags).unwrap_or_else(|error| panic!("{error}"))
}

fn height(scene: &Scene, x: f64, z: f64) -> f64 {
    scene.top(x, z).unwrap().position[1]
}

#[test]
fn every_key_of_version_1_keeps_its_meaning() {
    let scene = open(VERSION_1, &LoadOptions::default());
    assert_eq!(scene.info().notes.iter().find(|note| note.contains("line")), None);
    check_surfaces(&scene);
    check_props(&scene.content.instances);
    check_environment(&scene);
}

fn check_surfaces(scene: &Scene) {
    for ([x, z], wanted) in [([24.0, 60.0], 160.0), ([131.0, 31.5], 96.875), ([-48.5, 1.0], 1.0)] {
        assert!((height(scene, x, z) - wanted).abs() < 0.01, "{x}, {z}");
    }
    assert!(scene.content.run.as_ref().unwrap().points[0].position.z > 2500.0);
    let [.., fitted, exact] = &scene.content.heightfields[..] else { panic!("two reliefs") };
    assert_eq!(
        exact.quadtree,
        Some(Quadtree { grid: 4, distances: vec![40.0, 90.0], spline: false })
    );
    let draped = scene.content.patches.iter().filter(|patch| patch.material == fitted.material);
    let corners: Vec<_> = draped.map(|patch| patch.texture[3]).collect();
    assert_eq!((corners.len(), corners[15]), (16, Vec2::new(3.0, 5.0)));
}

fn check_props(all: &[StaticInstance]) {
    let (placed, scattered) = all[all.len() - 28..].split_at(3);
    for (prop, wanted) in
        placed.iter().zip([[8.0, 60.0, 8.0], [4.0, 300.0, 4.0], [16.0, 110.0, 32.0]])
    {
        assert!(prop.position.distance(wanted.into()) < 0.01, "{}", prop.position);
        assert!((prop.rotation * DVec3::X).distance(DVec3::NEG_Z) < 1e-9);
        assert!(prop.scale == 2.0 && !prop.optional);
    }
    for StaticInstance { position, rotation, scale, optional, .. } in scattered {
        assert!((20.0..=60.0).contains(&position.y) && (0.0..=32.0).contains(&position.z));
        assert!((position.y - (position.x - 100.0) * 100.0 / 32.0).abs() < 0.01, "{position}");
        assert!((*rotation * DVec3::Y).y < -0.999 && (0.5..=1.5).contains(scale) && *optional);
    }
}

fn check_environment(scene: &Scene) {
    let (sun, air) = (scene.content.sun, scene.content.atmosphere);
    assert_eq!((sun.azimuth, sun.elevation, sun.colour), (120.0, 35.0, Vec3::new(1.5, 1.25, 1.0)));
    assert_eq!((air.zenith, air.sky_light), ([16, 32, 48], Vec3::new(0.25, 0.5, 0.75)));
    assert_eq!((air.clouds, air.ranges, air.seed), (0.5, 4.0, 7));
    assert_eq!((air.far, air.fog_start, air.haze), (Some(900.0), 0.125, [200, 210, 220]));
    assert_eq!(scene.content.water.unwrap().height, 12.0);
    let settings = amended!(Settings {
        budget: 5000,
        detail: Some(1.5),
        lod: LodRule::Distance,
        lod_range: Some([10.0, 100.0]),
        lod_levels: [2, 8],
        morph: false,
        occlusion: false,
        ..scene.settings().clone()
    });
    assert_eq!(scene.settings(), &settings);
    let eyes = [0.0, 4.0, 8.0].map(|seconds| scene.tour().camera(seconds).eye);
    assert_eq!(eyes, [[0.0, 250.0, 0.0], [50.0, 250.0, 50.0], [0.0, 250.0, 0.0]]);
    assert_eq!(scene.tour().camera(0.0).target, [16.0, 100.0, 32.0]);
}

#[test]
fn the_keys_of_the_second_release_keep_their_meaning() {
    let folder = Folder::new();
    let tile = |west, rows: [&str; 4]| {
        format!(
            "ncols 4\nnrows 4\nxllcorner {west}\nyllcorner 500\ncellsize 10\n{}",
            rows.join("\n")
        )
    };
    folder.write("west.asc", tile(500, ["0 1 2 3", "0 99 2 3", "0 1 2 3", "0 1 2 3"]));
    folder.write("east.asc", tile(540, ["4 5 6 7"; 4]));
    let text = include_str!("../../../../../tests/scenes/version-1-later-keys.toml");
    let scene = folder.load("scene.toml", text, &LoadOptions::default()).unwrap();
    let info = scene.info();
    assert_eq!(info.notes.iter().find(|note| note.contains("line")), None);
    assert_eq!((info.columns, info.rows, info.voids), (Some(7), Some(3), Some(1)));
    assert_eq!((info.patches, info.props, scene.content.water), (6 * 2 + 8 * 8, 5, None));
    for ([x, z], wanted) in [([10.0, 10.0], 1.0), ([50.0, 10.0], 5.0), ([-10.0, 0.5], 0.5)] {
        assert!((height(&scene, x, z) - wanted).abs() < 0.01, "{x}, {z}");
    }
}

#[test]
fn flags_override_the_file_and_leave_the_rest() {
    let text = "seed = 3\nwater = 5\n[sun]\nazimuth = 10\ncolour = [2, 2, 2]\n\
        [[surface]]\nfile = 'maps/ramp.png'\ncell = 2\nheights = [0, 8]\nsurface = 'patches'";
    let flags = LoadOptions {
        cell: Some([3.0; 2]),
        surface: Some(Surface::Geomip),
        sun: Some([200.0, 15.0]),
        water: Some(1.0),
        seed: Some(9),
        ..LoadOptions::default()
    };
    let Scene { info, content, .. } = open(text, &flags);
    assert_eq!((info.cell, info.highest, &*info.surface), (Some([3.0; 2]), Some(8.0), "geomip"));
    assert_eq!((content.sun.azimuth, content.sun.colour), (200.0, Vec3::splat(2.0)));
    assert_eq!((content.water.unwrap().height, content.atmosphere.seed), (1.0, 9));
}

#[test]
fn a_file_from_windows_means_the_same() {
    let text = "\u{feff}# Caf\u{e9}\r\n[Surface]\r\nFile\u{a0}= 'ART\\..\\Maps\\RAMP.png'\r\n\
        Patch-Cells = 8\r\n[fog]\r\ncolor = \"A0B0C0\"";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let scene = Folder::new().load("SCENE.TXT", wide, &LoadOptions::default()).unwrap();
    assert_eq!((scene.info().patches, scene.content.atmosphere.haze), (4, [160, 176, 192]));
}

#[test]
fn paths_start_from_the_scene_file_and_every_file_is_listed() {
    let folder = Folder::new();
    let text =
        "[[surface]]\nfile = \"..\\\\dome.bpt\"\n[[prop]]\nfile = 'cone.obj'\nposition = [0, 0, 0]";
    let scene = folder.load("art/scene.toml", text, &LoadOptions::default()).unwrap();
    let wanted =
        ["art/scene.toml", "art/../dome.bpt", "art/cone.obj"].map(|name| folder.path(name));
    assert_eq!(scene.info().files, wanted);
}

#[test]
fn a_scatter_keeps_out_of_the_water_and_follows_its_seed() {
    let text = "water = 0.75\n[[surface]]\nfile = 'dome.bpt'\nup = 'y'\n\
        [[prop]]\nfile = 'art/cone.obj'\nscatter = 50\nscale = 0.1";
    let [first, again, other] = [1, 1, 2].map(|seed| {
        let scene = open(text, &LoadOptions { seed: Some(seed), ..LoadOptions::default() });
        Vec::from_iter(scene.content.instances.iter().map(|prop| prop.position))
    });
    assert!(first.len() == 50 && first.iter().all(|position| position.y >= 0.75));
    assert!(first == again && first != other);
}

#[test]
fn what_has_no_effect_is_noted_with_its_line() {
    let text = "[[surface]]\nfile = 'dome.bpt'\nup = 'y'\ncell = 3\n[[prop]]\nfile = 'art/cone.obj'\n\
        up = 'y'\nscatter = { count = 5, heights = [50, 60] }";
    let notes = [
        "line 4: `cell` is ignored: it is for heightmap files",
        "cone.obj: faces without normals are shaded smooth where they meet at under 50°",
        "line 8: suitable ground was found for 0 of 5 props",
    ];
    assert_eq!(open(text, &LoadOptions::default()).info().notes, notes);
}
