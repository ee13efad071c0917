//! Tessellates a frame's selection into triangle strips.
//!
//! Every patch is tessellated independently, with no knowledge of its neighbours and no crack
//! repair afterwards, so the selection is simply divided among the threads in runs.

mod cache;
mod gauge;
mod irregular;
mod mapping;
mod morph;
mod node;
mod node_morph;
mod node_strips;
mod outline;
mod patch;
mod props;
mod shadow;
mod stitch;
#[cfg(test)]
mod tests;
mod water;

pub use irregular::tessellate_tin;

use crate::lod::{Choice, PatchChoice, PropChoice, Selection, TessFactors};
use crate::moving::{LightGrid, Moving, World};
use crate::textures::Textures;
use cache::Cache;
use fearless_simd::dispatch;
use gauge::Gauge;
use glam::DVec3;
use mapping::PatchMapping;
use node::{Lines, NodeTessellator};
use patch::PatchTessellator;
use piste_raster::strips::Mesh;
use piste_scene::model::CurvedMesh;
use piste_scene::prefetch;
use piste_scene::scene::{Frustum, Lighting, Scene};
use props::{PropMeshes, Stripper};
use rayon::prelude::*;
use std::ops::Range;

/// The greatest share of its distance by which a moving instance counts as nearer.
const MAX_DEPTH_BIAS: f64 = 0.1;

/// What every task reads.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scene: &'a Scene,
    pub moving: &'a Moving,
    pub selection: &'a Selection,
    pub textures: &'a Textures,
    pub lighting: &'a Lighting,
    /// The rendering camera's eye. It is absent where depths must be true: then there is no depth
    /// bias and no blob.
    pub biased_eye: Option<DVec3>,
    pub light_grid: &'a LightGrid,
    pub to_sun: DVec3,
    pub simd: fearless_simd::Level,
}

impl<'a> Context<'a> {
    fn world(&self) -> World<'a> {
        World { scene: self.scene, moving: self.moving }
    }
}

#[derive(Default)]
struct Task {
    ranks: Range<usize>,
    patches: PatchTessellator,
    props: Stripper,
    lines: Lines,
    capsules: Vec<shadow::Capsule>,
    /// Each patch that it tessellated, and the index of its batch.
    batches: Vec<(u32, usize)>,
}

pub struct Tessellator {
    mappings: Vec<PatchMapping>,
    cache: Cache,
    props: PropMeshes,
    /// One for each heightfield.
    nodes: Vec<NodeTessellator>,
    tasks: Vec<Task>,
    gauge: Gauge,
    /// One a task. Together and in order they hold the selection, nearest first.
    pub meshes: Vec<Mesh>,
}

impl Tessellator {
    /// More runs than threads, so that a slow one holds nothing up for long.
    const TASKS_A_THREAD: usize = 4;

    pub fn new(scene: &Scene) -> Self {
        let content = &scene.content;
        Self {
            mappings: content
                .patches
                .iter()
                .map(|patch| PatchMapping::new(content, patch))
                .collect(),
            cache: Cache::new(content.patches.len()),
            props: PropMeshes::new(scene),
            nodes: content.heightfields.iter().map(NodeTessellator::new).collect(),
            tasks: Vec::new(),
            gauge: Gauge::default(),
            meshes: Vec::new(),
        }
    }

    /// Registers a moving model. Models must be added in index order.
    pub fn add_model(&mut self, shape: &CurvedMesh) {
        self.props.add_model(shape);
    }

    /// Fills [`Tessellator::meshes`], and returns how many patches came from the cache.
    pub fn run(&mut self, context: &Context, use_cache: bool, normals: bool) -> usize {
        self.partition(context.selection);
        (0..)
            .zip(&mut self.nodes)
            .for_each(|(heightfield, nodes)| nodes.begin_frame(heightfield, context));
        let (mappings, cache) = (&self.mappings, use_cache.then_some(&self.cache));
        self.tasks.par_iter_mut().zip(&mut self.meshes).for_each(|(task, mesh)| {
            mesh.clear();
            task.batches.clear();
            mesh.normals = normals.then(Vec::new);
            for rank in task.ranks.clone() {
                let soon = (rank + 2).min(task.ranks.end - 1);
                match &context.selection.get(soon).0 {
                    &Choice::Patch(PatchChoice { patch, .. }) => {
                        prefetch::item(mappings, patch as usize);
                        prefetch::item(&context.scene.controls, patch as usize);
                        prefetch::item(&context.lighting.patches, patch as usize);
                        self.cache.prefetch(patch);
                    }
                    Choice::Node(node) => {
                        let index = usize::from(node.heightfield);
                        self.nodes[index]
                            .prefetch(node, &context.scene.content.heightfields[index].map);
                    }
                    Choice::Prop(PropChoice::Cluster(choice)) => {
                        let shape = context.world().placed(choice.instance).shape;
                        prefetch::item(&shape.clusters, choice.cluster as usize);
                    }
                    _ => {}
                }
                match &context.selection.get(rank).0 {
                    Choice::Prop(choice) => self.props.add(choice, context, &mut task.props, mesh),
                    Choice::Node(choice) => self.nodes[usize::from(choice.heightfield)].add(
                        choice,
                        context,
                        &mut task.lines,
                        mesh,
                    ),
                    Choice::Shadow(choice) => {
                        shadow::add(choice, context, &mut task.capsules, mesh)
                    }
                    Choice::Water => water::add(context, mesh),
                    Choice::Patch(choice) => {
                        task.batches.push((choice.patch, mesh.batches.len()));
                        task.patches.add(
                            choice,
                            &mappings[choice.patch as usize],
                            cache,
                            context,
                            mesh,
                        );
                    }
                }
            }
        });
        self.cache.swap_pages(self.tasks.iter_mut().map(|task| &mut task.patches.page));
        self.tasks.iter_mut().map(|task| std::mem::take(&mut task.patches.cache_hits)).sum()
    }

    /// The last run's error on patches, in metres for each metre of depth, within `frustum`.
    pub fn error(
        &mut self,
        scene: &Scene,
        selection: &Selection,
        frustum: &Frustum,
        simd: fearless_simd::Level,
    ) -> f32 {
        let suspects = selection.suspects.iter().filter_map(|suspect| {
            self.tasks.iter().zip(&self.meshes).find_map(|(task, mesh)| {
                let &(patch, batch) = task.batches.iter().find(|it| it.0 == suspect.patch)?;
                Some((suspect, &self.mappings[patch as usize], mesh, &mesh.batches[batch]))
            })
        });
        dispatch!(simd, _ => self.gauge.measure(scene, frustum, suspects))
    }

    /// Splits the selection into runs of about equal triangles.
    fn partition(&mut self, selection: &Selection) {
        let count = Self::TASKS_A_THREAD * rayon::current_num_threads().min(16);
        self.tasks.resize_with(count, Task::default);
        self.meshes.resize_with(count, Mesh::default);
        let total = selection.triangles();
        let (mut rank, mut assigned) = (0, 0);
        for (index, task) in self.tasks.iter_mut().enumerate() {
            let first = rank;
            while rank < selection.len() && assigned * count <= total * (index + 1) {
                assigned += selection.get(rank).1 as usize;
                rank += 1;
            }
            task.ranks = first..rank;
        }
    }
}

/// Tessellates a scene's patches, which have no T-junctions, at these factors, with no light or
/// camera.
pub fn tessellate_patches(
    scene: &Scene,
    levels: impl IntoIterator<Item = TessFactors>,
    morph: bool,
) -> Mesh {
    let (selection, lighting) = (&Selection::default(), &Lighting::flat(&scene.content));
    let context = Context {
        scene,
        moving: &Moving::default(),
        selection,
        textures: &Textures::new(&scene.content),
        lighting,
        biased_eye: None,
        light_grid: &LightGrid::new(scene),
        to_sun: DVec3::Y,
        simd: fearless_simd::Level::baseline(),
    };
    let mut mesh = Mesh { normals: Some(Vec::new()), ..Mesh::default() };
    let mut tessellator = PatchTessellator::default();
    for ((patch, surface), factors) in (0..).zip(&scene.content.patches).zip(levels) {
        let choice = PatchChoice { patch, factors, morph, first_piece: 0 };
        tessellator.add(
            &choice,
            &PatchMapping::new(&scene.content, surface),
            None,
            &context,
            &mut mesh,
        );
    }
    mesh
}
