//! A scene's light, to and from its sections.
//!
//! The file knows nothing of the atlas or of how a model is clustered, so both may change: it holds
//! plain images without their mip levels, and light for each corner of each face.

use super::container::{Builder, Sections};
use super::packed::Packed;
use super::values::{Parsed, Stored, record, require};
use crate::model::{Corner, CurvedMesh, Faces};
use crate::scene::{Lighting, PropLight, Scene};
use crate::texture::{Atlas, Image, Tile};
use glam::Vec2;
use rayon::prelude::*;
use std::collections::HashMap;

/// Stands for no image.
const NONE: u32 = u32::MAX;
/// More than one for each of the most patches, and few enough for an atlas.
const MOST_LIGHTMAPS: usize = 1 << 22;
/// An atlas's indices are 32 bits, and mip levels add a third.
const MOST_TEXELS: u64 = 1 << 31;

/// Which lightmap each thing has, and the light on props.
struct Uses {
    patches: Vec<u32>,
    heightfields: Vec<u32>,
    water: u32,
    ramp: u32,
    shade: u32,
    instances: Vec<Vec2>,
    /// For each model, a place in the ramp for each corner of each face; or none at all.
    faces: Vec<Vec<[Vec2; 3]>>,
}

record!(Uses {
    patches: Vec<u32>, heightfields: Vec<u32>, water: u32, ramp: u32, shade: u32,
    instances: Vec<Vec2>, faces: Vec<Vec<[Vec2; 3]>>,
});

pub fn write(scene: &Scene, lighting: &Lighting, file: &mut Builder) {
    let Lighting { atlas, patches, heightfields, water, props, sky } = lighting;
    let PropLight { ramp, shade, instances, corners } = props;
    let tiles = atlas.tiles();
    let index = |tile: &Tile| {
        let found = tiles.binary_search_by_key(&tile.start, |tile| tile.start).ok();
        found.filter(|&index| tiles[index] == *tile).map_or(NONE, |index| index as u32)
    };
    let models = scene.content.models.iter().zip(&scene.props.shapes).zip(corners);
    let uses = Uses {
        patches: patches.iter().map(index).collect(),
        heightfields: heightfields.iter().map(index).collect(),
        water: index(water),
        ramp: index(ramp),
        shade: index(shade),
        instances: instances.clone(),
        faces: models.map(|((model, shape), light)| by_face(model, shape, light)).collect(),
    };
    file.add("LUSE", &uses);
    let packed = tiles.par_iter().map(|&tile| Packed::new(&atlas.image(tile, 0)));
    file.add("LMPZ", &packed.collect::<Vec<_>>());
    file.add("LABL", &Vec::from_iter(tiles.iter().filter(|tile| tile.labelled).map(index)));
    file.add("SKYZ", &Packed::new(sky));
}

pub fn read(scene: &Scene, file: &mut Sections) -> Parsed<Lighting> {
    let (content, uses) = (&scene.content, file.take::<Uses>("LUSE")?);
    let counts =
        [uses.patches.len(), uses.heightfields.len(), uses.instances.len(), uses.faces.len()];
    let wanted = [
        content.patches.len(),
        content.heightfields.len(),
        content.instances.len(),
        content.models.len(),
    ];
    require(counts == wanted, "the light is not for this scene")?;
    let atlas = atlas(file)?;
    let tile = |index: u32| match atlas.tiles().get(index as usize) {
        Some(&tile) => Ok(tile),
        None => require(index == NONE, "a lightmap is missing").map(|()| Tile::default()),
    };
    let tiles = |indices: Vec<u32>| indices.into_iter().map(tile).collect::<Parsed<Vec<_>>>();
    let models = content.models.iter().zip(&scene.props.shapes).zip(&uses.faces);
    let corners = models.map(|((model, shape), light)| by_corner(model, shape, light));
    let (ramp, shade, instances) = (tile(uses.ramp)?, tile(uses.shade)?, uses.instances);
    Ok(Lighting {
        patches: tiles(uses.patches)?,
        heightfields: tiles(uses.heightfields)?,
        water: tile(uses.water)?,
        props: PropLight { ramp, shade, instances, corners: corners.collect::<Parsed<_>>()? },
        sky: match file.take_optional::<Packed>("SKYZ")? {
            Some(sky) => sky.unpack()?,
            None => file.take("SKY ")?,
        },
        atlas,
    })
}

/// Version 1 has plain images, and no labels.
fn atlas(file: &mut Sections) -> Parsed<Atlas> {
    let (images, mut labelled): (Vec<Image>, Vec<u32>) =
        match file.take_optional::<Vec<Packed>>("LMPZ")? {
            Some(packed) => {
                let texels: u64 = packed.iter().map(|image| image.texel_count() as u64).sum();
                require(texels <= MOST_TEXELS, "its lightmaps are too large")?;
                (packed.par_iter().map(Packed::unpack).collect::<Parsed<_>>()?, file.take("LABL")?)
            }
            None => (file.take("LMAP")?, Vec::new()),
        };
    require((1..=MOST_LIGHTMAPS).contains(&images.len()), "it has no lightmaps, or too many")?;
    labelled.sort_unstable();
    let known = labelled.last().is_none_or(|&last| (last as usize) < images.len());
    require(known, "a labelled lightmap is missing")?;
    let mut atlas = Atlas::default();
    for (index, image) in (0..).zip(images) {
        atlas.add_as(&image, labelled.binary_search(&index).is_ok());
    }
    Ok(atlas)
}

/// Corners that are alike, in one material, have the same light.
type Key = (u32, [u64; 6], [u32; 2]);

fn key(material: u32, Corner { position, normal, texture, .. }: &Corner) -> Key {
    // Adding zero turns −0 into 0.
    let place = [position.x, position.y, position.z, normal.x, normal.y, normal.z];
    (material, place.map(|at| (at + 0.0).to_bits()), (texture + 0.0).to_array().map(f32::to_bits))
}

fn shape_keys(shape: &CurvedMesh) -> impl Iterator<Item = Key> {
    shape.clusters.iter().flat_map(|cluster| {
        shape.corners[cluster.corners.clone()].iter().map(|corner| key(cluster.material, corner))
    })
}

fn face_keys(model: &Faces) -> impl Iterator<Item = [Key; 3]> {
    model.iter().map(|face| face.corners.map(|corner| key(face.material, &corner)))
}

fn by_face(model: &Faces, shape: &CurvedMesh, light: &[Vec2]) -> Vec<[Vec2; 3]> {
    if light.is_empty() {
        return Vec::new();
    }
    let known: HashMap<_, _> = shape_keys(shape).zip(light.iter().copied()).collect();
    // A face with no area is not in the shape.
    let light = |key| known.get(&key).copied().unwrap_or_default();
    face_keys(model).map(|keys| keys.map(light)).collect()
}

fn by_corner(model: &Faces, shape: &CurvedMesh, light: &[[Vec2; 3]]) -> Parsed<Vec<Vec2>> {
    if light.is_empty() {
        return Ok(Vec::new());
    }
    require(light.len() == model.triangles.len(), "a model's light is not for its faces")?;
    let known: HashMap<_, _> = face_keys(model).flatten().zip(light.as_flattened()).collect();
    Ok(shape_keys(shape).map(|key| known.get(&key).map_or(Vec2::ZERO, |light| **light)).collect())
}
