//! Whether the water is in view. It is flat, so it is two triangles at any quality.

use super::{Quality, Viewpoint};
use glam::DVec3;
use piste_scene::bezier::Aabb;
use piste_scene::scene::{Scene, WaterPlane};

/// The water, and the flat rectangle of it to draw.
#[derive(Clone, Copy, Debug)]
pub struct WaterChoice {
    pub plane: WaterPlane,
    pub drawn: Aabb,
}

pub struct WaterLod {
    plane: Option<WaterPlane>,
    /// The water, if it is in view, with its least depth along the view axis.
    in_view: Option<(WaterChoice, f32)>,
}

impl WaterLod {
    pub const TRIANGLES: u32 = 2;

    pub fn new(scene: &Scene) -> Self {
        Self { plane: WaterPlane::of(scene), in_view: None }
    }

    pub fn gather(&mut self, scene: &Scene, viewpoint: &Viewpoint) {
        self.in_view = self.plane.and_then(|plane| {
            let Some(frustum) = &viewpoint.frustum else {
                let whole = (WaterChoice { plane, drawn: plane.area }, 0.0);
                return Some(whole).filter(|_| !scene.content.water_is_guessed);
            };
            // An endless sea reaches as far as the scene's grid goes.
            let [min, max] = [f64::MIN, f64::MAX].map(|end| {
                scene.grid.world(scene.grid.snap(DVec3::splat(end))).with_y(plane.height())
            });
            let drawn = if plane.endless { Aabb { min, max } } else { plane.area };
            Some((WaterChoice { plane, drawn }, frustum.depth_of(&drawn)? as f32))
        });
    }

    pub fn select(&self, quality: Quality) -> Option<WaterChoice> {
        self.in_view.filter(|&(_, depth)| depth < quality.far).map(|(choice, _)| choice)
    }

    pub fn triangles(&self, quality: Quality) -> u64 {
        self.select(quality).map_or(0, |_| Self::TRIANGLES.into())
    }
}
