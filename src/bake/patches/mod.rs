//! Patches in, a lightmap for each that has its own out.
//!
//! One pass finds what each texel sees, and a second paints it. After each, neighbours are
//! stitched, so that both hold the same values along a smooth seam.

mod exposure;
mod seams;
mod sides;
mod sizes;
mod stitch;
mod surface;

pub use sizes::lightmap_cells;

use super::{Light, Occluders, paint};
use crate::progress::{Meter, Progress};
use crate::scene::{Content, Material, Scene};
use crate::texture::{Image, Wrap};
use exposure::Exposures;
use rayon::prelude::*;
use seams::Seams;
use std::sync::Arc;
use surface::Surface;

/// For each patch its lightmap, if it has one of its own.
pub fn bake(
    scene: &Scene,
    occluders: &Occluders,
    progress: &(dyn Fn(Progress) + Sync),
) -> Vec<Option<Image>> {
    let (content, light) = (&scene.content, Light::new(&scene.content));
    let (cells, seams) = (lightmap_cells(content), Seams::find(scene));
    let meter = Meter::start("lighting patches", cells.iter().flatten().count(), progress);
    let backs = sides::lit_from_behind(scene, &seams, occluders);
    let surface =
        |index: usize| Some(Surface::new(&content.patches[index], cells[index]?, backs[index]));
    let exposed = (0..cells.len()).into_par_iter().map(|index| {
        let exposed = surface(index).map(|surface| exposure::find(content, &surface, occluders));
        exposed.inspect(|_| meter.step()).unzip()
    });
    let (sun, mut ambient): (Vec<_>, Vec<_>) = exposed.unzip();
    let smooth = |first, second| stitch::is_smooth(content, &backs, [first, second]);
    stitch::stitch(&mut ambient, &seams, smooth);
    let painted = (0..cells.len()).into_par_iter().map(|index| {
        let exposures = Exposures { sun: sun[index].as_ref()?, ambient: ambient[index].as_ref()? };
        Some(lightmap(content, &light, &surface(index)?, &exposures))
    });
    let mut lightmaps: Vec<_> = painted.collect();
    let material = |patch: usize| &content.materials[content.patches[patch].material as usize];
    stitch::stitch(&mut lightmaps, &seams, |first, second| {
        painted_alike(material(first.patch), material(second.patch)) && smooth(first, second)
    });
    lightmaps
}

fn lightmap(content: &Content, light: &Light, surface: &Surface, exposures: &Exposures) -> Image {
    let material = &content.materials[surface.patch.material as usize];
    Image::from_fn(surface.cells, Wrap::Clamp, |column, row| {
        let point = surface.paint_point(column, row);
        let painted = paint(material, &point);
        let mut exposure = exposures.at(column, row, painted.normal);
        // A painted bump may face the sun where the ground turns away from it. Fade it out there,
        // or the light would end on a line of whole texels.
        let (ground, bump) = (point.normal.dot(light.to_sun), painted.normal.dot(light.to_sun));
        if bump > 0.0 {
            exposure.sun *= (6.0 * ground / bump).clamp(0.0, 1.0) as f32;
        }
        light.texel(exposure, &painted)
    })
}

fn painted_alike(first: &Material, second: &Material) -> bool {
    match (&first.painter, &second.painter) {
        (Some(first), Some(second)) => Arc::ptr_eq(first, second),
        (first, second) => first.is_none() && second.is_none(),
    }
}
