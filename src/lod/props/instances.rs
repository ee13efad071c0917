//! Per-instance level of detail, for optional props.
//!
//! The level is that of the model's most bent edge. A straighter edge stays a fixed number of
//! splits behind it, so all edges split at the same moments and a model has only a few meshes.

use super::giving_way::{LOOSENESS, distance_and_prominence, fade_in};
use super::{PropChoice, facet_triangles, fractal_level};
use crate::lod::{Level, Quality, Viewpoint};
use crate::model::{CurvedMesh, Facet};
use crate::moving::Placed;
use crate::scene::Scene;

/// A model has meshes of 1, 2, 4, 8 and 16 segments, or as many of them as stay under the limit.
const STAGES: usize = 5;
const MOST_TRIANGLES: u32 = 16_384;

/// An instance, drawn from its model's own meshes.
#[derive(Clone, Copy, Debug)]
pub struct InstanceChoice {
    pub instance: u32,
    pub level: Level,
    /// Scales it about its position: below 1 while it shrinks out of sight.
    pub size: f32,
}

/// The levels of a facet's edges when its model's most bent edge has this level.
pub fn instance_levels(shape: &CurvedMesh, facet: &Facet, level: Level) -> [Level; 3] {
    facet.bends.map(|bend| {
        // Factors go as the square root of the bend. The 2 rounds to the nearest split.
        let behind = ((2.0 * shape.bend / bend) as u32).max(1).ilog2() / 2;
        match u32::from(level.segments) >> behind {
            segments @ 2.. if bend > 0.0 => Level { segments: segments as u8, ..level },
            _ => Level::exactly(1),
        }
    })
}

/// The triangles of each of a model's meshes, from one segment an edge upwards by doubling.
pub fn instance_stages(shape: &CurvedMesh) -> Vec<u32> {
    let count = |stage: usize| -> u32 {
        let levels = |facet| instance_levels(shape, facet, Level::exactly(1 << stage));
        let segments =
            shape.facets.iter().map(levels).map(|edges| edges.map(|edge| edge.segments.into()));
        segments.map(|segments| facet_triangles(segments) as u32).sum()
    };
    let finer =
        (1..STAGES).map(count).take_while(|&count| shape.bend > 0.0 && count <= MOST_TRIANGLES);
    [count(0)].into_iter().chain(finer).collect()
}

struct Candidate {
    instance: u32,
    model: u32,
    depth: f32,
    /// At a detail of 1: the tessellation factor, and the projected radius over that which culls
    /// it.
    level: f32,
    prominence: f32,
}

pub struct InstanceLod {
    stages: Vec<Vec<u32>>,
    candidates: Vec<Candidate>,
    morph: bool,
}

impl InstanceLod {
    pub fn new(scene: &Scene) -> Self {
        let stages = scene.props.shapes.iter().map(instance_stages).collect();
        Self { stages, candidates: Vec::new(), morph: true }
    }

    pub fn add_model(&mut self, shape: &CurvedMesh) {
        self.stages.push(instance_stages(shape));
    }

    pub fn begin(&mut self, viewpoint: &Viewpoint) {
        self.candidates.clear();
        self.morph = viewpoint.morph;
    }

    #[inline]
    pub fn gather(&mut self, viewpoint: &Viewpoint, placed: &Placed, depth: f32) {
        let (distance, prominence) = distance_and_prominence(viewpoint, placed);
        let level =
            LOOSENESS * viewpoint.level(placed.shape.bend * placed.pose.scale as f32, distance);
        if !placed.shape.facets.is_empty() {
            let (instance, model) = (placed.index, placed.pose.model);
            self.candidates.push(Candidate { instance, model, depth, level, prominence });
        }
    }

    /// Each candidate that is drawn, with its tessellation factor and its triangles.
    #[inline]
    fn drawn(
        &self,
        Quality { detail, far }: Quality,
    ) -> impl Iterator<Item = (&Candidate, f32, u32)> {
        let shows =
            move |prop: &&Candidate| prop.depth < far && fade_in(prop.prominence, detail).is_some();
        self.candidates.iter().filter(shows).map(move |prop| {
            let stages = &self.stages[prop.model as usize];
            let factor = (prop.level * detail).min((1 << (stages.len() - 1)) as f32);
            (prop, factor, stages[(Level::segments(factor, true) as u32).trailing_zeros() as usize])
        })
    }

    pub fn triangles(&self, quality: Quality) -> u64 {
        self.drawn(quality).map(|(_, _, triangles)| u64::from(triangles)).sum()
    }

    pub fn select(&self, quality: Quality, push: &mut impl FnMut(PropChoice, f32, u32)) {
        for (prop, factor, triangles) in self.drawn(quality) {
            let size = fade_in(prop.prominence, quality.detail).unwrap_or_default();
            let choice = InstanceChoice {
                instance: prop.instance,
                level: fractal_level(factor, self.morph),
                size,
            };
            push(PropChoice::Instance(choice), prop.depth, triangles);
        }
    }
}
