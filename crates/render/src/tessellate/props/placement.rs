//! Transforms a model's points to an instance's world-space vertices, and lights them.

use super::stripper::Point;
use crate::lod::Level;
use crate::moving::Placed;
use crate::tessellate::{Context, MAX_DEPTH_BIAS};
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};
use piste_raster::strips::{DrawState, Mapping, Mesh, Pass, Step, Vertex};
use piste_scene::bezier::Grid;
use piste_scene::model::Cluster;
use piste_scene::scene::PropLight;

pub struct Placement {
    transform: DAffine3,
    rotation: DQuat,
    /// The inverse scale that normals need when the scale is not uniform.
    unstretch: Option<Vec3>,
    grid: Grid,
    light: Light,
    draw_state: DrawState,
    /// The red, green and blue from 0 to 255 that multiply a coloured batch's points' colours, and
    /// whether those count.
    tint: (Vec3, bool),
}

#[derive(Clone, Copy)]
enum Light {
    /// The points bring their own.
    Baked,
    /// The same coordinates in the light ramp for every point.
    Even(Vec2),
    /// The directions are in the model's coordinates, each as long as the share of its light that
    /// arrives.
    ByNormal { to_sun: Vec3, up: Vec3, sky: f32 },
}

impl Placement {
    /// At this share of the instance's size.
    pub fn new(context: &Context, placed: &Placed, size: f32, cluster: &Cluster) -> Self {
        let baked = context.lighting.props.wedges.contains_key(&placed.index);
        let (mut transform, rotation) = (placed.transform(size), placed.pose.rotation);
        let depth_bias = placed.slot.map_or(0.0, |slot| slot.instance.depth_bias);
        if let Some(eye) = context.biased_eye.filter(|_| depth_bias > 0.0) {
            // Depth bias: scaling about the eye changes its depth, but not its projection.
            let share = (depth_bias / eye.distance(placed.pose.position)).min(MAX_DEPTH_BIAS);
            let shrink = DAffine3::from_scale(DVec3::splat(1.0 - share));
            transform = DAffine3::from_translation(eye * share) * shrink * transform;
        }
        let unstretch = (placed.stretch != DVec3::ONE).then(|| placed.stretch.as_vec3().recip());
        let unlit = placed.materials[cluster.material as usize].unlit;
        let light = if baked { Light::Baked } else { Light::new(context, placed) };
        // A chart has the vertex colours baked in.
        let has_colours =
            cluster.coloured && (unlit || context.shows_no_light || !(baked && cluster.charted));
        let tint = placed.slot.map_or([255; 3], |slot| slot.instance.tint);
        Self {
            tint: (Vec3::from(tint.map(f32::from)), has_colours),
            transform,
            rotation,
            unstretch,
            grid: context.scene.grid,
            light,
            draw_state: DrawState {
                is_coloured: has_colours || tint != [255; 3],
                ..draw_state(context, placed, cluster, baked)
            },
        }
    }

    /// Adds one batch, whose finest edge has so many `segments`.
    #[inline]
    pub fn place(
        &self,
        points: impl Iterator<Item = Point> + Clone,
        steps: &[Step],
        segments: u8,
        mesh: &mut Mesh,
    ) {
        if let Some(normals) = &mut mesh.normals {
            let normal = |point: Point| {
                (self.rotation * self.normal(&point).as_dvec3()).as_vec3().normalize_or(Vec3::Y)
            };
            normals.extend(points.clone().map(normal));
        }
        let first = mesh.vertices.len();
        mesh.vertices.extend(points.clone().map(|point| Vertex {
            position: self.grid.snap(self.transform.transform_point3(point.position)),
            colour: [255; 4],
            texture: point.texture,
            light: match self.light {
                Light::Baked => point.light,
                Light::Even(light) => light,
                Light::ByNormal { to_sun, up, sky } => {
                    let normal = self.normal(&point);
                    PropLight::coordinates(normal.dot(to_sun), (sky + normal.dot(up)) / 2.0)
                }
            },
        }));
        if self.draw_state.is_coloured {
            let (tint, has_colours) = self.tint;
            for (vertex, point) in mesh.vertices[first..].iter_mut().zip(points) {
                let Vec3 { x: red, y: green, z: blue } =
                    if has_colours { tint * point.colour } else { tint };
                vertex.colour = [blue, green, red, 255.0].map(|level| (level + 0.5) as u8);
            }
        }
        mesh.steps.extend_from_slice(steps);
        mesh.end_batch(DrawState {
            coarseness: (Level::MOST / segments).ilog2() as u8,
            ..self.draw_state
        });
    }

    #[inline]
    fn normal(&self, point: &Point) -> Vec3 {
        self.unstretch.map_or(point.normal, |factors| (point.normal * factors).normalize_or_zero())
    }
}

impl Light {
    fn new(context: &Context, placed: &Placed) -> Self {
        // The share of the sun, and of the sky, that nothing hides.
        let exposure = match placed.slot {
            Some(slot) if slot.instance.glows => {
                return Self::Even(PropLight::coordinates(1.0, 1.0));
            }
            Some(slot) => context.light_grid.exposure(context.scene, slot.bounds.centre()),
            None => context.lighting.props.instances[placed.index as usize],
        };
        if placed.is_billboard() {
            return Self::Even(PropLight::coordinates(0.8 * exposure.x, 0.9 * exposure.y));
        }
        let to_model = |direction: DVec3| (placed.pose.rotation.conjugate() * direction).as_vec3();
        let (to_sun, up) = (to_model(context.to_sun) * exposure.x, to_model(DVec3::Y) * exposure.y);
        Self::ByNormal { to_sun, up, sky: exposure.y }
    }
}

fn draw_state(context: &Context, placed: &Placed, cluster: &Cluster, baked: bool) -> DrawState {
    let material = &placed.materials[cluster.material as usize];
    let textures = placed.textures.unwrap_or(&context.textures.of_scene);
    DrawState {
        texture: context.textures.table.binding(textures[cluster.material as usize]),
        light: Mapping {
            tile: match (baked, material.lightmap) {
                // The colour of this image is full light all over.
                _ if material.unlit => context.lighting.props.shade,
                (true, Some(given)) => context.lighting.given[given as usize],
                (true, None) => context.lighting.props.charts,
                (false, _) => context.lighting.props.ramp,
            },
            per_metre: 0.0,
        },
        shading: material.shading,
        two_sided: material.two_sided,
        pass: Pass::of(material.opacity, placed.slot.map_or(1.0, |slot| slot.instance.opacity)),
        ..DrawState::default()
    }
}
