//! Fits a level's architecture into the budget: only the faces that may be seen count, and all of
//! those are paid for before any detail elsewhere.

use crate::lod::governor::FIRST_SPLIT;
use crate::lod::pvs::Pvs;
use piste_scene::model::{Cluster, CurvedMesh, Facet};
use piste_scene::scene::{Architecture, Frustum};
use std::collections::BTreeMap;

/// Simplifying stretches faces, so a face is kept while it is within this many times its own size
/// of the frustum.
const STRETCH: f64 = 1.0;

/// The detail that architecture uses in the screen-space error rule. It is infinite, so that every
/// face is kept, from [`FIRST_SPLIT`] on.
pub fn effective_detail(detail: f32) -> f32 {
    let share = (detail / FIRST_SPLIT).min(1.0);
    0.5 * share * share / (1.0 - share)
}

#[derive(Default)]
pub struct FaceCulling {
    /// Which facets of the clusters in view are drawn, as running totals: first when the model is
    /// simplified, then when it is whole.
    totals: Vec<[u32; 2]>,
    /// By model, cluster and facet: its group. Most facets are hidden, and this is all that they cost.
    groups: BTreeMap<u32, Vec<Vec<u32>>>,
}

/// What a cluster's faces are culled by.
#[derive(Clone, Copy)]
pub struct Culler<'a> {
    pub architecture: &'a Architecture,
    pub pvs: &'a Pvs,
    pub frustum: Option<&'a Frustum>,
}

impl FaceCulling {
    pub fn clear(&mut self) {
        self.totals.clear();
    }

    /// Whether the potentially visible set hides all of a cluster. It comes before [`Self::add`].
    pub fn hides(&mut self, culler: Culler, mesh: &CurvedMesh, number: usize) -> bool {
        let Architecture { model, groups, .. } = culler.architecture;
        let group = |it: &Facet| groups[mesh.topology.sources[it.face as usize] as usize];
        let of_cluster = |cluster: &Cluster| cluster.facets.iter().map(group).collect();
        let all = self.groups.entry(*model);
        let groups = &all.or_insert_with(|| mesh.clusters.iter().map(of_cluster).collect())[number];
        groups.iter().all(|&group| culler.pvs.hides(group))
    }

    /// Returns where the cluster's totals start, unless all of it is culled.
    pub fn add(
        &mut self,
        culler: Culler,
        mesh: &CurvedMesh,
        number: usize,
        two_sided: bool,
    ) -> Option<u32> {
        let groups = &self.groups[&culler.architecture.model][number];
        let (cluster, start, mut totals) = (&mesh.clusters[number], self.totals.len(), [0; 2]);
        self.totals.push(totals);
        for (facet, &group) in cluster.facets.iter().zip(groups) {
            if !culler.pvs.hides(group) {
                let corners @ [a, b, c] = facet.corners.map(|at| mesh.corner(cluster, at).position);
                let [loosely, exactly] = culler.frustum.map_or([true; 2], |frustum| {
                    let outside = frustum.distance_outside(corners);
                    let size = (b - a).abs().max((c - a).abs()).max_element();
                    let faces_eye = two_sided || (b - a).cross(c - a).dot(frustum.eye - a) >= 0.0;
                    [outside <= STRETCH * size, outside <= 0.0 && faces_eye]
                });
                totals = [totals[0] + u32::from(loosely), totals[1] + u32::from(exactly)];
            }
            self.totals.push(totals);
        }
        if totals[0] == 0 {
            self.totals.truncate(start);
        }
        (totals[0] > 0).then_some(start as u32)
    }

    /// How many of a cluster's first `facets` facets are drawn.
    #[inline]
    pub fn count(&self, start: u32, facets: u32, is_whole: bool) -> u32 {
        self.totals[(start + facets) as usize][usize::from(is_whole)]
    }
}
