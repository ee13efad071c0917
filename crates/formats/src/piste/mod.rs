//! The `.piste` file: a whole scene and its light. `container.rs` has the layout.
//!
//! Files must open for ever, so a record in [`records`] never changes. What is new goes in a new
//! section, which older files simply lack.

mod check;
mod console;
mod container;
mod forests;
mod lamps;
mod levels;
mod light;
mod materials;
mod notes;
mod packed;
mod records;
mod rigs;
#[cfg(test)]
mod tests;
mod values;

use container::{ContainerWriter, Sections};
use piste_scene::bezier::Aabb;
use piste_scene::model::{Face, Faces};
use piste_scene::scene::{Content, Lighting, Scene};
use piste_scene::texture::Image;
use piste_scene::{Error, Result};
use std::path::Path;
use values::Parsed;

pub fn write(scene: &Scene, lighting: &Lighting, sky: &Image) -> Vec<u8> {
    // With no `..`, so that a new field cannot be forgotten.
    let Content {
        patches,
        heightfields,
        models,
        instances,
        prop_numbers,
        held: _,
        objects,
        stands: _,
        has_sides: _,
        materials,
        textures,
        given_lightmaps,
        architecture: _,
        visibility: _,
        sky: _,
        under_sky: _,
        lamps: _,
        water,
        water_is_guessed,
        sun,
        atmosphere,
        tour: _,
        run,
        grooming: _,
        shots,
        settings,
    } = &scene.content;
    let mut file = ContainerWriter::new();
    let mut info = scene.info.clone();
    info.marked_notes.iter_mut().for_each(|note| *note = notes::without_folders(note));
    file.add("INFO", &info);
    file.add("BNDS", &scene.bounds);
    file.add("SUN ", sun);
    file.add("AIR ", atmosphere);
    file.add("WATR", water);
    if *water_is_guessed {
        file.add("SEA ", water_is_guessed);
    }
    file.add("TOUR", &scene.tour);
    file.add("RUN ", run);
    file.add("SETT", settings);
    console::write(settings, &mut file);
    file.add("MATS", materials);
    materials::write(&scene.content, &mut file);
    file.add("PICS", textures);
    file.add("GIVN", given_lightmaps);
    file.add("PTCH", patches);
    file.add("RELF", heightfields);
    let splines =
        Vec::from_iter((0..).zip(heightfields).filter(|it| it.1.is_spline()).map(|it| it.0));
    if !splines.is_empty() {
        file.add::<Vec<u32>>("SPLN", &splines);
    }
    file.add("MESH", models);
    file.add("INST", instances);
    if !prop_numbers.is_empty() {
        file.add("prop", prop_numbers);
    }
    file.add("name", objects);
    if !shots.is_empty() {
        file.add("shot", shots);
    }
    forests::write(&scene.content, &mut file);
    levels::write(scene, &mut file);
    rigs::write(scene, &mut file);
    lamps::write(&scene.content, lighting, &mut file);
    light::write(scene, lighting, sky, &mut file);
    file.finish()
}

pub fn read(path: &Path, bytes: &[u8]) -> Result<Scene> {
    read_with(path, bytes, |_| {})
}

/// `start` may change what plays, before the content is indexed.
pub fn read_with(path: &Path, bytes: &[u8], start: impl FnOnce(&mut Content)) -> Result<Scene> {
    let sections = Sections::open(bytes).map_err(|cause| Error::file(path, cause))?;
    unpack(sections, start).map_err(|cause| Error::file(path, format!("it is malformed: {cause}")))
}

fn unpack(mut file: Sections, start: impl FnOnce(&mut Content)) -> Parsed<Scene> {
    let mut content = Content {
        sun: file.take("SUN ")?,
        atmosphere: file.take("AIR ")?,
        water: file.take("WATR")?,
        water_is_guessed: file.take_optional("SEA ")?.unwrap_or(false),
        tour: Some(file.take("TOUR")?),
        run: file.take("RUN ")?,
        grooming: None,
        settings: file.take("SETT")?,
        materials: file.take("MATS")?,
        textures: match file.take_optional("PICS")? {
            Some(textures) => textures,
            None => file.take::<Vec<Image>>("TEXS")?.into_iter().map(Into::into).collect(),
        },
        given_lightmaps: file.take("GIVN")?,
        patches: file.take("PTCH")?,
        heightfields: file.take("RELF")?,
        models: match file.take_optional("MESH")? {
            Some(models) => models,
            None => {
                file.take::<Vec<Vec<Face>>>("MODL")?.into_iter().map(Faces::from_iter).collect()
            }
        },
        instances: file.take("INST")?,
        prop_numbers: file.take_optional("prop")?.unwrap_or_default(),
        objects: file.take_optional("name")?.unwrap_or_default(),
        held: None,
        shots: file.take_optional("shot")?.unwrap_or_default(),
        architecture: Vec::new(),
        visibility: None,
        stands: Vec::new(),
        has_sides: false,
        sky: None,
        under_sky: None,
        lamps: Vec::new(),
    };
    for index in file.take_optional::<Vec<u32>>("SPLN")?.unwrap_or_default() {
        let quadtree =
            content.heightfields.get_mut(index as usize).and_then(|it| it.quadtree.as_mut());
        quadtree.ok_or("a spline's heightmap is missing")?.spline = true;
    }
    console::read(&mut file, &mut content.settings)?;
    materials::read(&mut file, &mut content)?;
    forests::read(&mut file, &mut content)?;
    levels::read(&mut file, &mut content)?;
    lamps::read(&mut file, &mut content)?;
    let clips = rigs::read(&mut file, &mut content)?;
    check::content(&content)?;
    start(&mut content);
    let stored: Aabb = file.take("BNDS")?;
    let mut scene = Scene::with_bounds(
        content,
        |found| {
            let moved = (stored.min - found.min).abs().max((stored.max - found.max).abs());
            if moved.max_element() <= 1e-6 * found.size().max_element() { stored } else { found }
        },
        &|_| {},
    );
    check::bounds(scene.bounds)?;
    scene.info = file.take("INFO")?;
    scene.info.clips = clips;
    let mut stored = std::mem::take(&mut scene.info.marked_notes);
    stored.iter_mut().for_each(notes::mark_as_earlier);
    scene.info.set_notes(stored);
    scene.lighting = light::read(&scene, &mut file)?.into();
    file.finish().map(|()| scene)
}
