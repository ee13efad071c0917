//! Reduces a glTF material to what ours can show: a base colour, a glow, glass and shine.
//!
//! A vertex has one pair of texture coordinates, and a material has one shine. So a picture that
//! does not fit on those coordinates, and any picture of metal or roughness, counts by its mean.

use super::document::Document;
use super::pictures::{Summary, Texture};
use crate::draft::Draft;
use crate::models::shine;
use glam::{DAffine2, DVec2, DVec3, DVec4, Vec2};
use piste_scene::scene::Shine;
use piste_scene::texture::Opacity;
use serde_json::Value;
use std::array::from_fn;
use std::collections::BTreeMap;

/// The share of the light that comes through clear glass, which is below 1 so that the glass can be
/// seen; and how much less comes through the roughest, which stands in for a blur.
const CLEAR: f64 = 0.94;
const FROSTING: f64 = 0.3;
/// Glass is at least so polished, as only its reflection shows its shape.
const GLASS_ROUGHNESS: f64 = 0.4;
/// A mean glow, in linear light, that drowns the reflection of a clear coat.
const DROWNING_GLOW: f64 = 0.01;
/// The reflectance of a non-metal at normal incidence, F0.
const DIELECTRIC: f64 = 0.04;

/// A set of texture coordinates, and their transform onto a picture.
#[derive(Clone, Copy, PartialEq)]
pub struct Coordinates {
    pub set: u32,
    pub transform: DAffine2,
}

/// A linear factor times a picture, which is white if there is none.
#[derive(Clone, Copy)]
pub struct Layer {
    pub factor: DVec4,
    pub picture: Option<(Texture, Coordinates)>,
}

#[derive(Clone)]
pub struct Style {
    pub base: Layer,
    pub glow: Option<Layer>,
    /// Its red is the share of the light that comes through.
    pub glass: Option<Layer>,
    /// Those that the vertices take.
    pub coordinates: Option<Coordinates>,
    pub shine: Shine,
    pub opacity: Opacity,
    pub cutoff: f64,
    pub two_sided: bool,
    pub unlit: bool,
}

impl Layer {
    pub fn texture(&self) -> Option<Texture> {
        self.picture.map(|it| it.0)
    }

    pub fn is_black(&self) -> bool {
        self.factor.truncate() == DVec3::ZERO
    }

    /// The mean light of its brightest channel.
    fn brightness(&self, picture: Summary) -> f64 {
        (self.factor.truncate() * picture.light).max_element()
    }

    /// The scale and the offset that lead from other coordinates to its own, if there are any.
    pub fn placement(&self, from: Option<Coordinates>) -> Option<[Vec2; 2]> {
        let own = self.picture.map(|it| it.1);
        let Some((own, from)) = own.zip(from).filter(|(own, from)| own != from) else {
            return Some([Vec2::ONE, Vec2::ZERO]);
        };
        let map = own.transform * from.transform.inverse();
        let [u, v, offset] = map.to_cols_array_2d().map(|it| DVec2::from(it).as_vec2());
        let is_straight = u.y.abs() + v.x.abs() < 1e-5 && (u + v + offset).is_finite();
        (own.set == from.set && is_straight).then_some([Vec2::new(u.x, v.y), offset])
    }

    /// Whether its pixels lie on the other's everywhere. Those of a plain colour do.
    pub fn lies_on(&self, other: &Self) -> bool {
        let place = |(texture, at): (Texture, Coordinates)| (texture.wrap(), at);
        self.picture.zip(other.picture).is_none_or(|(own, other)| place(own) == place(other))
    }
}

pub struct Reader<'a, 'b> {
    pub document: &'a Document<'a>,
    pub draft: &'a mut Draft<'b>,
    pub summaries: &'a mut BTreeMap<Texture, Summary>,
}

impl Reader<'_, '_> {
    pub fn style(&mut self, record: &Value) -> Style {
        let (pbr, older) =
            (&record["pbrMetallicRoughness"], extension(record, "pbrSpecularGlossiness"));
        let mut style = Style {
            base: match older {
                Value::Null => self.layer(pbr, "baseColor", 1.0),
                _ => self.layer(older, "diffuse", 1.0),
            },
            glow: None,
            glass: None,
            coordinates: None,
            shine: Shine::default(),
            opacity: match record["alphaMode"].as_str() {
                Some("MASK") => Opacity::Cutout,
                Some("BLEND") => Opacity::Blended,
                _ => Opacity::Opaque,
            },
            cutoff: number(&record["alphaCutoff"], 0.5),
            two_sided: record["doubleSided"] == true,
            unlit: extension(record, "unlit").is_object(),
        };
        if !style.unlit {
            let mut glow = self.layer(record, "emissive", 0.0);
            glow.factor *= number(&extension(record, "emissive_strength")["emissiveStrength"], 1.0);
            style.glow = Some(glow).filter(|glow| !glow.is_black());
            self.add_surface(record, &mut style);
            if ["normalTexture", "occlusionTexture"].iter().any(|key| record[key].is_object()) {
                self.draft.note("normal and occlusion maps are not drawn");
            }
        }
        self.share_coordinates(&mut style);
        style
    }

    /// Sets its shine and its glass.
    fn add_surface(&mut self, record: &Value, style: &mut Style) {
        let (metal, mut roughness) = self.metal_and_roughness(record, style);
        let metal = f64::from(shine::from_metal(metal, roughness).metal);
        let mut glass = self.layer(extension(record, "transmission"), "transmission", 0.0);
        glass.factor =
            glass.factor.min(DVec4::ONE) * (1.0 - metal) * (CLEAR - FROSTING * roughness);
        if glass.factor.x > 0.0 {
            style.base.factor *= attenuation(extension(record, "volume")).extend(1.0);
            (style.glass, roughness) = (Some(glass), roughness.min(GLASS_ROUGHNESS));
        }
        let coat = extension(record, "clearcoat");
        let [cover, dullness] = ["clearcoatFactor", "clearcoatRoughnessFactor"]
            .map(|key| number(&coat[key], 0.0).min(1.0));
        let specular = number(&extension(record, "specular")["specularFactor"], 1.0).min(1.0);
        // A coat's strength is the square of its gloss.
        let gloss = (1.0 - roughness) * if metal > 0.0 { 1.0 } else { specular.sqrt() };
        let gloss = gloss.max(cover.sqrt() * (1.0 - dullness));
        if metal > 0.0 {
            style.shine = Shine::metallic(metal as f32, gloss as f32);
        } else if style
            .glow
            .is_none_or(|glow| glow.brightness(self.for_shine(&glow)) < DROWNING_GLOW)
        {
            style.shine = shine::from_metal(0.0, 1.0 - gloss);
        }
    }

    fn metal_and_roughness(&mut self, record: &Value, style: &mut Style) -> (f64, f64) {
        let (pbr, older) =
            (&record["pbrMetallicRoughness"], extension(record, "pbrSpecularGlossiness"));
        let share = |value: &Value| number(value, 1.0).min(1.0);
        if older.is_null() {
            let mean = self.for_shine(&self.layer(pbr, "metallicRoughness", 1.0)).mean;
            return (
                share(&pbr["metallicFactor"]) * mean.z,
                share(&pbr["roughnessFactor"]) * mean.y,
            );
        }
        let picture = self.layer(older, "specularGlossiness", 1.0).picture;
        let specular = Layer { picture, ..self.layer(older, "specular", 1.0) };
        let gloss = share(&older["glossinessFactor"]) * self.summary(&specular).mean.w;
        let reflected = specular.brightness(self.summary(&specular));
        // In this older model a metal is nearly black, and its colour is in its reflection.
        let may_be_metal = style.opacity == Opacity::Opaque && reflected > 5.0 * DIELECTRIC;
        if may_be_metal && reflected > 4.0 * style.base.brightness(self.summary(&style.base)) {
            style.base = specular;
            return (1.0, 1.0 - gloss);
        }
        (0.0, 1.0 - gloss * (reflected / DIELECTRIC).min(1.0).sqrt())
    }

    /// Chooses the vertices' coordinates, and averages the pictures that cannot use them.
    fn share_coordinates(&mut self, style: &mut Style) {
        let Style { base, glow, glass, .. } = style;
        let own = |layer: &Layer| layer.picture.map(|it| it.1);
        if glow.is_some_and(|glow| glow.placement(own(base)).is_none()) {
            let summary = self.summary(base);
            if summary.is_plain || base.is_black() && style.opacity == Opacity::Opaque {
                (base.factor, base.picture) =
                    (base.factor * summary.light.extend(summary.mean.w), None);
            }
        }
        let first = [Some(*base), *glow].into_iter().flatten().find(|it| it.picture.is_some());
        if let Some(glow) = glow.as_mut().filter(|glow| glow.placement(own(base)).is_none()) {
            self.draft
                .note("an emissive picture is averaged: it does not lie as the base colour does");
            (glow.factor, glow.picture) =
                (glow.factor * self.summary(glow).light.extend(1.0), None);
        }
        if let Some(glass) =
            glass.as_mut().filter(|it| first.is_some_and(|first| !it.lies_on(&first)))
        {
            (glass.factor, glass.picture) = (glass.factor * self.summary(glass).mean, None);
        }
        style.coordinates = first.or(*glass).as_ref().and_then(own);
    }

    /// Reads a record's `{name}Factor`, which is one number or several, and its `{name}Texture`.
    fn layer(&self, record: &Value, name: &str, usual: f64) -> Layer {
        let (factor, info) = (&record[format!("{name}Factor")], &record[format!("{name}Texture")]);
        let index =
            info["index"].as_u64().filter(|&at| at < self.document.root.textures.len() as u64);
        let texture = index.map(|index| Texture::new(self.document, index as usize));
        Layer {
            factor: from_fn(|at| number(factor.get(at).unwrap_or(factor), usual)).into(),
            picture: texture.map(|texture| (texture, coordinates(info, &texture))),
        }
    }

    fn summary(&mut self, layer: &Layer) -> Summary {
        let Some(texture) = layer.texture() else { return Summary::WHITE };
        *self
            .summaries
            .entry(texture)
            .or_insert_with(|| Summary::of(&texture, self.document, self.draft))
    }

    /// A summary that changes only how a material shines. If nothing will be drawn, any will do.
    fn for_shine(&mut self, layer: &Layer) -> Summary {
        let unknown = layer.texture().filter(|it| !self.summaries.contains_key(it));
        let is_sound = unknown.and_then(|it| it.outline(self.document, self.draft)).is_some();
        // No metal, which would hide a material's glass.
        if is_sound { Summary { mean: DVec4::Y, ..Summary::WHITE } } else { self.summary(layer) }
    }
}

fn extension<'a>(material: &'a Value, name: &str) -> &'a Value {
    &material["extensions"][format!("KHR_materials_{name}")]
}

/// No number of a material is negative, or so large that a product of two would overflow.
fn number(value: &Value, usual: f64) -> f64 {
    value.as_f64().map_or(usual, |it| it.clamp(0.0, 1e30))
}

/// The colour that light takes on its way through a volume, by Beer's law.
fn attenuation(volume: &Value) -> DVec3 {
    let distance = number(&volume["attenuationDistance"], f64::INFINITY).max(1e-30);
    let depth = number(&volume["thicknessFactor"], 0.0) / distance;
    // The thickness is an upper bound, so deep colours would turn black.
    from_fn(|at| libm::pow(number(&volume["attenuationColor"][at], 1.0), depth.min(1.0))).into()
}

fn coordinates(info: &Value, texture: &Texture) -> Coordinates {
    let moved = &info["extensions"]["KHR_texture_transform"];
    let pair = |key, usual| DVec2::from(from_fn(|at| moved[key][at].as_f64().unwrap_or(usual)));
    let (scale, offset) = (pair("scale", 1.0), pair("offset", 0.0));
    // Counter-clockwise on a picture whose v runs down.
    let (sine, cosine) = libm::sincos(moved["rotation"].as_f64().unwrap_or(0.0));
    let [u, v] = [DVec2::new(cosine, -sine) * scale.x, DVec2::new(sine, cosine) * scale.y];
    Coordinates {
        set: moved["texCoord"].as_u64().or(info["texCoord"].as_u64()).unwrap_or(0) as u32,
        transform: DAffine2::from_scale(texture.scale()) * DAffine2::from_cols(u, v, offset),
    }
}
