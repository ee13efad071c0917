//! Chosen props in, their strips in the world out.
//!
//! An optional prop's meshes are cut once for its model, so an instance costs only a blend and a
//! transform for each vertex. The parts of any other are cut afresh each frame.

mod rider;
mod shadow;
mod sheet;
mod spray;
#[cfg(test)]
mod tests;

pub use rider::{Outfit, RiderStock};
pub use sheet::{Point, Sheet, Source};

use super::Context;
use crate::bezier::{Grid, Weight};
use crate::lod::{Level, Part, PartLevels, PropChoice, Whole, whole_levels, whole_stages};
use crate::mesh::{Dress, Mapping, Mesh, Step, Vertex};
use crate::scene::{Cluster, Instance, PropLight, Scene, Shape};
use glam::{DAffine3, DVec3, Quat, Vec2, Vec3};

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
    to_sun: DVec3,
}

impl Stock {
    pub fn new(scene: &Scene) -> Self {
        let mut cutouts: Vec<_> = scene.props.shapes.iter().map(|_| Vec::new()).collect();
        for instance in scene.content.instances.iter().filter(|instance| instance.optional) {
            let model = instance.model as usize;
            if cutouts[model].is_empty() {
                let shape = &scene.props.shapes[model];
                let stage = |stage: usize| {
                    shape
                        .clusters
                        .iter()
                        .map(|cluster| cut_out(shape, cluster, 1 << stage))
                        .collect()
                };
                cutouts[model] = (0..whole_stages(shape).len()).map(stage).collect();
            }
        }
        Self { cutouts, to_sun: scene.content.sun.direction() }
    }

    /// Appends one choice to a mesh. `sheet` is working space.
    pub fn cut(&self, choice: &PropChoice, context: &Context, sheet: &mut Sheet, mesh: &mut Mesh) {
        match choice {
            PropChoice::Whole(whole) => self.cut_whole(whole, context, mesh),
            PropChoice::Part(part) => self.cut_part(part, context, sheet, mesh),
        }
    }

    fn cut_whole(&self, whole: &Whole, context: &Context, mesh: &mut Mesh) {
        let model = context.scene.content.instances[whole.instance as usize].model as usize;
        let placement = self.placement(context, whole.instance, whole.size);
        let Level { segments, weight } = whole.level;
        let cutouts = &self.cutouts[model][segments.ilog2() as usize];
        for (cutout, cluster) in cutouts.iter().zip(&context.scene.props.shapes[model].clusters) {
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
            mesh.end_batch(dress(context, whole.instance, cluster, segments));
        }
    }

    fn cut_part(&self, part: &Part, context: &Context, sheet: &mut Sheet, mesh: &mut Mesh) {
        let model = context.scene.content.instances[part.instance as usize].model as usize;
        let (shape, light) =
            (&context.scene.props.shapes[model], &context.lighting.props.corners[model]);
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
        let mut placement = self.placement(context, part.instance, 1.0);
        placement.baked = !light.is_empty();
        placement.place(sheet.points.iter().copied(), &sheet.steps, mesh);
        mesh.end_batch(dress(context, part.instance, source.cluster, segments));
    }

    fn placement(&self, context: &Context, index: u32, size: f32) -> Placement {
        let instance = context.scene.content.instances[index as usize];
        let shrunk = Instance { scale: instance.scale * f64::from(size), ..instance };
        let exposure = context.lighting.props.instances[index as usize];
        let rotation = instance.rotation.as_quat();
        Placement::new(shrunk.transform(), rotation, &context.scene.grid, self.to_sun, exposure)
    }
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

fn dress(context: &Context, instance: u32, cluster: &Cluster, segments: u8) -> Dress {
    let content = &context.scene.content;
    let material = &content.materials[cluster.material as usize];
    let per_metre = cluster.texture_density / content.instances[instance as usize].scale as f32;
    Dress {
        texture: Mapping { tile: context.textures[material.texture as usize], per_metre },
        light: Mapping { tile: context.lighting.props.ramp, per_metre: 0.0 },
        shading: material.shading,
        two_sided: material.two_sided,
        coarseness: (Level::MOST / segments).ilog2() as u8,
        ..Dress::default()
    }
}

/// Takes a model's points into the world, and lights them.
pub struct Placement {
    transform: DAffine3,
    rotation: Quat,
    grid: Grid,
    /// In the model's coordinates, each as long as the share of its light that arrives.
    to_sun: Vec3,
    up: Vec3,
    sky: f32,
    /// Whether the points bring their own light.
    baked: bool,
}

impl Placement {
    /// `exposure` is the share of the sun, and of the sky, that nothing hides.
    pub fn new(
        transform: DAffine3,
        rotation: Quat,
        grid: &Grid,
        to_sun: DVec3,
        exposure: Vec2,
    ) -> Self {
        let to_sun = rotation.inverse() * to_sun.as_vec3() * exposure.x;
        let up = rotation.inverse() * Vec3::Y * exposure.y;
        Self { transform, rotation, grid: *grid, to_sun, up, sky: exposure.y, baked: false }
    }

    #[inline]
    pub fn place(
        &self,
        points: impl Iterator<Item = Point> + Clone,
        steps: &[Step],
        mesh: &mut Mesh,
    ) {
        if let Some(normals) = &mut mesh.normals {
            let normal = |point: Point| (self.rotation * point.normal).normalize_or(Vec3::Y);
            normals.extend(points.clone().map(normal));
        }
        mesh.vertices.extend(points.map(|point| Vertex {
            position: self.grid.snap(self.transform.transform_point3(point.position)),
            clearance: Vertex::HEAD_ON,
            texture: point.texture,
            light: if self.baked { point.light } else { self.light(point.normal) },
        }));
        mesh.steps.extend_from_slice(steps);
    }

    #[inline]
    fn light(&self, normal: Vec3) -> Vec2 {
        PropLight::coordinates(normal.dot(self.to_sun), (self.sky + normal.dot(self.up)) / 2.0)
    }
}
