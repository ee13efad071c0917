//! Turns strips, textures and lightmaps into glTF primitives with one texture each.
//!
//! An ordinary viewer has no lightmaps, so the ground's texture and light are combined into
//! [`chart`]s, as the rasterizer would combine them. Many props share a texture, so props keep
//! their textures and carry their light as vertex colours. So do a level's walls and curves.

mod blend;
mod brush;
mod chart;
mod corner_light;
mod finish;
mod grain;
mod pages;
mod prop_texture;
mod props;
mod sides;
mod taps;

use chart::Charts;
use pages::Pages;
use piste_formats::models::glb::{Picture, Primitive};
use piste_raster::TextureTable;
use piste_raster::strips::{Batch, DrawState, Mesh, Pass};
use piste_render::indexed_mesh::Builder;
use piste_scene::scene::{Lighting, Scene};
use piste_scene::texture::{Opacity, Sampler, Shading, Tile, Wrap};
use props::Props;
use std::collections::BTreeMap;

type Batches<'a> = Vec<(&'a Mesh, &'a Batch)>;

/// `keep_empty` keeps degenerate triangles.
pub fn primitives(
    scene: &Scene,
    lighting: &Lighting,
    textures: &TextureTable,
    mut meshes: Vec<Mesh>,
    keep_empty: bool,
) -> Vec<Primitive> {
    meshes.iter_mut().for_each(|mesh| sides::keep_lit_side(mesh, lighting));
    let batches = meshes.iter().flat_map(|mesh| mesh.batches.iter().map(move |it| (mesh, it)));
    let is_given =
        |tile: Tile| lighting.given.binary_search_by_key(&tile.start, |it| it.start).is_ok();
    let (props, ground): (Batches, Batches) =
        batches.filter(|(_, batch)| !batch.steps.is_empty()).partition(|(_, batch)| {
            let DrawState { light, shading, .. } = batch.draw_state;
            [lighting.props.ramp, lighting.props.charts, lighting.props.shade].contains(&light.tile)
                || (shading == Shading::Modulate && is_given(light.tile))
        });
    let job = Job { scene, lighting, textures, keep_empty };
    let mut primitives = job.ground(&ground);
    let mut models = Props::new(&job);
    props.into_iter().for_each(|(mesh, batch)| models.add(mesh, batch));
    primitives.extend(models.primitives());
    primitives.retain(|part| !part.mesh.triangles().is_empty());
    // Put blended primitives last, for viewers that draw in the file's order.
    primitives.sort_by_key(|part| part.opacity);
    primitives
}

struct Job<'a> {
    scene: &'a Scene,
    lighting: &'a Lighting,
    textures: &'a TextureTable,
    keep_empty: bool,
}

impl Job<'_> {
    fn ground(&self, batches: &Batches) -> Vec<Primitive> {
        let mut charts = Charts::new(&self.scene.content, self.lighting);
        let indices = Vec::from_iter(batches.iter().map(|(mesh, batch)| charts.add(mesh, batch)));
        let pages = Pages::new(&charts.list, self.textures, &self.lighting.atlas);
        let mut groups = BTreeMap::new();
        for (&(mesh, batch), chart) in batches.iter().zip(indices) {
            let (slot, is_water) = (&pages.slots[chart], batch.draw_state.pass != Pass::Opaque);
            let builder = groups.entry((slot.page, batch.draw_state.two_sided, is_water));
            let builder =
                builder.or_insert_with(|| Builder::new(&self.scene.grid, self.keep_empty));
            builder.add(mesh, batch, |vertex| (pages.coordinates(slot, vertex.light), ()));
        }
        let primitives =
            groups.into_iter().map(|((page, two_sided, is_water), builder)| Primitive {
                name: if is_water { "water" } else { "ground" },
                mesh: builder.mesh,
                light: Vec::new(),
                picture: Picture {
                    image: pages.pictures[page].clone(),
                    wrap: Wrap::Clamp,
                    sampler: Sampler::SMOOTH,
                },
                lit: None,
                opacity: if is_water { Opacity::Blended } else { Opacity::Opaque },
                two_sided,
            });
        primitives.collect()
    }
}
