//! Makes a texture for each shader that a level's faces use, and paints the level's sky.

use super::bsp::Bsp;
use super::files::{Files, stem};
use super::script::{self, Map, Script, Sides};
use super::still::{self, Still};
use super::{layer, sky};
use crate::log::Log;
use crate::text;
use glam::Vec2;
use piste_scene::mention::option;
use piste_scene::scene::Content;
use piste_scene::texture::Texture;
use piste_scene::texture::{Image, Opacity};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// The largest textures are halved until all together have no more texels than this.
const MAX_TEXELS: usize = 10 << 20;

/// What a shader makes of its faces.
#[derive(Clone, Copy)]
pub enum Look {
    /// It is meant not to be seen.
    Hidden,
    /// Its script has no stage, as with a volume of fog.
    Empty,
    Sky,
    Surface(ShaderSurface),
}

#[derive(Clone, Copy)]
pub struct ShaderSurface {
    pub texture: u32,
    pub opacity: Opacity,
    pub sides: Sides,
    pub is_decal: bool,
    pub takes_lightmap: bool,
    pub takes_vertex_light: bool,
    scale: Vec2,
}

impl ShaderSurface {
    /// A vertex's texture coordinates, on the texture.
    pub fn place(&self, coordinates: Vec2) -> Vec2 {
        coordinates * self.scale
    }
}

/// One for each of the level's shaders. Adds their textures and the sky to the content.
pub fn looks(bsp: &Bsp, files: &Files, content: &mut Content, log: &mut Log) -> Vec<Look> {
    let (scripts, mut uses) = (scripts(bsp, files, log), vec![0; bsp.shaders.len()]);
    bsp.faces.iter().for_each(|face| uses[face.shader] += 1);
    let (mut looks, mut drawn) = (vec![Look::Hidden; uses.len()], BTreeMap::<_, Vec<_>>::new());
    for (index, shader) in bsp.shaders.iter().enumerate().filter(|(index, _)| uses[*index] > 0) {
        let script = &scripts[&stem(&shader.name)];
        if shader.is_sky || script.sky.is_some() {
            looks[index] = Look::Sky;
        } else if shader.is_drawn && !script.is_hidden {
            looks[index] = Look::Empty;
            if !script.stages.is_empty() {
                drawn.entry(stem(&shader.name)).or_default().push(index);
            }
        }
    }
    let (drawn, mut missing) = (Vec::from_iter(drawn), Vec::new());
    let stills = drawn.par_iter().with_max_len(1).map(|(name, _)| {
        let mut missing = Vec::new();
        (still::compose(&layer::layers(&scripts[name].stages, files, &mut missing)), missing)
    });
    for ((still, absent), (name, shaders)) in stills.collect::<Vec<_>>().into_iter().zip(&drawn) {
        let surface = add_surface(still, &scripts[name], content);
        shaders.iter().for_each(|&index| looks[index] = Look::Surface(surface));
        missing.extend(absent);
    }
    fit_textures(&mut content.textures, log);
    let skies = (0..looks.len()).filter(|&index| matches!(looks[index], Look::Sky));
    let (sky, haze) = match skies.max_by_key(|&index| uses[index]) {
        Some(index) => sky::paint(&scripts[&stem(&bsp.shaders[index].name)], files, &mut missing),
        None => (Image::solid([0; 3]), [0; 3]),
    };
    (content.sky, content.atmosphere.haze) = (Some(sky), haze);
    note_missing(missing, log);
    looks
}

/// The script of each of the level's shaders, by name.
fn scripts(bsp: &Bsp, files: &Files, log: &mut Log) -> BTreeMap<String, Script> {
    let names = bsp.shaders.iter().map(|shader| shader.name.as_str());
    let mut scripts = BTreeMap::from_iter(names.map(|name| (stem(name), Script::implied(name))));
    for file in files.list("scripts", "shader").iter().filter_map(|name| files.read(name)) {
        match file {
            Ok((_, bytes)) => {
                let found = script::parse(&text::decode_allowing_nul(&bytes), |it| {
                    scripts.contains_key(it)
                });
                scripts.extend(found);
            }
            Err(fault) => log.note(format!("{}; it is left out", fault.marked())),
        }
    }
    let pictures = scripts.values().flat_map(|script| &script.pictures).chain(scripts.keys());
    BTreeSet::from_iter(pictures).into_iter().for_each(|name| files.record_picture(name, log));
    scripts
}

fn add_surface(still: Still, script: &Script, content: &mut Content) -> ShaderSurface {
    let Still { texture, opacity, scale, takes_vertex_light } = still;
    content.textures.push(texture);
    ShaderSurface {
        texture: content.textures.len() as u32 - 1,
        opacity,
        sides: script.sides,
        is_decal: script.is_decal,
        takes_lightmap: script.stages.iter().any(|stage| stage.map == Map::Lightmap),
        takes_vertex_light,
        scale,
    }
}

fn fit_textures(textures: &mut [Texture], log: &mut Log) {
    while textures.iter().map(Texture::texel_count).sum::<usize>() > MAX_TEXELS {
        let Some(largest) =
            textures.iter_mut().max_by_key(|it| it.texel_count()).filter(|it| it.texel_count() > 1)
        else {
            return;
        };
        *largest = largest.halved();
        log.note(format!(
            "its largest textures are halved, to fit in {} million texels",
            MAX_TEXELS >> 20
        ));
    }
}

fn note_missing(mut missing: Vec<String>, log: &mut Log) {
    missing.sort();
    missing.dedup();
    let Some((first, others)) = missing.split_first() else { return };
    let others = match others.len() {
        0 => String::new(),
        1 => ", and 1 more picture could not be read".into(),
        more => format!(", and {more} more pictures could not be read"),
    };
    log.note(format!(
        "{first}{others}; plain colour stands in, and {} adds a place to search",
        option("assets")
    ));
}
