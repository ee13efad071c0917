//! Writes textured meshes as binary glTF 2.0.
//!
//! Most materials have their light in their colours, and use `KHR_materials_unlit`. A viewer that
//! lacks it falls back on a rough, non-metallic surface. No name in the file comes from user input.

use super::colour;
use super::origin::local_origin;
use glam::{DVec3, Vec2, Vec3};
use gltf::binary::{Glb, Header};
use gltf::json::accessor::{FLOAT, UNSIGNED_INT, UNSIGNED_SHORT};
use gltf::json::buffer::{ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER};
use gltf::json::texture::{
    CLAMP_TO_EDGE, LINEAR, LINEAR_MIPMAP_LINEAR, NEAREST, NEAREST_MIPMAP_LINEAR, REPEAT,
};
use image::{DynamicImage, GenericImageView};
use piste_scene::TriangleMesh;
use piste_scene::bezier::Aabb;
use piste_scene::scene::Shine;
use piste_scene::texture::{Opacity, Sampler, Wrap};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Arc;

const UNLIT: &str = "KHR_materials_unlit";
const TRANSFORM: &str = "KHR_texture_transform";

/// A glTF primitive: at least one triangle, in one material.
pub struct Primitive {
    pub name: &'static str,
    pub mesh: TriangleMesh,
    /// Linear vertex colours (`COLOR_0`), which multiply the texture; or empty.
    pub light: Vec<[u16; 4]>,
    pub picture: Picture,
    pub opacity: Opacity,
    pub two_sided: bool,
    /// Set if it is for the viewer to light: glTF has no shine or emission on an unlit material.
    pub lit: Option<Lit>,
}

#[derive(Clone)]
pub struct Picture {
    /// In sRGB.
    pub image: Arc<DynamicImage>,
    pub wrap: Wrap,
    pub sampler: Sampler,
}

pub struct Lit {
    pub shine: Shine,
    /// With the scale and the offset of its coordinates.
    pub emission: Option<(Picture, [Vec2; 2])>,
}

pub fn write(primitives: &[Primitive], out: &mut dyn Write) -> io::Result<()> {
    let (mut file, origin) =
        (Document::default(), local_origin(primitives.iter().map(|it| &it.mesh)));
    primitives.iter().for_each(|primitive| file.add_primitive(primitive, origin));
    let encoded: io::Result<Vec<_>> = file.images.par_iter().map(|image| png(image)).collect();
    for png in encoded? {
        let view = file.add_view(png, None);
        file.push("images", json!({ "bufferView": view, "mimeType": "image/png" }));
    }
    file.finish(out)
}

fn png(picture: &DynamicImage) -> io::Result<Vec<u8>> {
    crate::png_writer::encode(picture.as_bytes(), picture.width() as usize, picture.color().into())
}

fn floats<const N: usize>(values: &[[f32; N]]) -> impl Iterator<Item = u8> {
    values.iter().flatten().flat_map(|value| value.to_le_bytes())
}

/// The file's two chunks, as they grow.
#[derive(Default)]
struct Document {
    json: Value,
    binary: Vec<u8>,
    images: Vec<Arc<DynamicImage>>,
    extensions: BTreeSet<&'static str>,
}

impl Document {
    /// Appends to a top-level array and returns the index. glTF forbids empty arrays, so each is
    /// created on first use.
    fn push(&mut self, list: &str, item: Value) -> usize {
        let mut items = match self.json[list].take() {
            Value::Array(items) => items,
            _ => Vec::new(),
        };
        let index = items.len();
        items.push(item);
        self.json[list] = items.into();
        index
    }

    fn add_primitive(&mut self, primitive: &Primitive, origin: DVec3) {
        let triangles = primitive.mesh.triangles().as_flattened();
        let bytes = triangles.iter().flat_map(|index| index.to_le_bytes());
        let view = self.add_view(bytes, Some(ELEMENT_ARRAY_BUFFER));
        let indices = json!({
            "bufferView": view, "componentType": UNSIGNED_INT, "type": "SCALAR",
            "count": triangles.len(),
        });
        let entry = json!({
            "indices": self.push("accessors", indices),
            "attributes": self.add_attributes(primitive, origin),
            "material": self.add_material(primitive),
        });
        let mesh = self.push("meshes", json!({ "name": primitive.name, "primitives": [entry] }));
        let mut node = json!({ "name": primitive.name, "mesh": mesh });
        if origin != DVec3::ZERO {
            node["translation"] = json!(origin.to_array());
        }
        self.push("nodes", node);
    }

    fn add_attributes(&mut self, primitive: &Primitive, origin: DVec3) -> Value {
        let mesh = &primitive.mesh;
        let local = |&at: &[f64; 3]| (DVec3::from(at) - origin).as_vec3().to_array();
        let positions: Vec<_> = mesh.positions().iter().map(local).collect();
        let bounds = Aabb::around(positions.iter().map(|&at| Vec3::from(at).as_dvec3()));
        let (min, max) = (bounds.min.to_array(), bounds.max.to_array());
        let mut add = |bytes: Vec<u8>, mut accessor: Value| {
            accessor["bufferView"] = self.add_view(bytes, Some(ARRAY_BUFFER)).into();
            accessor["count"] = positions.len().into();
            self.push("accessors", accessor)
        };
        let of = |kind: &str| json!({ "componentType": FLOAT, "type": kind });
        let bounded = json!({ "componentType": FLOAT, "type": "VEC3", "min": min, "max": max });
        let mut attributes = json!({
            "POSITION": add(floats(&positions).collect(), bounded),
            "NORMAL": add(floats(mesh.normals()).collect(), of("VEC3")),
            "TEXCOORD_0": add(floats(mesh.texture_coordinates()).collect(), of("VEC2")),
        });
        if !primitive.light.is_empty() {
            let bytes = primitive.light.iter().flatten().flat_map(|channel| channel.to_le_bytes());
            let kind =
                json!({ "componentType": UNSIGNED_SHORT, "type": "VEC4", "normalized": true });
            attributes["COLOR_0"] = add(bytes.collect(), kind).into();
        }
        attributes
    }

    /// Returns a reference to the new texture.
    fn add_texture(&mut self, Picture { image, wrap, sampler }: &Picture) -> Value {
        let known = self.images.iter().position(|known| Arc::ptr_eq(known, image));
        let source = known.unwrap_or_else(|| {
            self.images.push(image.clone());
            self.images.len() - 1
        });
        let [s, t] = wrap.repeats().map(|repeats| if repeats { REPEAT } else { CLAMP_TO_EDGE });
        let (near, mipmapped) = match sampler.nearest {
            true => (NEAREST, NEAREST_MIPMAP_LINEAR),
            false => (LINEAR, LINEAR_MIPMAP_LINEAR),
        };
        let far = if sampler.mip_levels { mipmapped } else { near };
        let sampler = json!({ "magFilter": near, "minFilter": far, "wrapS": s, "wrapT": t });
        let sampler = self.push("samplers", sampler);
        json!({ "index": self.push("textures", json!({ "source": source, "sampler": sampler })) })
    }

    fn add_material(&mut self, primitive: &Primitive) -> usize {
        let alpha_mode = match primitive.opacity {
            Opacity::Opaque => "OPAQUE",
            Opacity::Cutout => "MASK",
            _ => "BLEND",
        };
        let Shine { gloss, metal, .. } =
            primitive.lit.as_ref().map(|it| it.shine).unwrap_or_default();
        let mut material = json!({
            "name": primitive.name,
            "pbrMetallicRoughness": {
                "baseColorTexture": self.add_texture(&primitive.picture),
                "metallicFactor": metal,
                "roughnessFactor": 1.0 - gloss,
            },
            "alphaMode": alpha_mode,
            "doubleSided": primitive.two_sided,
        });
        match &primitive.lit {
            None => self.extend(&mut material, UNLIT, json!({})),
            Some(Lit { emission: Some(emission), .. }) => {
                self.add_emission(&mut material, emission)
            }
            Some(_) => {}
        }
        self.push("materials", material)
    }

    fn add_emission(&mut self, material: &mut Value, (picture, placement): &(Picture, [Vec2; 2])) {
        if picture.image.dimensions() == (1, 1) {
            let [red, green, blue, _] = picture.image.get_pixel(0, 0).0.map(colour::decode);
            material["emissiveFactor"] = json!([red, green, blue]);
            return;
        }
        let mut texture = self.add_texture(picture);
        if *placement != [Vec2::ONE, Vec2::ZERO] {
            let [scale, offset] = placement.map(|it| it.to_array());
            self.extend(&mut texture, TRANSFORM, json!({ "scale": scale, "offset": offset }));
        }
        material["emissiveFactor"] = json!([1, 1, 1]);
        material["emissiveTexture"] = texture;
    }

    fn extend(&mut self, record: &mut Value, name: &'static str, extension: Value) {
        self.extensions.insert(name);
        record["extensions"][name] = extension;
    }

    fn add_view(&mut self, bytes: impl IntoIterator<Item = u8>, target: Option<u32>) -> usize {
        let start = self.binary.len();
        self.binary.extend(bytes);
        let length = self.binary.len() - start;
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        let mut view = json!({ "buffer": 0, "byteOffset": start, "byteLength": length });
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.push("bufferViews", view)
    }

    fn finish(mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut scene = json!({ "name": "piste" });
        if let Some(nodes) = self.json["nodes"].as_array() {
            scene["nodes"] = Vec::from_iter(0..nodes.len()).into();
            self.push("buffers", json!({ "byteLength": self.binary.len() }));
        }
        for name in std::mem::take(&mut self.extensions) {
            self.push("extensionsUsed", name.into());
        }
        self.json["scene"] = self.push("scenes", scene).into();
        self.json["asset"] = json!({ "version": "2.0", "generator": "piste" });
        let json = Cow::from(self.json.to_string().into_bytes());
        // The crate fills in the header, but lets its length wrap. Framing takes under 32 bytes.
        if u32::try_from(json.len() + self.binary.len() + 32).is_err() {
            return Err(io::Error::other("a .glb holds at most 4 GiB; ask for fewer triangles"));
        }
        let bin = (!self.binary.is_empty()).then_some(self.binary.into());
        let glb = Glb { header: Header { magic: *b"glTF", version: 2, length: 0 }, json, bin };
        glb.to_writer(out).map_err(io::Error::other)
    }
}
