//! Transforms a model's points to an instance's world-space vertices, and lights them.

use super::stripper::Point;
use crate::lod::Level;
use crate::moving::Placed;
use crate::tessellate::{Context, MOST_DEPTH_BIAS};
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3, Vec3Swizzles};
use piste_raster::strips::{DrawState, Mapping, Mesh, Pass, Step, Vertex};
use piste_scene::Show;
use piste_scene::bezier::Grid;
use piste_scene::model::Cluster;
use piste_scene::scene::PropLight;
use piste_scene::texture::{Atlas, Tile};

pub struct Placement<'a> {
    transform: DAffine3,
    rotation: Rotation,
    /// The inverse scale that normals need when the scale is not uniform.
    unstretch: Option<Vec3>,
    grid: Grid,
    light: Light,
    draw_state: DrawState,
    gouraud: Option<Gouraud<'a>>,
    /// For architecture, whose floors are seen at grazing angles.
    eye: Option<DVec3>,
}

/// What a Gouraud batch's vertices carry: the product of these two.
#[derive(Clone, Copy)]
struct Gouraud<'a> {
    /// Without them there is full light.
    lightmaps: Option<&'a Atlas>,
    coloured: bool,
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

/// A unit quaternion in single precision. glam's `Quat` rounds differently on each processor.
struct Rotation {
    vector: Vec3,
    scalar: f32,
}

impl Rotation {
    fn new(rotation: DQuat) -> Self {
        Self { vector: rotation.xyz().as_vec3(), scalar: rotation.w as f32 }
    }

    #[inline]
    fn apply(&self, direction: Vec3) -> Vec3 {
        let Self { vector, scalar } = *self;
        direction * (scalar * scalar - vector.length_squared())
            + vector * (2.0 * direction.dot(vector))
            + vector.cross(direction) * (2.0 * scalar)
    }
}

impl<'a> Placement<'a> {
    /// At this share of the instance's size.
    pub fn new(context: &Context<'a>, placed: &Placed, size: f32, cluster: &Cluster) -> Self {
        let baked = context.lighting.props.wedges.contains_key(&placed.index);
        let (mut transform, rotation) =
            (placed.transform(size), Rotation::new(placed.pose.rotation));
        let depth_bias = placed.slot.map_or(0.0, |slot| slot.instance.depth_bias);
        if let Some(eye) = context.biased_eye.filter(|_| depth_bias > 0.0) {
            // Depth bias: scaling about the eye changes its depth, but not its projection.
            let share = (depth_bias / eye.distance(placed.pose.position)).min(MOST_DEPTH_BIAS);
            let shrink = DAffine3::from_scale(DVec3::splat(1.0 - share));
            transform = DAffine3::from_translation(eye * share) * shrink * transform;
        }
        let unstretch = (placed.stretch != DVec3::ONE).then(|| placed.stretch.as_vec3().recip());
        let light = if baked { Light::Baked } else { Light::new(context, placed) };
        let unlit = placed.materials[cluster.material as usize].unlit;
        let lit = !unlit && context.show != Show::Texture;
        // A chart has the vertex colours baked in.
        let coloured = cluster.coloured
            && context.show != Show::Lightmap
            && !(lit && baked && cluster.charted);
        let lightmaps = lit.then_some(&context.lighting.atlas);
        let gouraud = (coloured || unlit).then_some(Gouraud { lightmaps, coloured });
        let is_architecture = context.scene.content.architecture_of(placed.pose.model).is_some();
        Self {
            gouraud,
            eye: context.eye.filter(|_| is_architecture),
            transform,
            rotation,
            unstretch,
            grid: context.scene.grid,
            light,
            draw_state: DrawState {
                gouraud: gouraud.is_some(),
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
            let normal =
                |point: Point| self.rotation.apply(self.normal(&point)).normalize_or(Vec3::Y);
            normals.extend(points.clone().map(normal));
        }
        let first = mesh.vertices.len();
        mesh.vertices.extend(points.clone().map(|point| Vertex {
            position: self.grid.snap(self.transform.transform_point3(point.position)),
            clearance: self.eye.map_or(Vertex::HEAD_ON, |eye| {
                point.normal.dot((eye - point.position).as_vec3()).abs()
            }),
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
        if let Some(gouraud) = self.gouraud {
            for (vertex, point) in mesh.vertices[first..].iter_mut().zip(points) {
                *vertex = gouraud.shade(*vertex, self.draw_state.light.tile, point.colour);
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

impl Gouraud<'_> {
    fn shade(self, vertex: Vertex, tile: Tile, colour: Vec3) -> Vertex {
        let sample = |atlas: &Atlas| atlas.sample(tile, vertex.light).truncate().zyx();
        let light = self.lightmaps.map_or(Vec3::splat(128.0), sample);
        vertex.with_colour(if self.coloured { light * colour } else { light })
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
        let inverse = Rotation::new(placed.pose.rotation.conjugate());
        let to_sun = inverse.apply(context.to_sun.as_vec3()) * exposure.x;
        Self::ByNormal { to_sun, up: inverse.apply(Vec3::Y) * exposure.y, sky: exposure.y }
    }
}

fn draw_state(context: &Context, placed: &Placed, cluster: &Cluster, baked: bool) -> DrawState {
    let material = &placed.materials[cluster.material as usize];
    let per_metre = cluster.texture_density / placed.pose.scale as f32;
    DrawState {
        texture: Mapping { tile: context.textures[material.texture as usize], per_metre },
        light: Mapping {
            tile: match (baked, material.lightmap) {
                (true, Some(given)) => context.lighting.given[given as usize],
                (true, None) => context.lighting.props.charts,
                (false, _) => context.lighting.props.ramp,
            },
            per_metre: 0.0,
        },
        shading: material.shading,
        two_sided: material.two_sided,
        pass: Pass::of(material.opacity, placed.slot.map_or(1.0, |slot| slot.instance.opacity)),
        tint: placed.slot.map(|slot| slot.instance.tint).filter(|&tint| tint != [255; 3]),
        ..DrawState::default()
    }
}
