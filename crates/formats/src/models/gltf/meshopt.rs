//! Unpacks the buffer views of `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use super::document::Document;
use bytemuck::{Pod, cast_slice_mut};
use optimesh::indexcodec::{decode_index_buffer, decode_index_sequence};
use optimesh::vertexcodec::decode_vertex_buffer;
use optimesh::vertexfilter as filters;
use serde_json::Value;

pub const NAMES: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

fn extension(record: &Value) -> Option<&Value> {
    NAMES.iter().find_map(|name| record["extensions"].get(name))
}

/// For each buffer, whether it only stands in for compressed views. Such a one seldom has any bytes.
pub fn fallbacks(json: &Value, buffers: usize) -> Vec<bool> {
    let mut uses = vec![None; buffers];
    for view in json["bufferViews"].as_array().into_iter().flatten() {
        let packed = extension(view);
        let named =
            [(&view["buffer"], packed.is_some()), (&packed.unwrap_or(view)["buffer"], false)];
        for (buffer, stands_in) in named {
            if let Some(known) = buffer.as_u64().and_then(|at| uses.get_mut(at as usize)) {
                *known = Some(stands_in && *known != Some(false));
            }
        }
    }
    let is_marked = |at| extension(&json["buffers"][at]).is_some_and(|it| it["fallback"] == true);
    Vec::from_iter((0..buffers).map(|at| uses[at].unwrap_or_else(|| is_marked(at))))
}

pub fn unpack(document: &mut Document) -> Result<(), String> {
    for index in 0..document.root.buffer_views.len() {
        if let Some(record) = extension(&document.json["bufferViews"][index]) {
            let named = |cause| format!("buffer view {index}: its meshopt data {cause}");
            let bytes = decode(document, record).map_err(named)?;
            document.root.buffer_views[index] = gltf::json::buffer::View {
                byte_stride: document.root.buffer_views[index].byte_stride,
                ..document.hold(bytes)
            };
        }
    }
    Ok(())
}

fn decode(document: &Document, record: &Value) -> Result<Vec<u8>, String> {
    let whole = |key: &str| match record[key].as_u64() {
        None if key == "byteOffset" && record[key].is_null() => Ok(0),
        None => Err(format!("needs a whole number for `{key}`")),
        Some(number) => Ok(usize::try_from(number).unwrap_or(usize::MAX)),
    };
    let (count, stride, length) = (whole("count")?, whole("byteStride")?, whole("byteLength")?);
    let rest = document.buffer(whole("buffer")?).get(whole("byteOffset")?..);
    let packed = rest.and_then(|it| it.get(..length)).ok_or("runs past the end of its buffer")?;
    let size = count.saturating_mul(stride);
    document.check_room(size)?;
    let mut bytes = vec![0; size];
    let mode = record["mode"].as_str().unwrap_or_default();
    let is_whole = match (mode, stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
            decode_vertex_buffer(&mut bytes, count, stride, packed).is_ok()
        }
        ("TRIANGLES", _) if count % 3 != 0 => false,
        ("TRIANGLES", 2) => {
            typed::<u16, _>(&mut bytes, |it| decode_index_buffer(it, packed).is_ok())
        }
        ("TRIANGLES", 4) => {
            typed::<u32, _>(&mut bytes, |it| decode_index_buffer(it, packed).is_ok())
        }
        ("INDICES", 2) => {
            typed::<u16, _>(&mut bytes, |it| decode_index_sequence(it, packed).is_ok())
        }
        ("INDICES", 4) => {
            typed::<u32, _>(&mut bytes, |it| decode_index_sequence(it, packed).is_ok())
        }
        _ => return Err(format!("cannot have the mode `{mode:.20}` at a stride of {stride}")),
    };
    if !is_whole {
        return Err("is damaged".into());
    }
    match (record["filter"].as_str().unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => typed(&mut bytes, filters::decode_filter_oct8),
        ("OCTAHEDRAL", 8) => typed(&mut bytes, filters::decode_filter_oct16),
        ("QUATERNION", 8) => typed(&mut bytes, filters::decode_filter_quat),
        ("EXPONENTIAL", 4..) => typed(&mut bytes, filters::decode_filter_exp),
        ("COLOR", 4) => filters::decode_filter_color8(&mut bytes),
        ("COLOR", 8) => typed(&mut bytes, filters::decode_filter_color16),
        (filter, _) => {
            return Err(format!("cannot have the filter `{filter:.20}` at a stride of {stride}"));
        }
    }
    Ok(bytes)
}

/// Lets `change` see bytes as wider numbers. They are copied, since they need not be aligned.
fn typed<T: Pod, R>(bytes: &mut [u8], change: impl FnOnce(&mut [T]) -> R) -> R {
    let mut numbers: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
    let result = change(&mut numbers);
    bytes.copy_from_slice(cast_slice_mut(&mut numbers));
    result
}
