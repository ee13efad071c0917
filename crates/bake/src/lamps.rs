//! Bakes lamps: their light on the ground's texels, and a shadow map for everything else.

use crate::{LightQuality, Occluders, Receiver, Tracer};
use glam::{DVec3, Vec3, Vec3Swizzles};
use piste_scene::bezier::{Aabb, Ray};
use piste_scene::progress::{Meter, Progress};
use piste_scene::scene::{Content, Emitter, Heightfield, Scene, ShadowMap};
use rayon::prelude::*;

/// A lamp goes into the lightmaps only if its radius spans so many of a heightmap's texels.
const LEAST_TEXELS: f64 = 6.0;

/// All shadow maps together have about this many texels, unless each is as small as it can be.
const SHADOW_TEXELS: usize = 1 << 20;
const LEAST_SHADOW_CELLS: usize = 32;

/// The steps that a lamp's ray may take on average, in a draft.
const STEPS_A_RAY: u64 = 64;

/// Some of the lamps that go into the lightmaps.
pub struct Lamps<'a>(Vec<Emitter>, Tracer<'a>);

impl<'a> Lamps<'a> {
    pub fn of(occluders: &'a Occluders<'a>) -> Self {
        let content = occluders.content();
        let lamps = content.baked_lamps().map(|lamp| lamp.emitter());
        let lamps = Vec::from_iter(lamps.filter(|lamp| fits_lightmaps(content, lamp)));
        let tracer = tracer(&lamps, occluders);
        Self(lamps, tracer)
    }

    /// Those that may reach into a box.
    pub fn near(&self, bounds: &Aabb) -> Self {
        Self(self.0.iter().copied().filter(|lamp| reaches(lamp, bounds)).collect(), self.1)
    }

    /// For each row of a lightmap that is stretched over `area`, those that may reach it.
    pub fn by_row(&self, area: Aabb, cells: usize) -> Vec<Self> {
        let row = |row: usize| {
            let z = area.min.z + area.size().z * row as f64 / cells as f64;
            self.near(&Aabb { min: area.min.with_z(z), max: area.max.with_z(z) })
        };
        (0..=cells).map(row).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Their linear light on a point with this normal. Its shadows are found from a `receiver` just
    /// above it, which is asked for only if a lamp reaches it.
    #[inline]
    pub fn light(&self, (point, normal): (DVec3, DVec3), receiver: impl Fn() -> Receiver) -> Vec3 {
        let shares = self.0.iter().map(|lamp| (lamp, lamp.share(point, normal)));
        let lit = shares.filter(|it| it.1 > 0.0);
        lit.map(|(lamp, share)| lamp.colour * share * visibility(lamp, &receiver(), &self.1)).sum()
    }
}

/// A tracer that gives up on costly rays, if those around these lamps cost too much. The rays of a
/// shadow map stand for those of the ground, which run the other way.
fn tracer<'a>(lamps: &[Emitter], occluders: &'a Occluders<'a>) -> Tracer<'a> {
    const CELLS: usize = 63;
    let each = (CELLS + 1) * (CELLS + 1);
    let rays = lamps.len() * each;
    Tracer::within(occluders, STEPS_A_RAY * rays as u64, rays, |tracer, index| {
        let lamp = &lamps[index / each];
        tracer.distance_to_object(&ray(lamp, CELLS, index % each), lamp.radius);
        1.0
    })
}

/// The ray of one texel of a lamp's shadow map.
fn ray(lamp: &Emitter, cells: usize, texel: usize) -> Ray {
    let at = [texel % (cells + 1), texel / (cells + 1)].map(|at| at as f32 / cells as f32);
    let direction = ShadowMap::direction(at).as_dvec3();
    Ray { origin: lamp.position + direction * housing(lamp), direction }
}

fn reaches(lamp: &Emitter, bounds: &Aabb) -> bool {
    bounds.distance_to(lamp.bounds.0) < lamp.bounds.1
}

fn fits_lightmaps(content: &Content, lamp: &Emitter) -> bool {
    let mut under = content.heightfields.iter().filter(|it| reaches(lamp, &it.bounds()));
    under.all(|Heightfield { map, .. }| {
        lamp.radius >= LEAST_TEXELS * map.extent().max_element() / map.lightmap_cells() as f64
    })
}

/// What lies this near a lamp casts no shadow, since a model often has its lamp inside a bulb.
fn housing(lamp: &Emitter) -> f64 {
    (0.03 * lamp.radius).min(0.3)
}

/// The share of four points of a texel that see a lamp.
fn visibility(lamp: &Emitter, at: &Receiver, tracer: &Tracer) -> f32 {
    let (across, down) = at.normal.any_orthonormal_pair();
    let seen = [[-3.0, -1.0], [1.0, -3.0], [3.0, 1.0], [-1.0, 3.0]].map(|[x, y]| {
        let origin = at.position + (across * x + down * y + at.normal * 0.5) * (at.spacing / 8.0);
        let (direction, distance) = (lamp.position - origin).normalize_and_length();
        let (ray, reach) = (Ray { origin, direction }, distance - housing(lamp));
        let is_hidden = tracer.meets_object(&ray, reach)
            || distance_to_hill(tracer.occluders.content(), &ray, reach).is_some();
        f32::from(!is_hidden)
    });
    seen.iter().sum::<f32>() / 4.0
}

/// Where a ray first passes under a heightfield. It steps over the heights themselves, since the
/// triangles that cast the sun's shadows are coarse enough to bury a lamp.
fn distance_to_hill(content: &Content, ray: &Ray, reach: f64) -> Option<f64> {
    const MAX_STEPS: f64 = 48.0;
    let hits = content.heightfields.iter().filter_map(|Heightfield { map, offset, .. }| {
        // The true surface is a spline, which sags a little under these triangles.
        let (cell, origin) = (map.cell.min_element(), ray.origin - *offset);
        let slack = (0.04 * cell).min(0.02 * reach);
        let steps = (2.0 * reach / cell).ceil().clamp(4.0, MAX_STEPS);
        let is_under = |&distance: &f64| {
            let point = origin + ray.direction * distance;
            let is_on_map = point.xz().clamp(glam::DVec2::ZERO, map.extent()) == point.xz();
            is_on_map && point.y + slack < map.height_at(point.xz())
        };
        (1..steps as u32).map(|step| reach * f64::from(step) / steps).find(is_under)
    });
    hits.filter(|_| reach > 0.0).reduce(f64::min)
}

/// One for each baked lamp.
pub fn shadow_maps(
    scene: &Scene,
    occluders: &Occluders,
    progress: &(dyn Fn(Progress) + Sync),
) -> Vec<ShadowMap> {
    let lamps = Vec::from_iter(scene.content.baked_lamps().map(|lamp| lamp.emitter()));
    if lamps.is_empty() {
        return Vec::new();
    }
    let meter = Meter::start("casting lamps' shadows", lamps.len(), progress);
    // A prop that plays would move in and out of the shadow of its own rest pose.
    let still = scene
        .content
        .instances
        .iter()
        .any(|it| it.play.is_some())
        .then(|| Occluders::new(scene, |it| it.play.is_none(), LightQuality::Draft));
    let tracer = tracer(&lamps, still.as_ref().unwrap_or(occluders));
    let cells =
        (SHADOW_TEXELS / lamps.len()).isqrt().clamp(LEAST_SHADOW_CELLS, ShadowMap::MAX_CELLS);
    let maps = lamps.par_iter().map(|lamp| shadow_map(lamp, cells, &tracer));
    maps.inspect(|_| meter.step()).collect()
}

fn shadow_map(lamp: &Emitter, cells: usize, tracer: &Tracer) -> ShadowMap {
    let (content, near) = (tracer.occluders.content(), housing(lamp));
    let is_in_lightmaps = fits_lightmaps(content, lamp);
    let distances = (0..(cells + 1) * (cells + 1)).into_par_iter().map(|index| {
        let ray = ray(lamp, cells, index);
        let reach = tracer.distance_to_object(&ray, lamp.radius).unwrap_or(lamp.radius);
        // Ground that reads this map is drawn at many levels, and would shadow itself.
        let hill = is_in_lightmaps.then(|| distance_to_hill(content, &ray, reach)).flatten();
        ((near + hill.unwrap_or(reach)) / lamp.radius * f64::from(u16::MAX)) as u16
    });
    ShadowMap { cells, distances: distances.collect(), is_in_lightmaps }
}
