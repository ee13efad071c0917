//! Converts a glTF material to one of ours. The base colour's factor, which is linear, and the
//! alpha cutoff are worked into the texture.

use super::document::Document;
use super::pictures::Texture;
use super::vertices::{Mapping, attribute};
use crate::draft::Draft;
use crate::models::colour;
use glam::{DAffine2, DVec2, DVec3, DVec4, Vec2, Vec3, Vec4};
use gltf::json::material::{self, AlphaMode};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::texture::Info;
use gltf::json::validation::Checked;
use image::RgbaImage;
use piste_scene::model::Triangle;
use piste_scene::scene::Material;
use piste_scene::texture::{Opacity, Wrap};
use std::array::from_fn;
use std::collections::BTreeMap;

/// What a primitive's material says.
pub struct Style {
    /// Linear red, green and blue, and alpha.
    factor: DVec4,
    /// With the number of its coordinates' set, and their transform.
    texture: Option<(Texture, u32, DAffine2)>,
    opacity: Opacity,
    cutoff: f64,
    two_sided: bool,
    unlit: bool,
    has_vertex_colours: bool,
    /// Whether it has textures or a glow that are not drawn.
    has_more: bool,
}

impl Style {
    pub fn of(document: &Document, primitive: &Primitive) -> Self {
        let default = material::Material::default();
        let record = primitive.material.map_or(&default, |at| &document.root.materials[at.value()]);
        let (pbr, extensions) = (&record.pbr_metallic_roughness, record.extensions.as_ref());
        let (mut factor, mut texture) =
            match extensions.and_then(|it| it.pbr_specular_glossiness.as_ref()) {
                Some(older) => (Vec4::from(older.diffuse_factor.0), &older.diffuse_texture),
                None => (Vec4::from(pbr.base_color_factor.0), &pbr.base_color_texture),
            };
        // A black base under a glow is how exporters wrote "unlit" before there was an extension.
        let glow = Vec3::from(record.emissive_factor.0);
        let only_glows = glow != Vec3::ZERO && factor.truncate() == Vec3::ZERO;
        if only_glows {
            (factor, texture) = (glow.extend(factor.w), &record.emissive_texture);
        }
        let has_maps = record.normal_texture.is_some()
            || record.occlusion_texture.is_some()
            || pbr.metallic_roughness_texture.is_some();
        Self {
            factor: factor.as_dvec4(),
            texture: texture.as_ref().map(|info| placed_texture(document, info)),
            opacity: match record.alpha_mode {
                Checked::Valid(AlphaMode::Mask) => Opacity::Cutout,
                Checked::Valid(AlphaMode::Blend) => Opacity::Blended,
                _ => Opacity::Opaque,
            },
            cutoff: record.alpha_cutoff.unwrap_or_default().0.into(),
            two_sided: record.double_sided,
            unlit: only_glows || extensions.is_some_and(|it| it.unlit.is_some()),
            has_vertex_colours: attribute(primitive, Semantic::Colors(0)).is_some(),
            has_more: has_maps || (glow != Vec3::ZERO && !only_glows),
        }
    }

    /// The set of texture coordinates that it reads.
    pub fn set(&self) -> Option<u32> {
        self.texture.map(|(_, set, _)| set)
    }

    pub fn uses_alpha(&self) -> bool {
        self.opacity != Opacity::Opaque
    }

    /// Vertex colours take the factor, if there are any: that product is exact in linear light,
    /// and the rasterizer's is not.
    pub fn mapping(&self) -> Mapping {
        let transform = self.texture.map_or(DAffine2::IDENTITY, |(.., transform)| transform);
        Mapping { transform, tint: self.factor.truncate() }
    }

    /// For each channel, what each of its levels becomes.
    fn levels(&self, vertex_alpha: u8) -> [[u8; 256]; 4] {
        let tint = if self.has_vertex_colours { DVec3::ONE } else { self.factor.truncate() };
        let [red, green, blue] = tint.to_array().map(colour::scaled_levels);
        let alpha = from_fn(|level| {
            let alpha = level as f64 / 255.0 * self.factor.w * f64::from(vertex_alpha) / 255.0;
            // A cut-out is tested against 128, so the cutoff is moved there.
            match self.opacity {
                Opacity::Opaque => 255,
                Opacity::Cutout if alpha < self.cutoff => (128.0 * alpha / self.cutoff) as u8,
                Opacity::Cutout if alpha < 1.0 => {
                    (128.0 + 127.0 * (alpha - self.cutoff) / (1.0 - self.cutoff)) as u8
                }
                _ => colour::to_byte(alpha),
            }
        });
        [red, green, blue, alpha]
    }
}

fn placed_texture(document: &Document, info: &Info) -> (Texture, u32, DAffine2) {
    let texture = Texture::new(document, info.index.value());
    let moved = info.extensions.as_ref().and_then(|it| it.texture_transform.as_ref());
    let transform = moved.map_or(DAffine2::IDENTITY, |moved| {
        let [scale, offset] = [moved.scale.0, moved.offset.0].map(|it| Vec2::from(it).as_dvec2());
        // Counter-clockwise on a picture whose v runs down.
        let (sine, cosine) = libm::sincos(moved.rotation.0.into());
        let [u, v] = [DVec2::new(cosine, -sine) * scale.x, DVec2::new(sine, cosine) * scale.y];
        DAffine2::from_cols(u, v, offset)
    });
    let set = moved.and_then(|it| it.tex_coord).unwrap_or(info.tex_coord);
    (texture, set, DAffine2::from_scale(texture.scale()) * transform)
}

/// All that a texture is made from: its picture, the bits of its factor and cutoff, its opacity,
/// whether vertices take the factor, and their alpha.
type Recipe = (Option<Texture>, [u64; 5], Opacity, bool, u8);

/// The textures made so far, and whether each is solid all over.
#[derive(Default)]
pub struct Materials(BTreeMap<Recipe, (u32, bool)>);

impl Materials {
    /// Gives a primitive's triangles their material. `alphas` is empty, or has each one's own.
    pub fn assign(
        &mut self,
        document: &Document,
        style: &Style,
        triangles: &mut [Triangle],
        alphas: &[u8],
        draft: &mut Draft,
    ) -> Result<(), String> {
        if style.has_more {
            draft.note("only base colours are drawn: no normal, occlusion, metal or emissive maps");
        }
        let sum: usize = alphas.iter().map(|&alpha| usize::from(alpha)).sum();
        let mean = sum.checked_div(alphas.len()).map_or(255, |mean| mean as u8);
        let varies = alphas.iter().any(|&alpha| alpha != mean);
        if varies {
            draft.note("the alpha of vertex colours is averaged over faces");
        }
        let mut known = [None; 256];
        for (index, triangle) in triangles.iter_mut().enumerate() {
            // Each alpha costs a copy of the texture, which only a plain colour can afford.
            let own = varies && style.texture.is_none();
            let alpha = if own { alphas[index].saturating_add(8) / 17 * 17 } else { mean };
            triangle.material = match known[usize::from(alpha)] {
                Some(material) => material,
                None => {
                    *known[usize::from(alpha)].insert(self.make(document, style, alpha, draft)?)
                }
            };
        }
        Ok(())
    }

    fn make(
        &mut self,
        document: &Document,
        style: &Style,
        alpha: u8,
        draft: &mut Draft,
    ) -> Result<u32, String> {
        let (source, DVec4 { x, y, z, w }) = (style.texture.map(|it| it.0), style.factor);
        let numbers = [x, y, z, w, style.cutoff].map(f64::to_bits);
        let recipe = (source, numbers, style.opacity, style.has_vertex_colours, alpha);
        let (texture, solid) = match self.0.get(&recipe) {
            Some(&known) => known,
            None => {
                let picture = source.map_or(Ok(None), |it| it.picture(document, draft))?;
                let mut picture =
                    picture.unwrap_or_else(|| RgbaImage::from_pixel(1, 1, [255; 4].into()));
                let levels = style.levels(alpha);
                for pixel in picture.pixels_mut() {
                    pixel.0 = from_fn(|channel| levels[channel][usize::from(pixel[channel])]);
                }
                let least = if style.opacity == Opacity::Cutout { 128 } else { 255 };
                let solid = picture.pixels().all(|pixel| pixel[3] >= least);
                let wrap = source.map_or(Wrap::Clamp, |it| it.wrap());
                *self
                    .0
                    .entry(recipe)
                    .or_insert((draft.materials.add_texture(&picture, wrap), solid))
            }
        };
        let opacity = if solid { Opacity::Opaque } else { style.opacity };
        let (two_sided, unlit) = (style.two_sided, style.unlit);
        Ok(draft.materials.add(Material { opacity, two_sided, unlit, ..Material::plain(texture) }))
    }
}
