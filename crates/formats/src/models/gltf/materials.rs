//! Makes our materials and textures from glTF's, each of them once.

use super::document::Document;
use super::paint;
use super::pictures::{Summary, Texture};
use super::style::{Layer, Reader, Style};
use super::vertices::{Mapping, attribute};
use crate::draft::Draft;
use crate::models::layers;
use glam::{DAffine2, DVec3};
use gltf::json::mesh::{Primitive, Semantic};
use image::RgbaImage;
use piste_scene::scene::{Material, SecondRole, SecondTexture};
use piste_scene::texture::{Opacity, Wrap};
use std::collections::BTreeMap;

/// A layer's picture and the bits of its factor.
type LayerKey = (Option<Texture>, [u64; 4]);

/// All that a base texture is made from: its own layer, its glass, the glow that dims it, and its
/// levels of alpha.
type Recipe = ([Option<LayerKey>; 3], [u8; 256]);

#[derive(Default)]
pub struct Materials {
    summaries: BTreeMap<Texture, Summary>,
    /// Each with its least alpha.
    bases: BTreeMap<Recipe, (u32, u8)>,
    glows: BTreeMap<LayerKey, u32>,
}

impl Materials {
    /// A primitive's style, and what that does to its vertices.
    pub fn style(
        &mut self,
        document: &Document,
        primitive: &Primitive,
        draft: &mut Draft,
    ) -> (Style, Mapping) {
        let record =
            &document.json["materials"][primitive.material.map_or(usize::MAX, |it| it.value())];
        let mut style = Reader { document, draft, summaries: &mut self.summaries }.style(record);
        let is_painted = attribute(primitive, Semantic::Colors(0)).is_some();
        // A black base under a glow is how exporters wrote "unlit" before there was an extension.
        let is_dark =
            style.base.is_black() && style.opacity == Opacity::Opaque && style.glass.is_none();
        if let Some(glow) = style.glow.take_if(|_| is_dark && !is_painted) {
            (style.base, style.coordinates) = (glow, glow.picture.map(|it| it.1));
            (style.unlit, style.shine) = (true, Default::default());
        }
        // Vertex colours take the factor: that product is exact in linear light, and the
        // rasterizer's is not. Glass needs its colour in its picture.
        let mut tint = DVec3::ONE;
        if is_painted && style.glass.is_none() {
            tint = style.base.factor.truncate();
            style.base.factor = DVec3::ONE.extend(style.base.factor.w);
        }
        let transform = style.coordinates.map_or(DAffine2::IDENTITY, |it| it.transform);
        let least_alpha = paint::least_vertex_alpha(&style);
        (style, Mapping { transform, tint, least_alpha })
    }

    /// The material of a primitive, which `fades` if any of its vertices is not solid.
    pub fn make(
        &mut self,
        document: &Document,
        style: &Style,
        fades: bool,
        draft: &mut Draft,
    ) -> Result<u32, String> {
        let (texture, least_alpha) = self.base(document, style, fades, draft)?;
        let opacity = match style.glass.map_or(style.opacity, |_| Opacity::Blended) {
            Opacity::Cutout if !fades && least_alpha >= Opacity::CUTOFF => Opacity::Opaque,
            _ if !fades && least_alpha == 255 => Opacity::Opaque,
            opacity => opacity,
        };
        let mut second = None;
        if let Some(glow) = &style.glow
            && let Some([scale, offset]) = glow.placement(style.coordinates)
        {
            let plain = SecondTexture::new(self.glow(document, glow, draft)?, SecondRole::Emits);
            second = Some(SecondTexture { scale, offset, ..plain });
        }
        let Style { two_sided, unlit, shine, .. } = *style;
        Ok(draft.materials.add(Material {
            opacity,
            two_sided,
            unlit,
            second,
            shine,
            ..Material::plain(texture)
        }))
    }

    fn base(
        &mut self,
        document: &Document,
        style: &Style,
        fades: bool,
        draft: &mut Draft,
    ) -> Result<(u32, u8), String> {
        let (base, glass, alphas) =
            (&style.base, style.glass.as_ref(), paint::alphas(style, fades));
        let glow = style.glow.as_ref().filter(|glow| glow.lies_on(base));
        let parts = [Some(base), glass, glow];
        let recipe = (parts.map(|it| it.map(key)), alphas);
        if let Some(&known) = self.bases.get(&recipe) {
            return Ok(known);
        }
        let mut picture = load(document, base, draft)?.unwrap_or_else(|| plain(255));
        paint::tint(&mut picture, base.factor.truncate(), alphas);
        if let Some(glass) = glass {
            let shares = load(document, glass, draft)?.unwrap_or_else(|| plain(255));
            picture = layers::combine(picture, &shares, |pixel, [share, ..]| {
                paint::glaze(pixel, glass.factor.x * f64::from(share) / 255.0)
            });
        }
        if let Some(glow) = glow {
            picture = layers::dim_under(picture, &glow_picture(document, glow, draft)?);
        }
        let least_alpha = picture.pixels().map(|pixel| pixel[3]).min().unwrap_or(255);
        let texture = add(&picture, parts.into_iter().flatten().find_map(Layer::texture), draft);
        Ok(*self.bases.entry(recipe).or_insert((texture, least_alpha)))
    }

    fn glow(
        &mut self,
        document: &Document,
        glow: &Layer,
        draft: &mut Draft,
    ) -> Result<u32, String> {
        if let Some(&known) = self.glows.get(&key(glow)) {
            return Ok(known);
        }
        let texture = add(&glow_picture(document, glow, draft)?, glow.texture(), draft);
        Ok(*self.glows.entry(key(glow)).or_insert(texture))
    }
}

fn key(layer: &Layer) -> LayerKey {
    (layer.texture(), layer.factor.to_array().map(f64::to_bits))
}

fn plain(level: u8) -> RgbaImage {
    RgbaImage::from_pixel(1, 1, [level; 4].into())
}

fn load(
    document: &Document,
    layer: &Layer,
    draft: &mut Draft,
) -> Result<Option<RgbaImage>, String> {
    layer.texture().map_or(Ok(None), |it| it.picture(document, draft))
}

/// Most of an emissive picture is black, so black stands in for one that is missing.
fn glow_picture(document: &Document, glow: &Layer, draft: &mut Draft) -> Result<RgbaImage, String> {
    let stand_in = || plain(if glow.picture.is_some() { 0 } else { 255 });
    let mut picture = load(document, glow, draft)?.unwrap_or_else(stand_in);
    paint::tint(&mut picture, glow.factor.truncate(), [255; 256]);
    Ok(picture)
}

fn add(picture: &RgbaImage, source: Option<Texture>, draft: &mut Draft) -> u32 {
    match source {
        Some(source) => source.add(picture, draft),
        None => draft.materials.add_texture(picture, Wrap::Clamp),
    }
}
