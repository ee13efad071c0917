//! OBJ and glTF files as exporters write them, against the colours that their authors meant.

use super::{Folder, SMALL};
use glam::DVec3;
use piste::{Appearance, LoadOptions, Model, Scene, SceneBuilder, Texture, Transform};
use std::path::{Path, PathBuf};

fn files() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files")
}

fn render(folder: &Folder, path: &Path, options: &str) -> image::RgbImage {
    let mut command = folder.command(&format!("render -o out.png {options}"));
    let output = command.arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    folder.picture("out.png").into_rgb8()
}

#[test]
fn every_small_model_shows_its_colours() {
    let (table, folder) =
        (std::fs::read_to_string(files().join("models.csv")).unwrap(), Folder::new());
    let rows =
        Vec::from_iter(table.lines().skip(1).map(|line| Vec::from_iter(line.splitn(3, '"'))));
    let mut wrong = Vec::new();
    for view in rows.chunk_by(|a, b| a[..2] == b[..2]) {
        let (name, options) = (view[0][0].trim_end_matches(','), view[0][1]);
        let options = format!("--size 64x64 --show texture {options}");
        let picture = render(&folder, &files().join(name), &options);
        for row in view {
            let numbers = Vec::from_iter(
                row[2].split(',').skip(1).take(5).map(|it| it.parse::<u8>().unwrap()),
            );
            let found = picture[(numbers[0].into(), numbers[1].into())].0;
            if found.iter().zip(&numbers[2..]).any(|(found, wanted)| found.abs_diff(*wanted) > 8) {
                wrong.push(format!("{found:?}: {name}{}", row[2]));
            }
        }
    }
    assert!(rows.len() > 60 && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn an_exported_glb_reads_back_and_looks_the_same() {
    let (folder, view) =
        (Folder::new(), "--size 64x48 --eye 1.5,2,1 --target 1.5,0,-1.5 --far 900");
    folder.run("export dome.bpt --level 16 -o dome.glb");
    let [patch, mesh] =
        ["dome.bpt", "dome.glb"].map(|name| render(&folder, &folder.path(name), view));
    for (x, y) in (24..40).flat_map(|x| (18..30).map(move |y| (x, y))) {
        let [one, other] = [patch[(x, y)].0, mesh[(x, y)].0];
        assert!((0..3).all(|at| one[at].abs_diff(other[at]) <= 6), "{one:?} {other:?} at {x}, {y}");
    }
}

fn assert_alike([one, other]: &[image::RgbImage; 2], name: &str) {
    let differences = one.iter().zip(other.iter()).map(|(a, b)| a.abs_diff(*b));
    let unlike = differences.filter(|&it| it > 12).count();
    assert!(unlike < one.len() / 100, "{name}: {unlike} levels differ");
}

/// Google's and meshoptimizer's own encoders packed these.
#[test]
fn a_compressed_model_looks_as_the_plain_one_does() {
    let folder = Folder::new();
    let seen = |name: &str| render(&folder, &files().join("models").join(name), "--size 64x64");
    for name in ["arch_draco.glb", "arch_meshopt.glb"] {
        assert_alike(&[seen("arch.glb"), seen(name)], name);
    }
}

#[test]
fn glow_glass_shine_samplers_and_vertex_alpha_survive_an_export() {
    let (folder, path) = (Folder::new(), files().join("models/materials.glb"));
    std::fs::copy(&path, folder.path("in.glb")).unwrap();
    folder.run("export in.glb -o out.glb");
    let view = "--size 160x96 --eye 0,0,6 --target 0,0,0 --far 50";
    assert_alike(&[path, folder.path("out.glb")].map(|it| render(&folder, &it, view)), "out.glb");
    let text =
        String::from_utf8_lossy(&std::fs::read(folder.path("out.glb")).unwrap()).into_owned();
    for said in ["emissiveTexture", "KHR_texture_transform", r#""metallicFactor":1"#, ":9728"] {
        assert!(text.contains(said), "{said}");
    }
}

#[test]
fn an_export_keeps_the_colours_of_a_second_texture_that_blends_in() {
    let folder = Folder::new();
    let mut look = Appearance::coloured([0, 200, 40]);
    look.second_texture = Some(Texture::with_alpha([1, 1], &[0xC8_1400], true).unwrap());
    let (mut builder, card) = (
        SceneBuilder::new(Default::default()).unwrap(),
        piste_support::showcase::card(&look, [0, 255]),
    );
    builder.add_props(&card, &[Transform::at([0.0; 3])], true).unwrap();
    builder.build().unwrap().save(folder.path("card.piste")).unwrap();
    folder.run("export card.piste -o card.glb");
    let view = "--size 32x32 --eye 0,0,1.5 --target 0,0,0 --far 50";
    assert_alike(
        &["card.piste", "card.glb"].map(|it| render(&folder, &folder.path(it), view)),
        "card",
    );
}

#[test]
fn a_model_that_is_wound_inside_out_is_exported_with_its_outer_light() {
    let folder = Folder::new();
    let corners = (0..8).map(|at| format!("v {} {} {}\n", at & 1, at >> 1 & 1, at >> 2));
    // It has no floor: of a closed model, only the outside is baked at all.
    let sides = "f 3 7 5 1\nf 6 8 4 2\nf 4 8 7 3\nf 2 4 3 1\nf 7 8 6 5";
    folder.write("box.obj", String::from_iter(corners) + sides);
    folder.run("export box.obj -o box.glb");
    let view = "--size 32x32 --eye 0.5,0.5,1.6 --target 0.5,0.5,0 --far 50";
    assert_alike(&["box.obj", "box.glb"].map(|it| render(&folder, &folder.path(it), view)), "box");
}

#[test]
fn curve_is_a_flag_a_key_and_an_option() {
    let (folder, path) = (Folder::new(), files().join("models/crate.obj"));
    let top = |scene: Scene| scene.ray([0.1, 3.0, -0.5], [0.0, -1.0, 0.0]).unwrap().position[1];
    let open = |path: &Path, curve: Option<&str>| {
        let mut options = LoadOptions::default();
        options.curve = curve.map(|name| name.parse().unwrap());
        top(Scene::load(path, &options).unwrap())
    };
    let is_flat = |height: f64| (height - 0.5).abs() < 1e-6;
    assert!(is_flat(open(&path, None)) && is_flat(open(&path, Some("auto"))));
    assert!(open(&path, Some("on")) > 0.7);
    std::fs::copy(&path, folder.path("crate.obj")).unwrap();
    let ground = "[[surface]]\nfile = 'dome.bpt'\noffset = [0, -9, 0]";
    let prop = format!("{ground}\n[[prop]]\nposition = [0, 0, 0]");
    for table in ["[[surface]]", &prop] {
        folder
            .write("scene.toml", format!("version = 1\n{table}\nfile = 'crate.obj'\ncurve = 'on'"));
        assert!(open(&folder.path("scene.toml"), None) > 0.7);
        assert!(is_flat(open(&folder.path("scene.toml"), Some("off"))));
    }
    assert!(folder.run("info dome.bpt --curve on").notes.contains("--curve is ignored"));
    folder.refuse("info crate.obj --curve round", 2, "--curve");
}

#[test]
fn a_file_of_several_instances_is_one_prop_and_one_model() {
    let (folder, path) = (Folder::new(), files().join("models/nodes.glb"));
    std::fs::copy(&path, folder.path("nodes.glb")).unwrap();
    let props = "[[prop]]\nfile = 'nodes.glb'\nscatter = 7";
    folder.write("scene.toml", format!("version = 1\n[[surface]]\nfile = 'ramp.png'\n{props}"));
    let [alone, scattered] = [&path, &folder.path("scene.toml")]
        .map(|path| Scene::load(path, &Default::default()).unwrap());
    // The wall, and a square that is used twice.
    assert_eq!((alone.info().curved_triangles, alone.info().format.as_str()), (4, "gltf"));
    assert_eq!((scattered.info().curved_triangles, scattered.info().props), (6, 7));
    assert_eq!(Model::load(&path, &Default::default()).unwrap().vertices().len(), 12);
    folder.run(&format!("render scene.toml {SMALL} -o out.png"));
}

#[test]
fn a_model_alone_fills_the_frame_from_its_front_in_its_own_colours() {
    let folder = Folder::new();
    let corners =
        (0..8).map(|at| format!("v {} {} {} 0.6 0.6 0.6\n", at & 1, at >> 1 & 1, at >> 2));
    let sides = "f 1 5 7 3\nf 2 4 8 6\nf 1 2 6 5\nf 3 7 8 4\nf 1 3 4 2\nf 5 6 8 7";
    folder.write("grey.obj", String::from_iter(corners) + sides);
    let camera =
        Scene::load(folder.path("grey.obj"), &Default::default()).unwrap().tour().camera(0.0);
    let away = (DVec3::from(camera.eye) - DVec3::from(camera.target)).normalize();
    assert!(away.z > away.x && away.x > 0.4 && away.y > 0.2, "{away}");
    let picture = render(&folder, &folder.path("grey.obj"), "--size 80x60");
    let [front, side] = [picture[(32, 32)].0, picture[(52, 32)].0];
    assert!(front.iter().all(|level| level.abs_diff(153) < 16), "{front:?}");
    assert!(side[0].abs_diff(side[2]) < 8 && (70..front[0] - 30).contains(&side[0]), "{side:?}");
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn other_peoples_models_have_all_their_triangles() {
    let folder = PathBuf::from(std::env::var_os("PISTE_DATA").unwrap()).join("models");
    for (name, triangles) in [
        ("stanford-bunny.obj", 69_451),
        ("BoxInterleaved.glb", 12),
        ("cubevc.glb", 48),
        ("CesiumMilkTruck.glb", 2856),
    ] {
        let scene = Scene::load(folder.join(name), &Default::default()).unwrap();
        assert_eq!(scene.info().curved_triangles, triangles, "{name}");
    }
}
