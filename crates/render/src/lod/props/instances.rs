//! Per-instance level of detail, for optional props.
//!
//! The level is that of the model's most bent edge. A straighter edge stays a fixed number of
//! splits behind it, so all edges split at the same moments and a model has only a few meshes.
//! Below its own faces, all of its vertices are judged from one distance.

use super::giving_way::{LOOSENESS, distance_and_prominence, fade_in};
use super::refinement::Refinement;
use super::{PropChoice, facet_triangles, fractal_level};
use crate::lod::{Level, Quality, Viewpoint};
use crate::moving::{Placed, set_or_push};
use piste_scene::model::{CurvedMesh, Facet};
use piste_scene::scene::Scene;
use std::sync::Arc;

/// A model has meshes of 1, 2, 4, 8 and 16 segments, or as many of them as stay under the limit.
const STAGES: usize = 5;
const MAX_TRIANGLES: u32 = 16_384;

/// A prop that has a card keeps each vertex whose error is this share of its middle dimension. A long,
/// low sign would otherwise be simplified to nothing before its card came.
const LIKENESS: f64 = 0.08;

/// An instance, drawn from its model's own meshes.
#[derive(Clone, Copy, Debug)]
pub struct InstanceChoice {
    pub instance: u32,
    pub level: Level,
    /// Which vertices are present; `None` once all of them are in their places.
    pub refinement: Option<Refinement>,
    /// Scales it about its position: below 1 while it shrinks out of sight.
    pub size: f32,
    /// Below 1 while it gives way to its card, in place of shrinking.
    pub opacity: f32,
}

/// The levels of a facet's edges when its model's most bent edge has this level.
pub fn instance_levels(shape: &CurvedMesh, facet: &Facet, level: Level) -> [Level; 3] {
    shape.bends(facet).whole.map(|bend| {
        // Factors go as the square root of the bend. The 2 rounds to the nearest split.
        let behind = ((2.0 * shape.bend / bend) as u32).max(1).ilog2() / 2;
        match u32::from(level.segments) >> behind {
            segments @ 2.. if bend > 0.0 => Level { segments: segments as u8, ..level },
            _ => Level::exactly(1),
        }
    })
}

/// The triangle count of each mesh that is cached for a model, from one segment an edge upwards by
/// doubling. A large model has no cached meshes.
pub fn instance_stages(shape: &CurvedMesh) -> Vec<u32> {
    let count = |stage: usize| -> u32 {
        let levels = |facet| instance_levels(shape, facet, Level::exactly(1 << stage));
        let facets = shape.clusters.iter().flat_map(|cluster| &cluster.facets);
        let segments = facets.map(levels).map(|edges| edges.map(|edge| edge.segments.into()));
        segments.map(|segments| facet_triangles(segments) as u32).sum()
    };
    let stages = (0..if shape.bend > 0.0 { STAGES } else { 1 })
        .map(count)
        .take_while(|&count| count <= MAX_TRIANGLES);
    stages.collect()
}

struct Candidate {
    instance: u32,
    model: u32,
    depth: f32,
    /// At a detail of 1: the tessellation factor, and the projected radius over that which culls
    /// it.
    level: f32,
    prominence: f32,
    /// Its scale over its distance; or 0 if its model has no coarser level.
    inv_distance: f32,
    /// The least [`Refinement::gain`] if it has a card, and else 0.
    least_gain: f32,
}

pub struct InstanceLod {
    stages: Vec<Vec<u32>>,
    candidates: Vec<Candidate>,
    viewpoint: Option<Viewpoint>,
}

impl InstanceLod {
    pub fn new(scene: &Scene) -> Self {
        let stages = scene.props.shapes.iter().map(|shape| instance_stages(shape)).collect();
        Self { stages, candidates: Vec::new(), viewpoint: None }
    }

    pub fn set_model(&mut self, model: usize, shape: &CurvedMesh) {
        set_or_push(&mut self.stages, model, instance_stages(shape));
    }

    pub fn begin(&mut self, viewpoint: &Viewpoint) {
        self.candidates.clear();
        self.viewpoint = Some(*viewpoint);
    }

    #[inline]
    pub fn gather(&mut self, viewpoint: &Viewpoint, placed: &Placed, depth: f32) {
        self.gather_as(viewpoint, placed, depth, distance_and_prominence(viewpoint, placed));
    }

    #[inline]
    pub fn gather_as(
        &mut self,
        viewpoint: &Viewpoint,
        placed: &Placed,
        depth: f32,
        (distance, prominence): (f32, f32),
    ) {
        let scale = placed.apparent_scale() as f32;
        let level = LOOSENESS * viewpoint.level(placed.shape.bend * scale, distance);
        if !placed.shape.clusters.is_empty() {
            let (instance, model) = (placed.index, placed.pose.model);
            let inv_distance = if placed.shape.nearest > 0.0 { scale / distance } else { 0.0 };
            self.candidates.push(Candidate {
                instance,
                model,
                depth,
                level,
                prominence,
                inv_distance,
                least_gain: 0.0,
            });
        }
    }

    /// The same, for a prop that has a card.
    pub fn gather_with_card(&mut self, viewpoint: &Viewpoint, placed: &Placed, depth: f32) {
        let (first, size) = (self.candidates.len(), placed.shape.bounds().size());
        self.gather(viewpoint, placed, depth);
        let middle = size.element_sum() - size.min_element() - size.max_element();
        self.candidates[first..]
            .iter_mut()
            .for_each(|it| it.least_gain = (LIKENESS * middle).recip() as f32);
    }

    /// Each drawn candidate, with its tessellation factor, its refinement and its triangles.
    #[inline]
    fn drawn<'a>(
        &'a self,
        meshes: &'a [Arc<CurvedMesh>],
        Quality { detail, far }: Quality,
    ) -> impl Iterator<Item = (&'a Candidate, f32, Option<Refinement>, u32)> {
        let gain = self.viewpoint.map_or(0.0, |it| it.prop_weight * it.gain(LOOSENESS * detail));
        let shows =
            move |prop: &&Candidate| prop.depth < far && fade_in(prop.prominence, detail).is_some();
        self.candidates.iter().filter(shows).map(move |prop| {
            let stages = &self.stages[prop.model as usize];
            let factor = (prop.level * detail).min((1 << stages.len().saturating_sub(1)) as f32);
            if prop.inv_distance > 0.0 && factor <= 1.0 {
                let mesh = &meshes[prop.model as usize];
                // A head start restores every vertex before the most bent edge splits.
                let head_start = if stages.len() > 1 { mesh.bend } else { 0.0 };
                let refinement = Refinement {
                    gain: (gain * prop.inv_distance).max(prop.least_gain),
                    head_start,
                };
                let faces = mesh.removals.partition_point(|&error| refinement.keeps(error));
                let is_settled = !stages.is_empty()
                    && mesh.removals.last().is_some_and(|&it| refinement.has_settled(it));
                return (prop, factor, (!is_settled).then_some(refinement), faces as u32);
            }
            (
                prop,
                factor,
                None,
                stages[(Level::segments(factor, true) as u32).trailing_zeros() as usize],
            )
        })
    }

    pub fn triangles(&self, meshes: &[Arc<CurvedMesh>], quality: Quality) -> u64 {
        self.drawn(meshes, quality).map(|(.., triangles)| u64::from(triangles)).sum()
    }

    pub fn select(
        &self,
        meshes: &[Arc<CurvedMesh>],
        quality: Quality,
        push: &mut impl FnMut(PropChoice, f32, u32),
    ) {
        let morph = self.viewpoint.is_some_and(|viewpoint| viewpoint.morph);
        for (prop, factor, refinement, triangles) in self.drawn(meshes, quality) {
            let size = fade_in(prop.prominence, quality.detail).unwrap_or_default();
            let level = fractal_level(factor, morph);
            let (size, opacity) = if prop.least_gain > 0.0 { (1.0, size) } else { (size, 1.0) };
            let choice =
                InstanceChoice { instance: prop.instance, level, refinement, size, opacity };
            push(PropChoice::Instance(choice), prop.depth, triangles);
        }
    }
}
