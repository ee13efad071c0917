//! Strips, textures and light in; meshes that need one picture each out.
//!
//! An ordinary viewer knows no lightmaps, so the ground's texture and light are combined into
//! [`chart`]s, as the rasterizer would combine them. Props share their textures many times over,
//! so they keep those, and carry their light as vertex colours.

mod chart;
mod grain;
mod pages;
mod skin;

use crate::formats::models::glb::Part;
use crate::indexed_mesh::Builder;
use crate::scene::{Lighting, Scene};
use crate::strips::{Batch, Mesh, Pass};
use crate::texture::{Atlas, Wrap};
use chart::Charts;
use pages::Pages;
use skin::Skin;
use std::collections::BTreeMap;

type Batches<'a> = Vec<(&'a Mesh, &'a Batch)>;

/// `keep_empty` keeps the triangles that have two corners at one point.
pub fn parts(
    scene: &Scene,
    lighting: &Lighting,
    textures: &Atlas,
    meshes: &[Mesh],
    keep_empty: bool,
) -> Vec<Part> {
    let batches = meshes.iter().flat_map(|mesh| mesh.batches.iter().map(move |it| (mesh, it)));
    let (props, ground): (Batches, Batches) = batches
        .filter(|(_, batch)| !batch.steps.is_empty())
        .partition(|(_, batch)| batch.draw_state.light.tile == lighting.props.ramp);
    let job = Job { scene, lighting, textures, keep_empty };
    let mut parts = job.ground(&ground);
    parts.extend(job.props(&props));
    parts.retain(|part| !part.mesh.triangles().is_empty());
    // Last, for viewers that blend in the file's order.
    parts.sort_by_key(|part| part.picture.has_alpha());
    parts
}

struct Job<'a> {
    scene: &'a Scene,
    lighting: &'a Lighting,
    textures: &'a Atlas,
    keep_empty: bool,
}

impl Job<'_> {
    fn ground(&self, batches: &Batches) -> Vec<Part> {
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
        let parts = groups.into_iter().map(|((page, two_sided, is_water), builder)| Part {
            name: if is_water { "water" } else { "ground" },
            mesh: builder.mesh,
            light: Vec::new(),
            picture: pages.pictures[page].clone(),
            wrap: Wrap::Clamp,
            two_sided,
        });
        parts.collect()
    }

    fn props(&self, batches: &Batches) -> Vec<Part> {
        let ramp = self.lighting.atlas.image(self.lighting.props.ramp, 0);
        let mut groups = BTreeMap::new();
        for &(mesh, batch) in batches {
            let texture = batch.draw_state.texture.tile;
            let group = groups.entry((texture.start, batch.draw_state.two_sided));
            let (skin, builder) = group.or_insert_with(|| {
                let skin = Skin::new(&self.textures.image(texture, 0), &ramp);
                (skin, Builder::new(&self.scene.grid, self.keep_empty))
            });
            builder.add(mesh, batch, |vertex| skin.draw_state(vertex));
        }
        let parts = groups.into_iter().map(|((_, two_sided), (skin, builder))| Part {
            name: "models",
            mesh: builder.mesh,
            light: builder.extras,
            picture: skin.picture,
            wrap: skin.wrap,
            two_sided,
        });
        parts.collect()
    }
}
