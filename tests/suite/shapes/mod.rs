//! A model keeps the shape, the faces and the cover that it was given.

mod cover;
mod cracks;
mod curving;
mod holes;

use glam::DVec3;
use piste::{Camera, LoadOptions, Renderer, Scene};
use std::fmt::Write;
use std::sync::Arc;

const SIZE: [usize; 2] = [320, 224];

/// A polygon mesh, for writing as a file.
#[derive(Clone, Default)]
struct Solid {
    points: Vec<DVec3>,
    polygons: Vec<Vec<usize>>,
}

impl Solid {
    /// From 0 to 1 on each axis.
    fn cube() -> Self {
        let corner = |at: u8| DVec3::from([4, 2, 1].map(|bit| f64::from(at & bit != 0)));
        let sides =
            [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
        Self { points: (0..8).map(corner).collect(), polygons: sides.map(Vec::from).into() }
    }

    /// `cells`² squares, with a point for each pair of parameters from 0 to 1.
    fn sheet(cells: usize, point: impl Fn(f64, f64) -> DVec3) -> Self {
        let (side, share) = (cells + 1, |at: usize| at as f64 / cells as f64);
        let firsts = (0..cells * side).filter(|at| at % side < cells);
        Self {
            points: (0..side * side).map(|at| point(share(at % side), share(at / side))).collect(),
            polygons: firsts.map(|at| vec![at, at + side, at + side + 1, at + 1]).collect(),
        }
    }

    fn moved(&self, mut place: impl FnMut(DVec3) -> DVec3) -> Self {
        Self { points: self.points.iter().map(|&at| place(at)).collect(), ..self.clone() }
    }

    fn triangles(&self) -> Vec<[usize; 3]> {
        let fan =
            |it: &Vec<usize>| Vec::from_iter(it[1..].windows(2).map(|to| [it[0], to[0], to[1]]));
        self.polygons.iter().flat_map(fan).collect()
    }
}

fn obj(parts: impl IntoIterator<Item = Solid>) -> String {
    let mut text = String::new();
    for Solid { points, polygons } in parts {
        points.iter().for_each(|at| writeln!(text, "v {} {} {}", at.x, at.y, at.z).unwrap());
        for polygon in polygons {
            let corners = polygon.iter().map(|at| format!(" -{}", points.len() - at));
            writeln!(text, "f{}", String::from_iter(corners)).unwrap();
        }
    }
    text
}

/// A `.gltf` of these meshes, in 32-bit floats, with a node for each mesh number and translation.
fn gltf(meshes: &[Solid], nodes: &[(usize, DVec3)]) -> serde_json::Value {
    use base64::Engine;
    use serde_json::json;
    let mut file = json!({ "asset": { "version": "2.0" }, "materials": [{ "doubleSided": true }] });
    let mut add = |list: &str, item| match file[list].as_array_mut() {
        Some(items) => items.push(item),
        None => file[list] = json!([item]),
    };
    for (index, mesh) in meshes.iter().enumerate() {
        let corners = mesh.triangles().concat().into_iter().map(|at| mesh.points[at].as_vec3());
        let bytes =
            Vec::from_iter(corners.clone().flat_map(|at| at.to_array()).flat_map(f32::to_le_bytes));
        let [min, max] = [glam::Vec3::min, glam::Vec3::max]
            .map(|limit| corners.clone().reduce(limit).unwrap().to_array());
        let data = base64::engine::general_purpose::STANDARD.encode(&bytes);
        let uri = format!("data:application/octet-stream;base64,{data}");
        add("buffers", json!({ "byteLength": bytes.len(), "uri": uri }));
        add("bufferViews", json!({ "buffer": index, "byteLength": bytes.len() }));
        add(
            "accessors",
            json!({
                "bufferView": index, "componentType": 5126, "type": "VEC3", "count": bytes.len() / 12,
                "min": min, "max": max,
            }),
        );
        add(
            "meshes",
            json!({ "primitives": [{ "attributes": { "POSITION": index }, "material": 0 }] }),
        );
    }
    for (mesh, at) in nodes {
        add("nodes", json!({ "mesh": mesh, "translation": at.to_array() }));
    }
    file
}

fn open(name: &str, text: impl ToString, options: &LoadOptions) -> Arc<Scene> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text.to_string()).unwrap();
    Scene::load(folder.path().join(name), options).unwrap().into()
}

/// Which pixels show anything but sky. The frame must keep its budget.
fn covered(renderer: &mut Renderer, camera: &Camera) -> Vec<bool> {
    let mut depths = vec![0; SIZE[0] * SIZE[1]];
    let stats = renderer.render_depth(camera, SIZE, &mut depths).unwrap();
    assert!(stats.triangles <= renderer.settings().budget as usize);
    depths.into_iter().map(|depth| depth < u16::MAX).collect()
}
