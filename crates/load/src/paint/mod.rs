//! The third step of loading: gives bare surfaces their materials and textures.

mod drape;
pub mod layers;
mod pixels;

use super::description::Part;
use super::loader::Loader;
use super::repair::Terrain;
use glam::{DVec2, DVec3};
use piste_formats::picture::Picture;
use piste_formats::with_feature;
use piste_scene::Result;
use piste_scene::paint::alpine;
use piste_scene::scene::{Content, Heightfield, LightSource, Material, Water};
use piste_scene::texture::{Image, Shading, Texture, Wrap};
use std::collections::BTreeSet;

/// A patch's corners, in the order of [`piste_scene::scene::SurfacePatch::texture`].
pub const CORNERS: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];

/// Makes one heightfield and its sea, draped with the picture or else coloured by height and slope.
/// The `build` step then chooses how it is drawn.
pub fn terrain(
    terrain: &Terrain,
    picture: Option<Picture>,
    part: &Part,
    loader: &mut Loader,
) -> Result<Content> {
    let (map, options) = (&terrain.map, &part.options);
    let water = options.water.or(terrain.sea.map(|_| 0.0));
    let mut content = Content {
        water: terrain.sea.map(|_| Water::at(0.0)),
        water_is_guessed: terrain.sea.is_some_and(|sea| sea.is_guessed),
        ..Content::default()
    };
    content.heightfields.push(Heightfield {
        map: map.clone(),
        offset: DVec3::ZERO,
        material: 0,
        texture_repeats: DVec2::ONE,
        quadtree: None,
    });
    let paint = |loader: &mut Loader| {
        loader.used.push("snow-line");
        loader.stage("painting", |_| alpine::paint(map, water, options.snow_line))
    };
    if part.texture.is_some() || !part.layers.is_empty() {
        return surfaces(&mut content, None, part).map(|()| content);
    }
    let Some(mut picture) = picture else {
        let painted = paint(loader);
        let (shading, painter) = (Shading::Ground, Some(painted.painter));
        content.materials.push(Material { shading, painter, ..Material::plain(0) });
        content.textures.push(painted.texture.into());
        return Ok(content);
    };
    let draped: Result<Option<Image>> = with_feature!(
        "pictures",
        &picture.input.path,
        in_place(&mut picture, terrain, part, loader)
    );
    match draped? {
        Some(mut image) => {
            if drape::has_gaps(&image) {
                drape::paint_gaps(&mut image, map, &*paint(loader).painter);
            }
            set_texture(&mut content, image.into(), DVec2::ONE);
        }
        None => surfaces(&mut content, Some(picture), part)?,
    }
    Ok(content)
}

/// The map's texture, if the picture is georeferenced and so can be draped in its true place.
#[cfg(feature = "pictures")]
fn in_place(
    picture: &mut Picture,
    terrain: &Terrain,
    part: &Part,
    loader: &mut Loader,
) -> Result<Option<Image>> {
    let place = part.repeats.is_none().then(|| picture.locate(&mut loader.log));
    let Some(place) = place.transpose()?.flatten() else { return Ok(None) };
    let Some(georef) = &terrain.georef else {
        loader
            .log
            .note("the texture is georeferenced but the map is not: stretched it over the map");
        return Ok(None);
    };
    match loader.stage("draping", |log| drape::warp(picture, place, &terrain.map, georef, log)) {
        Ok(image) => Ok(Some(image)),
        Err(error) => {
            loader.note(format!("{}; stretched it over the map", error.marked()));
            Ok(None)
        }
    }
}

/// Stretches the picture over each heightfield and lays it on each patch, with the part's repeats.
/// A model that is not a prop maps it by its own texture coordinates.
pub fn surfaces(content: &mut Content, picture: Option<Picture>, part: &Part) -> Result<()> {
    if !part.layers.is_empty() {
        layers::lay(content, &part.layers);
        return Ok(());
    }
    let Some(picture) = picture.filter(|_| part.texture.is_none()) else {
        let repeats = part.repeats.unwrap_or(DVec2::ONE);
        part.texture.iter().for_each(|it| set_texture(content, it.0.clone(), repeats));
        return Ok(());
    };
    let image = picture.into_texture(wrap_for(content, part))?;
    set_texture(content, image, part.repeats.unwrap_or(DVec2::ONE));
    Ok(())
}

/// How a picture wraps on these surfaces.
pub fn wrap_for(content: &Content, part: &Part) -> Wrap {
    let has_model = content.instances.iter().any(|instance| !instance.optional);
    if part.repeats.is_none() && !has_model { Wrap::Clamp } else { Wrap::Repeat }
}

/// Grain stands in for what a magnified drape lacks. A texture that tiles has its own detail.
pub fn choose_grain(content: &mut Content, part: &Part, loader: &mut Loader) {
    if part.texture.is_some() || part.options.texture.is_some() || !part.layers.is_empty() {
        loader.used.push("grain");
        let tiles = part.repeats.is_some_and(|repeats| repeats.max_element() > 1.0);
        for heightfield in &content.heightfields {
            content.materials[heightfield.material as usize].is_grainless =
                tiles || part.options.grain == Some(false);
        }
    }
}

fn set_texture(content: &mut Content, image: Texture, repeats: DVec2) {
    let Content { patches, heightfields, models, instances, materials, textures, .. } = content;
    let texture = textures.len() as u32;
    textures.push(image);
    let mut add = |shading| {
        materials.push(Material { shading, ..Material::plain(texture) });
        materials.len() as u32 - 1
    };
    let (baked, given) = (add(Shading::Modulate), add(Shading::Subtract));
    for heightfield in heightfields {
        (heightfield.material, heightfield.texture_repeats) = (baked, repeats);
    }
    for patch in patches {
        patch.material = if matches!(patch.light, LightSource::Given(_)) { given } else { baked };
        patch.texture = CORNERS.map(|corner| (corner * repeats).as_vec2());
    }
    let main = instances.iter().filter(|instance| !instance.optional).map(|it| it.model as usize);
    let mut one_sided = None;
    for model in BTreeSet::from_iter(main) {
        for face in &mut models[model].triangles {
            face.material = match materials[face.material as usize].two_sided {
                true => baked,
                false => *one_sided.get_or_insert_with(|| {
                    materials.push(Material { two_sided: false, ..Material::plain(texture) });
                    materials.len() as u32 - 1
                }),
            };
        }
    }
}
