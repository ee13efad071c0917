//! Transforms a model's points to an instance's world-space vertices, and lights them.

use super::stripper::Point;
use crate::lod::Level;
use crate::moving::Placed;
use crate::tessellate::{Context, MAX_DEPTH_BIAS};
use crate::textures::{Skin, Textures};
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3, Vec4};
use piste_raster::strips::{
    BackLight, DrawState, Lamplit, Mapping, Mesh, Pass, Step, Trim, Vertex,
};
use piste_scene::bezier::Grid;
use piste_scene::model::{Cluster, Facing};
use piste_scene::scene::{Material, PropLight, Shine};
use piste_scene::texture::{Opacity, Tile};

/// A face's front, or its back, counts as folded over once its normals lean so far against it, as a
/// cosine. At a coarse outline they lean well away from a front that is rightly seen.
const FOLDED: [f32; 2] = [0.5, 0.0];
const FOLD_RAMP: f32 = 0.1;

pub struct Placement<'a> {
    transform: DAffine3,
    rotation: DQuat,
    /// The inverse scale that normals need when the scale is not uniform.
    unstretch: Option<Vec3>,
    grid: Grid,
    light: Light,
    textures: &'a Textures,
    material: (&'a Material, &'a Skin),
    tile: Tile,
    /// How far it has faded, from 1 to 0.
    opacity: f32,
    /// Which way its normals point, if its two sides are lit apart.
    sides: Option<Facing>,
    /// The eye in the model's coordinates, if simplifying may have folded faces over.
    eye_of_folds: Option<DVec3>,
    /// A coloured batch's vertices get their points' colours times the first, plus the second.
    tint: Option<[Vec4; 2]>,
    /// If a lamp is near: what its normals are multiplied by, so that they point to its front.
    /// That is 0 for a sprite.
    to_lamps: Option<f32>,
    takes_decals: bool,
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

impl<'a> Placement<'a> {
    /// At this share of the instance's size.
    pub fn new(context: &Context<'a>, placed: &Placed<'a>, size: f32, cluster: &Cluster) -> Self {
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
        let (index, props) = (cluster.material as usize, &context.lighting.props);
        let material = &placed.materials[index];
        let glows = material.unlit || placed.slot.is_some_and(|slot| slot.instance.glows);
        let light = match (glows, baked) {
            (true, _) => Light::Even(Vec2::ZERO),
            (_, true) => Light::Baked,
            _ => Light::new(context, placed),
        };
        let has_back = match light {
            Light::Baked => props.backs.contains_key(&placed.index),
            Light::Even(_) => false,
            Light::ByNormal { .. } => true,
        };
        let is_outside = context.eye.is_none_or(|eye| placed.bounds.distance_to(eye) > 0.0);
        let hides_backs =
            placed.shape.is_solid && is_outside && material.opacity == Opacity::Opaque;
        let has_sides = material.lights_its_back() && has_back && !hides_backs;
        let [red, green, blue] =
            placed.slot.map_or([255; 3], |slot| slot.instance.tint).map(f32::from);
        let tint = Vec4::new(red, green, blue, 255.0);
        // A chart has the vertex colours baked in, and leaves only their alpha.
        let is_in_light = baked && cluster.charted && !glows && !context.shows_no_light;
        let own = if is_in_light { tint * Vec4::W } else { tint };
        let needs_colours = cluster.fades || cluster.coloured && !is_in_light;
        let bounds = || match placed.slot.is_some() || placed.pose.play.is_some() {
            true => *placed.bounds,
            false => cluster.bounds.transformed(&transform),
        };
        let front = if has_sides && cluster.facing == Facing::Back { -1.0 } else { 1.0 };
        Self {
            to_lamps: (!glows && context.has_lamp_near(bounds))
                .then(|| if placed.is_billboard() { 0.0 } else { front }),
            takes_decals: placed.slot.is_none() && !placed.pose.optional,
            transform,
            rotation,
            unstretch,
            grid: context.scene.grid,
            light,
            textures: context.textures,
            material: (material, &placed.textures.unwrap_or(&context.textures.of_scene)[index]),
            tile: match (baked, material.lightmap) {
                // The colour of this image is full light all over.
                _ if glows => props.shade,
                (true, Some(given)) => context.lighting.given[given as usize],
                (true, None) => props.charts,
                (false, _) => props.ramp,
            },
            opacity: placed.slot.map_or(1.0, |slot| slot.instance.opacity),
            sides: Some(cluster.facing).filter(|&facing| has_sides && facing != Facing::Neither),
            eye_of_folds: None,
            tint: (needs_colours || tint != Vec4::splat(255.0)).then_some([own, tint - own + 0.5]),
        }
    }

    /// Simplifying can fold a face over, which would then show the light of its other side. With this
    /// eye, the normals say which side is seen.
    pub fn unfolded(self, eye: Option<DVec3>) -> Self {
        Self { eye_of_folds: eye.filter(|_| self.sides.is_some()), ..self }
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
        let ((material, skin), first) = (self.material, mesh.vertices.len());
        if let Some(normals) = &mut mesh.normals {
            normals.extend(
                points.clone().map(|point| self.world_normal(&point).normalize_or(Vec3::Y)),
            );
        }
        // The front is the side from which triangles are wound counter-clockwise.
        let is_reversed = self.sides == Some(Facing::Back);
        mesh.vertices.extend(points.clone().map(|point| Vertex {
            position: self.grid.snap(self.transform.transform_point3(point.position)),
            colour: [255; 4],
            texture: point.texture,
            light: self.light_at(&point, is_reversed),
        }));
        if let Some([own, fixed]) = self.tint {
            for (vertex, point) in mesh.vertices[first..].iter_mut().zip(points.clone()) {
                let [red, green, blue, alpha] = (own * point.colour + fixed).to_array();
                vertex.colour = [blue, green, red, alpha].map(|level| level as u8);
            }
        }
        let shines = material.shine != Shine::default();
        // A shine is the same for either sign.
        let sign = self.to_lamps.filter(|&sign| sign != 0.0).or(shines.then_some(1.0));
        if shines || self.sides.is_some() || self.to_lamps.is_some() {
            mesh.trims.resize(first, Trim::default());
            mesh.trims.extend(points.clone().map(|point| Trim {
                normal: sign.map_or(Vec3::ZERO, |sign| self.world_normal(&point) * sign),
                back_light: self.light_at(&point, !is_reversed),
            }));
        }
        if let Some(eye) = self.eye_of_folds {
            let both = mesh.vertices[first..].iter_mut().zip(&mut mesh.trims[first..]);
            for (point, (vertex, trim)) in points.zip(both) {
                let (front, back) = (&mut vertex.light, &mut trim.back_light);
                unfold(&point, eye, if is_reversed { [back, front] } else { [front, back] });
            }
        }
        mesh.steps.extend_from_slice(steps);
        let state = self.textures.dress(material, skin, mesh);
        mesh.end_batch(DrawState {
            light: Mapping { tile: self.tile, per_metre: 0.0 },
            back_light: if self.sides.is_some() { BackLight::Trims } else { BackLight::Same },
            is_coloured: self.tint.is_some(),
            lamplit: self.to_lamps.map_or(Lamplit::No, |_| Lamplit::ByTrims),
            takes_decals: self.takes_decals,
            pass: Pass::of(material.opacity, self.opacity),
            coarseness: (Level::MOST / segments).ilog2() as u8,
            ..state
        });
    }

    /// A point's place in the lightmap, on the side that its normal points to or else on the other.
    #[inline]
    fn light_at(&self, point: &Point, is_behind: bool) -> Vec2 {
        match self.light {
            Light::Baked if is_behind => point.back_light,
            Light::Baked => point.light,
            Light::Even(light) => light,
            Light::ByNormal { to_sun, up, sky } => {
                let normal = if is_behind { -self.normal(point) } else { self.normal(point) };
                PropLight::coordinates(normal.dot(to_sun), (sky + normal.dot(up)) / 2.0)
            }
        }
    }

    #[inline]
    fn world_normal(&self, point: &Point) -> Vec3 {
        (self.rotation * self.normal(point).as_dvec3()).as_vec3()
    }

    #[inline]
    fn normal(&self, point: &Point) -> Vec3 {
        self.unstretch.map_or(point.normal, |factors| (point.normal * factors).normalize_or_zero())
    }
}

/// Gives the side of a point that is turned from the eye the light of the side that faces it. The
/// first of the `sides` is its normal's.
#[inline]
fn unfold(point: &Point, eye: DVec3, sides: [&mut Vec2; 2]) {
    let to_eye = (eye - point.position).as_vec3();
    let along = point.normal.dot(to_eye) / to_eye.length().max(f32::MIN_POSITIVE);
    let (seen, hidden) = (usize::from(along <= 0.0), usize::from(along > 0.0));
    let share = ((along.abs() - FOLDED[hidden]) / FOLD_RAMP).clamp(0.0, 1.0);
    *sides[hidden] = sides[hidden].lerp(*sides[seen], share);
}

impl Light {
    fn new(context: &Context, placed: &Placed) -> Self {
        // The share of the sun, and of the sky, that nothing hides.
        let exposure = match placed.slot {
            Some(slot) => context.light_grid.exposure(context.scene, slot.bounds.centre()),
            None => placed
                .exposure
                .unwrap_or_else(|| context.lighting.props.instances[placed.index as usize]),
        };
        if placed.is_billboard() {
            return Self::Even(PropLight::coordinates(0.8 * exposure.x, 0.9 * exposure.y));
        }
        let to_model = |direction: DVec3| (placed.pose.rotation.conjugate() * direction).as_vec3();
        let (to_sun, up) = (to_model(context.to_sun) * exposure.x, to_model(DVec3::Y) * exposure.y);
        Self::ByNormal { to_sun, up, sky: exposure.y }
    }
}
