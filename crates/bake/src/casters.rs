//! Turns a scene's models into the flat triangles that cast their shadows in the bake.

use crate::occluders::{PLAIN_ALBEDO, place, scale};
use crate::trace::{Group, Mask, Shape, Triangle};
use glam::{Affine3, Vec2};
use piste_scene::model::{CurvedMesh, Face};
use piste_scene::scene::{Scene, StaticInstance};
use piste_scene::texture::Opacity;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A model's shadow casters are subdivided only while all its instances stay within this count.
const MAX_SUBDIVIDED: usize = 20_000;
/// The most triangles, after simplifying, for one instance and for all the instances of a model.
const MAX_AN_INSTANCE: usize = 80_000;
const MAX_A_MODEL: usize = 1_000_000;

/// The level of detail at which a model casts shadows.
#[derive(Clone, Copy)]
pub enum Proxy {
    /// Subdivided into this many segments an edge.
    Subdivided(usize),
    /// Simplified up to this error.
    Simplified(f32),
}

impl Proxy {
    /// Chooses a proxy for each model.
    pub fn all(scene: &Scene) -> Vec<Self> {
        let choose = |(mesh, uses): (&Arc<CurvedMesh>, usize)| {
            let most = MAX_AN_INSTANCE.min(MAX_A_MODEL / uses.max(1));
            match mesh.face_count() {
                faces if faces > most => Self::Simplified(mesh.error_at(most)),
                faces => {
                    Self::Subdivided((MAX_SUBDIVIDED / (faces * uses).max(1)).isqrt().clamp(1, 4))
                }
            }
        };
        scene.props.shapes.iter().zip(scene.content.uses()).map(choose).collect()
    }

    /// About how far the proxy lies from the true surface, in the model's units.
    pub fn error(self, mesh: &CurvedMesh) -> f64 {
        let most =
            mesh.bounds().size().length() / (5.0 * (mesh.face_count() as f64).sqrt().max(32.0));
        match self {
            Self::Subdivided(segments) => {
                (0.75 * f64::from(mesh.bend) / (segments * segments) as f64).min(most)
            }
            Self::Simplified(error) => 1.5 * f64::from(error),
        }
    }
}

/// The texture and the opacity of faces that let light through; `None` for opaque ones.
type Holes = Option<(u32, Opacity)>;

/// Triangles that have one kind of [`Holes`], with their texture coordinates.
#[derive(Default)]
struct Part {
    triangles: Vec<Triangle>,
    coordinates: Vec<[Vec2; 3]>,
}

/// A part with fewer triangles would leave most of a bundle's lanes empty, so it is pooled with the
/// like parts of all other instances.
const LEAST_UNPOOLED: usize = 8;

/// The triangles of the `wanted` instances but a crowd's.
pub fn casters(scene: &Scene, wanted: fn(&StaticInstance) -> bool) -> Vec<Group> {
    let (content, is_crowd) = (&scene.content, super::canopy::crowds(scene));
    let mut by_model = vec![Vec::new(); scene.props.shapes.len()];
    for instance in &content.instances {
        let model = instance.model as usize;
        let is_prop = !is_crowd[model] && content.architecture_of(instance.model).is_none();
        if is_prop && wanted(instance) && instance.stays_put(&scene.props.shapes[model]) {
            by_model[model].push(instance);
        }
    }
    let mut masks = BTreeMap::new();
    let mut shape = |key: Holes, part: &Part| {
        let Some((texture, opacity)) = key else {
            return Some(Shape::new(&part.triangles, PLAIN_ALBEDO));
        };
        let mask = masks.entry(key).or_insert_with(|| {
            let mask = Mask::new(&content.textures[texture as usize], opacity);
            (!mask.is_clear()).then(|| Arc::new(mask))
        });
        Some(Shape::masked(
            &part.triangles,
            Some((mask.as_ref()?, &part.coordinates)),
            PLAIN_ALBEDO,
        ))
    };
    let (mut groups, mut pools) = (Vec::new(), BTreeMap::<_, Part>::new());
    let models = scene.props.shapes.iter().zip(Proxy::all(scene)).zip(by_model);
    for ((mesh, proxy), instances) in models.filter(|(_, instances)| !instances.is_empty()) {
        let placements = instances.iter().map(|instance| {
            let transform = instance.transform();
            let origin = place(scene, transform.transform_point3(mesh.bounds().centre()));
            Affine3::from_mat3_translation((transform.matrix3 * scale(scene)).as_mat3(), origin)
        });
        for (key, part) in parts(scene, mesh, proxy) {
            if part.triangles.len() < LEAST_UNPOOLED {
                let pool = pools.entry(key).or_default();
                for placement in placements.clone() {
                    let placed =
                        |it: &Triangle| it.map(|corner| placement.transform_point3(corner));
                    pool.triangles.extend(part.triangles.iter().map(placed));
                    pool.coordinates.extend(&part.coordinates);
                }
            } else if let Some(shape) = shape(key, &part).map(Arc::new) {
                groups.extend(placements.clone().map(|it| Group::placed(shape.clone(), it)));
            }
        }
    }
    groups.extend(pools.into_iter().filter_map(|(key, pool)| Some(shape(key, &pool)?.into())));
    groups
}

/// A model's triangles, measured from its centre so that `f32` holds them well.
fn parts(scene: &Scene, mesh: &CurvedMesh, proxy: Proxy) -> BTreeMap<Holes, Part> {
    let faces = match proxy {
        Proxy::Subdivided(segments) => mesh.subdivided(segments),
        Proxy::Simplified(error) => mesh.simplified(error),
    };
    let (centre, mut parts) = (mesh.bounds().centre(), BTreeMap::<_, Part>::new());
    for Face { corners, material } in faces {
        let material = &scene.content.materials[material as usize];
        let key =
            (material.opacity != Opacity::Opaque).then_some((material.texture, material.opacity));
        let part = parts.entry(key).or_default();
        part.triangles.push(corners.map(|corner| (corner.position - centre).as_vec3()));
        part.coordinates.extend(key.map(|_| corners.map(|corner| corner.texture)));
    }
    parts
}
