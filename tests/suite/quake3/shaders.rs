//! How scripts are read, and the colours that their stages give one wall.

use super::{camera, write};
use crate::common::{channels, picture, renderer};
use piste::Scene;
use piste_support::bsp::{BspVertex, Level, archive, tga};
use std::sync::Arc;

type Files = Vec<(String, Vec<u8>)>;

const RED: [i32; 3] = [200, 0, 0];
const GREEN: [i32; 3] = [0, 100, 0];
const HALF_RED: [i32; 3] = [100, 0, 0];
const LIGHT: &str = "{ map $lightmap blendFunc filter }";

fn plain(name: &str, [red, green, blue]: [i32; 3]) -> (String, Vec<u8>) {
    (name.into(), tga(|_, _| [red, green, blue, 255].map(|it| it as u8)))
}

fn script(name: &str, stages: &str) -> (String, Vec<u8>) {
    (format!("scripts/{name}.shader"), format!("wall\n{{\n{stages}\n}}").into())
}

/// A wall 100 units wide, in front of a green one. Its lightmap gives a half, and its vertices a
/// quarter. Their alpha rises from 0 to 1 along it, as both sets of coordinates do.
fn files(lightmap: i32, is_curve: bool) -> Files {
    let vertex = |[u, v]: [f32; 2]| BspVertex {
        position: [100. * u, 0., 100. * v],
        texture: [u, v],
        light: [u, v],
        colour: [16, 16, 16, (255. * u) as u8],
    };
    let (mut level, corners) =
        (Level::default(), [[0., 0.], [1., 0.], [1., 1.], [0., 1.]].map(vertex));
    let [wall, green] = ["wall", "green"].map(|name| level.shader(name));
    let grid = [0., 0.5, 1.].map(|u| [0., 0.5, 1.].map(|v| vertex([u, v])));
    match is_curve {
        true => level.curve(wall, lightmap, grid.as_flattened()),
        false => level.polygon(wall, lightmap, &corners),
    }
    let behind = |it: BspVertex| BspVertex { position: [it.position[0], 9., it.position[2]], ..it };
    level.polygon(green, -1, &corners.map(behind));
    level.model(0, [0.; 3]);
    level.lumps[14] = vec![32; 3 * 128 * 128];
    let halves = tga(|column, _| if column < 8 { [255; 4] } else { [0, 0, 0, 255] });
    vec![
        ("maps/test.bsp".into(), level.bytes()),
        ("halves.tga".into(), halves),
        plain("red.tga", RED),
        plain("green.tga", GREEN),
        plain("grey.tga", [128; 3]),
    ]
}

fn open(archives: &[Files]) -> Arc<Scene> {
    let folder = tempfile::tempdir().unwrap();
    for (number, files) in archives.iter().enumerate() {
        write(folder.path(), &format!("pak{number}.pk3"), &archive(files));
    }
    Scene::load(folder.path(), &Default::default()).unwrap().into()
}

fn shaded(stages: &str) -> Arc<Scene> {
    open(&[files(0, false), vec![script("a", stages)]])
}

#[track_caller]
fn assert_colour(scene: &Arc<Scene>, x: f32, seconds: f64, wanted: [i32; 3]) {
    let mut renderer = renderer(scene, |_| {});
    renderer.set_time(seconds);
    let pixels = picture(&mut renderer, &camera([x, -30., 50.], [x, 0., 50.]), [65, 65]).0;
    let found = channels(pixels[65 * 65 / 2]);
    assert!((0..3).all(|at| (found[at] - wanted[at]).abs() <= 4), "{found:?}, not {wanted:?}");
}

#[test]
fn scripts_are_read_word_by_word() {
    for stages in [
        "{ map red rgbGen identity } { map $lightmap rgbGen identity blendFunc GL_ZERO GL_SRC_COLOR }",
        "{ map $lightmap// why\n} { map red/* { */ blendFunc filter// why }\n}",
        "{ } { map red } { blendFunc add } { map $lightmap blendFunc filter } { }",
        "qer_editorimage a surfaceparm nodraw\n{ map $lightmap } { blendFunc filter map red }",
    ] {
        assert_colour(&shaded(stages), 50., 0., HALF_RED);
    }
    assert_colour(&shaded("cull none surfaceparm nodraw { map red }"), 50., 0., GREEN);
}

#[test]
fn of_two_scripts_the_one_that_the_game_lists_last_wins() {
    let [red, green] = ["{ map red }", "{ map green }"];
    let cases = [
        [vec![script("a", red)], vec![script("b", green)]],
        [vec![script("b", red)], vec![script("a", green)]],
        [vec![script("a", green)], vec![script("a", red)]],
        [vec![script("a", green), script("b", red)], vec![]],
        [vec![script("b", green), script("a", red)], vec![]],
        [vec![script("a", &format!("{red} }} wall {{ {green}"))], vec![]],
    ];
    for [earlier, later] in cases {
        assert_colour(&open(&[earlier, later, files(0, false)]), 50., 0., RED);
    }
    let broken = script("a", &format!("{green} }} other {{ {{"));
    let scene = open(&[vec![broken], vec![script("b", red)], files(0, false)]);
    assert_colour(&scene, 50., 0., RED);
    assert!(scene.info().notes[0].contains("a.shader: its braces do not match"));
}

#[test]
fn a_pictures_extension_counts_before_its_archive() {
    for [name, first, second] in
        [["a", "tga", "jpg"], ["a.tga", "jpeg", "png"], ["a.png", "png", "tga"]]
    {
        let jpeg_or_png = |extension: &str, colour| {
            let (name, bytes) = plain(&format!("a.{extension}"), colour);
            let picture = image::load_from_memory_with_format(&bytes, image::ImageFormat::Tga);
            let mut bytes = std::io::Cursor::new(Vec::new());
            let format = image::ImageFormat::from_extension(extension).unwrap();
            picture.unwrap().into_rgb8().write_to(&mut bytes, format).unwrap();
            (name, bytes.into_inner())
        };
        let earlier = vec![jpeg_or_png(first, RED), script("a", &format!("{{ map {name} }}"))];
        let scene = open(&[earlier, vec![jpeg_or_png(second, GREEN)], files(0, false)]);
        assert_colour(&scene, 50., 0., RED);
    }
}

#[test]
fn vertex_alpha_blends_a_stage_in_at_its_own_scale() {
    let over = "map halves blendFunc blend alphaGen vertex tcMod scale 2 2";
    let scene = shaded(&format!("{{ map red tcMod scale 3 3 }} {{ {over} }} {LIGHT}"));
    assert_colour(&scene, 40., 0., [60, 0, 0]);
    assert_colour(&scene, 60., 0., [117, 77, 77]);
    let inverse = "{ map red } { map green blendFunc blend alphaGen oneMinusVertex }";
    assert_colour(&shaded(inverse), 75., 0., [150, 25, 0]);
    let curve = open(&[files(0, true), vec![script("a", &format!("cull none {inverse}"))]]);
    assert_colour(&curve, 75., 0., [100, 50, 0]);
}

#[test]
fn vertex_alpha_fades_a_bottom_stage() {
    for (stage, colour) in [
        ("blendFunc blend alphaGen vertex", [50, 75, 0]),
        ("blendFunc blend alphaGen oneMinusVertex", [150, 25, 0]),
        ("blendFunc blend rgbGen vertex", [12, 75, 0]),
        ("blendFunc GL_SRC_ALPHA GL_ONE alphaGen vertex", [50, 100, 0]),
        ("alphaFunc GE128 alphaGen vertex", GREEN),
        ("alphaGen vertex", RED),
    ] {
        assert_colour(&shaded(&format!("{{ map red {stage} }}")), 25., 0., colour);
    }
}

#[test]
fn light_dims_only_the_stages_below_it() {
    let glow = "{ map green blendFunc add }";
    for (stages, colour) in [
        (format!("{{ map red }} {LIGHT} {glow}"), [100, 100, 0]),
        (format!("{{ map red }} {glow} {LIGHT}"), [100, 50, 0]),
        (
            format!("{{ map $lightmap }} {{ map red blendFunc filter }} {glow} {glow}"),
            [100, 200, 0],
        ),
        (format!("{{ map red rgbGen vertex }} {glow}"), [50, 100, 0]),
        (format!("{{ map red rgbGen vertex }} {LIGHT}"), [25, 0, 0]),
        (
            format!("{{ map red }} {LIGHT} {{ map green blendFunc blend alphaGen const .5 }}"),
            [50, 50, 0],
        ),
        (format!("{{ map red }} {LIGHT} {{ map green }}"), GREEN),
    ] {
        assert_colour(&shaded(&stages), 50., 0., colour);
    }
    let lamp = script("a", &format!("cull none {{ map red }} {LIGHT} {glow}"));
    assert_colour(&open(&[files(0, true), vec![lamp]]), 50., 0., [100, 100, 0]);
}

#[test]
fn doubled_light_is_not_clipped_in_the_texture() {
    for (under, over, colour) in [
        ("red rgbGen identity", "$lightmap", RED),
        ("$lightmap rgbGen identity", "red", RED),
        ("red", "$lightmap", HALF_RED),
    ] {
        let stages =
            format!("{{ map {under} }} {{ map {over} blendFunc GL_DST_COLOR GL_SRC_COLOR }}");
        assert_colour(&shaded(&stages), 50., 0., colour);
    }
}

#[test]
fn a_stage_may_name_its_own_lightmap() {
    for is_curve in [false, true] {
        let lit = |name: &str| {
            let picture = "{ map red tcMod scale 4 4 }";
            let stages =
                format!("cull none {picture} {{ map {name} tcGen lightmap blendFunc filter }}");
            open(&[files(-3, is_curve), vec![script("a", &stages)]])
        };
        assert_colour(&lit("halves"), 35., 0., RED);
        assert_colour(&lit("halves"), 60., 0., [0; 3]);
        assert_colour(&lit("grey"), 50., 0., HALF_RED);
        assert_colour(&lit("missing"), 50., 0., [50, 0, 0]);
    }
}

#[test]
fn vertices_light_a_face_whose_lightmap_is_out_of_range() {
    for lightmap in [1, i32::MAX, -5, i32::MIN] {
        let scene = open(&[files(lightmap, false), vec![plain("wall.tga", RED)]]);
        assert_colour(&scene, 50., 0., [50, 0, 0]);
    }
}

#[test]
fn stages_scroll_and_turn_pages_on_the_scenes_clock_and_are_stored_so() {
    let glow = |stage: &str| format!("{{ map red }} {LIGHT} {{ blendFunc add {stage} }}");
    let cases = [
        ("{ map halves tcMod scroll 0.5 0 }".into(), [[255; 3], [0; 3]]),
        ("{ map halves tcMod scroll 0.25 0\ntcMod scale 2 2 }".into(), [[255; 3], [0; 3]]),
        ("{ animMap 1 red green }".into(), [RED, GREEN]),
        ("{ map red } { map halves blendFunc add tcMod scroll 0.5 0 }".into(), [[255; 3], RED]),
        (glow("map halves tcMod scroll 0.5 0"), [[255; 3], HALF_RED]),
        (glow("animMap 1 green red"), [[100, 100, 0], [255, 0, 0]]),
        ("{ map halves } { map red blendFunc filter tcMod scroll 0.5 0 }".into(), [RED, RED]),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (stages, [first, later]) in cases {
        let (scene, path) = (shaded(&stages), folder.path().join("level.piste"));
        scene.save(&path).unwrap();
        for scene in [scene, Scene::load(&path, &Default::default()).unwrap().into()] {
            assert_colour(&scene, 15., 0., first);
            assert_colour(&scene, 15., 1., later);
        }
    }
}

#[test]
fn no_statement_makes_a_level_panic_or_unfit_to_store() {
    let folder = tempfile::tempdir().unwrap();
    for odd in [
        "tcMod scale 0 0",
        "tcMod scale 1e8 -1e8\ntcMod scroll 1e8 nan",
        "tcMod transform 1e-30 0 0 1e8 1e8 -1e8",
        "animMap -1 red green",
        "animMap 1e8 red missing halves",
        "animMap 1",
        "map",
        "tcGen lightmap",
        "{ é//é\n}",
    ] {
        let glow = "map halves blendFunc add";
        for stages in [
            format!("{{ map red {odd} }} {LIGHT} {{ {glow} }}"),
            format!("{LIGHT} {{ {glow} {odd} }}"),
        ] {
            let path = folder.path().join("level.piste");
            shaded(&stages).save(&path).unwrap();
            let scene = Scene::load(&path, &Default::default()).unwrap().into();
            picture(
                &mut renderer(&scene, |_| {}),
                &camera([50., -90., 50.], [50., 0., 50.]),
                [32, 32],
            );
        }
    }
}
