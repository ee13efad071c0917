//! Instances taken cluster by cluster, with a level for each edge from its own bend and distance.
//!
//! Both facets of an edge work from the same numbers, so they agree without asking each other.

use super::{PropChoice, facet_triangles, fractal_level};
use crate::bezier::Bounds;
use crate::lod::{Level, Quality, Rule, Viewpoint};
use crate::scene::{Scene, Shape};
use glam::Vec3;
use std::array::from_fn;
use std::ops::Range;

/// A cluster that spans more than this many times its depth is culled facet by facet.
const LOOMING: f64 = 0.6;

/// Some facets of one cluster of an instance.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub instance: u32,
    pub cluster: u32,
    /// The first of them in the shape, and the one after the last.
    pub facets: [u32; 2],
    pub levels: PartLevels,
}

#[derive(Clone, Copy, Debug)]
pub enum PartLevels {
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
    part: Part,
    depth: f32,
    /// Its place in [`Parts::levels`], and the highest of them.
    levels: Range<usize>,
    peak: f32,
}

pub struct Parts {
    /// By model and facet.
    edges: Vec<Vec<[Edge; 3]>>,
    candidates: Vec<Candidate>,
    /// The real levels of the candidates' edges at a detail of 1.
    levels: Vec<[f32; 3]>,
    morph: bool,
}

impl Parts {
    pub fn new(scene: &Scene) -> Self {
        let edges = scene.props.shapes.iter().map(edges_of).collect();
        Self { edges, candidates: Vec::new(), levels: Vec::new(), morph: true }
    }

    pub fn begin(&mut self, viewpoint: &Viewpoint) {
        self.candidates.clear();
        self.levels.clear();
        self.morph = viewpoint.morph;
    }

    /// `depth_of` gives nothing for a box that cannot be seen.
    pub fn gather(
        &mut self,
        scene: &Scene,
        viewpoint: &Viewpoint,
        index: usize,
        depth_of: impl Fn(&Bounds) -> Option<f32>,
    ) {
        let instance = &scene.content.instances[index];
        let (shape, transform) =
            (&scene.props.shapes[instance.model as usize], instance.transform());
        let eye =
            viewpoint.eye.map(|eye| (instance.to_model(eye) - shape.bounds().centre()).as_vec3());
        let judge = Judge { viewpoint, eye, scale: instance.scale as f32, model: instance.model };
        for (number, cluster) in shape.clusters.iter().enumerate() {
            let bounds = cluster.bounds.transformed(&transform);
            let Some(depth) = depth_of(&bounds) else { continue };
            let part = [index, number].map(|index| index as u32);
            if viewpoint.frustum.is_none() || bounds.size().length() < LOOMING * f64::from(depth) {
                self.add(&judge, part, cluster.facets.clone(), depth);
                continue;
            }
            for facet in cluster.facets.clone() {
                let bounds = shape.facets[facet].surface.bounds().transformed(&transform);
                if let Some(depth) = depth_of(&bounds) {
                    self.add(&judge, part, facet..facet + 1, depth);
                }
            }
        }
    }

    fn add(
        &mut self,
        judge: &Judge,
        [instance, cluster]: [u32; 2],
        facets: Range<usize>,
        depth: f32,
    ) {
        let first = self.levels.len();
        let even = if let Rule::Uniform(segments) = judge.viewpoint.rule {
            segments
        } else {
            let edges = self.edges[judge.model as usize][facets.clone()].iter();
            self.levels.extend(edges.map(|edges| edges.each_ref().map(|edge| judge.level(edge))));
            1
        };
        let peak = self.levels[first..].as_flattened().iter().copied().fold(0.0, f32::max);
        let facets = [facets.start as u32, facets.end as u32];
        let part = Part { instance, cluster, facets, levels: PartLevels::Even(even) };
        self.candidates.push(Candidate { part, depth, levels: first..self.levels.len(), peak });
    }

    fn within(&self, far: f32) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(move |candidate| candidate.depth < far)
    }

    fn count(&self, candidate: &Candidate, detail: f32) -> u32 {
        match candidate.part {
            Part { levels: PartLevels::Even(segments), facets: [first, end], .. }
                if candidate.peak * detail <= 1.0 =>
            {
                (end - first) * u32::from(segments).pow(2)
            }
            _ => {
                let segments = |real: f32| Level::segments(real * detail, true);
                let facets = self.levels[candidate.levels.clone()].iter();
                facets.map(|levels| facet_triangles(levels.map(segments)) as i32).sum::<i32>()
                    as u32
            }
        }
    }

    pub fn triangles(&self, Quality { detail, far }: Quality) -> u64 {
        self.within(far).map(|candidate| u64::from(self.count(candidate, detail))).sum()
    }

    pub fn select(
        &self,
        Quality { detail, far }: Quality,
        levels: &mut Vec<Level>,
        push: &mut impl FnMut(PropChoice, f32, u32),
    ) -> usize {
        let (mut instances, mut last) = (0, None);
        for candidate in self.within(far) {
            let mut part = candidate.part;
            if candidate.peak * detail > 1.0 {
                part.levels = PartLevels::Listed(levels.len() as u32);
                let reals = self.levels[candidate.levels.clone()].as_flattened().iter();
                levels.extend(reals.map(|real| fractal_level(real * detail, self.morph)));
            }
            instances += usize::from(last.replace(part.instance) != Some(part.instance));
            push(PropChoice::Part(part), candidate.depth, self.count(candidate, detail));
        }
        instances
    }
}

fn edges_of(shape: &Shape) -> Vec<[Edge; 3]> {
    let facets = shape.facets.iter().map(|facet| {
        from_fn(|from| {
            let [start, .., end] = facet.surface.edge(from).0;
            let middle = ((start + end) / 2.0 - shape.bounds().centre()).as_vec3();
            Edge { middle, half_length: start.distance(end) as f32 / 2.0, bend: facet.bends[from] }
        })
    });
    facets.collect()
}

/// A viewpoint, as one instance's model sees it.
struct Judge<'a> {
    viewpoint: &'a Viewpoint,
    eye: Option<Vec3>,
    scale: f32,
    model: u32,
}

impl Judge<'_> {
    /// A straight edge gains nothing by a split, under any rule.
    #[inline]
    fn level(&self, edge: &Edge) -> f32 {
        let from = |eye: Vec3| {
            (eye.distance(edge.middle) - edge.half_length).max(edge.half_length / 4.0) * self.scale
        };
        let level = self.viewpoint.level(edge.bend * self.scale, self.eye.map_or(1.0, from));
        if edge.bend > 0.0 { level } else { 0.0 }
    }
}
