//! Draws a rider as moving instances: the figure's limbs, one shadow for them all, and the spray.

mod parts;
mod pose;
mod spray;

use super::rider::Rider;
use crate::{Instance, InstanceId, Renderer, Result, Shadow, Transform};
use parts::PARTS;

/// The figure stands on the true surface, and a coarse mesh of that would swallow the board. So it
/// gets a depth bias of this many of its own metres.
const DEPTH_BIAS: f64 = 0.4;

/// The smallest budget at which the figure is drawn: twice its fewest triangles. Under a smaller
/// one it would leave too few for the snow.
const LEAST_BUDGET: u32 = 440;

/// The moving instances that draw one [`Rider`], with spray and a shadow. A figure belongs to the
/// renderer that it was added to, and a renderer can hold several.
#[derive(Debug)]
pub struct Figure {
    /// One instance for each limb, starting with the board.
    limbs: Vec<InstanceId>,
    flakes: Vec<InstanceId>,
}

impl Figure {
    /// Adds a figure to a renderer. It is hidden until [`Figure::show`] gives it a rider.
    pub fn new(renderer: &mut Renderer) -> Result<Self> {
        let models = Vec::from_iter(parts::models()?.iter().map(|model| renderer.add_model(model)));
        let mut limbs = Vec::new();
        // Every pose has the same limbs, in the same order.
        for limb in pose::limbs(&Rider::STANDING) {
            let mut instance = Instance::new(models[limb.kind as usize], Transform::default());
            (instance.visible, instance.always) = (false, true);
            instance.shadow = limbs.first().map_or(Shadow::Blob, |&board| Shadow::JoinedTo(board));
            limbs.push(renderer.add_instance(instance)?);
        }
        let mut flake = Instance::new(renderer.add_model(&spray::flake()?), Transform::default());
        (flake.visible, flake.billboard) = (false, true);
        let flakes = (0..spray::FLAKES).map(|_| renderer.add_instance(flake));
        Ok(Self { flakes: flakes.collect::<Result<_>>()?, limbs })
    }

    /// Draws this rider from the next frame on or, given `None`, hides the figure. It is also
    /// hidden while the budget is below 440. Passing any renderer but the figure's own is an error.
    pub fn show(&self, renderer: &mut Renderer, rider: Option<Rider>) -> Result<()> {
        let rider = rider.as_ref().filter(|_| renderer.settings().budget >= LEAST_BUDGET);
        let limbs = rider.map(pose::limbs).unwrap_or_default();
        let depth_bias = rider.map_or(0.0, |rider| DEPTH_BIAS * rider.scale);
        let mut place = |id, transform: Option<Transform>| {
            let mut instance = renderer.instance(id)?;
            (instance.visible, instance.depth_bias) = (transform.is_some(), depth_bias);
            instance.transform = transform.unwrap_or_default();
            renderer.set_instance(id, instance)
        };
        for (index, &id) in self.limbs.iter().enumerate() {
            place(
                id,
                limbs.get(index).map(|limb| {
                    let (scale, rotation, position) =
                        limb.transform.to_scale_rotation_translation();
                    let mut transform = Transform::at(position.into());
                    transform.rotation = rotation.into();
                    transform.scale = (scale * PARTS[limb.kind as usize].stretch()).into();
                    transform
                }),
            )?;
        }
        let mut flakes = (0..).zip(&self.flakes);
        flakes.try_for_each(|(index, &id)| place(id, rider.and_then(|it| spray::place(it, index))))
    }
}
