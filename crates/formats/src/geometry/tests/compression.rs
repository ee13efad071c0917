//! glTF meshes that meshopt or Draco has packed.

use super::gltf::{add_view, content, floats, points, triangle};
use super::*;
use optimesh::{indexcodec, vertexcodec};
use serde_json::{Value, json};

/// The triangle, with its positions in the exponential filter and its indices in this mode.
fn packed(name: &str, mode: &str) -> Value {
    let (mut file, mut room) = (triangle(), [0; 1024]);
    let whole = [0_u32, 0, 0, 1, 0, 0, 0, 1, 0].map(u32::to_le_bytes);
    let length = vertexcodec::encode_vertex_buffer(&mut room, whole.as_flattened(), 3, 12);
    let positions = room[..length].to_vec();
    let length = match mode {
        "TRIANGLES" => indexcodec::encode_index_buffer(&mut room, &[0, 1, 2]),
        _ => indexcodec::encode_index_sequence(&mut room, &[0, 1, 2]),
    };
    for (view, bytes, stride, mode, filter) in [
        (0, &positions[..], 12, "ATTRIBUTES", "EXPONENTIAL"),
        (1, &room[..length], 2, mode, "NONE"),
    ] {
        file["bufferViews"][view]["extensions"][name] = json!({
            "buffer": add_view(&mut file, bytes), "byteLength": bytes.len(),
            "count": 3, "byteStride": stride, "mode": mode, "filter": filter,
        });
        file["buffers"][view] = json!({ "byteLength": 3 * stride });
    }
    (file["accessors"][1]["componentType"], file["extensionsRequired"]) =
        (5123.into(), json!([name]));
    file
}

#[test]
fn meshopt_is_read_by_either_name_and_needs_no_fallback() {
    for name in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        for mode in ["TRIANGLES", "INDICES"] {
            assert_eq!(points(&content(&packed(name, mode))), points(&content(&triangle())));
        }
    }
}

#[test]
fn faults_in_packed_meshes_are_named() {
    let name = "EXT_meshopt_compression";
    for (view, key, value, cause) in [
        (0, "count", json!(1e12), "unpacks to over the limit"),
        (0, "count", json!(-1), "a whole number for `count`"),
        (0, "count", json!(900), "is damaged"),
        (0, "byteStride", json!(6), "at a stride of 6"),
        (0, "byteLength", json!(9), "is damaged"),
        (0, "byteOffset", json!(1), "past the end"),
        (0, "buffer", json!(99), "past the end"),
        (0, "filter", json!("QUATERNION"), "the filter `QUATERNION`"),
        (1, "count", json!(4), "is damaged"),
        (1, "mode", json!("LINES"), "the mode `LINES`"),
    ] {
        let mut file = packed(name, "TRIANGLES");
        file["bufferViews"][view]["extensions"][name][key] = value;
        let message = refusal("a.gltf", &file.to_string());
        assert!(
            message.contains(&format!("view {view}: its meshopt")) && message.contains(cause),
            "{message}"
        );
    }
    let mut file = triangle();
    let junk = add_view(&mut file, &floats(&[1.0; 9]));
    for (view, cause) in [(junk, "Draco data cannot be read"), (9, "is in no buffer view")] {
        file["meshes"][0]["primitives"][0]["extensions"] =
            json!({ "KHR_draco_mesh_compression": { "bufferView": view } });
        assert!(refusal("a.gltf", &file.to_string()).contains(cause));
    }
}

#[test]
fn every_filter_takes_any_bytes() {
    let (mut next, name) = (random(5), "KHR_meshopt_compression");
    let mut byte = || [0, 0, 127, 128, 255, (next() * 256.0) as u8][(next() * 6.0) as usize];
    let (noise, mut room) = (Vec::from_iter((0..80_000).map(|_| byte())), vec![0; 160_000]);
    for (filter, stride) in [
        ("OCTAHEDRAL", 4),
        ("OCTAHEDRAL", 8),
        ("QUATERNION", 8),
        ("EXPONENTIAL", 4),
        ("COLOR", 4),
        ("COLOR", 8),
    ] {
        let (mut file, count) = (triangle(), noise.len() / stride);
        let length = vertexcodec::encode_vertex_buffer(&mut room, &noise, count, stride);
        let view = add_view(&mut file, &room[..length]);
        file["bufferViews"][view]["extensions"][name] = json!({
            "buffer": view, "byteLength": length,
            "count": count, "byteStride": stride, "mode": "ATTRIBUTES", "filter": filter,
        });
        assert_eq!(points(&content(&file)).len(), 3);
    }
}
