//! Writes models into the current folder. Each function returns its file's name.

use crate::ground::{file, picture};
use glam::DVec3;
use piste_support::lump;
use piste_support::mountains::jitter;
use serde_json::json;
use std::f64::consts::TAU;
use std::fmt::Write;

/// The same point of the cube from −1 to 1 for the same number.
pub fn point(number: usize) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| jitter(3 * number as u64 + axis)))
}

/// The text of an OBJ. Its indices are negative, so that each part stands alone.
#[derive(Default)]
struct Obj(String);

impl Obj {
    fn part(&mut self, corners: &[DVec3], faces: impl IntoIterator<Item = Vec<usize>>) {
        for DVec3 { x, y, z } in corners {
            _ = writeln!(self.0, "v {x:.4} {y:.4} {z:.4}");
        }
        for face in faces {
            let indices = face.iter().map(|corner| format!(" -{}", corners.len() - corner));
            _ = writeln!(self.0, "f{}", String::from_iter(indices));
        }
    }

    /// A level square of 1 m, with the whole of a material's texture on it.
    fn square(&mut self, corner: DVec3, material: usize) {
        self.part(
            &[DVec3::ZERO, DVec3::Z, DVec3::X + DVec3::Z, DVec3::X].map(|it| corner + it),
            [],
        );
        _ = writeln!(self.0, "usemtl m{material}\nf -4/1 -3/2 -2/3 -1/4");
    }

    /// Starts a model of squares, with a material for each of these textures.
    fn textured(folder: &str, textures: impl Iterator<Item = String>) -> Self {
        let materials = textures.enumerate().map(|(at, it)| format!("newmtl m{at}\n{it}\n"));
        file(&format!("{folder}/squares.mtl"), String::from_iter(materials));
        Self("mtllib squares.mtl\nvt 0 1\nvt 0 0\nvt 1 0\nvt 1 1\n".into())
    }
}

fn on_circle(step: usize, steps: usize) -> DVec3 {
    let (sine, cosine) = (TAU * step as f64 / steps as f64).sin_cos();
    DVec3::new(cosine, 0.0, -sine)
}

pub fn lump(faces: usize) -> String {
    let across = (faces / 4).isqrt() as u32;
    file("lump.obj", lump::obj(2 * across, across))
}

/// Long thin prisms of 32 triangles, which cross one another at all angles.
pub fn rods(count: usize) -> String {
    const SIDES: usize = 16;
    let mut obj = Obj::default();
    for ends in (0..count).map(|rod| [point(2 * rod), point(2 * rod + 1)].map(|it| 10.0 * it)) {
        let turn = glam::DQuat::from_rotation_arc(DVec3::Y, (ends[1] - ends[0]).normalize());
        let ring =
            (0..SIDES).flat_map(|side| ends.map(|it| it + turn * on_circle(side, SIDES) / 20.0));
        let sides =
            (0..SIDES).map(|side| [0, 2, 3, 1].map(|it| (2 * side + it) % (2 * SIDES)).into());
        obj.part(&Vec::from_iter(ring), sides);
    }
    file("rods.obj", obj.0)
}

/// Slivers that all meet at one tip.
pub fn cone(faces: usize) -> String {
    let (mut obj, rim) = (Obj::default(), (0..faces).map(|side| on_circle(side, faces)));
    let corners = Vec::from_iter(rim.chain([2.0 * DVec3::Y]).map(|it| 10.0 * it));
    obj.part(&corners, (0..faces).map(|side| vec![side, (side + 1) % faces, faces]));
    file("cone.obj", obj.0)
}

/// Boxes that do not touch.
pub fn loose_parts(count: usize) -> String {
    const SIDES: [[usize; 4]; 6] =
        [[0, 4, 6, 2], [1, 3, 7, 5], [2, 6, 7, 3], [0, 1, 5, 4], [0, 2, 3, 1], [4, 5, 7, 6]];
    let mut obj = Obj::default();
    for middle in (0..count).map(|part| point(part) * DVec3::new(100.0, 10.0, 100.0)) {
        let corner = |at: usize| DVec3::from([1, 2, 4].map(|bit| f64::from(at & bit != 0)));
        obj.part(&Vec::from_iter((0..8).map(|at| middle + 0.3 * corner(at))), SIDES.map(Vec::from));
    }
    file("parts.obj", obj.0)
}

/// Squares that are mostly holes, one above another.
pub fn cut_outs(count: usize) -> String {
    let leaves = picture("leaves.png", 64, |x, y| {
        [60, 140, 50, 255 * u8::from(jitter((x / 4 + y / 4 * 16).into()) > 0.8)]
    });
    let mut obj = Obj::textured(".", [format!("map_Kd {leaves}")].into_iter());
    for layer in 0..count {
        obj.square(
            point(layer) * DVec3::new(0.1, 0.0, 0.1) + DVec3::Y * layer as f64 / count as f64,
            0,
        );
    }
    file("stack.obj", obj.0)
}

/// A floor of squares, each with a texture of its own. Those are in the folder `textures`, and the
/// MTL puts `prefix` before that name.
pub fn tiles(count: usize, side: u32, prefix: &str) -> String {
    let folder = format!("floor-{count}-{side}");
    let textures = (0..count as u32).map(|tile| {
        let [red, green, ..] = tile.to_le_bytes();
        let pixel = |x: u32, y: u32| [red ^ x as u8, green ^ y as u8, (x * y / 8) as u8, 255];
        picture(&format!("{folder}/textures/{tile}.png"), side, pixel);
        format!("map_Kd {prefix}textures/{tile}.png")
    });
    let (mut obj, columns) = (Obj::textured(&folder, textures), count.isqrt());
    for tile in 0..count {
        obj.square(DVec3::new((tile % columns) as f64, 0.0, (tile / columns) as f64), tile);
    }
    file(&format!("{folder}/floor.obj"), obj.0)
}

/// A glTF of so many triangles, each on a node that its one clip moves.
pub fn animated(nodes: usize) -> String {
    let (corners, times) = ([0., 0., 0., 1., 0., 0., 0., 1., 0.], [0., 1.]);
    let scales = [1., 1., 1., 0.5, 2., 0.5];
    let floats = [&corners[..], &times, &scales].concat();
    let buffer = file("clip.bin", piste_support::bsp::floats(floats));
    let accessor = |offset: usize, count: usize, kind: &str| json!({ "bufferView": 0, "byteOffset": 4 * offset, "componentType": 5126, "count": count, "type": kind });
    let mut accessors = [accessor(0, 3, "VEC3"), accessor(9, 2, "SCALAR"), accessor(11, 2, "VEC3")];
    (accessors[0]["min"], accessors[0]["max"]) = (json!([0, 0, 0]), json!([1, 1, 0]));
    (accessors[1]["min"], accessors[1]["max"]) = (json!([0]), json!([1]));
    let node = |at| json!({ "mesh": 0, "translation": (5.0 * point(at)).to_array() });
    let channel = |at| json!({ "sampler": 0, "target": { "node": at, "path": "scale" } });
    let model = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": buffer, "byteLength": 68 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 68 }],
        "accessors": accessors,
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "nodes": Vec::from_iter((0..nodes).map(node)),
        "scenes": [{ "nodes": Vec::from_iter(0..nodes) }],
        "animations": [{
            "samplers": [{ "input": 1, "output": 2 }],
            "channels": Vec::from_iter((0..nodes).map(channel)),
        }],
    });
    file("clip.gltf", model.to_string())
}
