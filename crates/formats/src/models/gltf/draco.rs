//! Unpacks the primitives of `KHR_draco_mesh_compression` into ordinary accessors.

use super::document::Document;
use super::extensions::DRACO;
use crate::draft::limits::{MAX_TRIANGLES, MAX_UNPACKED_BYTES};
use draco_core::{
    DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointAttribute, PointIndex,
};
use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::mesh::{Mode, Primitive};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index};
use serde_json::Value;

pub fn unpack(document: &mut Document) -> Result<(), String> {
    for mesh in 0..document.root.meshes.len() {
        for at in 0..document.root.meshes[mesh].primitives.len() {
            let record =
                document.json["meshes"][mesh]["primitives"][at]["extensions"][DRACO].clone();
            let mut primitive = document.root.meshes[mesh].primitives[at].clone();
            if record.is_object()
                && matches!(primitive.mode, Valid(Mode::Triangles | Mode::TriangleStrip))
            {
                replace(document, &record, &mut primitive)
                    .map_err(|cause| format!("mesh {mesh}: its Draco data {cause}"))?;
                document.root.meshes[mesh].primitives[at] = primitive;
            }
        }
    }
    Ok(())
}

/// Gives a primitive new accessors: its own have no bytes, so other primitives may share them.
fn replace(
    document: &mut Document,
    record: &Value,
    primitive: &mut Primitive,
) -> Result<(), String> {
    let mesh = decode(document, record)?;
    for (name, accessor) in &mut primitive.attributes {
        let Valid(name) = name else { continue };
        let Some(id) = record["attributes"][name.to_string()].as_u64() else { continue };
        let lacking = || format!("has no `{:.40}` that can be read", name.to_string());
        let attribute = mesh.attribute_by_unique_id(id as u32).ok_or_else(lacking)?;
        let (kind, shape) = layout(attribute).ok_or_else(lacking)?;
        let (count, size) = (mesh.num_points(), kind.size() * shape.multiplicity());
        document.check_room(count.saturating_mul(size))?;
        let bytes = values(attribute, count, size).ok_or_else(lacking)?;
        *accessor = add(document, bytes, (kind, shape), Some(*accessor));
    }
    document.check_room(12 * mesh.num_faces())?;
    let indices = mesh.faces().iter().flatten().flat_map(|point| point.0.to_le_bytes());
    primitive.indices =
        Some(add(document, indices.collect(), (ComponentType::U32, Type::Scalar), None));
    primitive.mode = Valid(Mode::Triangles);
    Ok(())
}

fn decode(document: &Document, record: &Value) -> Result<Mesh, String> {
    let view =
        record["bufferView"].as_u64().filter(|&at| at < document.root.buffer_views.len() as u64);
    let view = view.ok_or("is in no buffer view")?;
    let bytes = document.view(Index::new(view as u32), 0).map_err(|_| "is cut short")?;
    let mut limits = DecodeLimits::default();
    (limits.max_faces, limits.max_points) = (MAX_TRIANGLES as u64, 3 * MAX_TRIANGLES as u64);
    limits.max_decoded_bytes = MAX_UNPACKED_BYTES as u64;
    let (mut bytes, mut mesh) = (DecoderBuffer::new(bytes).with_limits(limits), Mesh::new());
    match MeshDecoder::new().decode(&mut bytes, &mut mesh) {
        Ok(()) => Ok(mesh),
        Err(fault) => Err(format!("cannot be read: {:.200}", fault.to_string())),
    }
}

fn layout(attribute: &PointAttribute) -> Option<(ComponentType, Type)> {
    let kind = match attribute.data_type() {
        DataType::Int8 => ComponentType::I8,
        DataType::Uint8 => ComponentType::U8,
        DataType::Int16 => ComponentType::I16,
        DataType::Uint16 => ComponentType::U16,
        DataType::Uint32 => ComponentType::U32,
        DataType::Float32 => ComponentType::F32,
        _ => return None,
    };
    let shapes = [Type::Scalar, Type::Vec2, Type::Vec3, Type::Vec4];
    Some((kind, *shapes.get(usize::from(attribute.num_components()).checked_sub(1)?)?))
}

/// Each point's value in turn. Draco stores equal values once.
fn values(attribute: &PointAttribute, points: usize, size: usize) -> Option<Vec<u8>> {
    let (stride, mut bytes) = (attribute.byte_stride() as usize, Vec::new());
    for point in 0..points as u32 {
        let start = (attribute.mapped_index(PointIndex(point)).0 as usize).checked_mul(stride)?;
        bytes.extend(attribute.buffer().data().get(start..)?.get(..size)?);
    }
    Some(bytes)
}

/// Adds an accessor, which takes its bounds and its scale from the one that it replaces.
fn add(
    document: &mut Document,
    bytes: Vec<u8>,
    (kind, shape): (ComponentType, Type),
    replaced: Option<Index<Accessor>>,
) -> Index<Accessor> {
    let count = bytes.len() / (kind.size() * shape.multiplicity());
    let record = replaced.map_or(Value::Null, |it| document.json["accessors"][it.value()].clone());
    let view = document.hold(bytes);
    let accessor = Accessor {
        buffer_view: Some(document.root.push(view)),
        byte_offset: None,
        count: count.into(),
        component_type: Valid(GenericComponentType(kind)),
        type_: Valid(shape),
        normalized: record["normalized"] == true,
        min: None,
        max: None,
        sparse: None,
        extensions: None,
        extras: Default::default(),
    };
    if let Some(records) = document.json["accessors"].as_array_mut() {
        records.push(record);
    }
    document.root.push(accessor)
}
