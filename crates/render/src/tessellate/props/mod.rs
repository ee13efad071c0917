//! Tessellates the selected props and moving instances into world-space strips.
//!
//! An optional prop's model is tessellated once, so an instance costs only a geomorph and a
//! transform for each vertex. The clusters of any other are tessellated afresh each frame.

pub mod card;
#[cfg(test)]
mod coarser_tests;
mod placement;
mod poser;
mod stripper;
#[cfg(test)]
mod tests;

use super::Context;
use crate::lod::{
    ClusterChoice, ClusterLevels, InstanceChoice, Level, ModelEye, PropChoice, Refinement,
    instance_levels, instance_stages,
};
use crate::moving::{Placed, set_or_push};
use piste_raster::strips::{Batch, Mesh, Pass, Step};
use piste_scene::bezier::Weight;
use piste_scene::model::{Cluster, CurvedMesh};
use piste_scene::scene::Scene;
use placement::Placement;
use poser::Poser;
use stripper::{Point, Source, Stripper};

/// One cluster at one level.
struct MorphMesh {
    /// Each point where its level's morph begins, and where it ends.
    points: Vec<[Point; 2]>,
    steps: Vec<Step>,
    /// Each point's binding, if the model has a rig and the level splits no edge.
    bindings: Vec<u32>,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Workspace {
    stripper: Stripper,
    pub poser: Poser,
}

/// The meshes of the models of optional props.
pub struct PropMeshes {
    /// By model, log₂ of the segments, and cluster. All are built up front, so no frame allocates.
    morph_meshes: Vec<Vec<Vec<MorphMesh>>>,
}

impl PropMeshes {
    pub fn new(scene: &Scene) -> Self {
        let mut morph_meshes: Vec<_> = scene.props.shapes.iter().map(|_| Vec::new()).collect();
        let props = scene.content.instances.iter().filter(|it| it.optional).map(|it| &it.model);
        for &model in props.chain(scene.content.stands.iter().flat_map(|stand| &stand.models)) {
            let model = model as usize;
            if morph_meshes[model].is_empty() {
                morph_meshes[model] = all_morph_meshes(&scene.props.shapes[model]);
            }
        }
        Self { morph_meshes }
    }

    pub fn set_model(&mut self, model: usize, shape: &CurvedMesh) {
        set_or_push(&mut self.morph_meshes, model, all_morph_meshes(shape));
    }

    /// Appends one choice to a mesh.
    pub fn add(
        &self,
        choice: &PropChoice,
        context: &Context,
        space: &mut Workspace,
        mesh: &mut Mesh,
    ) {
        let first = mesh.batches.len();
        match choice {
            PropChoice::Instance(choice) => self.add_instance(
                choice,
                context.world().placed(choice.instance),
                context,
                space,
                mesh,
            ),
            PropChoice::Card(choice) => card::add(choice, context, mesh),
            PropChoice::Cluster(choice) => self.add_cluster(choice, context, space, mesh),
        }
        if choice.opacity() < 1.0 {
            for Batch { draw_state, .. } in &mut mesh.batches[first..] {
                draw_state.pass = Pass::of(draw_state.pass.blend().0, choice.opacity());
            }
        }
    }

    /// Appends a near tree, whose choice's size is its width.
    pub fn add_tree(
        &self,
        choice: &InstanceChoice,
        context: &Context,
        space: &mut Workspace,
        mesh: &mut Mesh,
    ) {
        let placed = context.selection.trees.near[choice.instance as usize]
            .placed(context.world(), choice.size);
        self.add_instance(&InstanceChoice { size: 1.0, ..*choice }, placed, context, space, mesh);
    }

    fn add_instance(
        &self,
        choice: &InstanceChoice,
        placed: Placed,
        context: &Context,
        Workspace { stripper, poser }: &mut Workspace,
        mesh: &mut Mesh,
    ) {
        let (Level { segments, weight }, shape) = (choice.level, placed.shape);
        let posed = poser.pose(context, &placed, &mut stripper.carries);
        // The points that split an edge follow its posed curve, so no mesh can be kept of those.
        let refinement =
            choice.refinement.or(posed.filter(|_| segments > 1).map(|_| Refinement::FULL));
        for (number, cluster) in shape.clusters.iter().enumerate() {
            let placement = || Placement::new(context, &placed, choice.size, cluster);
            let Some(refinement) = refinement else {
                let kept = &self.morph_meshes[placed.pose.model as usize]
                    [segments.ilog2() as usize][number];
                let (points, weight) = (kept.points.iter(), weight.share());
                if let Some(posed) = posed {
                    let Stripper { points: skinned, carries, .. } = stripper;
                    skinned.clear();
                    skinned.extend(
                        points.zip(&kept.bindings).map(|(it, &at)| carries.skin(posed, at, &it[1])),
                    );
                    placement().place(skinned.iter().copied(), &kept.steps, segments, mesh);
                } else if weight < 1.0 {
                    placement().place(
                        points.map(|[from, to]| from.lerp(to, weight)),
                        &kept.steps,
                        segments,
                        mesh,
                    );
                } else {
                    placement().place(points.map(|[_, to]| *to), &kept.steps, segments, mesh);
                }
                continue;
            };
            let [corners, facets] = cluster.level(|split| refinement.keeps(split.error));
            if facets > 0 {
                let morph = context.selection.morph;
                let source =
                    Source { corners, refinement, morph, posed, ..Source::whole(shape, cluster) };
                stripper.begin(&source);
                for facet in &cluster.facets[..facets as usize] {
                    match segments {
                        1 => stripper.add_even(&source, facet, 1),
                        _ => stripper.add_mixed(
                            &source,
                            facet,
                            instance_levels(shape, facet, choice.level),
                        ),
                    }
                }
                placement().place(stripper.points.iter().copied(), &stripper.steps, segments, mesh);
            }
        }
    }

    fn add_cluster(
        &self,
        choice: &ClusterChoice,
        context: &Context,
        Workspace { stripper, poser }: &mut Workspace,
        mesh: &mut Mesh,
    ) {
        let (placed, selection) = (context.world().placed(choice.instance), context.selection);
        let cluster = &placed.shape.clusters[choice.cluster as usize];
        let source = Source {
            shape: placed.shape,
            cluster,
            light: context.lighting.props.wedges.get(&choice.instance).map_or(&[], Vec::as_slice),
            back_light: context
                .lighting
                .props
                .backs
                .get(&choice.instance)
                .map_or(&[], Vec::as_slice),
            corners: choice.level[0],
            refinement: choice.refinement,
            eye: selection.eye.map(|eye| ModelEye::new(eye, &placed)),
            morph: selection.morph,
            posed: poser.pose(context, &placed, &mut stripper.carries),
        };
        let facets = &cluster.facets[..choice.level[1] as usize];
        if !matches!(choice.levels, ClusterLevels::Culled(_)) {
            source.prefetch(facets);
        }
        stripper.begin(&source);
        let segments = match choice.levels {
            ClusterLevels::Even(segments) => {
                facets.iter().for_each(|facet| stripper.add_even(&source, facet, segments.into()));
                segments
            }
            ClusterLevels::Culled(first) => {
                let levels = &selection.piece_levels[first as usize..][..facets.len()];
                for (facet, level) in facets.iter().zip(levels).filter(|it| it.1.segments > 0) {
                    stripper.add_even(&source, facet, level.segments.into());
                }
                levels.iter().map(|level| level.segments).fold(1, u8::max)
            }
            ClusterLevels::Listed(first) => {
                let levels = &selection.piece_levels[first as usize..][..3 * facets.len()];
                for (facet, levels) in facets.iter().zip(levels.as_chunks().0) {
                    stripper.add_mixed(&source, facet, *levels);
                }
                levels.iter().map(|level| level.segments).max().unwrap_or(1)
            }
        };
        // A chart's light has a place in a lightmap, which cannot be mixed with another.
        let may_fold = placed.shape.nearest > 0.0 && !cluster.charted;
        let eye = context.eye.filter(|_| may_fold).map(|eye| placed.pose.to_model(eye));
        let placement = Placement::new(context, &placed, choice.size, cluster).unfolded(eye);
        placement.place(stripper.points.iter().copied(), &stripper.steps, segments, mesh);
    }
}

/// By log₂ of the segments, and cluster.
fn all_morph_meshes(shape: &CurvedMesh) -> Vec<Vec<MorphMesh>> {
    let stage =
        |stage: usize| shape.clusters.iter().map(|it| morph_mesh(shape, it, 1 << stage)).collect();
    (0..instance_stages(shape).len()).map(stage).collect()
}

fn morph_mesh(shape: &CurvedMesh, cluster: &Cluster, segments: u8) -> MorphMesh {
    let [from, to] = [Weight::ZERO, Weight::ONE].map(|weight| {
        let (mut stripper, source) = (Stripper::default(), Source::whole(shape, cluster));
        stripper.begin(&source);
        for facet in &cluster.facets {
            stripper.add_mixed(
                &source,
                facet,
                instance_levels(shape, facet, Level { segments, weight }),
            );
        }
        stripper
    });
    let is_skinned = segments == 1 && shape.armature.is_some();
    let bindings = if is_skinned { to.bindings(shape, cluster) } else { Vec::new() };
    let points = from.points.into_iter().zip(to.points).map(Into::into).collect();
    MorphMesh { points, steps: to.steps, bindings }
}
