//! Gathers the batches that keep their own textures into one primitive for each look.

use super::Job;
use super::blend::{self, Mix};
use super::corner_light::CornerLight;
use super::finish::{self, LitBy};
use super::prop_texture::{self, PropTexture, red_green_blue};
use glam::Vec3;
use piste_formats::models::glb::Primitive;
use piste_raster::TextureId;
use piste_raster::strips::{Batch, DrawState, Finish, Mesh, Pass};
use piste_render::indexed_mesh::Builder;
use piste_scene::model::Corner;
use piste_scene::scene::{Content, SecondRole, Shine};
use piste_scene::texture::Opacity;
use std::collections::{BTreeMap, BTreeSet};

pub struct Props<'a> {
    job: &'a Job<'a>,
    most_light: f32,
    /// The identities of the textures that lie under vertex colours on faces with charts.
    painted: BTreeSet<usize>,
    textures: BTreeMap<PictureSource, PropTexture>,
    groups: BTreeMap<Look, (Builder<[u16; 4]>, Finish)>,
}

/// What a model's picture is made of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PictureSource {
    /// A texture, and its [`Pass::blend`].
    Texture(TextureId, (Opacity, u32), Brightened),
    /// The lightmap, scaled so that this light level becomes white.
    Charts(u8),
}

/// A vertex colour can only darken, so a picture is brightened for what its vertices must show.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Brightened {
    No,
    ForLight,
    /// Each channel as far as it goes, for a texture that takes on another's colour.
    Fully,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Look {
    source: PictureSource,
    two_sided: bool,
    lit_by: LitBy,
    finish: Option<finish::Key>,
}

impl<'a> Props<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let ramp = job.lighting.atlas.image(job.lighting.props.ramp, 0);
        let most_light = prop_texture::brightest(ramp.texels).max(128.0);
        let (textures, groups) = Default::default();
        Self { job, most_light, painted: painted_textures(&job.scene.content), textures, groups }
    }

    pub fn add(&mut self, mesh: &Mesh, batch: &Batch) {
        let finish = finish::of(mesh, batch);
        match finish.second.filter(|second| second.role == SecondRole::BlendsIn) {
            None => self.add_part(mesh, batch, finish, None),
            Some(second) => {
                for (part, mix) in blend::split(mesh, batch, &second, self.job.textures) {
                    self.add_part(
                        &part,
                        &part.batches[0],
                        Finish { second: None, ..finish },
                        Some(mix),
                    );
                }
            }
        }
    }

    fn add_part(&mut self, mesh: &Mesh, batch: &Batch, finish: Finish, mix: Option<Mix>) {
        let Job { scene, lighting, textures, keep_empty } = *self.job;
        let state @ DrawState { texture, pass, two_sided, .. } = &batch.draw_state;
        let (lightmaps, props) = (&lighting.atlas, &lighting.props);
        let is_given = ![props.ramp, props.charts, props.shade].contains(&state.light.tile);
        let lit_by = match (finish.second.is_some(), finish.shine != Shine::default()) {
            _ if state.light.tile == props.shade => LitBy::Piste,
            // A level's lightmaps matter more than its shine, and no viewer could make them again.
            (true, _) if is_given => LitBy::Both,
            (false, shines) if is_given || !shines => LitBy::Piste,
            _ if self.has_colours_in_its_light(mesh, batch) => LitBy::Both,
            _ => LitBy::Viewer,
        };
        let charted = lit_by != LitBy::Viewer && self.is_charted(mesh, batch);
        let is_simple = *pass == Pass::Opaque && lit_by == LitBy::Piste && mix.is_none();
        let plain = texture.plain.map(red_green_blue).filter(|_| charted && is_simple);
        let fitted = (is_given || (charted && plain.is_none()))
            .then(|| CornerLight::new(mesh, batch, lightmaps));
        let brightened = match lit_by {
            _ if mix.is_some() => Brightened::Fully,
            LitBy::Viewer => Brightened::No,
            _ if state.light.tile == props.shade => Brightened::No,
            _ => Brightened::ForLight,
        };
        let most_light = self.most_light;
        let source = match plain {
            // Round the level down, so that materials share a few copies of the lightmap.
            Some(colour) => PictureSource::Charts(
                most_light.min(128.0 * 255.0 / colour.max_element()) as u8 & !3,
            ),
            None => PictureSource::Texture(texture.id(), pass.blend(), brightened),
        };
        let prop_texture = self.textures.entry(source).or_insert_with(|| match source {
            PictureSource::Charts(most) => {
                PropTexture::of_light(&lightmaps.image(props.charts, 0), most.into())
            }
            PictureSource::Texture(id, blend, Brightened::Fully) => {
                PropTexture::at_its_brightest(textures.texture(id), blend)
            }
            PictureSource::Texture(id, blend, Brightened::No) => {
                PropTexture::of_texture(textures.texture(id), 128.0, blend)
            }
            PictureSource::Texture(id, blend, _) => {
                PropTexture::of_texture(textures.texture(id), most_light, blend)
            }
        });
        let look =
            Look { source, two_sided: *two_sided, lit_by, finish: finish::key(&finish, lit_by) };
        let new = || (Builder::new(&scene.grid, keep_empty), finish);
        let fades = state.is_coloured && pass.blend().0 != Opacity::Opaque && mix.is_none();
        self.groups.entry(look).or_insert_with(new).0.add(mesh, batch, |vertex| {
            if let Some(colour) = plain {
                return prop_texture.attributes(vertex.light, colour, 255);
            }
            let light = match fitted.as_ref().and_then(|fitted| fitted.at(vertex)) {
                Some(light) => light,
                None if lit_by == LitBy::Viewer => Vec3::splat(128.0),
                None => prop_texture::light_at(vertex.light, state.light.tile, lightmaps),
            };
            let alpha = vertex.colour[3];
            let tint =
                red_green_blue(vertex.colour) / 255.0 * mix.map_or(Vec3::ONE, |it| it.tint(alpha));
            prop_texture.attributes(vertex.texture, light * tint, if fades { alpha } else { 255 })
        });
    }

    pub fn primitives(self) -> impl Iterator<Item = Primitive> {
        self.groups.into_iter().map(move |(look, (builder, finish))| {
            let texture = &self.textures[&look.source];
            let (picture, lit) =
                finish::base_and_material(texture, &finish, look.lit_by, self.job.textures);
            let opacity = match look.source {
                PictureSource::Charts(_) => Opacity::Opaque,
                PictureSource::Texture(_, (opacity, 256), _) => opacity,
                PictureSource::Texture(..) => Opacity::Blended,
            };
            let (mesh, light, two_sided) = (builder.mesh, builder.extras, look.two_sided);
            Primitive { name: "models", mesh, light, picture, opacity, two_sided, lit }
        })
    }

    /// Whether a batch is lit from per-face charts, and has no colours of its own.
    fn is_charted(&self, mesh: &Mesh, batch: &Batch) -> bool {
        !batch.draw_state.is_coloured && self.reads_charts(mesh, batch)
    }

    /// Charts lie below the props' light ramp.
    fn reads_charts(&self, mesh: &Mesh, batch: &Batch) -> bool {
        let (tile, props) = (batch.draw_state.light.tile, &self.job.lighting.props);
        let ramp = (props.ramp.cells() + 1) as f32 / tile.cells() as f32;
        let mut vertices = mesh.vertices[batch.vertices.clone()].iter();
        tile == props.charts && vertices.all(|vertex| vertex.light.y > ramp)
    }

    /// The bake multiplies vertex colours into a chart, so they would be lost with its light.
    fn has_colours_in_its_light(&self, mesh: &Mesh, batch: &Batch) -> bool {
        let texture = self.job.textures.texture(batch.draw_state.texture.id());
        self.painted.contains(&texture.identity()) && self.reads_charts(mesh, batch)
    }
}

fn painted_textures(content: &Content) -> BTreeSet<usize> {
    let materials = content.models.iter().flat_map(|model| {
        let is_painted = |&at: &u32| model.corners[at as usize].colour[..3] != Corner::WHITE[..3];
        let triangles = model
            .triangles
            .iter()
            .filter(move |it| it.charted && it.corners.iter().any(is_painted));
        triangles.map(|it| &content.materials[it.material as usize])
    });
    let finished = materials.filter(|it| it.second.is_some() || it.shine != Shine::default());
    finished.map(|it| content.textures[it.texture as usize].identity()).collect()
}
