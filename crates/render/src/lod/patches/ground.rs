//! Precomputes which patches can be occluders for the horizon.
//!
//! *Ground* is a patch that nowhere overhangs itself. An edge between two such patches, one on each
//! side, is a *ridge*; any other edge of theirs is a *leak*: a border, a hole, the lip of a cave.
//! From an eye above all ground, a ray that passes under a ridge before it passes any leak must
//! have gone through the mesh, whatever its levels. That is all the horizon relies on.

use super::metrics::PatchMetrics;
use glam::Vec3Swizzles;
use piste_scene::bezier::{Aabb, Bvh, GridPoint, Patch, Side, runs_canonically};
use piste_scene::scene::{Frustum, Scene};
use piste_scene::texture::Opacity;
use std::collections::BTreeMap;

/// The ridges that one patch owns. Each belongs to just one of its two patches.
#[derive(Clone, Copy, Default)]
pub struct Ridges {
    /// For each of [`Side::ALL`] that is such a ridge, the numbers of the corners at its ends.
    pub sides: [Option<[u32; 2]>; 4],
}

pub struct GroundRidges {
    /// Absent for a patch that is not ground.
    patches: Vec<Option<Ridges>>,
    pub corners: usize,
    pub leaks: Vec<Aabb>,
    pub leak_tree: Bvh,
}

impl GroundRidges {
    pub fn new(scene: &Scene) -> Self {
        let mut patches = vec![None; scene.controls.len()];
        // Each edge's patches, and whether each lies to its left when seen from above.
        let mut edges = BTreeMap::<[GridPoint; 4], Vec<(usize, Side, bool)>>::new();
        for (index, patch) in scene.content.patches.iter().enumerate() {
            let is_solid = scene.content.opacity_of(patch) == Opacity::Opaque;
            let Some(front_up) =
                faces_up(&patch.shape).filter(|_| is_solid && patch.t_junctions.is_empty())
            else {
                continue;
            };
            // From above, a one-sided patch with its front down is a hole.
            if !front_up && !scene.content.materials[patch.material as usize].two_sided {
                continue;
            }
            patches[index] = Some(Ridges::default());
            for side in Side::ALL {
                let mut controls = side.indices().map(|at| scene.controls[index][at]);
                let canonical = runs_canonically(controls);
                if !canonical {
                    controls.reverse();
                }
                let to_left = front_up ^ canonical ^ matches!(side, Side::Left | Side::Bottom);
                edges.entry(controls).or_default().push((index, side, to_left));
            }
        }
        let mut corners = BTreeMap::new();
        let mut leaks = Vec::new();
        for (controls, users) in edges {
            match users[..] {
                [(patch, side, left), (_, _, other_left)] if left != other_left => {
                    let [first, .., last] = side.indices().map(|at| scene.controls[patch][at]);
                    let ends = [first, last].map(|corner| {
                        let next = corners.len() as u32;
                        *corners.entry(corner).or_insert(next)
                    });
                    patches[patch].get_or_insert_default().sides[side as usize] = Some(ends);
                }
                _ => leaks.push(Aabb::around(controls.map(|point| scene.grid.world(point)))),
            }
        }
        Self { patches, corners: corners.len(), leak_tree: Bvh::new(&leaks, 4), leaks }
    }

    #[inline(always)]
    pub fn ridges(&self, patch: usize) -> Option<&Ridges> {
        self.patches[patch].as_ref()
    }

    #[inline(always)]
    pub fn prefetch(&self, patch: usize) {
        piste_scene::prefetch::item(&self.patches, patch);
    }

    /// Whether the eye is above all ground, and so far from it that the near plane clips none.
    pub fn is_under(&self, scene: &Scene, metrics: &[PatchMetrics], frustum: &Frustum) -> bool {
        let eye = frustum.eye;
        let reach =
            frustum.far * f64::from(Frustum::NEAR) * frustum.spread.extend(1.0).length() * 1.1;
        let mut clear = self.corners > 0;
        scene.patch_tree.walk(
            |bounds| bounds.distance_to(eye.with_y(eye.y.max(bounds.min.y))) <= reach,
            |patch| {
                let obb = &metrics[patch].obb;
                let in_the_way = || obb.is_over(eye) || f64::from(obb.distance_to(eye)) <= reach;
                clear &= self.patches[patch].is_none() || !in_the_way();
            },
        );
        clear
    }
}

/// `Some(true)` if the front faces up everywhere, `Some(false)` if down, and `None` if unsure.
fn faces_up(patch: &Patch) -> Option<bool> {
    let step = |from: usize, by: usize| (patch.0[from + by] - patch.0[from]).xz();
    let along_u = || (0..16).filter(|from| from % 4 < 3).map(|from| step(from, 1));
    let turns = || (0..12).flat_map(|from| along_u().map(move |by_u| by_u.perp_dot(step(from, 4))));
    let up = turns().all(|turn| turn > 0.0);
    (up || turns().all(|turn| turn < 0.0)).then_some(up)
}
