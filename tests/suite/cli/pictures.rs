//! Models with many pictures: how they are found, when they are decoded, and what they are called.

use super::Folder;
use image::{DynamicImage, RgbaImage};
use piste::{Console, LoadOptions, Scene};
use serde_json::json;

/// Each picture's name, with its alpha in its left and its right half.
const PICTURES: [(&str, [u8; 2]); 7] = [
    ("photo.jpg", [255; 2]),
    ("wall.png", [255; 2]),
    ("wall.tga", [255; 2]),
    ("solid.png", [255; 2]),
    ("leaf.png", [0, 255]),
    ("glass.png", [0, 60]),
    ("plain.png", [255; 2]),
];

/// `a.obj` and `a.gltf` are a row of squares along x that face +Z, with a picture on each.
fn gallery() -> Folder {
    let (folder, mut obj, mut mtl) = (Folder::new(), "mtllib a.mtl\n".to_owned(), String::new());
    obj += "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";
    for (at, (name, alphas)) in PICTURES.into_iter().enumerate() {
        let picture = DynamicImage::from(RgbaImage::from_fn(512, 256, |x, y| {
            let grey = if name == "plain.png" { 9 } else { (x * x * 7 + y * 31) as u8 };
            [grey, grey, 40, alphas[x as usize / 256]].into()
        }));
        let has_alpha = !["photo.jpg", "wall.png"].contains(&name);
        let picture = if has_alpha { picture } else { picture.into_rgb8().into() };
        picture.save(folder.path(name)).unwrap();
        let corners = [[at, 0], [at + 1, 0], [at + 1, 1], [at, 1]];
        obj.extend(corners.map(|[x, y]| format!("v {x} {y} 0\n")));
        obj += &format!("usemtl {name}\nf -4/1 -3/2 -2/3 -1/4\n");
        mtl += &format!("newmtl {name}\nmap_Kd C:\\Users\\me\\{name}\n");
    }
    folder.write("a.obj", obj);
    folder.write("a.mtl", mtl);
    let square = [[0_f32, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let numbers = square.into_iter().flat_map(|[x, y]| [x, y, 0.0]);
    folder.write("a.bin", Vec::from_iter(numbers.flat_map(f32::to_le_bytes)));
    let each = |item: &dyn Fn(usize) -> serde_json::Value| Vec::from_iter((0..7).map(item));
    let accessor = |kind| json!({ "bufferView": 0, "componentType": 5126, "count": 6, "type": kind, "min": [0, 0, 0], "max": [1, 1, 0] });
    let modes = ["OPAQUE", "MASK", "OPAQUE", "MASK", "MASK", "BLEND", "OPAQUE"];
    let model = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": "a.bin", "byteLength": 72 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 72, "byteStride": 12 }],
        "accessors": [accessor("VEC3"), accessor("VEC2")],
        "images": each(&|at| json!({ "uri": PICTURES[at].0 })),
        "textures": each(&|at| json!({ "source": at })),
        "materials": each(&|at| json!({ "alphaMode": modes[at], "pbrMetallicRoughness": {
            "baseColorTexture": { "index": at }, "metallicRoughnessTexture": { "index": 0 },
        } })),
        "meshes": each(&|at| json!({ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "material": at }] })),
        "nodes": each(&|at| json!({ "mesh": at, "translation": [at, 0, 0] })),
    });
    folder.write("a.gltf", model.to_string());
    folder
}

#[test]
fn a_ray_decodes_only_a_picture_with_holes_that_it_meets() {
    let folder = gallery();
    for model in ["a.obj", "a.gltf"] {
        let path = [folder.path(model)];
        let scene = piste_load::open_to_measure(&path, &Default::default(), &[], &|_| {}).unwrap();
        let decoded = || {
            let textures = scene.content.textures.iter().filter(|it| !it.is_deferred());
            Vec::from_iter(textures.map(|it| it.name().unwrap()))
        };
        let hits = |x: f64| scene.ray([x, 0.5, 1.0], [0.0, 0.0, -1.0]).is_some();
        assert!([0.25, 1.25, 2.25, 3.25, 6.25].into_iter().all(hits) && decoded().is_empty());
        assert!(!hits(4.25) && hits(4.75) && decoded() == ["leaf.png"]);
        assert!(!hits(5.25) && hits(5.75) && decoded() == ["leaf.png", "glass.png"]);
    }
}

#[test]
fn a_scene_that_is_only_measured_has_the_same_facts() {
    let folder = gallery();
    let prop = "[[prop]]\nfile = 'a.obj'\nposition = [1, 0, -1]";
    folder.write("a.toml", format!("[[surface]]\nfile = 'dome.bpt'\ntexture = 'wall.png'\n{prop}"));
    let assert_same = || {
        for model in ["a.obj", "a.gltf", "a.toml"] {
            let [whole, measured] = [Scene::load_mosaic, Scene::load_to_measure]
                .map(|load| load(&[folder.path(model)], &LoadOptions::default(), &|_| {}).unwrap());
            assert_eq!(whole.info(), measured.info());
            for console in [Console::PS1, Console::PS2] {
                assert_eq!(whole.fit_to(&console).unwrap(), measured.fit_to(&console).unwrap());
            }
        }
    };
    assert_same();
    for name in ["photo.jpg", "solid.png"] {
        let bytes = folder.read(name);
        folder.write(name, &bytes[..bytes.len() / 2]);
    }
    assert_same();
    assert!(folder.run("info a.obj").notes.contains("cut short"));
}

#[test]
fn a_console_names_its_images_by_their_files() {
    let folder = gallery();
    let scene = Scene::load(folder.path("a.gltf"), &Default::default()).unwrap();
    scene.save(folder.path("a.piste")).unwrap();
    for model in ["a.obj", "a.gltf", "a.piste"] {
        let facts = folder.run(&format!("info {model} --console ps2 --json")).json();
        let images = facts["video_memory"]["images"].as_array().unwrap();
        for (name, _) in PICTURES {
            let is_listed = images.iter().any(|it| it["name"] == format!("a: {name}"));
            assert_eq!(is_listed, name != "plain.png", "{model}: {name}");
        }
    }
}

#[test]
fn each_of_many_files_in_memory_is_found_by_its_authors_path() {
    let (mut obj, mut mtl) =
        ("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\n".to_owned(), String::new());
    let mut files = Vec::new();
    for at in 0..2000 {
        obj += &format!("usemtl m{at}\nf 1 2 3\n");
        mtl += &format!("newmtl m{at}\nmap_Kd D:\\art\\Set{}\\T{}.PGM\n", at % 2, at / 2);
        let picture = format!("P2 2 1 255 {} {}", at / 100, at % 100);
        files.push((format!("set{}/t{}.pgm", at % 2, at / 2), picture));
    }
    files.extend([("a.obj".into(), obj), ("a.mtl".into(), mtl)]);
    let scene = piste_load::from_files(files, &Default::default(), &[], &|_| {}).unwrap();
    let number = |it: &piste_scene::texture::Texture| {
        100 * usize::from(it.finest().texel(0, 0)[0]) + usize::from(it.finest().texel(1, 0)[0])
    };
    assert!(scene.content.textures.iter().map(number).eq(0..2000));
}
