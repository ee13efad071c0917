//! Faces bend only when that is asked for, and `auto` spares apexes and roofs.

use super::*;
use crate::common::{ball, plain};
use piste::{Appearance, Cast, Curving, Instance, Model, ModelVertex, Transform};
use std::f64::consts::TAU;

fn asking(curving: Option<Curving>) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.curve = curving;
    options
}

fn height(text: &str, curving: Option<Curving>, [x, z]: [f64; 2]) -> f64 {
    open("a.obj", text, &asking(curving)).top(x, z).unwrap().position[1]
}

/// With a radius of 1, and no base.
fn cone(sides: usize, tall: f64) -> Solid {
    let rim = (0..sides).map(|side| libm::sincos(TAU * side as f64 / sides as f64));
    Solid {
        points: rim.map(|(z, x)| DVec3::new(x, 0.0, z)).chain([DVec3::Y * tall]).collect(),
        polygons: (0..sides).map(|side| vec![sides, (side + 1) % sides, side]).collect(),
    }
}

#[test]
fn a_cone_keeps_its_apex_and_auto_rounds_only_its_rim() {
    for (sides, tall) in [(32, 2.0), (32, 0.3), (8, 1.0), (12, 6.0)] {
        for smoothing in ["", "s 1\n"] {
            let text = format!("{smoothing}{}", obj([cone(sides, tall)]));
            for x in [0.1, 0.5] {
                let [given, auto] =
                    [None, Some(Curving::Auto)].map(|it| height(&text, it, [x, 0.0]));
                assert!((given - tall * (1.0 - x)).abs() < 1e-6, "{given} of {sides}, {tall}");
                assert!((auto - given).abs() < 0.02 * tall, "{auto} of {sides}, {tall}");
            }
        }
    }
    // Halfway between two of eight corners, a flat face ends at 0.924.
    let (z, x) = libm::sincos(TAU / 16.0);
    let rounded = open("a.obj", obj([cone(8, 1.0)]), &asking(Some(Curving::Auto)));
    assert!(rounded.top(0.95 * x, 0.95 * z).is_some());
}

#[test]
fn low_roofs_stay_plane_and_are_shaded_so() {
    let roof = |points: &[[i8; 3]], polygons: &[&[usize]]| Solid {
        points: points.iter().map(|at| DVec3::from(at.map(f64::from))).collect(),
        polygons: polygons.iter().map(|it| it.to_vec()).collect(),
    };
    let eaves = [[-6, 0, 4], [6, 0, 4], [6, 0, -4], [-6, 0, -4]];
    let with = |more: &[[i8; 3]]| [&eaves[..], more].concat();
    let gable = roof(&with(&[[-6, 1, 0], [6, 1, 0]]), &[&[0, 1, 5, 4], &[2, 3, 4, 5]]);
    let hipped = roof(
        &with(&[[-2, 1, 0], [2, 1, 0]]),
        &[&[0, 1, 5, 4], &[2, 3, 4, 5], &[1, 2, 5], &[3, 0, 4]],
    );
    let pyramid = roof(&with(&[[0, 1, 0]]), &[&[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]]);
    let outline = [[-6, 0, 4], [14, 0, 4], [14, 0, -16], [6, 0, -16], [6, 0, -4], [-6, 0, -4]];
    let wings = roof(
        &[&outline[..], &[[-2, 1, 0], [10, 1, 0], [10, 1, -12]]].concat(),
        &[&[0, 1, 7, 6], &[1, 2, 8, 7], &[2, 3, 8], &[3, 4, 7, 8], &[4, 5, 6, 7], &[5, 0, 6]],
    );
    for (name, roof) in [("gable", gable), ("hipped", hipped), ("pyramid", pyramid), ("L", wings)] {
        let text = obj([roof]);
        for (smoothing, curving) in
            [("", None), ("", Some(Curving::Auto)), ("s 1\n", Some(Curving::Auto))]
        {
            let found = height(&format!("{smoothing}{text}"), curving, [0.5, 2.0]);
            assert!((found - 0.5).abs() < 1e-6, "{name} is at {found}");
        }
        let scene = open("a.obj", &text, &asking(None));
        let mesh = Renderer::new(scene).mesh(piste::Scope::Whole).unwrap();
        assert!(mesh.normals().iter().all(|normal| normal[1] < 0.99), "{name} has a soft ridge");
    }
}

#[test]
fn a_model_from_code_curves_only_when_it_is_asked_to() {
    let round = ball([255; 3]);
    let tips: Vec<ModelVertex> = round.vertices().to_vec();
    let mut given = Model::new();
    given.add_triangles(&tips, &[[0, 1, 2]], &Appearance::default()).unwrap();
    let mut asked = given.clone();
    asked.set_curving(Curving::On);
    let [flat, curved] = [given, asked].map(|model| {
        let mut renderer = Renderer::new(plain(2));
        let model = renderer.add_model(&model);
        renderer.add_instance(Instance::new(model, Transform::at([0.0, 5.0, 0.0]))).unwrap();
        renderer.cast(Cast::ray([0.0, 5.0, 0.0], [1.0; 3]), |_| true).unwrap().distance
    });
    assert!((flat - 3_f64.sqrt().recip()).abs() < 1e-9 && curved > 0.85, "{flat} {curved}");
}

#[test]
fn a_skinned_mesh_under_a_mirror_keeps_its_front() {
    use serde_json::json;
    let mut file = gltf(&[Solid::sheet(1, |u, v| DVec3::new(u, 0.0, v))], &[]);
    // Every vertex follows joint 0 alone. An accessor with no view holds zeros.
    let weights = "data:application/octet-stream;base64,/wAAAP8AAAD/AAAA/wAAAP8AAAD/AAAA";
    file["buffers"].as_array_mut().unwrap().push(json!({ "byteLength": 24, "uri": weights }));
    file["bufferViews"].as_array_mut().unwrap().push(json!({ "buffer": 1, "byteLength": 24 }));
    let four = |more: serde_json::Value| {
        let mut accessor = json!({ "componentType": 5121, "type": "VEC4", "count": 6 });
        accessor.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        accessor
    };
    let accessors = [four(json!({ "bufferView": 1, "normalized": true })), four(json!({}))];
    file["accessors"].as_array_mut().unwrap().extend(accessors);
    file["meshes"][0]["primitives"][0]["attributes"] =
        json!({ "POSITION": 0, "WEIGHTS_0": 1, "JOINTS_0": 2 });
    file["skins"] = json!([{ "joints": [1] }]);
    file["nodes"] =
        json!([{ "mesh": 0, "skin": 0 }, {}, { "scale": [-1, 1, 1], "children": [0, 1] }]);
    let mesh =
        Renderer::new(open("a.gltf", file, &asking(None))).mesh(piste::Scope::Whole).unwrap();
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|at| DVec3::from(mesh.positions()[at as usize]));
        assert!((b - a).cross(c - a).y > 0.0 && (a + b + c).x < 0.0);
    }
}
