//! A rider in; the strips of the figure and of its shadow out.
//!
//! Both go in the blended pass, a little nearer than they are. They stand on the true surface, and
//! a coarse mesh of it would otherwise swallow the board.

use super::shadow::Shadow;
use super::{Placement, Point, Sheet, Source};
use crate::generate::rider::{self, Limb, PARTS, Part};
use crate::lod::Level;
use crate::mesh::{Dress, Mapping, Mesh, Pass, triangles};
use crate::scene::{Lighting, Rider, Scene, Shape};
use crate::texture::Tile;
use glam::{DVec3, Vec2};

/// For each stage, the metres that an edge may stray, and the cells across the shadow.
const STAGES: [(f32, usize); 6] =
    [(1.0, 2), (0.05, 5), (0.025, 8), (0.012, 12), (0.006, 14), (0.002, 24)];

/// The share of its depth by which the figure counts as nearer.
const BIAS: f32 = 0.08;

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
    /// For the view that has no blended pass.
    pub opaque: bool,
}

impl RiderStock {
    pub fn new(rider: &Rider) -> Self {
        let shapes: Vec<_> = rider::models().map(|model| Shape::new(&model)).collect();
        let parts = |stray| shapes.iter().zip(&PARTS).map(move |(at, part)| cut(at, part, stray));
        let sheets: Vec<Vec<_>> = STAGES.iter().map(|stage| parts(stage.0).collect()).collect();
        let count = |(sheets, (_, cells)): (&Vec<Sheet>, (f32, usize))| {
            let of_limb = |limb: &Limb| triangles(&sheets[limb.kind as usize].steps).count();
            (rider::limbs(rider).iter().map(of_limb).sum::<usize>() + Shadow::triangles(cells))
                as u32
        };
        Self { triangles: sheets.iter().zip(STAGES).map(count).collect(), sheets }
    }

    /// Appends the rider to a mesh.
    pub fn cut(&self, rider: &Rider, outfit: Outfit, mesh: &mut Mesh) {
        let Outfit { scene, lighting, texture, stage, opaque } = outfit;
        let (limbs, to_sun) = (rider::limbs(rider), scene.content.sun.direction());
        let sun = sunlit(scene, rider, to_sun);
        let dress = |tile, pass| Dress {
            texture: Mapping { tile: texture, per_metre: 0.0 },
            light: Mapping { tile, per_metre: 0.0 },
            pass,
            ..Dress::default()
        };
        for limb in &limbs {
            let rotation = limb.transform.to_scale_rotation_translation().1.as_quat();
            let exposure = Vec2::new(sun, 1.0);
            let sheet = &self.sheets[stage][limb.kind as usize];
            Placement::new(limb.transform, rotation, &scene.grid, to_sun, exposure).place(
                sheet.points.iter().copied(),
                &sheet.steps,
                mesh,
            );
            let pass = if opaque { Pass::Opaque } else { Pass::Blended { bias: BIAS } };
            mesh.end_batch(dress(lighting.props.ramp, pass));
        }
        if let Some(shadow) = Shadow::new(scene, rider, &limbs, sun) {
            shadow.cut(STAGES[stage].1, mesh);
            mesh.end_batch(dress(lighting.props.shade, Pass::Blended { bias: BIAS * 0.9 }));
        }
    }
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
