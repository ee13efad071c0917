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
fn world([x, y, z]: Point) -> [f64; 3] {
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
fn open(level: &Level) -> Arc<Scene> {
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
