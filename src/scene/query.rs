//! Rays in, points of the true surface out. No level of detail takes part.

use super::{Scene, SurfacePatch};
use crate::bezier::Ray;
use glam::DVec3;
use std::cell::Cell;

/// A point of the true surface that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// In metres.
    pub position: [f64; 3],
    /// Of unit length, on the side that the ray came from.
    pub normal: [f64; 3],
    /// Metres from the ray's origin.
    pub distance: f64,
}

impl Hit {
    /// The point so far along a ray, where the surface has this unit normal on either side.
    pub(crate) fn along(ray: &Ray, distance: f64, normal: DVec3) -> Self {
        let normal = if normal.dot(ray.direction) > 0.0 { -normal } else { normal };
        // Adding zero turns −0 into 0.
        Self { position: ray.at(distance).to_array(), normal: (normal + 0.0).to_array(), distance }
    }
}

impl Scene {
    /// The first surface on a ray from `origin`, in metres, along a `direction` of any length.
    /// Water is no surface. A direction of zero, or a number that is not finite, hits nothing.
    pub fn ray(&self, origin: [f64; 3], direction: [f64; 3]) -> Option<Hit> {
        let ray = Ray::new(origin.into(), direction.into())?;
        let ground = self.ground_ray(&ray, f64::INFINITY);
        self.prop_ray(&ray, ground.map_or(f64::INFINITY, |hit| hit.distance), |_| true).or(ground)
    }

    /// The first thing within `reach` metres that bears a rider: ground, a model that is not an
    /// optional prop, or water from above, whose hit lies exactly at its height.
    pub(crate) fn footing_ray(&self, ray: &Ray, reach: f64) -> Option<Hit> {
        let within = |hit: Option<Hit>| hit.map_or(reach, |hit| hit.distance);
        let water = self.content.water.and_then(|water| {
            let distance = (water.height - ray.origin.y) / ray.direction.y;
            let position = ray.at(distance).with_y(water.height).into();
            let hit = Hit { position, ..Hit::along(ray, distance, DVec3::Y) };
            (ray.direction.y < 0.0 && (0.0..=reach).contains(&distance)).then_some(hit)
        });
        let ground = self.ground_ray(ray, within(water)).or(water);
        self.prop_ray(ray, within(ground), |instance| !instance.optional).or(ground)
    }

    /// The topmost surface at `x` and `z`, in metres. Its distance counts from the top of
    /// [`Scene::bounds`].
    pub fn top(&self, x: f64, z: f64) -> Option<Hit> {
        let (top, above) = (self.bounds.max.y, self.bounds.size().length());
        let hit = self.ray([x, top + above, z], [0.0, -1.0, 0.0])?;
        Some(Hit { distance: (top - hit.position[1]).max(0.0), ..hit })
    }

    /// The first patch or relief within `reach` metres; models are passed through.
    pub(crate) fn ground_ray(&self, ray: &Ray, reach: f64) -> Option<Hit> {
        // From a far origin the scene's detail would be lost to rounding, so start nearer.
        let skipped = ray.enters(&self.bounds, self.bounds.size().max_element(), reach)?;
        let near = Ray { origin: ray.at(skipped), ..*ray };
        let mut nearest = self.patch_ray(&near, reach - skipped);
        for relief in self.content.reliefs.iter().filter(|relief| relief.quadtree.is_some()) {
            let reach = nearest.map_or(reach - skipped, |hit| hit.distance);
            let on_map = Ray { origin: near.origin - relief.offset, ..near };
            let found = relief.map.ray(on_map, reach, relief.is_spline());
            nearest = found.map(|hit| Hit::along(&near, hit.distance, hit.normal)).or(nearest);
        }
        let hit = nearest?;
        Some(Hit { distance: hit.distance + skipped, ..hit })
    }

    fn patch_ray(&self, ray: &Ray, reach: f64) -> Option<Hit> {
        // Snapping to the grid may have moved the scene's border inwards by half a step.
        let step = self.grid.step();
        let (reach, mut nearest) = (Cell::new(reach), None);
        self.patch_tree.walk(
            |bounds| ray.enters(bounds, step, reach.get()).is_some(),
            |index| {
                let patch = &self.content.patches[index];
                if ray.enters(&patch.shape.bounds(), step + gap(patch), reach.get()).is_some()
                    && let Some(hit) = patch.shape.ray(ray, reach.get(), step + gap(patch))
                {
                    reach.set(hit.distance);
                    nearest = Some((&patch.shape, hit.parameters));
                }
            },
        );
        nearest.map(|(shape, at)| Hit::along(ray, reach.get(), shape.normal(at.x, at.y)))
    }
}

/// How far a patch's own edges stray from the neighbours that meet them at junctions.
fn gap(patch: &SurfacePatch) -> f64 {
    let mut widest = 0.0_f64;
    for junction in &patch.junctions {
        let (edge, mut start) = (patch.shape.edge(junction.side), 0.0);
        for piece in &junction.pieces {
            for t in [0.0, 0.25, 0.5, 0.75, 1.0] {
                let own = edge.point(start + (piece.end - start) * t);
                widest = widest.max(own.distance(piece.curve.point(t)));
            }
            start = piece.end;
        }
    }
    // The widest place may lie between the samples.
    1.5 * widest
}
