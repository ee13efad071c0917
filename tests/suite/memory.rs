//! Loading from bytes gives what loading the same files from disk gives.

use crate::common::{on_tour, picture, renderer};
use piste::{LoadOptions, Scene, Show};
use std::io::Cursor;

const ROOF: &str = "mtllib Art\\Roof.MTL\nusemtl tiles\nv 0 0 0\nv 0 1 4\nv 4 0 0\nvt 0 0\nvt 0 1\nvt 1 0\nf 1/1 2/2 3/3";
const GLTF: &str = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3",
        "min": [0, 0, 0], "max": [4, 1, 4]}],
    "bufferViews": [{"buffer": 0, "byteLength": 36}],
    "buffers": [{"uri": "art/roof.bin", "byteLength": 36}]}"#;

fn png() -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let stripes = image::RgbImage::from_fn(8, 8, |x, _| image::Rgb([x as u8 * 30, 0, 90]));
    stripes.write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}

fn map(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/maps/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn from_memory(files: &[(&str, Vec<u8>)]) -> piste::Result<Scene> {
    Scene::from_files(files.iter().cloned(), &LoadOptions::default(), &|_| {})
}

/// The two halves of a shaded frame, without its sky, which is slow and comes from no file.
fn frames(scene: Scene) -> [Vec<u32>; 2] {
    let scene = scene.into();
    [Show::Texture, Show::Lightmap].map(|show| {
        picture(&mut renderer(&scene, |it| it.show = show), &on_tour(&scene, 0.0), [48, 32]).0
    })
}

#[test]
fn side_files_are_found_in_any_order_and_without_their_folders() {
    let corners = [0_f32, 0.0, 0.0, 0.0, 1.0, 4.0, 4.0, 0.0, 0.0].map(f32::to_le_bytes);
    let scene_file = "[[surface]]\nfile = 'art/hill.pgm'\ntexture = 'art/tiles.png'";
    let hill = ("art/hill.pgm", b"P2 3 3 255 0 0 0 0 200 0 0 0 0\n".to_vec());
    let (tiles, mtl) = (("art/tiles.png", png()), "newmtl tiles\nmap_Kd tiles.png");
    for files in [
        vec![("roof.obj", ROOF.into()), ("art/roof.mtl", mtl.into()), tiles.clone()],
        vec![("roof.gltf", GLTF.into()), ("art/roof.bin", corners.concat())],
        vec![("scene.toml", scene_file.into()), hill, tiles],
        ["square.flt", "square.hdr"].map(|name| (name, map(name))).into(),
    ] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("art")).unwrap();
        for (name, bytes) in &files {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        let main = files[0].0;
        let expected = frames(Scene::load(folder.path().join(main), &Default::default()).unwrap());
        let bare =
            files.iter().rev().map(|(name, it)| (name.trim_start_matches("art/"), it.clone()));
        for given in [&files, &bare.collect()] {
            assert!(frames(from_memory(given).unwrap()) == expected, "{main}");
        }
        assert!(from_memory(&files[..1]).map(frames).ok() != Some(expected), "{main} alone");
    }
}

#[test]
fn nothing_comes_from_disk_or_from_the_built_ins() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/maps/world.png");
    let scene_file = format!("[[surface]]\nfile = '{path}'");
    for (name, text, cause) in [
        ("scene.toml", &*scene_file, "world.png: it is not among the files"),
        ("course", "", "course: the file is empty"),
    ] {
        let error = from_memory(&[(name, text.into())]).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(from_memory(&[]).is_err());
}
