//! Files on disk become scenes, whatever their names.

use super::*;
use crate::fixtures::{picture, renderer, unlit};
use crate::{Camera, Settings};
use std::path::PathBuf;

/// A scratch folder with one small file of each kind.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// `maps/ramp.png` and its headerless twin `maps/ramp.bin` have 17 samples a side and rise
    /// eastward over the full range. `dome.bpt` is 3 m square. `art/cone.obj` is 1 m tall.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let level = |column: u32| (column * 65_535 / 16) as u16;
        folder.write(
            "maps/ramp.bin",
            Vec::from_iter((0..289).flat_map(|at| level(at % 17).to_le_bytes())),
        );
        let ramp = image::ImageBuffer::from_fn(17, 17, |column, _| image::Luma([level(column)]));
        ramp.save(folder.path("maps/ramp.png")).unwrap();
        folder.write("dome.bpt", "1\n2 1\n0 0 0\n1.5 2 0\n3 0 0\n0 0 3\n1.5 2 3\n3 0 3\n");
        folder.write(
            "art/cone.obj",
            "v 0 1 0\nv -1 0 1\nv 1 0 1\nv 0 0 -1\nf 1 2 3\nf 1 3 4\nf 1 4 2",
        );
        image::RgbImage::new(2, 2).save(folder.path("art/check.png")).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn load(
        &self,
        name: &str,
        content: impl AsRef<[u8]>,
        flags: &LoadOptions,
    ) -> Result<Scene> {
        self.write(name, content);
        Scene::load(self.path(name), flags)
    }
}

#[test]
fn content_picks_the_reader_whatever_the_name() {
    let folder = Folder::new();
    folder.write("scene.toml", "[[surface]]\nfile = 'dome.bpt'");
    for (source, format) in [
        ("maps/ramp.png", "png"),
        ("dome.bpt", "bpt"),
        ("art/cone.obj", "obj"),
        ("scene.toml", "toml"),
    ] {
        let bytes = std::fs::read(folder.path(source)).unwrap();
        for name in ["bare", "WRONG.OBJ"] {
            let scene = folder.load(name, &bytes, &LoadOptions::default()).unwrap();
            assert_eq!(scene.info().format, format, "{source} as {name}");
        }
    }
}

#[test]
fn what_is_no_scene_is_refused_by_name() {
    let folder = Folder::new();
    folder.write("empty.png", "");
    folder.write("blank", " \n\n");
    folder.write("letter.txt", "Dear all");
    for (name, cause) in [
        ("absent.png", "os error"),
        ("empty.png", "the file is empty"),
        ("blank", "the file is blank"),
        ("letter.txt", "this text is not a heightmap"),
        ("maps", "this is a folder"),
    ] {
        let message = Scene::load(folder.path(name), &LoadOptions::default()).err().unwrap();
        let message = message.to_string();
        assert!(message.contains(&format!("{name}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn an_option_that_cannot_apply_is_noted() {
    let options =
        LoadOptions { cell: Some([2.0; 2]), up: Some(crate::Up::Y), ..Default::default() };
    let scene = Scene::load(Folder::new().path("dome.bpt"), &options).unwrap();
    assert_eq!(scene.info().notes, ["--cell is ignored: it is for heightmap files"]);
}

#[test]
fn a_map_at_utm_coordinates_draws_as_it_does_at_the_origin() {
    let folder = Folder::new();
    let heights: String = (0..144).map(|at| format!("{} ", 1500 + at * at % 37)).collect();
    let [here, there] = ["0 yllcorner 0", "652345.5 yllcorner 5170987.5"].map(|corner| {
        let text = format!("ncols 12 nrows 12 xllcorner {corner} cellsize 30\n{heights}");
        let scene = folder.load("a.asc", text, &LoadOptions::default()).unwrap();
        let camera: Camera = scene.tour().camera(0.0);
        picture(&mut renderer(&unlit(scene.content), Settings::default()), &camera, [64, 48])
    });
    assert!(here.1.triangles > 100 && here.0 == there.0);
}
