//! Each limit that the manual states, just passed. Those of a whole scene are beside their code.

use piste::{LoadOptions, Scene};
use serde_json::{Value, json};
use std::io::Cursor;
use std::path::Path;

#[track_caller]
fn assert_refused_with(files: &[(&str, &[u8])], options: &LoadOptions, cause: &str) {
    let loaded = Scene::from_files(files.iter().copied(), options, &|_| {});
    let message = loaded.err().expect(cause).to_string();
    assert!(message.starts_with(files[0].0) && message.contains(cause), "{message}");
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    assert_refused_with(&[(name, bytes.as_ref())], &LoadOptions::default(), cause);
}

fn refusal_on_disk(path: &Path) -> String {
    Scene::load(path, &LoadOptions::default()).err().unwrap().to_string()
}

#[test]
fn patch_files() {
    assert_refused("a.bpt", "2000001\n3 3", "over the limit of 2000000");
    assert_refused("a.bpt", "1\n3 33", "from 1 to 32, not 33");
    assert_refused("a.bpt", "1\n1 1\n0 -1.000001e15 0", "within ±1e15");
    // 172² spans of 33² points. 171² would fit.
    let knots = Vec::from_iter((0..172 + 65).map(|knot| knot.to_string())).join(" ");
    let surface = format!(
        "v 0 0 0\ncstype bspline\ndeg 32 32\nsurf 32 204 32 204{}\nparm u {knots}\nparm v {knots}\nend",
        " 1".repeat(204 * 204)
    );
    assert_refused("a.obj", surface, "over 32000000 control points");
    let spike = "BEZ224\n0 0 0 1 1 0 0 1 2 0 0 1\n0 1 0 1 1e12 1e12 1e12 1e12 2 1 0 1\n\
                 0 2 0 1 1 2 0 1 2 2 0 1";
    assert_refused("a.bez", spike, "turns too sharply");
}

/// A mesh whose accessor has no buffer, and so takes no room.
fn gltf(triangles: usize, targets: usize, nodes: Vec<Value>) -> String {
    let positions = json!({ "POSITION": 0 });
    let model = json!({
        "asset": { "version": "2.0" },
        "accessors": [
            { "componentType": 5126, "type": "VEC3", "count": 3 * triangles, "min": [0, 0, 0], "max": [0, 0, 0] },
            { "componentType": 5126, "type": "VEC3", "count": 1_000_001 },
        ],
        "meshes": [{
            "primitives": [{ "attributes": positions, "targets": vec![&positions; targets] }],
            "weights": vec![0.5; targets],
        }],
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "nodes": nodes,
    });
    model.to_string()
}

#[test]
fn models() {
    let plain = |count| vec![json!({ "mesh": 0 }); count];
    assert_refused("a.gltf", gltf(10_000_001, 0, plain(1)), "over the limit of 10000000");
    assert_refused("a.gltf", gltf(8_333_334, 0, plain(6)), "over the limit of 50000000");
    assert_refused("a.gltf", gltf(1, 65, plain(1)), "over 64 morph targets");
    let copies = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 1 } } });
    let crowd = vec![json!({ "mesh": 0, "extensions": copies })];
    assert_refused("a.gltf", gltf(1, 0, crowd), "limit of 1000000 nodes");
    assert_refused("a.obj", format!("v 0 0 0\nf{}", " 1".repeat(10_001)), "corners, not 10001");
}

#[test]
fn a_picture() {
    let (mut png, mut options) = (Cursor::new(Vec::new()), LoadOptions::default());
    image::GrayImage::new(16_386, 2).write_to(&mut png, image::ImageFormat::Png).unwrap();
    options.texture = Some("a.png".into());
    let files = [("a.png", &png.get_ref()[..]), ("a.pgm", b"P2 2 2 9 0 1 2 3")];
    assert_refused_with(&files, &options, "over 16385 pixels a side");
}

/// The header of an 8-bit TIFF of two rows, in one strip.
fn tiff(columns: u32, bands: u32) -> Vec<u8> {
    let tags = [(256, columns), (257, 2), (258, 8), (262, 1), (273, 0), (277, bands), (279, 8)];
    let entry = |(tag, value): (u32, u32)| [tag | 4 << 16, 1, value].map(u32::to_le_bytes).concat();
    [b"II*\0\x08\0\0\0\x07\0".to_vec(), tags.map(entry).concat(), vec![0; 4]].concat()
}

fn exr(channels: usize) -> Vec<u8> {
    use exr::prelude::*;
    let channel = |at| AnyChannel::new(&*format!("{at}.y"), FlatSamples::F32(vec![0.0; 4]));
    let (channels, mut file) =
        (AnyChannels::sort((0..channels).map(channel).collect()), Vec::new());
    let picture = Image::from_channels((2, 2), channels);
    picture.write().non_parallel().to_buffered(Cursor::new(&mut file)).unwrap();
    file
}

#[test]
fn heightmaps() {
    assert_refused("a.pgm", "P5 16386 2 255 ", "from 2 to 16385 a side");
    assert_refused("a.asc", "ncols 2 nrows 2 cellsize 1\n0 0\n0 1.000001e9", "limit of 1e9");
    assert_refused("a.asc", "ncols 2 nrows 2 cellsize 1.000001e9\n0 0\n0 1", "cannot be");
    assert_refused("a.tif", tiff(2, 65), "65 bands; the limit is 64");
    assert_refused("a.exr", exr(65), "65 channels; the limit is 64");
    let mut averaged = LoadOptions::default();
    averaged.max_samples = Some(99);
    assert_refused_with(&[("a.pgm", b"P5 32771 32770 255 ")], &averaged, "too many to decode");
    assert_refused_with(
        &[("a.tif", &tiff(4_194_305, 1))],
        &averaged,
        "over 4194304 samples a side",
    );
}

#[test]
fn files_archives_and_folders() {
    let folder = tempfile::tempdir().unwrap();
    let sparse = folder.path().join("a.raw");
    std::fs::File::create(&sparse).unwrap().set_len((5 << 30) + 1).unwrap();
    assert!(refusal_on_disk(&sparse).contains("over the limit of 5 GiB"));
    std::fs::remove_file(sparse).unwrap();

    let tile = b"ncols 2 nrows 2 xllcorner 0 yllcorner 0 cellsize 1\n0 0\n0 1";
    let claiming = |name: &str, size: u32| {
        let mut zip = crate::quake3::archive(&[(name.into(), tile.into())]);
        let directory = zip.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
        zip[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        zip
    };
    assert_refused("a.zip", claiming("a.asc", (2 << 30) + 1), "unpacks to over 2 GiB");
    assert_refused("a.pk3", claiming("maps/a.bsp", (256 << 20) + 1), "limit of 256 MiB");

    let path = |number: u32| folder.path().join(format!("{number}.asc"));
    for number in 0..10_001 {
        // Links are quicker to make than files. NTFS allows 1,023 to one file.
        match number % 1000 {
            0 => std::fs::write(path(number), tile).unwrap(),
            past => std::fs::hard_link(path(number - past), path(number)).unwrap(),
        }
    }
    assert!(refusal_on_disk(folder.path()).contains("at most 10000 tiles"));
}

#[test]
fn scene_files() {
    let (surface, flat) = ("[[surface]]\nfile = 'a.bpt'\n", b"1\n1 1\n0 0 0 1 0 0 0 1 0 1 1 0");
    for (rest, cause) in [
        (" ".repeat((16 << 20) + 1 - surface.len()), "at most 16 MiB"),
        (surface.repeat(256), "at most 256 surfaces"),
        ("[[prop]]\nfile = 'a.obj'\nscatter = 1_000_001".into(), "over the limit of 1000000"),
        ("offset = [0, 1.000001e12, 0]".into(), "1e12"),
    ] {
        let text = format!("{surface}{rest}");
        let triangle = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
        let files = [("a.toml", text.as_bytes()), ("a.bpt", flat), ("a.obj", triangle)];
        assert_refused_with(&files, &LoadOptions::default(), cause);
    }
}

#[test]
fn a_mesh() {
    // Each is 8,192 triangles at level 64, and 12,207 would fit.
    let square = |at: u32| {
        let corner = [at % 128, at / 128].map(|it| f64::from(3 * it));
        std::array::from_fn(|it| [corner[0] + (it % 4) as f64, 0.0, corner[1] + (it / 4) as f64])
    };
    let scene = Scene::from_patches(&Vec::from_iter((0..12_208).map(square))).unwrap();
    let mut renderer = crate::common::renderer(&scene.into(), |it| it.level = Some(64));
    let message = renderer.mesh(piste::Scope::Whole).err().unwrap().to_string();
    assert!(message.contains("the limit is 100000000"), "{message}");
}
