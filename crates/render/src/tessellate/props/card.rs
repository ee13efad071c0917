//! Draws a far prop as its model's card: one triangle that faces the eye, and is as wide and as high
//! as the prop looks from there.

use crate::lod::CardChoice;
use crate::tessellate::Context;
use glam::{DVec2, DVec3, Vec2, Vec3};
use piste_raster::strips::{DrawState, Lamplit, Mapping, Mesh, Pass, Rail, Step, Trim, Vertex};
use piste_scene::card::Card;
use piste_scene::scene::PropLight;

/// How far the normals at the card's lower corners turn outwards, which rounds its light.
const ROUNDNESS: f32 = 0.6;

/// How one card stands in the world.
pub struct Stance {
    pub centre: DVec3,
    /// From there to the right of the model's square, and to its top.
    pub arms: [Vec3; 2],
    /// The unit vectors to the right, and up the model.
    pub axes: [Vec3; 2],
    pub is_mirrored: bool,
    pub exposure: Vec2,
}

pub fn add(choice: &CardChoice, context: &Context, mesh: &mut Mesh) {
    let (placed, eye) = (context.world().placed(choice.instance), context.selection.eye);
    let (pose, bounds) = (placed.pose, placed.shape.bounds());
    let Some(card) = &context.scene.cards()[pose.model as usize] else { return };
    // All in the model's coordinates.
    let to_eye = eye.map_or(DVec3::Z, |eye| pose.to_model(eye) - bounds.centre());
    let to_eye = to_eye.normalize_or(DVec3::Z);
    let right = DVec3::Y.cross(to_eye).normalize_or(card.right);
    let up = to_eye.cross(right);
    // The outline of the ellipsoid in its box.
    let half = DVec2::from([right, up].map(|axis| (axis * bounds.size()).length() / 2.0));
    let (half, transform) = (half * f64::from(choice.size), placed.transform(1.0));
    let stance = Stance {
        centre: transform.transform_point3(bounds.centre()),
        arms: [right * half.x, up * half.y].map(|arm| transform.transform_vector3(arm).as_vec3()),
        axes: [right, DVec3::Y].map(|axis| (pose.rotation * axis).as_vec3()),
        is_mirrored: right.dot(card.right) < 0.0,
        exposure: context.lighting.props.instances[choice.instance as usize],
    };
    Stencil::new(card, context).push(&stance, context, mesh);
    end_batch(pose.model, context, mesh);
}

/// What all the copies of a card share.
pub struct Stencil {
    /// As [`Card::corners`]; and each one's normal, as shares of the card's own and of its right.
    corners: [(Vec2, Vec2, Vec2); 3],
    /// The card's normal, as shares of the way that it faces and of its model's up.
    normal: Vec2,
    to_sun: Vec3,
}

impl Stencil {
    pub fn new(card: &Card, context: &Context) -> Self {
        let (rise, turned) = (card.rise.clamp(-1.0, 1.0), |x: f32| Vec2::new(1.0, ROUNDNESS * x));
        Self {
            corners: card
                .corners
                .map(|(place, texture)| (place, texture, turned(place.x).normalize())),
            normal: Vec2::new((1.0 - rise * rise).sqrt(), rise),
            to_sun: context.to_sun.as_vec3(),
        }
    }

    /// Adds a card to the mesh's next batch.
    #[inline(always)]
    pub fn push(&self, stance: &Stance, context: &Context, mesh: &mut Mesh) {
        let Stance { centre, arms: [across, upwards], axes: [right, up], is_mirrored, exposure } =
            *stance;
        let first = (mesh.vertices.len() - mesh.open_from()) as u32;
        let normal = right.cross(up) * self.normal.x + up * self.normal.y;
        let (sunward, skyward) = (
            Vec2::new(normal.dot(self.to_sun), right.dot(self.to_sun)),
            Vec2::new(normal.y, right.y),
        );
        mesh.vertices.extend(self.corners.iter().map(|&(place, texture, turn)| {
            let position = centre + (across * place.x + upwards * place.y).as_dvec3();
            let texture = if is_mirrored { texture.with_x(1.0 - texture.x) } else { texture };
            let light = PropLight::coordinates(
                turn.dot(sunward) * exposure.x,
                (1.0 + turn.dot(skyward)) / 2.0 * exposure.y,
            );
            Vertex::new(context.scene.grid.snap(position), texture, light)
        }));
        mesh.normals.iter_mut().for_each(|all| all.extend([normal; 3]));
        let [left, right] = Step::start(first, first + 1);
        mesh.steps.extend([left, right, Step::draw(Rail::Left, first + 2)]);
    }
}

pub fn end_batch(model: u32, context: &Context, mesh: &mut Mesh) {
    // A lamp lights a card as it does a sprite, from any side.
    let lamplit = if context.lamps.is_empty() { Lamplit::No } else { Lamplit::ByTrims };
    if lamplit == Lamplit::ByTrims {
        mesh.trim(|_| Trim::default());
    }
    mesh.end_batch(DrawState {
        lamplit,
        texture: context.textures.card(model),
        light: Mapping { tile: context.lighting.props.ramp, per_metre: 0.0 },
        two_sided: true,
        pass: Pass::Cutout,
        coarseness: 7,
        ..DrawState::default()
    });
}
