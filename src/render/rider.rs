//! The rider's place in a frame, and in its budget.
//!
//! The chase camera keeps its distance, so the figure's detail follows the budget alone and never
//! changes during a run. It is set aside first, and the governor spends the rest.

use super::Renderer;
use crate::Show;
use crate::scene::{Camera, Rider};
use crate::tessellate::{Outfit, RiderStock};

/// The rider takes the finest stage within this part of the budget.
const USUAL_PART: u32 = 10;
/// Failing that the coarsest, within this part.
const GREATEST_PART: u32 = 2;

impl Renderer {
    /// Draws this rider and their shadow from the next frame on, or, given `None`, stops that.
    /// They take up to a tenth of a usual budget, and are left out of one below 440 triangles.
    pub fn set_rider(&mut self, rider: Option<Rider>) {
        let stock = self.rider.take().map(|(_, stock)| stock);
        self.rider = rider.map(|rider| (rider, stock.unwrap_or_else(|| RiderStock::new(&rider))));
    }

    /// The budget for all but the rider.
    pub(super) fn scenery_budget(&self) -> u32 {
        self.settings.budget - self.rider_stage().map_or(0, |(_, triangles)| triangles)
    }

    pub(super) fn tessellate_rider(&mut self, camera: &Camera, show: Show) {
        if let Some(((rider, stock), (stage, _))) = self.rider.as_ref().zip(self.rider_stage()) {
            let (scene, texture) = (&*self.scene, self.images.rider);
            let lighting = self.images.lighting(scene);
            let eye = (show != Show::Depth).then_some(camera.eye.into());
            let outfit = Outfit { scene, lighting, texture, stage, eye };
            stock.cut(rider, outfit, &mut self.tessellator.meshes[0]);
        }
    }

    /// The stage, and its most triangles.
    fn rider_stage(&self) -> Option<(usize, u32)> {
        let (counts, budget) = (&self.rider.as_ref()?.1.triangles, self.settings.budget);
        let stage = counts.iter().rposition(|&count| count <= budget / USUAL_PART).unwrap_or(0);
        (counts[stage] <= budget / GREATEST_PART).then_some((stage, counts[stage]))
    }
}
