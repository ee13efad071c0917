//! Tessellates the selected props and moving instances into world-space strips.
//!
//! An optional prop's model is tessellated once, so an instance costs only a geomorph and a
//! transform for each vertex. The clusters of any other are tessellated afresh each frame.

mod placement;
mod stripper;
#[cfg(test)]
mod tests;

pub use stripper::Stripper;

use super::Context;
use crate::bezier::Weight;
use crate::lod::{
    ClusterChoice, ClusterLevels, InstanceChoice, Level, PropChoice, instance_levels,
    instance_stages,
};
use crate::model::{Cluster, CurvedMesh};
use crate::moving::Placed;
use crate::scene::Scene;
use crate::strips::{DrawState, Mapping, Mesh, Step};
use placement::Placement;
use stripper::{Point, Source};

/// One cluster at one level.
struct MorphMesh {
    /// Each point where its level's morph begins, and where it ends.
    points: Vec<[Point; 2]>,
    steps: Vec<Step>,
}

/// The meshes of the models of optional props.
pub struct PropMeshes {
    /// By model, log₂ of the segments, and cluster. All are built up front, so no frame allocates.
    morph_meshes: Vec<Vec<Vec<MorphMesh>>>,
}

impl PropMeshes {
    pub fn new(scene: &Scene) -> Self {
        let mut morph_meshes: Vec<_> = scene.props.shapes.iter().map(|_| Vec::new()).collect();
        for instance in scene.content.instances.iter().filter(|instance| instance.optional) {
            let model = instance.model as usize;
            if morph_meshes[model].is_empty() {
                morph_meshes[model] = all_morph_meshes(&scene.props.shapes[model]);
            }
        }
        Self { morph_meshes }
    }

    pub fn add_model(&mut self, shape: &CurvedMesh) {
        self.morph_meshes.push(all_morph_meshes(shape));
    }

    /// Appends one choice to a mesh. `stripper` is working space.
    pub fn add(
        &self,
        choice: &PropChoice,
        context: &Context,
        stripper: &mut Stripper,
        mesh: &mut Mesh,
    ) {
        match choice {
            PropChoice::Instance(choice) => self.add_instance(choice, context, mesh),
            PropChoice::Cluster(choice) => self.add_cluster(choice, context, stripper, mesh),
        }
    }

    fn add_instance(&self, choice: &InstanceChoice, context: &Context, mesh: &mut Mesh) {
        let placed = context.world().placed(choice.instance);
        let placement = Placement::new(context, &placed, choice.size, false);
        let Level { segments, weight } = choice.level;
        let morph_meshes =
            &self.morph_meshes[placed.pose.model as usize][segments.ilog2() as usize];
        for (morph_mesh, cluster) in morph_meshes.iter().zip(&placed.shape.clusters) {
            let (points, weight) = (morph_mesh.points.iter(), weight.to_num::<f32>());
            if weight < 1.0 {
                placement.place(
                    points.map(|[from, to]| from.lerp(to, weight)),
                    &morph_mesh.steps,
                    mesh,
                );
            } else {
                placement.place(points.map(|[_, to]| *to), &morph_mesh.steps, mesh);
            }
            mesh.end_batch(draw_state(context, &placed, cluster, segments));
        }
    }

    fn add_cluster(
        &self,
        choice: &ClusterChoice,
        context: &Context,
        stripper: &mut Stripper,
        mesh: &mut Mesh,
    ) {
        let placed @ Placed { shape, pose, .. } = context.world().placed(choice.instance);
        let light =
            context.lighting.props.corners.get(pose.model as usize).map_or(&[][..], Vec::as_slice);
        let source = Source { shape, cluster: &shape.clusters[choice.cluster as usize], light };
        let facets = &shape.facets[choice.facets[0] as usize..choice.facets[1] as usize];
        stripper.begin(source.cluster);
        let segments = match choice.levels {
            ClusterLevels::Even(segments) => {
                facets.iter().for_each(|facet| stripper.add_even(&source, facet, segments.into()));
                segments
            }
            ClusterLevels::Listed(first) => {
                let levels = &context.selection.piece_levels[first as usize..][..3 * facets.len()];
                for (facet, levels) in facets.iter().zip(levels.as_chunks().0) {
                    stripper.add_mixed(&source, facet, *levels);
                }
                levels.iter().map(|level| level.segments).max().unwrap_or(1)
            }
        };
        let placement = Placement::new(context, &placed, choice.size, !light.is_empty());
        placement.place(stripper.points.iter().copied(), &stripper.steps, mesh);
        mesh.end_batch(draw_state(context, &placed, source.cluster, segments));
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
        let (mut stripper, source) = (Stripper::default(), Source { shape, cluster, light: &[] });
        stripper.begin(cluster);
        for facet in &shape.facets[cluster.facets.clone()] {
            stripper.add_mixed(
                &source,
                facet,
                instance_levels(shape, facet, Level { segments, weight }),
            );
        }
        stripper
    });
    let points = from.points.into_iter().zip(to.points).map(Into::into).collect();
    MorphMesh { points, steps: to.steps }
}

fn draw_state(context: &Context, placed: &Placed, cluster: &Cluster, segments: u8) -> DrawState {
    let material = &placed.materials[cluster.material as usize];
    let per_metre = cluster.texture_density / placed.pose.scale as f32;
    DrawState {
        texture: Mapping { tile: context.textures[material.texture as usize], per_metre },
        light: Mapping { tile: context.lighting.props.ramp, per_metre: 0.0 },
        shading: material.shading,
        two_sided: material.two_sided,
        coarseness: (Level::MOST / segments).ilog2() as u8,
        tint: placed.slot.map(|slot| slot.instance.tint).filter(|&tint| tint != [255; 3]),
        ..DrawState::default()
    }
}
