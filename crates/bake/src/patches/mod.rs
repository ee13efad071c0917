//! Bakes a lightmap for each patch that has one of its own.
//!
//! One pass finds what each texel sees, and a second paints it. After each, neighbours are
//! stitched, so that both hold the same values along a smooth seam.

mod exposure;
mod seams;
mod shading;
mod sides;
mod sizes;
mod stitch;
mod surface;

pub use shading::painted;
pub use sizes::lightmap_cells;

use crate::Occluders;
use crate::lamps::Lamps;
use piste_scene::progress::{Meter, Progress};
use piste_scene::scene::{Content, Material, Scene};
use piste_scene::texture::{Image, Shading};
use rayon::prelude::*;
use seams::Seams;
use std::sync::Arc;
use surface::MappedPatch;

/// A lightmap for each patch that has one of its own.
pub struct Lightmaps {
    /// Of the side that sees more sky, and of the other side where that is lit too.
    pub sides: [Vec<Option<Image>>; 2],
    /// Whether the first of those is the back.
    pub backs: Vec<bool>,
}

pub fn bake(
    scene: &Scene,
    occluders: &Occluders,
    progress: &(dyn Fn(Progress) + Sync),
) -> Lightmaps {
    let (cells, seams) = (lightmap_cells(&scene.content), Seams::find(scene));
    let meter =
        Meter::start("lighting patches", cells.iter().flatten().flatten().count(), progress);
    let backs = sides::lit_from_behind(scene, &seams, occluders);
    let sides = [false, true].map(|is_other| {
        let backs = Vec::from_iter(backs.iter().map(|&is_back| is_back != is_other));
        bake_side(
            &scene.content,
            (&cells[usize::from(is_other)], &backs),
            &seams,
            occluders,
            &meter,
        )
    });
    Lightmaps { sides, backs }
}

fn bake_side(
    content: &Content,
    (cells, backs): (&[Option<usize>], &[bool]),
    seams: &Seams,
    occluders: &Occluders,
    meter: &Meter,
) -> Vec<Option<Image>> {
    if cells.iter().all(Option::is_none) {
        return vec![None; cells.len()];
    }
    let lamps = Lamps::of(occluders);
    let surface =
        |index: usize| Some(MappedPatch::new(&content.patches[index], cells[index]?, backs[index]));
    let tracers = exposure::tracers(occluders, cells, surface);
    let exposed = (0..cells.len()).into_par_iter().map(|index| {
        let exposed = surface(index).map(|surface| exposure::find(&surface, tracers));
        exposed.inspect(|_| meter.step()).unzip()
    });
    let (sun, mut ambient): (Vec<_>, Vec<_>) = exposed.unzip();
    let smooth = |first, second| stitch::is_smooth(content, backs, [first, second]);
    stitch::stitch(&mut ambient, seams, smooth);
    let painted = (0..cells.len()).into_par_iter().map(|index| {
        let seen = (&sun[index].as_ref()?[..], ambient[index].as_ref()?);
        Some(shading::lightmap(occluders, &lamps, &surface(index)?, seen))
    });
    let mut lightmaps: Vec<_> = painted.collect();
    let material = |patch: usize| &content.materials[content.patches[patch].material as usize];
    stitch::stitch(&mut lightmaps, seams, |first, second| {
        painted_alike(material(first.patch), material(second.patch)) && smooth(first, second)
    });
    lightmaps
}

/// Whether two materials' paint may be blended across a seam. Layered ground is one surface,
/// whatever its textures.
fn painted_alike(first: &Material, second: &Material) -> bool {
    let layered = first.shading == Shading::Layers && second.shading == Shading::Layers;
    match (&first.painter, &second.painter) {
        (Some(first), Some(second)) => layered || Arc::ptr_eq(first, second),
        (first, second) => first.is_none() && second.is_none(),
    }
}
