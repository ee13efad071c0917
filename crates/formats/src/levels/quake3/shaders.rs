//! Makes a material for each shader that a level's faces use, and paints the level's sky.

use super::bsp::{Bsp, Face, Shape};
use super::files::{Files, printable, stem};
use super::passes::{self, Lighting, Pass, Passes};
use super::script::{self, Script, Sides};
use super::sky;
use super::stage::{AlphaSource, Mapping, Stage};
use crate::log::Log;
use crate::text;
use piste_scene::mention::option;
use piste_scene::scene::{Content, Material, Motion, SecondTexture};
use piste_scene::texture::{Image, Texture};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The largest textures are halved until all together have no more texels than this.
const MAX_TEXELS: usize = 10 << 20;

/// What a shader makes of its faces.
#[derive(Clone)]
pub enum Look {
    /// It is meant not to be seen.
    Hidden,
    /// Its script has no stage, as with a volume of fog.
    Empty,
    Sky,
    Surface(Rc<ShaderSurface>),
}

pub struct ShaderSurface {
    /// As yet without its light.
    pub material: Material,
    pub mapping: Mapping,
    pub sides: Sides,
    pub is_decal: bool,
    pub lighting: Lighting,
    pub alpha: Option<AlphaSource>,
}

/// One for each of the level's faces. Adds their textures and the sky to the content.
pub fn looks(bsp: &Bsp, files: &Files, content: &mut Content, log: &mut Log) -> Vec<Look> {
    let (scripts, mut uses) = (scripts(bsp, files, log), vec![Vec::new(); bsp.shaders.len()]);
    bsp.faces.iter().enumerate().for_each(|(number, face)| uses[face.shader].push(number));
    let (mut looks, mut drawn) =
        (vec![Look::Hidden; bsp.faces.len()], BTreeMap::<_, Vec<_>>::new());
    let mut skies = Vec::new();
    for (shader, faces) in bsp.shaders.iter().zip(&uses).filter(|it| !it.1.is_empty()) {
        let Some((name, script)) = scripts.get_key_value(&stem(&shader.name)) else { continue };
        if shader.is_sky || script.sky.is_some() {
            faces.iter().for_each(|&face| looks[face] = Look::Sky);
            skies.push((faces.len(), script));
        } else if shader.is_drawn && !script.is_hidden {
            faces.iter().for_each(|&face| looks[face] = Look::Empty);
            if !script.stages.is_empty() {
                for (&face, alpha) in faces.iter().zip(even_alphas(bsp, script, faces)) {
                    drawn.entry((name, alpha)).or_default().push(face);
                }
            }
        }
    }
    let (drawn, mut missing) = (Vec::from_iter(drawn), Vec::new());
    let composed = drawn.par_iter().with_max_len(1).map(|&((name, alpha), _)| {
        let mut missing = Vec::new();
        (passes::compose(&scripts[name].stages, alpha, files, &mut missing), missing)
    });
    for ((passes, absent), (key, faces)) in composed.collect::<Vec<_>>().into_iter().zip(&drawn) {
        let surface = Rc::new(add_surface(passes, &scripts[key.0], content));
        faces.iter().for_each(|&face| looks[face] = Look::Surface(surface.clone()));
        missing.extend(absent);
    }
    fit_textures(&mut content.textures, log);
    let (sky, haze) = match skies.into_iter().max_by_key(|it| it.0) {
        Some((_, script)) => sky::paint(script, files, &mut missing),
        None => (Image::solid([0; 3]), [0; 3]),
    };
    (content.sky, content.atmosphere.haze) = (Some(sky), haze);
    note_missing(missing, log);
    looks
}

/// For each of a shader's faces, the one alpha that its texture can be made for, if there is one.
/// A patch has no vertex colours, so a curve takes its mean alpha, to the nearest quarter.
fn even_alphas(bsp: &Bsp, script: &Script, faces: &[usize]) -> Vec<Option<u8>> {
    if !script.stages.iter().any(Stage::uses_vertex_alpha) {
        return vec![Some(255); faces.len()];
    }
    let alphas = |face: &Face| bsp.vertices[face.vertices.clone()].iter().map(|it| it.alpha);
    let is_curve = |face: &Face| matches!(face.shape, Shape::Patches(_));
    let faces = faces.iter().map(|&face| &bsp.faces[face]);
    let mut of_walls = faces.clone().filter(|face| !is_curve(face)).flat_map(alphas);
    let shared = of_walls.next().filter(|&first| of_walls.all(|it| it == first));
    let rounded = |face: &Face| {
        let mean = alphas(face).map(u64::from).sum::<u64>() / face.vertices.len() as u64;
        ((mean + 32) / 64 * 64).min(255) as u8
    };
    faces.map(|face| if is_curve(face) { Some(rounded(face)) } else { shared }).collect()
}

/// The script of each of the level's shaders, by name. Of two files that define a name, the game
/// takes the one that it lists later, which is that of the weaker archive.
fn scripts(bsp: &Bsp, files: &Files, log: &mut Log) -> BTreeMap<String, Script> {
    let names = bsp.shaders.iter().map(|shader| shader.name.as_str());
    let mut scripts = BTreeMap::from_iter(names.map(|name| (stem(name), Script::implied(name))));
    for file in files.list("scripts", "shader").iter().filter_map(|name| files.read(name)) {
        match file {
            Ok((path, bytes)) => {
                let text = text::decode_allowing_nul(&bytes);
                match script::parse(&text, |it| scripts.contains_key(it)) {
                    (found, true) => scripts.extend(found),
                    (found, false) if found.is_empty() => {}
                    _ => log.note(format!(
                        "{}: its braces do not match its names; it is left out, as in the game",
                        printable(&path.to_string_lossy())
                    )),
                }
            }
            Err(fault) => log.note(format!("{}; it is left out", fault.marked())),
        }
    }
    let pictures = scripts.values().flat_map(|script| &script.pictures).chain(scripts.keys());
    BTreeSet::from_iter(pictures).into_iter().for_each(|name| files.record_picture(name, log));
    scripts
}

fn add_surface(passes: Passes, script: &Script, content: &mut Content) -> ShaderSurface {
    let Passes { first, second, opacity, lighting, alpha } = passes;
    let mut add = |Pass { frames, frame_rate, scroll, .. }| {
        let texture = content.textures.len() as u32;
        content.textures.extend(frames);
        let frames = (texture + 1..content.textures.len() as u32).collect();
        (texture, Motion { scroll, frames, frame_rate })
    };
    let (mapping, (texture, motion)) = (first.mapping, add(first));
    let second = second.map(|(pass, role)| {
        let (Mapping { scale, offset }, (texture, motion)) =
            (pass.mapping.relative_to(mapping), add(pass));
        SecondTexture { texture, role, scale, offset, motion }
    });
    let &Script { sides, is_decal, .. } = script;
    let two_sided = sides == Sides::Both;
    let material = Material { opacity, two_sided, motion, second, ..Material::plain(texture) };
    ShaderSurface { material, mapping, sides, is_decal, lighting, alpha }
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
