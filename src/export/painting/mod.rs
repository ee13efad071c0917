//! Turns strips, textures and lightmaps into glTF primitives with one texture each.
//!
//! An ordinary viewer has no lightmaps, so the ground's texture and light are combined into
//! [`chart`]s, as the rasterizer would combine them. Many props share a texture, so props keep
//! their textures and carry their light as vertex colours. So do a level's walls and curves.

mod chart;
mod corner_light;
mod grain;
mod pages;
mod prop_texture;

use chart::Charts;
use corner_light::CornerLight;
use pages::Pages;
use piste_formats::models::glb::Primitive;
use piste_raster::strips::{Batch, DrawState, Mesh, Pass};
use piste_raster::{TextureId, TextureTable};
use piste_render::indexed_mesh::Builder;
use piste_scene::scene::{Lighting, Scene};
use piste_scene::texture::{Opacity, Shading, Tile, Wrap};
use prop_texture::PropTexture;
use std::collections::BTreeMap;

type Batches<'a> = Vec<(&'a Mesh, &'a Batch)>;

/// `keep_empty` keeps degenerate triangles.
pub fn primitives(
    scene: &Scene,
    lighting: &Lighting,
    textures: &TextureTable,
    meshes: &[Mesh],
    keep_empty: bool,
) -> Vec<Primitive> {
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
    primitives.extend(job.props(&props));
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
                picture: pages.pictures[page].clone(),
                wrap: Wrap::Clamp,
                opacity: if is_water { Opacity::Blended } else { Opacity::Opaque },
                two_sided,
            });
        primitives.collect()
    }

    fn props(&self, batches: &Batches) -> Vec<Primitive> {
        let (lightmaps, props) = (&self.lighting.atlas, &self.lighting.props);
        let most_light = prop_texture::brightest(lightmaps.image(props.ramp, 0).texels).max(128.0);
        let (mut textures, mut groups) = (BTreeMap::new(), BTreeMap::new());
        for &(mesh, batch) in batches {
            let state @ DrawState { texture, pass, two_sided, .. } = &batch.draw_state;
            let charted = self.is_charted(mesh, batch);
            let plain = texture
                .plain
                .map(prop_texture::red_green_blue)
                .filter(|_| charted && *pass == Pass::Opaque);
            let is_given = ![props.ramp, props.charts, props.shade].contains(&state.light.tile);
            let fitted = (is_given || (charted && plain.is_none()))
                .then(|| CornerLight::new(mesh, batch, lightmaps));
            let source = match plain {
                // Round the level down, so that materials share a few copies of the lightmap.
                Some(colour) => PictureSource::Charts(
                    most_light.min(128.0 * 255.0 / colour.max_element()) as u8 & !3,
                ),
                None => PictureSource::Texture(texture.id(), pass.blend()),
            };
            let prop_texture = textures.entry(source).or_insert_with(|| match source {
                PictureSource::Charts(most) => {
                    PropTexture::of_light(&lightmaps.image(props.charts, 0), most.into())
                }
                PictureSource::Texture(_, blend) => PropTexture::of_texture(
                    self.textures.texture(texture.id()).finest(),
                    most_light,
                    blend,
                ),
            });
            let builder = groups.entry((source, *two_sided));
            let builder =
                builder.or_insert_with(|| Builder::new(&self.scene.grid, self.keep_empty));
            builder.add(mesh, batch, |vertex| match plain {
                Some(colour) => prop_texture.attributes(vertex.light, colour),
                None => {
                    let light = fitted.as_ref().and_then(|fitted| fitted.at(vertex));
                    prop_texture.attributes(
                        vertex.texture,
                        light.unwrap_or_else(|| prop_texture::light_at(vertex, state, lightmaps)),
                    )
                }
            });
        }
        let primitives = groups.into_iter().map(|((source, two_sided), builder)| Primitive {
            name: "models",
            mesh: builder.mesh,
            light: builder.extras,
            picture: textures[&source].picture.clone(),
            wrap: textures[&source].wrap,
            opacity: match source {
                PictureSource::Charts(_) => Opacity::Opaque,
                PictureSource::Texture(_, (opacity, 256)) => opacity,
                PictureSource::Texture(..) => Opacity::Blended,
            },
            two_sided,
        });
        primitives.collect()
    }

    /// Whether a batch is lit from per-face charts, which lie below the props' light ramp.
    fn is_charted(&self, mesh: &Mesh, batch: &Batch) -> bool {
        let DrawState { light, is_coloured, .. } = batch.draw_state;
        let ramp = (self.lighting.props.ramp.cells() + 1) as f32 / light.tile.cells() as f32;
        let mut vertices = mesh.vertices[batch.vertices.clone()].iter();
        !is_coloured
            && light.tile == self.lighting.props.charts
            && vertices.all(|vertex| vertex.light.y > ramp)
    }
}

/// What a model's picture is made of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PictureSource {
    /// A texture, and its [`Pass::blend`].
    Texture(TextureId, (Opacity, u32)),
    /// The lightmap, scaled so that this light level becomes white.
    Charts(u8),
}
