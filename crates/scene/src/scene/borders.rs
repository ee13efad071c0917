//! Finds where the open borders of instances meet, as those of floor tiles do.
//!
//! Each instance is simplified by its own distance, so two that meet would part there.

use super::StaticInstance;
use crate::bezier::Aabb;
use crate::model::{FEWEST_FACES, Faces, Fuzzy, coincident, rounding_within};
use glam::DVec3;

/// Bounds the work on a scene of many props. The instances that come first then speak for the
/// rest of their model's, which holds for tiles, since they all meet in the same way.
const MAX_POINTS: usize = 2_000_000;

/// For each model, the positions on its open border at which one of its instances meets another
/// instance, of any model. `noise` is the known error of the file's positions.
pub fn shared_borders(
    models: &[Faces],
    instances: &[StaticInstance],
    noise: f64,
) -> Vec<Vec<DVec3>> {
    if instances.len() < 2 || models.iter().all(|it| it.triangles.len() <= FEWEST_FACES) {
        return vec![Vec::new(); models.len()];
    }
    let borders = Vec::from_iter(models.iter().map(Faces::open_border));
    let mut uses = vec![0_usize; models.len()];
    instances.iter().for_each(|it| uses[it.model as usize] += 1);
    let all: usize = borders.iter().zip(&uses).map(|(border, uses)| border.len() * uses).sum();
    // The same share of every model's instances, and at least a few rows of tiles.
    uses.iter_mut().for_each(|it| *it = (*it * MAX_POINTS / all.max(1)).max(4));
    // A border vertex in the world, with its instance and its place in the model's border.
    let mut placed = Vec::new();
    for (index, instance) in instances.iter().enumerate() {
        let (model, transform) = (instance.model as usize, instance.transform());
        if let Some(fewer) = uses[model].checked_sub(1) {
            uses[model] = fewer;
            let border = borders[model].iter().enumerate();
            placed.extend(border.map(|(at, &own)| (transform.transform_point3(own), index, at)));
        }
    }
    let tolerance = noise.max(rounding_within(Aabb::around(placed.iter().map(|it| it.0))));
    let points = Vec::from_iter(placed.iter().map(|it| Fuzzy { position: it.0, tolerance }));
    let mut is_shared = Vec::from_iter(borders.iter().map(|border| vec![false; border.len()]));
    for (own, leader) in placed.iter().zip(coincident(&points)) {
        let leader = &placed[leader as usize];
        for &(_, instance, at) in [own, leader].into_iter().filter(|_| own.1 != leader.1) {
            is_shared[instances[instance].model as usize][at] = true;
        }
    }
    let shared = |(border, is_shared): (Vec<DVec3>, Vec<bool>)| {
        border.into_iter().zip(is_shared).filter(|it| it.1).map(|it| it.0).collect()
    };
    borders.into_iter().zip(is_shared).map(shared).collect()
}
