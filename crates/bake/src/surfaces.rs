//! Paints the ground's colours and normals without its light, for lamps that are added at each pixel.
//!
//! It asks the painters what the bake asked them, and casts no ray.

use crate::{Exposure, Light, ground, models, patches, water};
use glam::{DVec3, Vec3, Vec4Swizzles};
use piste_scene::scene::{LightSource, Lighting, Paint, Paints, Scene, SurfaceMaps, WaterPlane};
use piste_scene::texture::{Image, Shading, Texel, Tile, Wrap};
use piste_scene::wide::LANES;
use rayon::prelude::*;

/// One lightmap's part of the [`SurfaceMaps`].
pub struct Painted {
    colours: Image,
    normals: Image,
}

impl Painted {
    /// From batches of paint, as in [`crate::light::lightmap`].
    pub fn new(cells: usize, run: usize, paint: &(dyn Fn(usize) -> Paints + Sync)) -> Self {
        let [mut colours, mut normals] = [(); 2].map(|()| vec![[0; 4]; (cells + 1) * (cells + 1)]);
        let runs = colours.par_chunks_mut(run).zip(normals.par_chunks_mut(run));
        runs.enumerate().for_each(|(index, (colours, normals))| {
            let batches = colours.chunks_mut(LANES).zip(normals.chunks_mut(LANES));
            for (first, (colours, normals)) in (index * run..).step_by(LANES).zip(batches) {
                let paints = paint(first);
                for (lane, (colour, stored)) in colours.iter_mut().zip(normals).enumerate() {
                    let Paint { albedo, normal, .. } = paints.get(lane);
                    let [x, y, z] = (normal * 127.0 + 128.5).to_array().map(|level| level as u8);
                    (*colour, *stored) = (encode(albedo), [x, y, z, 0]);
                }
            }
        });
        let image = |texels| Image { cells, wrap: Wrap::Clamp, texels };
        Self { colours: image(colours), normals: image(normals) }
    }
}

pub fn encode(albedo: Vec3) -> Texel {
    let [red, green, blue] =
        albedo.to_array().map(|it| (it.sqrt() * SurfaceMaps::WHITE + 0.5) as u8);
    [blue, green, red, 0]
}

pub fn white(cells: usize) -> Image {
    Image { cells, wrap: Wrap::Clamp, texels: vec![encode(Vec3::ONE); (cells + 1) * (cells + 1)] }
}

pub fn paint(scene: &Scene, lighting: &Lighting) -> SurfaceMaps {
    let (content, props) = (&scene.content, &lighting.props);
    let mut maps = SurfaceMaps { colours: lighting.atlas.blank(), normals: lighting.atlas.blank() };
    for &tile in lighting.given.iter().chain([&props.ramp, &props.charts]) {
        maps.colours.replace(tile, &white(tile.cells()));
    }
    if let Some(colours) = models::chart_colours(scene, props.charts.cells()) {
        maps.colours.replace(props.charts, &colours);
    }
    let mut store = |tile: Tile, Painted { colours, normals }| {
        maps.colours.replace(tile, &colours);
        maps.normals.replace(tile, &normals);
    };
    for (field, &tile) in content.heightfields.iter().zip(&lighting.heightfields) {
        let (ground, material) = (ground::Ground::new(scene, field), field.material as usize);
        let (grid, material) = (ground.grid(tile.cells()), &content.materials[material]);
        let is_lost = material.shading == Shading::Ground && material.painter.is_none();
        let paint = |first| {
            let (column, row) = (first % grid.columns, first / grid.columns);
            let paints = ground.paint(&grid, column, row).paints;
            let guess = |lane| {
                let paint = paints.get(lane);
                let albedo =
                    guessed_albedo(scene, (lighting, tile), [column + lane, row], paint.normal);
                Paint { albedo, ..paint }
            };
            if is_lost { Paints::from_fn(guess) } else { paints }
        };
        store(tile, Painted::new(tile.cells(), grid.columns, &paint));
    }
    let own =
        (0..).zip(&content.patches).filter(|it| matches!(it.1.light, LightSource::Own { .. }));
    let sides = own.flat_map(|(index, patch)| {
        let other = lighting.other_sides.get(&index);
        let faces_down = || patch.shape.normal(0.5, 0.5).y < 0.0;
        let is_two_sided = content.materials[patch.material as usize].two_sided;
        let is_back = other.map_or_else(|| is_two_sided && faces_down(), |it| it.is_front);
        let first = (patch, lighting.patches[index as usize], is_back);
        [first].into_iter().chain(other.map(|it| (patch, it.tile, !is_back)))
    });
    // In batches, so that few images wait to be stored.
    for sides in Vec::from_iter(sides).chunks(256) {
        let painted = sides.par_iter().map(|&(patch, tile, is_back)| {
            (tile, patches::painted(content, patch, tile.cells(), is_back))
        });
        Vec::from_par_iter(painted).into_iter().for_each(|(tile, painted)| store(tile, painted));
    }
    if let Some(plane) = WaterPlane::of(scene) {
        store(lighting.water, water::painted(scene, &plane, lighting.water.cells()));
    }
    maps
}

/// A `.piste` file that was baked by day holds its ground's colours only under their light. That
/// light is divided out, as if nothing cast a shadow.
fn guessed_albedo(
    scene: &Scene,
    (lighting, tile): (&Lighting, Tile),
    texel: [usize; 2],
    normal: DVec3,
) -> Vec3 {
    let at = texel.map(|at| at as f32 / tile.cells() as f32);
    let lit = lighting.atlas.sample(tile, at.into()).zyx().map(|it| libm::powf(it / 128.0, 2.2));
    let light = Light::new(&scene.content).linear(Exposure::open(normal), normal);
    (lit / light.max(Vec3::splat(1e-3))).min(Vec3::splat(1.5))
}
