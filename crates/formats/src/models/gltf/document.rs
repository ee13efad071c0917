//! Parses glTF's JSON into its records and buffers, and checks every reference between records.

use super::container::{self, Resource};
use crate::draft::Draft;
use crate::input::Input;
use gltf::json::mesh::Semantic;
use gltf::json::validation::{Checked, Error, Validate};
use gltf::json::{Index, Path, Root, buffer};
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The extensions that are read.
const EXTENSIONS: [&str; 6] = [
    "EXT_mesh_gpu_instancing",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
];
pub const WEBP: &str = "EXT_texture_webp";

pub struct Document<'a> {
    pub root: Root,
    /// The raw JSON, for what `root` lacks: most extensions, and transforms in double precision.
    pub json: Value,
    /// For each buffer, an index into `data`. Several may name one file.
    buffers: Vec<usize>,
    data: Vec<Cow<'a, [u8]>>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &str, binary: Option<&'a [u8]>, draft: &mut Draft) -> Result<Self, String> {
        let mut json: Value = serde_json::from_str(text).map_err(|fault| match fault.is_eof() {
            true => format!("cut short: its JSON ends in line {}", fault.line()),
            false => format!("its JSON is damaged: {fault}"),
        })?;
        tidy(&mut json);
        check_version(&json)?;
        check_extensions(&json, draft)?;
        let root = records(&json)?;
        check_references(&root)?;
        container::record_names(&json, draft);
        for (key, note) in [
            ("animations", "its animations are not played"),
            ("cameras", "its cameras are not used"),
        ] {
            if json[key].get(0).is_some() {
                draft.note(note);
            }
        }
        let mut document = Self { root, json, buffers: Vec::new(), data: Vec::new() };
        document.load_buffers(binary, draft).map(|()| document)
    }

    fn load_buffers(
        &mut self,
        mut binary: Option<&'a [u8]>,
        draft: &mut Draft,
    ) -> Result<(), String> {
        let mut files = BTreeMap::new();
        for (index, buffer) in self.root.buffers.iter().enumerate() {
            let (named, new) =
                (|cause: String| format!("buffer {index}: {cause}"), self.data.len());
            let resource = buffer.uri.as_ref().map(|uri| container::resolve(uri, draft));
            let mut slot = new;
            match resource.transpose().map_err(named)? {
                None => {
                    let absent = || named("it is missing: no `uri` and no binary chunk".into());
                    self.data.push(binary.take().ok_or_else(absent)?.into());
                }
                Some(Resource::Absent(cause)) => return Err(named(cause)),
                Some(Resource::Data(data)) => self.data.push(data.into()),
                Some(Resource::File(file)) => {
                    slot = *files.entry(file.canonicalize().unwrap_or(file.clone())).or_insert(new);
                    if slot == new {
                        let bytes = Input::new(&draft.materials.store, &file).read();
                        self.data.push(bytes.map_err(|it| named(it.marked()))?.into());
                        draft.materials.files.push(file);
                    }
                }
            }
            let (found, declared) = (self.data[slot].len() as u64, buffer.byte_length.0);
            if found < declared {
                let name = buffer.uri.as_deref().filter(|it| it.len() < 200 && !it.contains(','));
                let name = name.unwrap_or("it");
                return Err(named(format!(
                    "cut short: {name} has {found} of its {declared} bytes"
                )));
            }
            self.buffers.push(slot);
        }
        Ok(())
    }

    /// A buffer view's bytes, from `offset` on.
    pub fn view(&self, index: Index<buffer::View>, offset: u64) -> Result<&[u8], String> {
        let view = &self.root.buffer_views[index.value()];
        let buffer = &self.data[self.buffers[view.buffer.value()]];
        let size = |bytes: u64| usize::try_from(bytes).unwrap_or(usize::MAX);
        let from_start = buffer.get(size(view.byte_offset.unwrap_or_default().0)..);
        let bytes = from_start.and_then(|bytes| bytes.get(..size(view.byte_length.0)));
        let outside = || format!("buffer view {index} runs past the end of its buffer");
        Ok(bytes.ok_or_else(outside)?.get(size(offset)..).unwrap_or_default())
    }
}

/// Drops `extras` and nulls, and makes `3.0` a whole number: the schema's types refuse these.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|key, member| key != "extras" && !member.is_null());
            members.values_mut().for_each(tidy);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Number(number) => {
            let whole = number.as_f64().filter(|it| it.fract() == 0.0 && (0.0..1e15).contains(it));
            whole.into_iter().for_each(|whole| *number = (whole as u64).into());
        }
        _ => {}
    }
}

fn check_version(json: &Value) -> Result<(), String> {
    let asset = &json["asset"];
    let version = asset.get("minVersion").unwrap_or(&asset["version"]);
    let version = version.as_str().map_or_else(|| version.to_string(), String::from);
    match version.as_str() {
        "null" => Err("this JSON is not glTF: it has no `asset.version`".into()),
        "2" | "2.0" => Ok(()),
        later if later.starts_with("2.") && asset.get("minVersion").is_none() => Ok(()),
        _ => Err(format!("this is glTF version {version:.20}, and only 2.0 is read")),
    }
}

fn check_extensions(json: &Value, draft: &mut Draft) -> Result<(), String> {
    let lacking = |key: &str| {
        let names = json[key].as_array().into_iter().flatten().filter_map(Value::as_str);
        let known =
            |name: &&str| EXTENSIONS.contains(name) || *name == WEBP && cfg!(feature = "geo");
        let names = names.filter(|name| !known(name)).take(12);
        Vec::from_iter(names.map(|name| format!("{:.64}", name.escape_debug().to_string())))
            .join(", ")
    };
    let (required, used) = (lacking("extensionsRequired"), lacking("extensionsUsed"));
    if !required.is_empty() {
        let remedy = match () {
            () if required.contains("draco") => "Draco compression",
            () if required.contains("meshopt") => "meshopt compression",
            () if required.contains("basisu") => "KTX2 textures",
            () => "that",
        };
        return Err(format!(
            "it requires {required}, which is not read; export it without {remedy}"
        ));
    }
    if !used.is_empty() {
        draft.note(format!("these extensions are ignored: {used}"));
    }
    Ok(())
}

/// Parses the records that are drawn, one at a time, so that an error can name the record.
fn records(json: &Value) -> Result<Root, String> {
    fn list<T: DeserializeOwned>(json: &Value, key: &str) -> Result<Vec<T>, String> {
        let Some(items) = json.get(key) else { return Ok(Vec::new()) };
        let items = items.as_array().ok_or_else(|| format!("`{key}` is not a list"))?;
        let record = |(index, item): (usize, &Value)| {
            T::deserialize(item)
                .map_err(|fault| format!("{key}[{index}]: {:.200}", fault.to_string()))
        };
        items.iter().enumerate().map(record).collect()
    }
    Ok(Root {
        accessors: list(json, "accessors")?,
        buffers: list(json, "buffers")?,
        buffer_views: list(json, "bufferViews")?,
        images: list(json, "images")?,
        materials: list(json, "materials")?,
        meshes: list(json, "meshes")?,
        nodes: list(json, "nodes")?,
        samplers: list(json, "samplers")?,
        skins: list(json, "skins")?,
        textures: list(json, "textures")?,
        ..Root::default()
    })
}

/// Checks only the indices. The crate's other complaints, such as of a position with no `min`, do
/// not stop a viewer.
fn check_references(root: &Root) -> Result<(), String> {
    // The crate's own check follows this reference before it tests it.
    for (index, mesh) in root.meshes.iter().enumerate() {
        let key = Checked::Valid(Semantic::Positions);
        let mut positions = mesh.primitives.iter().filter_map(|it| it.attributes.get(&key));
        if positions.any(|accessor| accessor.value() >= root.accessors.len()) {
            return Err(format!("meshes[{index}]: the index of `POSITION` is out of range"));
        }
    }
    let mut first = None;
    root.validate(root, Path::new, &mut |path, fault| {
        if fault == Error::IndexOutOfBounds && first.is_none() {
            first = Some(path().0).filter(|path| !path.ends_with(".camera"));
        }
    });
    first.map_or(Ok(()), |path| Err(format!("{path}: the index is out of range")))
}
