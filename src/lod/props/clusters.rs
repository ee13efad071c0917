//! Per-cluster level of detail: each edge's level comes from its own bend and distance.
//!
//! The two facets of an edge compute its level from the same numbers, so no crack opens.

use super::giving_way::{LOOSENESS, distance_and_prominence, fade_in};
use super::{PropChoice, facet_triangles, fractal_level};
use crate::bezier::Aabb;
use crate::lod::{Level, Quality, Rule, Viewpoint};
use crate::model::CurvedMesh;
use crate::moving::Placed;
use crate::scene::Scene;
use glam::Vec3;
use std::array::from_fn;
use std::ops::Range;

/// A cluster that spans more than this many times its depth is culled facet by facet.
const LOOMING: f64 = 0.6;

/// Some facets of one cluster of an instance.
#[derive(Clone, Copy, Debug)]
pub struct ClusterChoice {
    pub instance: u32,
    pub cluster: u32,
    /// The first of them in the shape, and the one after the last.
    pub facets: [u32; 2],
    pub levels: ClusterLevels,
    /// Scales the instance about its position: below 1 while it shrinks out of sight.
    pub size: f32,
}

#[derive(Clone, Copy, Debug)]
pub enum ClusterLevels {
    /// So many segments on every edge.
    Even(u8),
    /// Three levels a facet in the selection's list, from this one on.
    Listed(u32),
}

/// What an edge's level depends on, measured from the middle of its model.
struct Edge {
    middle: Vec3,
    half_length: f32,
    bend: f32,
}

struct Candidate {
    choice: ClusterChoice,
    depth: f32,
    /// Its range in [`ClusterLod::levels`], and the highest factor there.
    levels: Range<usize>,
    peak: f32,
    /// Absent if the budget may never drop it.
    prominence: Option<f32>,
}

pub struct ClusterLod {
    /// By model and facet.
    edges: Vec<Vec<[Edge; 3]>>,
    candidates: Vec<Candidate>,
    /// The tessellation factors of the candidates' edges at a detail of 1.
    levels: Vec<[f32; 3]>,
    morph: bool,
}

impl ClusterLod {
    pub fn new(scene: &Scene) -> Self {
        let edges = scene.props.shapes.iter().map(edges_of).collect();
        Self { edges, candidates: Vec::new(), levels: Vec::new(), morph: true }
    }

    pub fn set_edges(&mut self, model: usize, shape: &CurvedMesh) {
        self.edges.resize_with(self.edges.len().max(model + 1), Vec::new);
        self.edges[model] = edges_of(shape);
    }

    pub fn begin(&mut self, viewpoint: &Viewpoint) {
        self.candidates.clear();
        self.levels.clear();
        self.morph = viewpoint.morph;
    }

    /// `depth_of` gives nothing for a box that cannot be seen.
    pub fn gather(
        &mut self,
        viewpoint: &Viewpoint,
        placed: &Placed,
        gives_way: bool,
        depth_of: impl Fn(&Aabb) -> Option<f32>,
    ) {
        let (Placed { shape, pose, .. }, transform) = (placed, placed.transform(1.0));
        let eye = viewpoint.eye.map(|eye| (pose.to_model(eye) - shape.bounds().centre()).as_vec3());
        let prominence = gives_way.then(|| distance_and_prominence(viewpoint, placed).1);
        let view =
            ModelView { viewpoint, eye, scale: pose.scale as f32, model: pose.model, prominence };
        if gives_way {
            // It shrinks towards its position, so its clusters may not be where their AABBs are.
            let depth = depth_of(placed.bounds).unwrap_or_default();
            for (number, cluster) in (0..).zip(&shape.clusters) {
                self.add(&view, [placed.index, number], cluster.facets.clone(), depth);
            }
            return;
        }
        for (number, cluster) in shape.clusters.iter().enumerate() {
            let bounds = cluster.bounds.transformed(&transform);
            let Some(depth) = depth_of(&bounds) else { continue };
            let ids = [placed.index, number as u32];
            if viewpoint.frustum.is_none() || bounds.size().length() < LOOMING * f64::from(depth) {
                self.add(&view, ids, cluster.facets.clone(), depth);
                continue;
            }
            for facet in cluster.facets.clone() {
                let bounds = shape.facets[facet].surface.bounds().transformed(&transform);
                if let Some(depth) = depth_of(&bounds) {
                    self.add(&view, ids, facet..facet + 1, depth);
                }
            }
        }
    }

    fn add(
        &mut self,
        view: &ModelView,
        [instance, cluster]: [u32; 2],
        facets: Range<usize>,
        depth: f32,
    ) {
        let first = self.levels.len();
        let even = if let Rule::Uniform(segments) = view.viewpoint.rule {
            segments
        } else {
            let edges = self.edges[view.model as usize][facets.clone()].iter();
            self.levels.extend(edges.map(|edges| edges.each_ref().map(|edge| view.level(edge))));
            1
        };
        let peak = self.levels[first..].as_flattened().iter().copied().fold(0.0, f32::max);
        let facets = [facets.start as u32, facets.end as u32];
        let choice = ClusterChoice {
            instance,
            cluster,
            facets,
            levels: ClusterLevels::Even(even),
            size: 1.0,
        };
        let (levels, prominence) = (first..self.levels.len(), view.prominence);
        self.candidates.push(Candidate { choice, depth, levels, peak, prominence });
    }

    /// Each candidate that is drawn, and its size.
    fn drawn(&self, Quality { detail, far }: Quality) -> impl Iterator<Item = (&Candidate, f32)> {
        let within = self.candidates.iter().filter(move |candidate| candidate.depth < far);
        within.filter_map(move |it| {
            Some((it, it.prominence.map_or(Some(1.0), |it| fade_in(it, detail))?))
        })
    }

    fn count(&self, candidate: &Candidate, detail: f32) -> u32 {
        match candidate.choice {
            ClusterChoice {
                levels: ClusterLevels::Even(segments), facets: [first, end], ..
            } if candidate.peak * detail <= 1.0 => (end - first) * u32::from(segments).pow(2),
            _ => {
                let segments = |factor: f32| Level::segments(factor * detail, true);
                let facets = self.levels[candidate.levels.clone()].iter();
                facets.map(|levels| facet_triangles(levels.map(segments)) as i32).sum::<i32>()
                    as u32
            }
        }
    }

    pub fn triangles(&self, quality: Quality) -> u64 {
        self.drawn(quality)
            .map(|(candidate, _)| u64::from(self.count(candidate, quality.detail)))
            .sum()
    }

    pub fn select(
        &self,
        quality @ Quality { detail, .. }: Quality,
        levels: &mut Vec<Level>,
        push: &mut impl FnMut(PropChoice, f32, u32),
    ) {
        for (candidate, size) in self.drawn(quality) {
            let mut choice = ClusterChoice { size, ..candidate.choice };
            if candidate.peak * detail > 1.0 {
                choice.levels = ClusterLevels::Listed(levels.len() as u32);
                let factors = self.levels[candidate.levels.clone()].as_flattened().iter();
                levels.extend(factors.map(|factor| fractal_level(factor * detail, self.morph)));
            }
            push(PropChoice::Cluster(choice), candidate.depth, self.count(candidate, detail));
        }
    }
}

fn edges_of(shape: &CurvedMesh) -> Vec<[Edge; 3]> {
    let facets = shape.facets.iter().map(|facet| {
        from_fn(|from| {
            let [start, .., end] = facet.surface.edge(from).0;
            let middle = ((start + end) / 2.0 - shape.bounds().centre()).as_vec3();
            Edge { middle, half_length: start.distance(end) as f32 / 2.0, bend: facet.bends[from] }
        })
    });
    facets.collect()
}

/// A viewpoint in one instance's model space.
struct ModelView<'a> {
    viewpoint: &'a Viewpoint,
    eye: Option<Vec3>,
    scale: f32,
    model: u32,
    prominence: Option<f32>,
}

impl ModelView<'_> {
    /// A straight edge gains nothing by a split, under any rule.
    #[inline]
    fn level(&self, edge: &Edge) -> f32 {
        let from = |eye: Vec3| {
            (eye.distance(edge.middle) - edge.half_length).max(edge.half_length / 4.0) * self.scale
        };
        let level = self.viewpoint.level(edge.bend * self.scale, self.eye.map_or(1.0, from));
        let looseness = if self.prominence.is_some() { LOOSENESS } else { 1.0 };
        if edge.bend > 0.0 { looseness * level } else { 0.0 }
    }
}
