//! Makes our materials and textures from glTF's, each of them once.

use super::document::Document;
use super::paint;
use super::pictures::{Summary, Texture};
use super::style::{Layer, Reader, Style};
use super::vertices::{Mapping, attribute};
use crate::draft::deferring::Painting;
use crate::draft::{Draft, Usage};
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
        let alphas = paint::alphas(style, fades);
        let glow = style.glow.filter(|glow| glow.lies_on(&style.base));
        let layers = [Some(style.base), style.glass, glow];
        let recipe = (layers.map(|it| it.as_ref().map(key)), alphas);
        if let Some(&known) = self.bases.get(&recipe) {
            return Ok(known);
        }
        let may_cut = style.opacity == Opacity::Cutout && style.glass.is_none() && !fades;
        let made = texture(document, layers, (alphas, may_cut), paint_base, draft)?;
        Ok(*self.bases.entry(recipe).or_insert(made))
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
        let paint: Paint = |[glow, ..], _| glow.map_or_else(|| plain(0), glow_picture);
        let (texture, _) =
            texture(document, [Some(*glow), None, None], ([255; 256], false), paint, draft)?;
        Ok(*self.glows.entry(key(glow)).or_insert(texture))
    }
}

/// A layer with its picture, if it has one that can be read.
type Loaded = (Layer, Option<RgbaImage>);

/// Makes one picture of up to three layers, and of what each level of alpha becomes.
type Paint = fn([Option<Loaded>; 3], [u8; 256]) -> RgbaImage;

/// Adds a texture, and returns it with its least alpha. `may_cut` says that it is for a cut-out.
fn texture(
    document: &Document,
    layers: [Option<Layer>; 3],
    (alphas, may_cut): ([u8; 256], bool),
    paint: Paint,
    draft: &mut Draft,
) -> Result<(u32, u8), String> {
    let sources = layers.map(|layer| layer?.texture());
    let usage = |size| match sources.iter().flatten().next() {
        Some(source) => source.usage(size, document),
        None => Usage::new(Wrap::Clamp, None),
    };
    let paint = move |pictures: Vec<Option<RgbaImage>>| {
        let mut pictures = pictures.into_iter();
        let mut load = |layer: Layer| (layer, layer.picture.and_then(|_| pictures.next()?));
        paint(layers.map(|layer| layer.map(&mut load)), alphas)
    };
    let present = sources.into_iter().flatten();
    let outlines =
        present.clone().map(|it| it.outline(document, draft)).collect::<Option<Vec<_>>>();
    if let (Some(first), Some(outlines)) = (sources[0], outlines) {
        let size = first.laid_out_size(outlines[0].size);
        let hides_alpha = outlines[0].hides_alpha && alphas != [255; 256];
        let present = present.clone();
        let laid_out = move |pictures: Vec<RgbaImage>| {
            paint(
                present
                    .clone()
                    .zip(pictures)
                    .map(|(it, picture)| Some(it.lay_out(picture)))
                    .collect(),
            )
        };
        let judge: fn(&RgbaImage) -> Opacity = |picture| match layers::least_alpha(picture) {
            Opacity::CUTOFF.. => Opacity::Opaque,
            _ => Opacity::Cutout,
        };
        let judge = (hides_alpha && may_cut).then_some(judge);
        let painting = Painting { outlines, paint: Box::new(laid_out), size, judge };
        if let Some((texture, sample)) = draft.materials.defer(painting, usage(size)) {
            return Ok((texture, if hides_alpha { 0 } else { layers::least_alpha(&sample) }));
        }
    }
    let picture = paint(present.map(|it| it.picture(document, draft)).collect::<Result<_, _>>()?);
    let texture = draft.materials.add_texture(&picture, usage(picture.dimensions().into()));
    Ok((texture, layers::least_alpha(&picture)))
}

fn paint_base([base, glass, glow]: [Option<Loaded>; 3], alphas: [u8; 256]) -> RgbaImage {
    let (base, picture) = base.expect("every material has a base colour");
    let mut picture = picture.unwrap_or_else(|| plain(255));
    paint::tint(&mut picture, base.factor.truncate(), alphas);
    if let Some((glass, shares)) = glass {
        let shares = shares.unwrap_or_else(|| plain(255));
        picture = layers::combine(picture, &shares, |pixel, [share, ..]| {
            paint::glaze(pixel, glass.factor.x * f64::from(share) / 255.0)
        });
    }
    match glow {
        Some(glow) => layers::dim_under(picture, &glow_picture(glow)),
        None => picture,
    }
}

fn key(layer: &Layer) -> LayerKey {
    (layer.texture(), layer.factor.to_array().map(f64::to_bits))
}

fn plain(level: u8) -> RgbaImage {
    RgbaImage::from_pixel(1, 1, [level; 4].into())
}

/// Most of an emissive picture is black, so black stands in for one that is missing.
fn glow_picture((glow, picture): Loaded) -> RgbaImage {
    let mut picture =
        picture.unwrap_or_else(|| plain(if glow.picture.is_some() { 0 } else { 255 }));
    paint::tint(&mut picture, glow.factor.truncate(), [255; 256]);
    picture
}
