//! Puts a batch's shine and emission into glTF's terms. They need a material that the viewer lights.

use super::prop_texture::PropTexture;
use glam::Vec2;
use image::{DynamicImage, GenericImageView};
use piste_formats::models::glb::{Lit, Picture};
use piste_formats::models::layers;
use piste_raster::strips::{Batch, Finish, Mesh};
use piste_raster::{TextureId, TextureTable};
use piste_scene::texture::Opacity;
use std::sync::Arc;

/// Whether a primitive carries our baked light, or leaves its light to the glTF viewer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LitBy {
    Piste,
    Viewer,
    /// The viewer, on top of baked light that cannot be spared.
    Both,
}

/// The bits of a shine, and of an emission's texture and placement.
pub type Key = ([u32; 2], Option<(TextureId, [u32; 4])>);

pub fn of(mesh: &Mesh, batch: &Batch) -> Finish {
    batch.draw_state.finish.map(|at| mesh.finishes[at as usize]).unwrap_or_default()
}

/// `None` if none of the finish is written.
pub fn key(Finish { second, shine }: &Finish, lit_by: LitBy) -> Option<Key> {
    let emission = second.map(|it| {
        (it.texture.id(), [it.scale.x, it.scale.y, it.offset.x, it.offset.y].map(f32::to_bits))
    });
    let shine = [shine.gloss, shine.metal].map(f32::to_bits);
    (emission.is_some() || lit_by != LitBy::Piste).then_some((shine, emission))
}

/// A primitive's base picture, and its lit material if it needs one.
pub fn base_and_material(
    base: &PropTexture,
    &Finish { second, shine }: &Finish,
    lit_by: LitBy,
    textures: &TextureTable,
) -> (Picture, Option<Lit>) {
    let (own, is_lit) = (&base.picture, lit_by != LitBy::Piste);
    let Some(second) = second else {
        return (own.clone(), is_lit.then_some(Lit { shine, emission: None }));
    };
    let glow = PropTexture::of_texture(
        textures.texture(second.texture.id()),
        128.0,
        (Opacity::Opaque, 256),
    );
    let scale = second.scale * glow.scale / base.scale;
    let offset = second.offset * glow.scale + glow.offset - base.offset * scale;
    let (glow, placement) = (glow.picture, [scale, offset]);
    let is_one_pixel = |picture: &Picture| picture.image.dimensions() == (1, 1);
    let wraps_alike = own.wrap == glow.wrap || is_one_pixel(own);
    if !(is_one_pixel(&glow) || placement == [Vec2::ONE, Vec2::ZERO] && wraps_alike) {
        return (own.clone(), Some(Lit { shine, emission: Some((glow, placement)) }));
    }
    let (under, over) = (own.image.to_rgba8(), glow.image.to_rgba8());
    let image = DynamicImage::from(match is_lit {
        true => layers::brighten_under(under, &over),
        // No light separates an unlit colour from its glow.
        false => layers::by_channel(under, &over, u8::saturating_add),
    });
    let image = if own.image.color().has_alpha() { image } else { image.into_rgb8().into() };
    let picture =
        Picture { image: Arc::new(image), ..*if is_one_pixel(own) { &glow } else { own } };
    (picture, is_lit.then_some(Lit { shine, emission: Some((glow, placement)) }))
}
