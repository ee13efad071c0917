//! A rider in; the strips of the figure, its spray and its shadow out.
//!
//! They stand on the true surface, and a coarse mesh of it would swallow the board. So both count
//! as a little nearer than they are, the figure more so, which also keeps it over its shadow.

use super::shadow::Shadow;
use super::{Placement, Point, Sheet, Source, spray};
use crate::generate::rider::{self, Limb, PARTS, Part};
use crate::lod::Level;
use crate::mesh::{Dress, Mapping, Mesh, Pass, triangles};
use crate::scene::{Lighting, Rider, Scene, Shape};
use crate::texture::Tile;
use glam::{DAffine3, DVec3, Quat, Vec2, Vec3};

/// For each stage: the metres that an edge may stray, the cells across the shadow, and the flakes.
const STAGES: [(f32, usize, usize); 6] = [
    (1.0, 2, 0),
    (0.05, 5, 30),
    (0.025, 8, 80),
    (0.012, 12, 200),
    (0.006, 14, 300),
    (0.002, 24, 400),
];

/// How much nearer the figure counts: so many of its metres, up to this share of its distance.
const NEARER: f64 = 0.4;
const MOST_NEARER: f64 = 0.1;

/// Heights on the figure from which the sun is looked for, in its own metres.
const SUN_SAMPLES: [f64; 6] = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5];

/// The figure's parts, cut once at each of a few stages of detail.
pub struct RiderStock {
    /// By stage and part.
    sheets: Vec<Vec<Sheet>>,
    /// The most triangles of each stage, shadow and all.
    pub triangles: Vec<u32>,
}

/// What a rider is drawn with.
#[derive(Clone, Copy)]
pub struct Outfit<'a> {
    pub scene: &'a Scene,
    pub lighting: &'a Lighting,
    pub texture: Tile,
    pub stage: usize,
    /// What the figure is drawn towards; absent where depths must be true.
    pub eye: Option<DVec3>,
}

impl RiderStock {
    pub fn new(rider: &Rider) -> Self {
        let shapes: Vec<_> = rider::models().map(|model| Shape::new(&model)).collect();
        let parts = |stray| shapes.iter().zip(&PARTS).map(move |(at, part)| cut(at, part, stray));
        let sheets: Vec<Vec<_>> = STAGES.iter().map(|stage| parts(stage.0).collect()).collect();
        let limbs = rider::limbs(rider);
        let count = |(sheets, (_, cells, flakes)): (&Vec<Sheet>, (f32, usize, usize))| {
            let of_limb = |limb: &Limb| triangles(&sheets[limb.kind as usize].steps).count();
            (limbs.iter().map(of_limb).sum::<usize>() + Shadow::triangles(cells) + flakes) as u32
        };
        Self { triangles: sheets.iter().zip(STAGES).map(count).collect(), sheets }
    }

    /// Appends the rider to a mesh.
    pub fn cut(&self, rider: &Rider, outfit: Outfit, mesh: &mut Mesh) {
        let Outfit { scene, lighting, texture, stage, eye } = outfit;
        let (limbs, to_sun) = (rider::limbs(rider), scene.content.sun.direction());
        let (sun, (_, cells, flakes)) = (sunlit(scene, rider, to_sun), STAGES[stage]);
        let (share, nearer) = eye.map_or((0.0, DAffine3::IDENTITY), |eye| towards(eye, rider));
        let dress = Dress {
            texture: Mapping { tile: texture, per_metre: 0.0 },
            light: Mapping { tile: lighting.props.ramp, per_metre: 0.0 },
            ..Dress::default()
        };
        let mut place = |sheet: &Sheet, transform: DAffine3, rotation: Quat, dress| {
            let exposure = Vec2::new(sun, 1.0);
            let placement =
                Placement::new(nearer * transform, rotation, &scene.grid, to_sun, exposure);
            placement.place(sheet.points.iter().copied(), &sheet.steps, mesh);
            mesh.end_batch(dress);
        };
        for Limb { kind, transform } in &limbs {
            let rotation = transform.to_scale_rotation_translation().1.as_quat();
            place(&self.sheets[stage][*kind as usize], *transform, rotation, dress);
        }
        if rider.spray > 0.01 {
            // Flakes tumble, so all of them catch the sun.
            let sunward = Quat::from_rotation_arc(
                Vec3::Y,
                (to_sun + DVec3::Y).normalize_or(DVec3::Y).as_vec3(),
            );
            let dress = Dress { two_sided: true, ..dress };
            place(&spray::cut(rider, flakes), rider.transform(), sunward, dress);
        }
        if let Some(shadow) = eye.and_then(|_| Shadow::new(scene, rider, &limbs, sun)) {
            shadow.cut(cells, mesh);
            let light = Mapping { tile: lighting.props.shade, per_metre: 0.0 };
            mesh.end_batch(Dress {
                light,
                pass: Pass::Blended { bias: 0.9 * share as f32 },
                ..dress
            });
        }
    }
}

/// Shrinks the figure towards the eye, which changes its depth and not its picture; and by what share.
fn towards(eye: DVec3, rider: &Rider) -> (f64, DAffine3) {
    let share = (NEARER * rider.scale / eye.distance(rider.position)).min(MOST_NEARER);
    (
        share,
        DAffine3::from_translation(eye * share) * DAffine3::from_scale(DVec3::splat(1.0 - share)),
    )
}

fn cut(shape: &Shape, part: &Part, stray: f32) -> Sheet {
    let source = Source { shape, cluster: &shape.clusters[0], light: &[] };
    let mut sheet = Sheet::default();
    sheet.begin(source.cluster);
    let level = |bend: f32| Level::exactly(Level::new((0.75 * bend / stray).sqrt(), true).segments);
    shape.facets.iter().for_each(|facet| sheet.add_mixed(&source, facet, facet.bends.map(level)));
    for Point { position, normal, .. } in &mut sheet.points {
        *position *= part.stretch();
        *normal = (*normal / part.stretch().as_vec3()).normalize_or_zero();
    }
    sheet
}

/// The share of the figure that the sun reaches.
fn sunlit(scene: &Scene, rider: &Rider, to_sun: DVec3) -> f32 {
    let lit = SUN_SAMPLES.into_iter().filter(|&height| {
        let origin = rider.transform().transform_point3(DVec3::new(0.0, height, height - 0.9));
        scene.ray(origin.into(), to_sun.into()).is_none()
    });
    lit.count() as f32 / SUN_SAMPLES.len() as f32
}
