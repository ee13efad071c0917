//! Tessellates a frame's selection into triangle strips.
//!
//! Every patch is tessellated independently, with no knowledge of its neighbours and no crack
//! repair afterwards, so the selection is simply divided among the threads in runs.

mod cache;
mod forest;
mod gauge;
mod irregular;
mod mapping;
mod morph;
mod near;
mod node;
mod node_morph;
mod node_strips;
mod outline;
mod patch;
mod props;
mod shadow;
mod sides;
mod stitch;
#[cfg(test)]
mod tests;
mod water;

pub use irregular::tessellate_tin;
pub use near::NearView;

use crate::lod::{Choice, PatchChoice, PropChoice, Selection, Suspect, TessFactors};
use crate::moving::{LightGrid, Moving, World};
use crate::owners::Owners;
use crate::textures::Textures;
use cache::Cache;
use fearless_simd::dispatch;
use gauge::Gauge;
use glam::DVec3;
use mapping::PatchMapping;
use node::{NodeBuffers, NodeTessellator};
use patch::PatchTessellator;
use piste_raster::strips::Mesh;
use piste_raster::{Census, Job, Rasterizer};
use piste_scene::model::CurvedMesh;
use piste_scene::prefetch;
use piste_scene::scene::{Frustum, Lighting, Scene};
use props::{PropMeshes, Workspace};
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
    /// The rendering camera's eye. A mesh for an export has none, and so has light for only one side.
    pub eye: Option<DVec3>,
    /// The same, but absent where depths must be true: then there is no depth bias and no blob.
    pub biased_eye: Option<DVec3>,
    pub light_grid: &'a LightGrid,
    /// The lamps in view.
    pub lamps: &'a [piste_raster::ViewLamp],
    pub to_sun: DVec3,
    pub simd: fearless_simd::Level,
    /// Whether a chart's vertex colours are wanted without its light, into which they are baked.
    pub shows_no_light: bool,
}

impl<'a> Context<'a> {
    /// Whether a lamp in view may light something in a box, which is found only if there is one.
    #[inline]
    fn has_lamp_near(&self, bounds: impl Fn() -> piste_scene::bezier::Aabb) -> bool {
        let Some(bounds) = (!self.lamps.is_empty()).then(bounds) else { return false };
        let mut spheres = self.lamps.iter().map(|lamp| lamp.emitter.bounds);
        spheres.any(|(centre, radius)| bounds.distance_to(centre) < radius)
    }

    fn world(&self) -> World<'a> {
        World { scene: self.scene, moving: self.moving }
    }
}

#[derive(Default)]
#[repr(align(128))]
struct Task {
    ranks: Range<usize>,
    patches: PatchTessellator,
    props: Workspace,
    nodes: NodeBuffers,
    capsules: Vec<shadow::Capsule>,
    mesh: Mesh,
    near: near::Candidates,
}

/// What feeding a frame to the rasterizer found.
pub struct Fed {
    /// How many patches came from the cache.
    pub cache_hits: usize,
    /// The triangles that each [kind](Choice::kind) gained by the splitting of near ones.
    pub gains: [isize; 4],
}

pub struct Tessellator {
    mappings: Vec<PatchMapping>,
    cache: Cache,
    props: PropMeshes,
    /// One for each heightfield.
    nodes: Vec<NodeTessellator>,
    tasks: Vec<Task>,
    gauge: Gauge,
    splitter: near::Splitter,
}

impl Tessellator {
    /// More runs than threads, so that a slow one holds nothing up for long.
    const TASKS_A_THREAD: usize = 4;

    /// A frame's mesh is handed to the rasterizer once it has so many vertices, and is then reused.
    /// So it never leaves the processor's cache.
    const HANDFUL: usize = 256;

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
            splitter: near::Splitter::default(),
        }
    }

    /// Registers a moving model, at the next index or in place of another.
    pub fn set_model(&mut self, model: usize, shape: &CurvedMesh) {
        self.props.set_model(model, shape);
    }

    /// Tessellates a frame into the rasterizer, and splits the triangles that are `near`, if given.
    /// With a census, each batch is tagged with its object.
    pub fn feed(
        &mut self,
        context: &Context,
        (use_cache, near): (bool, Option<NearView>),
        (rasterizer, job): (&mut Rasterizer, &Job),
        blame: Option<(&Census, &Owners)>,
    ) -> Fed {
        let (mut tasks, first_moving) =
            (self.begin(context), context.scene.content.instances.len());
        let bins = rasterizer.begin(tasks.len() + usize::from(near.is_some()));
        tasks.par_iter_mut().zip(&mut *bins).for_each(|(task, bins)| {
            Census::time(blame.map(|it| it.0), "tessellate", || {
                task.mesh.clear();
                task.near.clear();
                for rank in task.ranks.clone() {
                    let first = task.mesh.batches.len();
                    self.add(rank, context, use_cache, task);
                    if let Some((_, owners)) = blame {
                        let object = Some(owners.of(
                            context.scene,
                            context.selection,
                            &context.selection.get(rank).0,
                        ));
                        let added = task.mesh.batches[first..].iter_mut();
                        added.for_each(|batch| batch.draw_state.object = object);
                    }
                    if let Some(near) = &near {
                        let kind = context.selection.get(rank).0.kind(first_moving as u32);
                        task.near.add(near, &task.mesh, first, kind);
                    } else if task.mesh.vertices.len() >= Self::HANDFUL
                        || rank + 1 == task.ranks.end
                    {
                        bins.add(&task.mesh, job);
                        task.mesh.clear();
                    }
                }
            })
        });
        // How far to split depends on the whole frame, so these meshes have been kept until now.
        let gains = near.map_or([0; 4], |near| {
            Census::time(blame.map(|it| it.0), "tessellate", || {
                let sources = tasks.iter().map(|task| (&task.mesh, &task.near));
                let angle = self.splitter.split(&near, sources, context.selection.triangles());
                tasks.iter_mut().for_each(|task| task.near.remove_from(&mut task.mesh, angle));
                let meshes = tasks.par_iter().map(|task| &task.mesh).chain([&self.splitter.pieces]);
                meshes.zip(bins).for_each(|(mesh, bins)| bins.add(mesh, job));
                tasks.iter_mut().for_each(|task| task.mesh.clear());
                self.splitter.gains
            })
        });
        Fed { cache_hits: self.end(tasks), gains }
    }

    /// The whole selection in its order, with normals.
    pub fn meshes(&mut self, context: &Context) -> Vec<Mesh> {
        let mut tasks = self.begin(context);
        let meshes = Vec::from_par_iter(tasks.par_iter_mut().map(|task| {
            task.mesh = Mesh { normals: Some(Vec::new()), ..Mesh::default() };
            task.ranks.clone().for_each(|rank| self.add(rank, context, false, task));
            std::mem::take(&mut task.mesh)
        }));
        self.end(tasks);
        meshes
    }

    fn begin(&mut self, context: &Context) -> Vec<Task> {
        self.partition(context.selection);
        for (heightfield, nodes) in (0..).zip(&mut self.nodes) {
            nodes.begin_frame(heightfield, context);
        }
        std::mem::take(&mut self.tasks)
    }

    /// Takes the tasks back, and returns how many of their patches came from the cache.
    fn end(&mut self, tasks: Vec<Task>) -> usize {
        self.tasks = tasks;
        self.cache.swap_pages(self.tasks.iter_mut().map(|task| &mut task.patches.page));
        self.tasks.iter_mut().map(|task| std::mem::take(&mut task.patches.cache_hits)).sum()
    }

    /// Adds one choice to a task's mesh.
    #[inline(always)]
    fn add(&self, rank: usize, context: &Context, use_cache: bool, task: &mut Task) {
        context.selection.prefetch(rank + 8);
        self.prefetch(&context.selection.get((rank + 2).min(task.ranks.end - 1)).0, context);
        let mesh = &mut task.mesh;
        match &context.selection.get(rank).0 {
            Choice::Prop(choice) => self.props.add(choice, context, &mut task.props, mesh),
            Choice::Node(choice) => {
                let nodes = &self.nodes[usize::from(choice.heightfield)];
                nodes.add(choice, context, &mut task.nodes, mesh)
            }
            Choice::Shadow(choice) => shadow::add(choice, context, &mut task.capsules, mesh),
            Choice::Tree(choice) => self.props.add_tree(choice, context, &mut task.props, mesh),
            Choice::Cards(choice) => forest::add_cards(choice, context, mesh),
            Choice::Wall(choice) => sides::add_under_edge(choice, context, mesh),
            Choice::Water => water::add(context, mesh),
            Choice::Patch(choice) => {
                let (mapping, cache) =
                    (&self.mappings[choice.patch as usize], use_cache.then_some(&self.cache));
                task.patches.add(choice, mapping, cache, context, mesh);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, choice: &Choice, context: &Context) {
        match choice {
            &Choice::Patch(PatchChoice { patch, .. }) => {
                prefetch::item(&self.mappings, patch as usize);
                prefetch::item(&context.scene.controls, patch as usize);
                prefetch::item(&context.lighting.patches, patch as usize);
                self.cache.prefetch(patch);
            }
            Choice::Node(node) => {
                let index = usize::from(node.heightfield);
                self.nodes[index].prefetch(node, &context.scene.content.heightfields[index].map);
            }
            Choice::Prop(PropChoice::Cluster(choice)) => {
                let shape = context.world().placed(choice.instance).shape;
                prefetch::item(&shape.clusters, choice.cluster as usize);
            }
            _ => {}
        }
    }

    /// The selection's error on patches, in metres for each metre of depth, within `frustum`. A
    /// frame keeps no mesh, so the few patches that are suspected are tessellated again.
    pub fn error(&mut self, context: &Context, frustum: &Frustum) -> f32 {
        let (Context { scene, selection, .. }, Some(task)) = (*context, self.tasks.first_mut())
        else {
            return 0.0;
        };
        let mut drawn = [None; Suspect::MOST];
        for rank in (0..selection.len()).filter(|_| !selection.suspects.is_empty()) {
            let Choice::Patch(choice) = &selection.get(rank).0 else { continue };
            if let Some(at) = selection.suspects.iter().position(|it| it.patch == choice.patch) {
                drawn[at] = Some(task.mesh.batches.len());
                let mapping = &self.mappings[choice.patch as usize];
                task.patches.add(choice, mapping, None, context, &mut task.mesh);
            }
        }
        let subjects = selection.suspects.iter().zip(drawn).filter_map(|(suspect, batch)| {
            let mapping = &self.mappings[suspect.patch as usize];
            Some((suspect, mapping, &task.mesh, &task.mesh.batches[batch?]))
        });
        dispatch!(context.simd, _ => self.gauge.measure(scene, frustum, subjects))
    }

    /// Splits the selection into runs of about equal triangles.
    fn partition(&mut self, selection: &Selection) {
        let count = Self::TASKS_A_THREAD * rayon::current_num_threads().min(16);
        self.tasks.resize_with(count, Task::default);
        let total = selection.triangles();
        let (mut rank, mut assigned) = (0, 0);
        for (index, task) in self.tasks.iter_mut().enumerate() {
            let first = rank;
            while rank < selection.len() && assigned * count <= total * (index + 1) {
                assigned += selection.get(rank).1 as usize;
                rank += 1;
            }
            task.ranks = first..rank;
            task.props.poser.forget();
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
        eye: None,
        biased_eye: None,
        light_grid: &LightGrid::new(scene),
        lamps: &[],
        to_sun: DVec3::Y,
        simd: fearless_simd::Level::baseline(),
        shows_no_light: false,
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
