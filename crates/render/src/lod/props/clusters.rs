//! Per-cluster level of detail: each vertex is kept, and each edge split, by its own distance.
//!
//! Both facets of an edge compute its factor from the same numbers, so they agree without a crack.

use super::architecture::{Culler, FaceCulling, effective_detail};
use super::giving_way::{LOOSENESS, distance_and_prominence, fade_in};
use super::refinement::{ModelEye, Refinement};
use super::{PropChoice, facet_triangles, fractal_level};
use crate::lod::{Level, Quality, Rule, Viewpoint};
use crate::moving::Placed;
use glam::DAffine3;
use piste_scene::bezier::Aabb;
use piste_scene::model::{Cluster, CurvedMesh, Facet};
use std::array::from_fn;
use std::sync::{Arc, Mutex, PoisonError};

/// A cluster that spans more than this many times its depth splits only its facets in view.
const LOOMING: f64 = 0.6;

/// One cluster of an instance.
#[derive(Clone, Copy, Debug)]
pub struct ClusterChoice {
    pub instance: u32,
    pub cluster: u32,
    /// How many of its corners may be present, and how many of its facets are drawn.
    pub level: [u32; 2],
    pub refinement: Refinement,
    pub levels: ClusterLevels,
    /// Scales the instance about its position: below 1 while it shrinks out of sight.
    pub size: f32,
}

#[derive(Clone, Copy, Debug)]
pub enum ClusterLevels {
    /// This many segments on every edge.
    Even(u8),
    /// Three levels a facet in the selection's list, from this index on.
    Listed(u32),
    /// One level a facet in that list, for all its edges. A facet that is culled has no segments.
    Culled(u32),
}

/// The viewpoint as one instance sees it.
struct ModelView {
    instance: u32,
    model: u32,
    eye: Option<ModelEye>,
    scale: f32,
    transform: DAffine3,
    /// Its projected size, which decides when it is dropped; `None` if it is not optional.
    prominence: Option<f32>,
    is_architecture: bool,
    /// Whether its vertices hold baked light.
    is_baked: bool,
}

struct Candidate {
    view: u32,
    cluster: u32,
    /// The least depth of its bounds, and of anything that it may draw, which can overhang them.
    depth: f32,
    least_depth: f32,
    /// From the eye to its bounds, in the model's units.
    distance: f32,
    /// How many of its facets can be in view.
    facets: u32,
    /// An upper bound on its edges' tessellation factors at a detail of 1.
    peak: f32,
    looming: bool,
    /// For architecture: its place in [`ClusterLod::faces`].
    faces: Option<u32>,
}

/// The tessellation factors of edges at a detail of 1. Most clusters of a large model never need
/// theirs, so they are worked out when a quality first asks.
#[derive(Default)]
struct Factors {
    /// For each candidate, where its entries in `facets` start, once they are worked out.
    starts: Vec<Option<usize>>,
    facets: Vec<[f32; 3]>,
}

/// A candidate at one quality.
struct Drawn<'a> {
    choice: ClusterChoice,
    depth: f32,
    /// The facets' edge factors; empty if no edge is split.
    factors: &'a [[f32; 3]],
    triangles: u32,
    faces: Option<u32>,
}

#[derive(Default)]
pub struct ClusterLod {
    viewpoint: Option<Viewpoint>,
    views: Vec<ModelView>,
    candidates: Vec<Candidate>,
    factors: Mutex<Factors>,
    faces: FaceCulling,
}

impl ClusterLod {
    pub fn begin(&mut self, viewpoint: &Viewpoint) {
        self.viewpoint = Some(*viewpoint);
        self.views.clear();
        self.candidates.clear();
        self.faces.clear();
        let factors = self.factors.get_mut().unwrap_or_else(PoisonError::into_inner);
        factors.starts.clear();
        factors.facets.clear();
    }

    /// `depth_of` returns `None` for an AABB that is culled.
    pub fn gather(
        &mut self,
        viewpoint: &Viewpoint,
        placed: &Placed,
        gives_way: bool,
        culler: Option<Culler>,
        depth_of: impl Fn(&Aabb) -> Option<f32>,
    ) {
        let Placed { shape, pose, .. } = placed;
        let view = ModelView {
            instance: placed.index,
            model: pose.model,
            eye: viewpoint.eye.map(|eye| ModelEye::new(eye, placed)),
            scale: placed.apparent_scale() as f32,
            transform: placed.transform(1.0),
            prominence: gives_way.then(|| distance_and_prominence(viewpoint, placed).1),
            is_architecture: culler.is_some(),
            is_baked: placed.slot.is_none() && placed.armature.is_none(),
        };
        // An optional instance shrinks towards its position, so its clusters may leave their AABBs.
        // So may those of a posed one.
        let strays = gives_way || placed.armature.is_some();
        let straying = strays.then(|| depth_of(placed.bounds).unwrap_or_default());
        for (number, cluster) in (0..).zip(&shape.clusters) {
            if culler.is_some_and(|culler| self.faces.hides(culler, shape, number as usize)) {
                continue;
            }
            let bounds = cluster.bounds.transformed(&view.transform);
            let stretched = |facet: &Facet| {
                let margin = f64::from(facet.overhang) * pose.scale;
                straying.or_else(|| {
                    depth_of(&Aabb { min: bounds.min - margin, max: bounds.max + margin })
                })
            };
            let Some(least_depth) = stretched(&cluster.facets[0]) else { continue };
            let two_sided = placed.materials[cluster.material as usize].two_sided;
            let faces =
                culler.map(|culler| self.faces.add(culler, shape, number as usize, two_sided));
            if faces == Some(None) {
                continue;
            }
            let depth = straying.or_else(|| depth_of(&bounds));
            let facets = match depth {
                Some(_) => cluster.facets.len(),
                None => cluster.facets.partition_point(|facet| stretched(facet).is_some()),
            };
            let distance = view.eye.map_or(1.0, |eye| eye.distance_to_box(&cluster.bounds));
            let to_edge =
                view.eye.map(|eye| (0.999 * distance - cluster.half_edge).max(eye.nearest));
            self.candidates.push(Candidate {
                view: self.views.len() as u32,
                cluster: number,
                depth: depth.unwrap_or(least_depth),
                least_depth,
                distance,
                facets: facets as u32,
                faces: faces.flatten(),
                peak: view.factor(viewpoint, cluster.bend, to_edge),
                looming: !strays
                    && bounds.size().length() >= LOOMING * f64::from(depth.unwrap_or(0.0)),
            });
        }
        self.views.push(view);
    }

    /// Visits each candidate that is drawn, until `visit` returns false.
    #[inline]
    fn each(
        &self,
        meshes: &[Arc<CurvedMesh>],
        [Quality { detail, far }, optional]: [Quality; 2],
        mut visit: impl FnMut(Drawn) -> bool,
    ) {
        let Some(viewpoint) = &self.viewpoint else { return };
        let even = if let Rule::Uniform(segments) = viewpoint.rule { Some(segments) } else { None };
        let known = &mut *self.factors.lock().unwrap_or_else(PoisonError::into_inner);
        known.starts.resize(self.candidates.len(), None);
        for (candidate, start) in self.candidates.iter().zip(&mut known.starts) {
            let view = &self.views[candidate.view as usize];
            let size = view.prominence.map_or(Some(1.0), |it| fade_in(it, optional.detail));
            let Some(size) = size.filter(|_| candidate.least_depth < far) else { continue };
            let mesh = &meshes[view.model as usize];
            let cluster = &mesh.clusters[candidate.cluster as usize];
            // A shadow on a flat floor needs vertices that its shape does not, so these go on longer.
            let refinement =
                view.refinement(viewpoint, if view.is_baked { optional.detail } else { detail });
            let [corners, facets] = cluster.level(|split| match view.eye {
                Some(eye) => refinement.may_keep(split, candidate.distance, eye),
                None => refinement.keeps(split.error),
            });
            let facets = facets.min(candidate.facets);
            let faces = candidate.faces;
            let shown = faces
                .map_or(facets, |it| self.faces.count(it, facets, refinement.gain.is_infinite()));
            let (mut factors, mut triangles) =
                (&[][..], shown * u32::from(even.unwrap_or(1)).pow(2));
            if even.is_none() && candidate.peak * detail > 1.0 {
                let start =
                    *start.get_or_insert_with(|| {
                        let each = cluster.facets[..candidate.facets as usize].iter();
                        known.facets.extend(each.map(|it| {
                            view.factors(viewpoint, (mesh, cluster, it), candidate.looming)
                        }));
                        known.facets.len() - candidate.facets as usize
                    });
                factors = &known.facets[start..][..facets as usize];
                let segments = |factor: f32| Level::segments(factor * detail, true);
                triangles =
                    factors.iter().map(|it| facet_triangles(it.map(segments)) as i32).sum::<i32>()
                        as u32;
            }
            let choice = ClusterChoice {
                instance: view.instance,
                cluster: candidate.cluster,
                level: [corners, facets],
                refinement,
                levels: ClusterLevels::Even(even.unwrap_or(1)),
                size,
            };
            if shown > 0
                && !visit(Drawn { choice, depth: candidate.depth, factors, triangles, faces })
            {
                return;
            }
        }
    }

    /// Counts the triangles at a quality, and stops once the count is above `limit`.
    pub fn triangles(
        &self,
        meshes: &[Arc<CurvedMesh>],
        qualities: [Quality; 2],
        limit: u64,
    ) -> u64 {
        let mut total = 0;
        self.each(meshes, qualities, |drawn| {
            total += u64::from(drawn.triangles);
            total <= limit
        });
        total
    }

    pub fn select(
        &self,
        meshes: &[Arc<CurvedMesh>],
        qualities @ [quality, _]: [Quality; 2],
        levels: &mut Vec<Level>,
        push: &mut impl FnMut(PropChoice, f32, u32),
    ) {
        let morph = self.viewpoint.is_some_and(|viewpoint| viewpoint.morph);
        self.each(meshes, qualities, |Drawn { mut choice, depth, factors, triangles, faces }| {
            if let (Some(start), ClusterLevels::Even(segments)) = (faces, choice.levels) {
                choice.levels = ClusterLevels::Culled(levels.len() as u32);
                let count =
                    |facets| self.faces.count(start, facets, choice.refinement.gain.is_infinite());
                let shown = (0..choice.level[1]).map(|facet| count(facet + 1) > count(facet));
                levels.extend(shown.map(|shown| Level::exactly(segments * u8::from(shown))));
            } else if triangles > choice.level[1] && !factors.is_empty() {
                choice.levels = ClusterLevels::Listed(levels.len() as u32);
                levels.extend(
                    factors
                        .as_flattened()
                        .iter()
                        .map(|it| fractal_level(it * quality.detail, morph)),
                );
            }
            push(PropChoice::Cluster(choice), depth, triangles);
            true
        });
    }
}

impl ModelView {
    fn looseness(&self) -> f32 {
        if self.prominence.is_some() { LOOSENESS } else { 1.0 }
    }

    #[inline]
    fn refinement(&self, viewpoint: &Viewpoint, detail: f32) -> Refinement {
        // With no eye, all is one metre away, whatever the model's units.
        let scale = if self.eye.is_some() { 1.0 } else { self.scale };
        let gain = match self.is_architecture && !viewpoint.keeps_faces {
            true => viewpoint.focal * effective_detail(detail) * effective_detail(detail),
            false => viewpoint.gain(self.looseness() * detail),
        };
        Refinement { gain: gain * scale, head_start: 0.0 }
    }

    /// An edge's tessellation factor. It is 0 for a straight edge, which gains nothing by a split.
    #[inline]
    fn factor(&self, viewpoint: &Viewpoint, bend: f32, distance: Option<f32>) -> f32 {
        let factor = viewpoint.level(bend * self.scale, distance.map_or(1.0, |it| it * self.scale));
        if bend > 0.0 { self.looseness() * factor } else { 0.0 }
    }

    #[inline]
    fn factors(
        &self,
        viewpoint: &Viewpoint,
        (mesh, cluster, facet): (&CurvedMesh, &Cluster, &Facet),
        looming: bool,
    ) -> [f32; 3] {
        let bounds = || mesh.surface(facet.face as usize).bounds().transformed(&self.transform);
        let frustum = viewpoint.frustum.as_ref().filter(|_| looming);
        let bends = mesh.bends(facet).gated;
        if bends == [0.0; 3] || frustum.is_some_and(|it| it.depth_of(&bounds()).is_none()) {
            return [0.0; 3];
        }
        let corners = facet.corners.map(|corner| mesh.corner(cluster, corner).position);
        from_fn(|from| {
            let (start, end) = (corners[from], corners[(from + 1) % 3]);
            let half = (end - start).as_vec3().length() / 2.0;
            let distance =
                self.eye.map(|eye| eye.distance((start + end) / 2.0, half).max(half / 4.0));
            self.factor(viewpoint, bends[from], distance)
        })
    }
}
