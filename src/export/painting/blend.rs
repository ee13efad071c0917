//! Approximates two textures that vertices blend, which glTF cannot say.
//!
//! Each triangle takes the texture that it shows more of, and its vertices tint that to the mean
//! colour of the true mix. So the colour changes smoothly, and only the pattern at an edge.

use glam::{Vec3, Vec3Swizzles, Vec4};
use piste_raster::strips::{Batch, DrawState, Mesh, Rail, Second, Step};
use piste_raster::{Binding, TextureTable};
use piste_scene::texture::Opacity;

/// The mean colours of the two textures, as shares of that of the one in use.
#[derive(Clone, Copy)]
pub struct Mix([Vec3; 2]);

impl Mix {
    pub fn tint(self, alpha: u8) -> Vec3 {
        self.0[0].lerp(self.0[1], f32::from(alpha) / 255.0)
    }
}

/// For each texture that some triangles take, a mesh with one batch of them.
pub fn split(
    mesh: &Mesh,
    batch: &Batch,
    second: &Second,
    textures: &TextureTable,
) -> Vec<(Mesh, Mix)> {
    let (range, state) = (batch.vertices.clone(), batch.draw_state);
    let mut parts = [(); 2].map(|()| Mesh {
        vertices: mesh.vertices[range.clone()].to_vec(),
        normals: mesh.normals.as_ref().map(|normals| normals[range.clone()].to_vec()),
        ..Mesh::default()
    });
    for vertex in &mut parts[1].vertices {
        vertex.texture = vertex.texture * second.scale + second.offset;
    }
    for corners in mesh.triangles(batch) {
        let sum: u32 = corners.iter().map(|&at| u32::from(mesh.vertices[at].colour[3])).sum();
        // Only the first texture's alpha counts, so a material with holes must keep that texture.
        let takes_second = sum > 3 * 127 && state.pass.blend().0 == Opacity::Opaque;
        let [a, b, c] = corners.map(|at| (at - range.start) as u32);
        let steps = Step::start(a, b).into_iter().chain([Step::draw(Rail::Left, c)]);
        parts[usize::from(takes_second)].steps.extend(steps);
    }
    let bindings = [state.texture, second.texture];
    let means = bindings.map(|binding| mean(binding, textures));
    let used = parts.into_iter().enumerate().filter(|it| !it.1.steps.is_empty());
    Vec::from_iter(used.map(|(own, mut part)| {
        part.end_batch(DrawState { texture: bindings[own], finish: None, ..state });
        (part, Mix(means.map(|mean| mean / means[own])))
    }))
}

/// Red, green and blue, each at least 1.
fn mean(binding: Binding, textures: &TextureTable) -> Vec3 {
    let texture = textures.texture(binding.id()).clone().with_sampler(Default::default());
    let level = texture.levels(Opacity::Opaque).last().unwrap_or(texture.finest());
    let sum: Vec4 = level.texels().map(|texel| Vec4::from(texel.map(f32::from))).sum();
    (sum.truncate().zyx() / level.texels().count() as f32).max(Vec3::ONE)
}
