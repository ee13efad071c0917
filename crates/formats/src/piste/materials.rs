//! The sections that make a material more than one texture: alpha, motion, a second texture, shine
//! and layers; and the names of the textures' files.

use super::container::{ContainerWriter, Sections};
use super::values::{Parsed, Stored, add_if_any, choice, record, require, set_each, stored_as};
use glam::{DVec2, Vec2};
use piste_scene::scene::{Content, Motion, SecondRole, SecondTexture, Shine, Splat, SplatLayer};
use piste_scene::texture::{Opacity, Shading};

#[derive(Default, PartialEq)]
struct Showing {
    opacity: Opacity,
    unlit: bool,
}

record!(Showing { opacity: Opacity, unlit: bool });
choice!(Opacity { 0 => Opacity::Opaque, 1 => Opacity::Cutout, 2 => Opacity::Blended, 3 => Opacity::Additive } else _);
record!(Motion { scroll: Vec2, frames: Vec<u32>, frame_rate: f32 });
record!(SecondTexture {
    texture: u32,
    role: SecondRole,
    scale: Vec2,
    offset: Vec2,
    motion: Motion
});
record!(Splat { corner: DVec2, extent: DVec2, masks: u32, layers: Vec<SplatLayer> });
record!(SplatLayer { texture: u32, metres: f64 });
choice!(SecondRole { 0 => SecondRole::BlendsIn, 1 => SecondRole::Emits });
stored_as!(Shine => [f32; 2], |shine| [shine.gloss, shine.metal], |[gloss, metal]| {
    Ok(Shine::metallic(metal, gloss))
});

pub fn write(content: &Content, file: &mut ContainerWriter) {
    let all = content.materials.iter();
    add_if_any(
        file,
        "OPAC",
        all.clone().map(|it| Showing { opacity: it.opacity, unlit: it.unlit }),
    );
    add_if_any(file, "MOTN", all.clone().map(|it| it.motion.clone()));
    add_if_any(file, "SCND", all.clone().map(|it| it.second.clone()));
    add_if_any(file, "SHIN", all.clone().map(|it| it.shine));
    add_if_any(file, "LAYR", all.clone().map(|it| it.splat.as_deref().cloned()));
    add_if_any(file, "BARE", all.clone().map(|it| it.is_grainless));
    add_if_any(file, "SIDE", all.map(|it| !it.lit_alike));
    let corners = content.models.iter().flat_map(|model| &model.corners);
    add_if_any(file, "CLER", corners.map(|corner| u8::MAX - corner.colour[3]));
    add_if_any(file, "PICN", content.textures.iter().map(|it| it.name().map(String::from)));
    add_if_any(file, "WAVE", content.water.iter().map(|water| water.is_lively));
}

pub fn read(file: &mut Sections, content: &mut Content) -> Parsed {
    let all = &mut content.materials;
    // Older files light one side of everything.
    all.iter_mut().for_each(|material| material.lit_alike = true);
    set_each(file, "OPAC", all.iter_mut(), |it, Showing { opacity, unlit }| {
        (it.opacity, it.unlit) = (opacity, unlit)
    })?;
    set_each(file, "MOTN", all.iter_mut(), |it, motion| it.motion = motion)?;
    set_each(file, "SCND", all.iter_mut(), |it, second| it.second = second)?;
    set_each(file, "SHIN", all.iter_mut(), |it, shine| it.shine = shine)?;
    set_each(file, "LAYR", all.iter_mut(), |it, splat: Option<_>| it.splat = splat.map(Box::new))?;
    set_each(file, "BARE", all.iter_mut(), |it, is_grainless| it.is_grainless = is_grainless)?;
    set_each(file, "SIDE", all.iter_mut(), |it, is_apart: bool| it.lit_alike = !is_apart)?;
    set_each(file, "PICN", content.textures.iter_mut(), |it, name: Option<String>| {
        *it = it.clone().named(name.as_deref());
    })?;
    let corners = content.models.iter_mut().flat_map(|model| &mut model.corners);
    set_each(file, "CLER", corners, |it, clear: u8| it.colour[3] = u8::MAX - clear)?;
    set_each(file, "WAVE", content.water.iter_mut(), |it, is_lively| it.is_lively = is_lively)?;
    let is_valid = all.iter().all(|it| {
        it.shine.is_valid()
            && it.splat.as_ref().map_or(it.shading != Shading::Splat, |splat| splat.is_valid())
            && it.motion.is_valid()
            && it.second.iter().all(|it| it.motion.is_valid())
    });
    require(is_valid, "a material's shine, motion or layers are out of range")
}
