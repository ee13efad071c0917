//! Draws far trees as their model's cards, many to a batch.

use super::Context;
use super::props::card::{self, Stance, Stencil};
use crate::lod::CardsChoice;
use glam::Vec3;
use piste_raster::strips::Mesh;

pub fn add_cards(choice: &CardsChoice, context: &Context, mesh: &mut Mesh) {
    let (scene, model) = (context.scene, choice.model as usize);
    let (Some(card), Some(eye)) = (&scene.cards()[model], context.eye.or(context.selection.eye))
    else {
        return;
    };
    let size = scene.props.shapes[model].bounds().size().as_vec3() / 2.0;
    let (half_width, half_height) = (size.x.max(size.z), size.y);
    let stencil = Stencil::new(card, context);
    for tree in &context.selection.trees.far[choice.first as usize..][..choice.count as usize] {
        let to_eye = (eye - tree.centre).as_vec3().normalize_or(Vec3::Z);
        let right = Vec3::new(to_eye.z, 0.0, -to_eye.x).normalize_or(Vec3::X);
        let (up, [wide, high]) =
            (to_eye.cross(right), [half_width * tree.scale.x, half_height * tree.scale.y]);
        // From above, its outline is as high as it is wide.
        let high = glam::Vec2::new(high * up.y, wide * to_eye.y).length();
        let stance = Stance {
            centre: tree.centre,
            arms: [right * wide, up * high],
            axes: [right, Vec3::Y],
            is_mirrored: tree.is_mirrored,
            exposure: tree.exposure,
        };
        stencil.push(&stance, context, mesh);
    }
    card::end_batch(choice.model, context, mesh);
}
