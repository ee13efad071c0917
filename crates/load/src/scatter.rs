//! Where to scatter props: random places on the ground that suit them.

#![warn(missing_docs)]

use super::limits::MAX_INSTANCES;
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::Scene;
use piste_scene::noise::Random;

/// Limits on rejection sampling: tries per place wanted, and in all.
const TRIES_A_PLACE: usize = 40;
const MAX_TRIES: usize = 4 * MAX_INSTANCES;

/// The kind of ground that `Scene::scatter` looks for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scatter {
    /// How many places are wanted.
    pub count: usize,
    /// Two opposite corners of the area to use, each x and z. By default it is the whole scene.
    pub area: Option<[[f64; 2]; 2]>,
    /// The lowest and the highest ground to use, in metres. Ground under water is never used.
    pub heights: [f64; 2],
    /// The steepest ground, in degrees.
    pub max_slope: f64,
}

impl Scatter {
    /// Asks for `count` places on any dry ground.
    pub fn new(count: usize) -> Self {
        Self { count, area: None, heights: [f64::NEG_INFINITY, f64::INFINITY], max_slope: 90.0 }
    }

    pub(super) fn positions(&self, ground: &Scene, random: &mut Random) -> Vec<DVec3> {
        let whole = [ground.bounds.min.xz(), ground.bounds.max.xz()];
        let [from, to] = self.area.map_or(whole, |area| area.map(DVec2::from));
        let shore = ground.content.water.map_or(f64::NEG_INFINITY, |water| water.height);
        let heights = self.heights[0].max(shore)..=self.heights[1];
        let least_upward =
            if self.max_slope < 90.0 { libm::cos(self.max_slope.to_radians()) } else { 0.0 };
        let tries = self.count.saturating_mul(TRIES_A_PLACE).clamp(10_000, MAX_TRIES);
        let suitable = (0..tries).filter_map(|_| {
            let place = from + (to - from) * DVec2::new(random.unit(), random.unit());
            let hit = ground.top(place.x, place.y)?;
            let suits = heights.contains(&hit.position[1]) && hit.normal[1] >= least_upward;
            suits.then_some(DVec3::from(hit.position))
        });
        suitable.take(self.count).collect()
    }
}

/// Random points of the topmost surface. A scene still being built is used without its props.
pub fn scatter(scene: &Scene, scatter: &Scatter, seed: u32) -> Vec<[f64; 3]> {
    let ground = scene.bare.as_deref().unwrap_or(scene);
    scatter.positions(ground, &mut Random::new(seed)).into_iter().map(Into::into).collect()
}
