//! Chooses which side of a two-sided model gives its light, since an exported vertex has only one.

use super::prop_texture::light_at;
use glam::Vec2;
use piste_raster::strips::{BackLight, Mesh};
use piste_scene::scene::Lighting;

/// How many times as bright as the front the back must be.
const MIN_BACK_RATIO: f32 = 1.5;

/// Takes the back's light where the front is in the dark, as in a model that is wound inside out.
/// Light that was not baked knows no inside: there every shaded face has a sunlit back.
pub fn keep_lit_side(mesh: &mut Mesh, lighting: &Lighting) {
    for batch in &mesh.batches {
        let (state, range) = (&batch.draw_state, batch.vertices.clone());
        if state.back_light != BackLight::Trims || state.light.tile == lighting.props.ramp {
            continue;
        }
        let total = |place: &dyn Fn(usize) -> Vec2| -> f32 {
            let middles = mesh.triangles(batch).map(|it| it.map(place).iter().sum::<Vec2>() / 3.0);
            middles.map(|at| light_at(at, state.light.tile, &lighting.atlas).element_sum()).sum()
        };
        if total(&|at| mesh.trims[at].back_light)
            > MIN_BACK_RATIO * total(&|at| mesh.vertices[at].light)
        {
            range.for_each(|at| mesh.vertices[at].light = mesh.trims[at].back_light);
        }
    }
}
