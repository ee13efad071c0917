//! Chosen props and moving instances in, their strips in the world out.
//!
//! An optional prop's meshes are cut once for its model, so an instance costs only a blend and a
//! transform for each vertex. The parts of any other are cut afresh each frame.

mod placement;
mod sheet;
#[cfg(test)]
mod tests;

pub use sheet::Sheet;

use super::Context;
use crate::bezier::Weight;
use crate::lod::{Level, Part, PartLevels, PropChoice, Whole, whole_levels, whole_stages};
use crate::model::{Cluster, Shape};
use crate::moving::Placed;
use crate::scene::Scene;
use crate::strips::{Dress, Mapping, Mesh, Step};
use placement::Placement;
use sheet::{Point, Source};

/// One cluster at one level.
struct Cutout {
    /// Each point where its level's morph begins, and where it ends.
    points: Vec<[Point; 2]>,
    steps: Vec<Step>,
}

/// The meshes of the models of optional props.
pub struct Stock {
    /// By model, doubling and cluster. All are cut at the start, so no frame allocates.
    cutouts: Vec<Vec<Vec<Cutout>>>,
}

impl Stock {
    pub fn new(scene: &Scene) -> Self {
        let mut cutouts: Vec<_> = scene.props.shapes.iter().map(|_| Vec::new()).collect();
        for instance in scene.content.instances.iter().filter(|instance| instance.optional) {
            let model = instance.model as usize;
            if cutouts[model].is_empty() {
                cutouts[model] = all_cutouts(&scene.props.shapes[model]);
            }
        }
        Self { cutouts }
    }

    pub fn add_model(&mut self, shape: &Shape) {
        self.cutouts.push(all_cutouts(shape));
    }

    /// Appends one choice to a mesh. `sheet` is working space.
    pub fn cut(&self, choice: &PropChoice, context: &Context, sheet: &mut Sheet, mesh: &mut Mesh) {
        match choice {
            PropChoice::Whole(whole) => self.cut_whole(whole, context, mesh),
            PropChoice::Part(part) => self.cut_part(part, context, sheet, mesh),
        }
    }

    fn cut_whole(&self, whole: &Whole, context: &Context, mesh: &mut Mesh) {
        let placed = context.world().placed(whole.instance);
        let placement = Placement::new(context, &placed, whole.size, false);
        let Level { segments, weight } = whole.level;
        let cutouts = &self.cutouts[placed.pose.model as usize][segments.ilog2() as usize];
        for (cutout, cluster) in cutouts.iter().zip(&placed.shape.clusters) {
            let (points, weight) = (cutout.points.iter(), weight.to_num::<f32>());
            if weight < 1.0 {
                placement.place(
                    points.map(|[from, to]| from.lerp(to, weight)),
                    &cutout.steps,
                    mesh,
                );
            } else {
                placement.place(points.map(|[_, to]| *to), &cutout.steps, mesh);
            }
            mesh.end_batch(dress(context, &placed, cluster, segments));
        }
    }

    fn cut_part(&self, part: &Part, context: &Context, sheet: &mut Sheet, mesh: &mut Mesh) {
        let placed @ Placed { shape, pose, .. } = context.world().placed(part.instance);
        let light =
            context.lighting.props.corners.get(pose.model as usize).map_or(&[][..], Vec::as_slice);
        let source = Source { shape, cluster: &shape.clusters[part.cluster as usize], light };
        let facets = &shape.facets[part.facets[0] as usize..part.facets[1] as usize];
        sheet.begin(source.cluster);
        let segments = match part.levels {
            PartLevels::Even(segments) => {
                facets.iter().for_each(|facet| sheet.add_even(&source, facet, segments.into()));
                segments
            }
            PartLevels::Listed(first) => {
                let levels = &context.selection.piece_levels[first as usize..][..3 * facets.len()];
                for (facet, levels) in facets.iter().zip(levels.as_chunks().0) {
                    sheet.add_mixed(&source, facet, *levels);
                }
                levels.iter().map(|level| level.segments).max().unwrap_or(1)
            }
        };
        let placement = Placement::new(context, &placed, part.size, !light.is_empty());
        placement.place(sheet.points.iter().copied(), &sheet.steps, mesh);
        mesh.end_batch(dress(context, &placed, source.cluster, segments));
    }
}

/// By doubling and cluster.
fn all_cutouts(shape: &Shape) -> Vec<Vec<Cutout>> {
    let stage =
        |stage: usize| shape.clusters.iter().map(|it| cut_out(shape, it, 1 << stage)).collect();
    (0..whole_stages(shape).len()).map(stage).collect()
}

fn cut_out(shape: &Shape, cluster: &Cluster, segments: u8) -> Cutout {
    let [from, to] = [Weight::ZERO, Weight::ONE].map(|weight| {
        let (mut sheet, source) = (Sheet::default(), Source { shape, cluster, light: &[] });
        sheet.begin(cluster);
        for facet in &shape.facets[cluster.facets.clone()] {
            sheet.add_mixed(&source, facet, whole_levels(shape, facet, Level { segments, weight }));
        }
        sheet
    });
    let points = from.points.into_iter().zip(to.points).map(Into::into).collect();
    Cutout { points, steps: to.steps }
}

fn dress(context: &Context, placed: &Placed, cluster: &Cluster, segments: u8) -> Dress {
    let material = &placed.materials[cluster.material as usize];
    let per_metre = cluster.texture_density / placed.pose.scale as f32;
    Dress {
        texture: Mapping { tile: context.textures[material.texture as usize], per_metre },
        light: Mapping { tile: context.lighting.props.ramp, per_metre: 0.0 },
        shading: material.shading,
        two_sided: material.two_sided,
        coarseness: (Level::MOST / segments).ilog2() as u8,
        tint: placed.slot.map(|slot| slot.instance.tint).filter(|&tint| tint != [255; 3]),
        ..Dress::default()
    }
}
