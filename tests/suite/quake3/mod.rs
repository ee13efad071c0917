//! Quake 3 levels: a small one that the tests write, and a free game's own.

mod drawing;
mod level;
mod movers;
mod openarena;
mod reading;
mod shaders;

pub use level::{Level, archive, assets};

use glam::DVec3;
use level::Point;
use piste::{Camera, LoadOptions, Scene};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// From the game's units and axes.
pub fn world([x, y, z]: Point) -> [f64; 3] {
    [x, z, -y].map(|units| f64::from(units) * 0.0254)
}

fn camera(eye: Point, target: Point) -> Camera {
    Camera::new(world(eye), world(target))
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    DVec3::from(a).distance(b.into())
}

fn write(folder: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, bytes).unwrap();
    path
}

/// From one archive with all its assets.
pub fn open(level: &Level) -> Arc<Scene> {
    let (folder, mut files) = (tempfile::tempdir().unwrap(), level::assets());
    files.push(("maps/test.bsp".into(), level.bytes()));
    let path = write(folder.path(), "test.pk3", &archive(&files));
    Scene::load(path, &LoadOptions::default()).unwrap().into()
}

fn with_map(name: &str) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.map = Some(name.into());
    options
}

#[test]
fn a_scene_file_names_a_level_and_stands_props_in_it() {
    let (folder, mut files) = (tempfile::tempdir().unwrap(), level::assets());
    files.extend(["one", "two"].map(|name| (format!("maps/{name}.bsp"), Level::new(None).bytes())));
    let game = write(folder.path(), "game.pk3", &archive(&files));
    let open = |more: &str| {
        let text = format!("[[surface]]\nfile = 'game.pk3'\n{more}");
        Scene::load(write(folder.path(), "scene.toml", text.as_bytes()), &LoadOptions::default())
    };
    let (alone, named) =
        (Scene::load(game, &with_map("two")).unwrap(), open("map = 'two'").unwrap());
    assert!(named.bounds() == alone.bounds() && named.tour() == alone.tour());
    let furnished = open("map = 'two'\n[[prop]]\nmodel = 'rock'\nposition = [0, 0, 0]").unwrap();
    assert_eq!(furnished.info().props, alone.info().props + 1);
    let (camera, mut pixels) = (furnished.tour().camera(0.0), [0; 64]);
    piste::Renderer::new(furnished).render(&camera, [8, 8], &mut pixels).unwrap();
    for (more, wanted) in [
        ("map = 'three'", "`map` may be: one, two"),
        ("map = 'two'\noffset = [1, 0, 0]", "no offset"),
    ] {
        let error = open(more).map(drop).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
}
