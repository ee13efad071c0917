//! Finds where the open borders of instances meet, as those of floor tiles do.
//!
//! Each instance is simplified by its own distance, so two that meet would otherwise crack apart.

use super::StaticInstance;
use crate::bezier::Aabb;
use crate::model::{FEWEST_FACES, Faces, Fuzzy, coincident, rounding_within};
use glam::DVec3;

/// Bounds the work on a scene of many props. Beyond it, a model's first instances stand for the
/// rest, which is right for tiles, since they all meet in the same way.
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
    let mut uses = super::uses(models, instances);
    let all: usize = borders.iter().zip(&uses).map(|(border, uses)| border.len() * uses).sum();
    // The same share of every model's instances, and at least a few rows of tiles.
    uses.iter_mut().for_each(|it| *it = (*it * MAX_POINTS / all.max(1)).max(4));
    let sampled = instances.iter().filter(|instance| {
        let left = &mut uses[instance.model as usize];
        left.checked_sub(1).map(|fewer| *left = fewer).is_some()
    });
    let sampled = Vec::from_iter(sampled.copied());
    let mut is_shared = Vec::from_iter(borders.iter().map(|border| vec![false; border.len()]));
    for (instance, at) in meetings(&borders, &sampled, noise) {
        is_shared[sampled[instance].model as usize][at] = true;
    }
    let shared = |(border, is_shared): (Vec<DVec3>, Vec<bool>)| {
        border.into_iter().zip(is_shared).filter(|it| it.1).map(|it| it.0).collect()
    };
    borders.into_iter().zip(is_shared).map(shared).collect()
}

/// Where instances meet one another, among each model's `points`. Each meeting is given once for
/// every instance that takes part, as its index and that of its model's point.
pub fn meetings(
    points: &[Vec<DVec3>],
    instances: &[StaticInstance],
    noise: f64,
) -> impl Iterator<Item = (usize, usize)> + use<> {
    let mut placed = Vec::new();
    for (index, instance) in instances.iter().enumerate() {
        let (own, transform) = (points[instance.model as usize].iter(), instance.transform());
        placed.extend(own.enumerate().map(|(at, &it)| (transform.transform_point3(it), index, at)));
    }
    let tolerance = noise.max(rounding_within(Aabb::around(placed.iter().map(|it| it.0))));
    let fuzzy = Vec::from_iter(placed.iter().map(|it| Fuzzy { position: it.0, tolerance }));
    let mut meets = vec![false; placed.len()];
    for (own, leader) in coincident(&fuzzy).into_iter().map(|it| it as usize).enumerate() {
        if placed[own].1 != placed[leader].1 {
            (meets[own], meets[leader]) = (true, true);
        }
    }
    placed.into_iter().zip(meets).filter(|it| it.1).map(|((_, index, at), _)| (index, at))
}
