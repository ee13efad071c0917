//! Bare surfaces in, content that can be drawn out: materials, textures and fitted patches.

use super::LoadOptions;
use crate::formats::patches::MAX_PATCHES;
use crate::generate::alpine;
use crate::heightmap::Heightmap;
use crate::scene::{Content, LightSource, Material, Relief, SurfacePatch};
use crate::texture::{Image, Shading, Wrap};
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use image::RgbaImage;
use std::sync::Arc;

/// One relief, coloured by height and slope unless a texture is to follow. Nothing draws it yet.
pub fn relief(map: Heightmap, options: &LoadOptions) -> Content {
    let mut content = Content::default();
    if options.texture.is_none() {
        let dressing = alpine::dress(&map, options.water, None);
        let (shading, painter) = (Shading::Ground, Some(dressing.painter));
        content.materials.push(Material { texture: 0, shading, two_sided: true, painter });
        content.textures.push(dressing.texture);
    }
    let map = Arc::new(map);
    content.reliefs.push(Relief {
        map,
        offset: DVec3::ZERO,
        material: 0,
        texture_repeats: DVec2::ONE,
        quadtree: None,
    });
    content
}

/// Drapes a picture over each relief and lays it on each patch, once or so many times each way.
/// A model that is no prop shows it by its own coordinates.
pub fn retexture(content: &mut Content, picture: &RgbaImage, repeats: Option<DVec2>) {
    let Content { patches, reliefs, models, instances, materials, textures, .. } = content;
    let subjects = instances.iter().filter(|instance| !instance.optional);
    let subjects: Vec<_> = subjects.map(|instance| instance.model as usize).collect();
    let wrap = if repeats.is_none() && subjects.is_empty() { Wrap::Clamp } else { Wrap::Repeat };
    let (texture, repeats) = (textures.len() as u32, repeats.unwrap_or(DVec2::ONE));
    textures.push(Image::from_picture(picture, wrap));
    let mut add = |shading| {
        materials.push(Material { texture, shading, two_sided: true, painter: None });
        materials.len() as u32 - 1
    };
    let (baked, given) = (add(Shading::Modulate), add(Shading::Subtract));
    for relief in reliefs {
        (relief.material, relief.texture_repeats) = (baked, repeats);
    }
    for patch in patches {
        patch.material = if matches!(patch.light, LightSource::Given(_)) { given } else { baked };
        patch.texture = CORNERS.map(|corner| (corner * repeats).as_vec2());
    }
    for model in subjects {
        models[model].faces.iter_mut().for_each(|face| face.material = baked);
    }
}

/// In the order of [`SurfacePatch::texture`].
const CORNERS: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];

pub fn quadtree(relief: &mut Relief, spline: bool, options: &LoadOptions) {
    let quadtree = relief.quadtree.get_or_insert_default();
    (quadtree.spline, quadtree.grid) = (spline, options.grid.unwrap_or(quadtree.grid));
    if let Some(distances) = &options.lod_distances {
        quadtree.distances.clone_from(distances);
    }
}

/// Covers the first relief with patches. Returns the fit's rms and greatest error, in metres.
pub fn fit(content: &mut Content, options: &LoadOptions) -> Result<(f64, f64)> {
    let relief = &mut content.reliefs[0];
    let map = &relief.map;
    let cells = options.patch_cells.map_or(map.default_patch_cells(), |cells| cells as usize);
    let count = |cells| map.patch_counts(cells).iter().product::<usize>();
    if count(cells) > MAX_PATCHES {
        let least = (cells..).find(|&cells| count(cells) <= MAX_PATCHES).unwrap_or(cells);
        let cause = format!(
            "{cells} would make {} patches, over the limit of {MAX_PATCHES}; give {least} or \
             more, or --surface spline",
            count(cells)
        );
        return Err(Error::setting("patch-cells", cause));
    }
    let fit = map.fit(cells);
    let counts = DVec2::new(fit.across as f64, fit.down as f64);
    let patches = fit.patches.iter().enumerate().map(|(index, shape)| {
        let first = DVec2::new((index % fit.across) as f64, (index / fit.across) as f64);
        let mut patch = SurfacePatch::plain(*shape, relief.material);
        patch.hull_mut().for_each(|point| *point += relief.offset);
        patch.texture =
            CORNERS.map(|corner| ((first + corner) / counts * relief.texture_repeats).as_vec2());
        SurfacePatch { light: LightSource::Relief(0), ..patch }
    });
    content.patches.extend(patches);
    relief.quadtree = None;
    Ok((fit.rms, fit.max))
}
