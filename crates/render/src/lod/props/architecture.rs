//! Fits a level's architecture into the budget: only the faces that may be seen count, and all of
//! those are paid for before any detail elsewhere.

use crate::lod::governor::FIRST_SPLIT;
use crate::lod::pvs::Pvs;
use piste_scene::model::{Cluster, CurvedMesh};
use piste_scene::scene::{Architecture, Frustum};

/// Simplifying stretches faces, so a face is kept while it is within this many times its own size
/// of the frustum.
const STRETCH: f64 = 1.0;

/// The detail that architecture uses in the screen-space error rule. It is infinite, so that every
/// face is kept, from [`FIRST_SPLIT`] on.
pub fn effective_detail(detail: f32) -> f32 {
    let share = (detail / FIRST_SPLIT).min(1.0);
    0.5 * share * share / (1.0 - share)
}

/// Which facets of the clusters in view are drawn, as running totals: first when the model is
/// simplified, then when it is whole.
#[derive(Default)]
pub struct FaceCulling(Vec<[u32; 2]>);

/// What a cluster's faces are culled by.
#[derive(Clone, Copy)]
pub struct Culler<'a> {
    pub architecture: &'a Architecture,
    pub pvs: &'a Pvs,
    pub frustum: Option<&'a Frustum>,
}

impl FaceCulling {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Returns where the cluster's totals start, unless all of it is culled.
    pub fn add(
        &mut self,
        culler: Culler,
        mesh: &CurvedMesh,
        cluster: &Cluster,
        two_sided: bool,
    ) -> Option<u32> {
        let (start, mut totals) = (self.0.len(), [0; 2]);
        self.0.push(totals);
        for facet in &cluster.facets {
            let group =
                culler.architecture.groups[mesh.topology.sources[facet.face as usize] as usize];
            if !culler.pvs.hides(group) {
                let corners @ [a, b, c] =
                    facet.corners.map(|at| cluster.corners[at as usize].position);
                let [loosely, exactly] = culler.frustum.map_or([true; 2], |frustum| {
                    let outside = frustum.distance_outside(corners);
                    let size = (b - a).abs().max((c - a).abs()).max_element();
                    let faces_eye = two_sided || (b - a).cross(c - a).dot(frustum.eye - a) >= 0.0;
                    [outside <= STRETCH * size, outside <= 0.0 && faces_eye]
                });
                totals = [totals[0] + u32::from(loosely), totals[1] + u32::from(exactly)];
            }
            self.0.push(totals);
        }
        if totals[0] == 0 {
            self.0.truncate(start);
        }
        (totals[0] > 0).then_some(start as u32)
    }

    /// How many of a cluster's first `facets` facets are drawn.
    #[inline]
    pub fn count(&self, start: u32, facets: u32, is_whole: bool) -> u32 {
        self.0[(start + facets) as usize][usize::from(is_whole)]
    }
}
