//! Visibility queries for the bake: sun shadows, ambient occlusion and one bounce of sunlight.

use super::LightQuality;
use super::gathered::Gathered;
use super::occluders::{Casters, Occluders, place, scale};
use super::thrift::Thrift;
use super::trace::{Area, Beam, Steps};
use glam::{DVec3, Vec3};
use piste_scene::bezier::Ray;
use std::cell::LazyCell;

/// A point to be lit.
#[derive(Clone, Copy, Debug)]
pub struct Receiver {
    /// Already offset from its own surface's triangles, against self-shadowing.
    pub position: DVec3,
    /// Of unit length.
    pub normal: DVec3,
    /// Metres to the next texel: shadows are averaged over about this width.
    pub spacing: f64,
}

/// A parallelogram that the sun may light: its centre, and its half-axes.
pub type Parallelogram = (DVec3, [DVec3; 2]);

/// The most parts that [`Tracer::sun_on_parts`] takes.
pub const MAX_PARTS: usize = 9;

/// Casts rays at the occluders, as sparingly as one stage of the bake has to.
#[derive(Clone, Copy)]
pub struct Tracer<'a> {
    pub occluders: &'a Occluders<'a>,
    pub thrift: Thrift,
    /// Directions above the horizon, each with the solid angle that it stands for.
    to_sky: &'a [(Vec3, f32)],
}

impl<'a> Tracer<'a> {
    pub fn new(occluders: &'a Occluders<'a>, thrift: Thrift) -> Self {
        Self { occluders, thrift, to_sky: occluders.to_sky(thrift.directions) }
    }

    /// A tracer for a stage with `count` items, as in [`Thrift::within`]. Only a draft is sparing.
    pub fn within(
        occluders: &'a Occluders<'a>,
        allowance: u64,
        count: usize,
        trial: impl Fn(Self, usize) -> f32,
    ) -> Self {
        let trial = |thrift, index| trial(Self::new(occluders, thrift), index);
        let thrift = match occluders.quality() {
            LightQuality::Draft => Thrift::within(allowance, count, &trial),
            LightQuality::Full => Thrift::NONE,
        };
        Self::new(occluders, thrift)
    }

    /// The same, but with at least so many directions of the sky.
    pub fn with_directions(self, least: usize) -> Self {
        let directions = self.thrift.directions.max(least);
        Self::new(self.occluders, Thrift { directions, ..self.thrift })
    }

    /// Whether a ray along a unit direction hits anything. The cheapest query.
    pub fn blocked(&self, origin: DVec3, direction: DVec3, casters: Casters) -> bool {
        self.blocks(place(self.occluders.scene, origin), direction.as_vec3(), casters)
    }

    /// Whether any of the [`Casters::Objects`] lies on a ray, within `reach` metres.
    pub fn meets_object(&self, ray: &Ray, reach: f64) -> bool {
        let (scene, objects) = (self.occluders.scene, &self.occluders.trees(Casters::Objects)[0]);
        let ray = [place(scene, ray.origin), ray.direction.as_vec3()];
        objects.blocks_within(ray, (reach * scale(scene)) as f32, &mut self.steps())
    }

    /// Metres along a ray to the first of the [`Casters::Objects`], if that is within `reach`.
    pub fn distance_to_object(&self, ray: &Ray, reach: f64) -> Option<f64> {
        let (scene, objects) = (self.occluders.scene, &self.occluders.trees(Casters::Objects)[0]);
        let ray = [place(scene, ray.origin), ray.direction.as_vec3()];
        let hit = objects.hit(ray, (reach * scale(scene)) as f32, &mut self.steps())?;
        Some(f64::from(hit.distance) / scale(scene))
    }

    /// [`Exposure::sun`](crate::Exposure::sun) on a model. A sparing draft casts only a few of the
    /// beam's rays, since among thin or piled faces a beam costs as much as all 16.
    pub fn sun(&self, at: &Receiver) -> f32 {
        if !self.thrift.is_sparing() {
            return self.sun_by_beams(at, Casters::All, 1);
        }
        // Those that start nearest to the middle come first.
        let rays = &[5, 10, 7, 8][..(self.thrift.directions / 16).max(1)];
        let (from, to_sun) = (self.area_around(at), self.occluders.to_sun[0]);
        let lit = rays.iter().filter(|&&ray| !self.blocks(from.origin(ray), to_sun, Casters::All));
        lit.count() as f32 / rays.len() as f32
    }

    /// [`Exposure::sun`](crate::Exposure::sun), anti-aliased, from every `stride`-th point of the sun's disc.
    pub fn sun_by_beams(&self, at: &Receiver, casters: Casters, stride: usize) -> f32 {
        let from = self.area_around(at);
        let to_sun = self.occluders.to_sun.iter().step_by(stride);
        let lit = to_sun.clone().map(|&direction| {
            let (beam, steps) = (Beam { from, direction }, &mut self.steps());
            let trees = self.occluders.trees(casters).iter();
            trees.fold(0, |shaded, tree| shaded | tree.shade(&beam, steps)).count_zeros()
        });
        lit.sum::<u32>() as f32 / (u16::BITS as usize * to_sun.len()) as f32
    }

    /// [`Exposure::sun`](crate::Exposure::sun) on each of the `count` parts of a whole, from every `stride`-th point of the
    /// sun's disc. Most wholes are all lit or all shaded, and then no `part` is asked for.
    pub fn sun_on_parts(
        &self,
        whole: Parallelogram,
        (count, part): (usize, &dyn Fn(usize) -> Parallelogram),
        stride: usize,
    ) -> [f32; MAX_PARTS] {
        let parts = LazyCell::new(|| {
            let mut parts = [Area::default(); MAX_PARTS];
            (0..count).for_each(|index| parts[index] = self.area(part(index)));
            parts
        });
        let (from, to_sun) = (self.area(whole), self.occluders.to_sun.iter().step_by(stride));
        let (each, mut lit) = ((u16::BITS as usize * to_sun.len()) as f32, [0; MAX_PARTS]);
        for &direction in to_sun {
            let (beam, mut shaded) = (Beam { from, direction }, [0; MAX_PARTS]);
            for tree in self.occluders.trees(Casters::All) {
                tree.shade_parts(&beam, || &parts[..count], &mut shaded, self.thrift.patience);
            }
            lit.iter_mut().zip(shaded).for_each(|(lit, shaded)| *lit += shaded.count_zeros());
        }
        lit.map(|lit| lit as f32 / each)
    }

    /// The unoccluded fraction of the sky that a point faces. It costs some dozens of rays.
    pub fn openness(&self, at: &Receiver, casters: Casters) -> f32 {
        let (origin, normal) = (place(self.occluders.scene, at.position), at.normal.as_vec3());
        let rays = self.to_sky.iter().map(|&ray| self.look(origin, normal, ray, casters));
        rays.sum::<Gathered>().openness()
    }

    /// Samples every `shares`-th direction from `share` on, so that neighbours can split the work.
    pub fn gather(
        &self,
        position: DVec3,
        normal: DVec3,
        mut share: usize,
        shares: usize,
    ) -> Gathered {
        let (origin, normal) = (place(self.occluders.scene, position), normal.as_vec3());
        let mut sum = Gathered::default();
        while let Some(&(upwards, angle)) = self.to_sky.get(share) {
            sum = sum
                + match self.occluders.quality() {
                    LightQuality::Draft => {
                        self.look(origin, normal, (upwards, angle), Casters::All)
                    }
                    LightQuality::Full => {
                        self.trace(origin, normal, (upwards, angle))
                            + self.trace(origin, normal, (-upwards, angle))
                    }
                };
            share += shares;
        }
        sum
    }

    /// Whether the sky shows in one direction.
    #[inline(always)]
    fn look(&self, origin: Vec3, normal: Vec3, ray: (Vec3, f32), casters: Casters) -> Gathered {
        let weight = normal.dot(ray.0).max(0.0) * ray.1;
        let open = weight > 0.0 && !self.blocks(origin, ray.0, casters);
        let open = if open { weight } else { 0.0 };
        Gathered { open, above_horizon: weight, reflected: Vec3::ZERO, all: weight }
    }

    /// Like [`Self::look`], but a ray that hits a surface gathers the sunlight that it reflects.
    fn trace(&self, origin: Vec3, normal: Vec3, (direction, angle): (Vec3, f32)) -> Gathered {
        let all = normal.dot(direction) * angle;
        if all <= 0.0 {
            return Gathered::default();
        }
        let above_horizon = if direction.y > 0.0 { all } else { 0.0 };
        let hits = self
            .occluders
            .trees(Casters::All)
            .iter()
            .filter_map(|tree| tree.hit([origin, direction], f32::MAX, &mut self.steps()));
        let Some(hit) = hits.min_by(|a, b| a.distance.total_cmp(&b.distance)) else {
            return Gathered { open: above_horizon, above_horizon, reflected: Vec3::ZERO, all };
        };
        let facing = hit.normal.as_dvec3().normalize_or_zero().as_vec3();
        let facing = if facing.dot(direction) > 0.0 { -facing } else { facing };
        let point = origin + direction * hit.distance + facing * 4e-6;
        let direct = self.occluders.light.direct(1.0, facing.as_dvec3());
        let lit = direct != Vec3::ZERO
            && !self.blocks(point, self.occluders.light.to_sun.as_vec3(), Casters::All);
        let reflected = if lit { direct * hit.albedo * all } else { Vec3::ZERO };
        Gathered { open: 0.0, above_horizon, reflected, all }
    }

    #[inline(always)]
    fn blocks(&self, origin: Vec3, direction: Vec3, casters: Casters) -> bool {
        let steps = &mut self.steps();
        self.occluders.trees(casters).iter().any(|tree| tree.blocks(origin, direction, steps))
    }

    #[inline]
    fn steps(&self) -> Steps {
        Steps::at_most(self.thrift.patience)
    }

    #[inline]
    fn area_around(&self, at: &Receiver) -> Area {
        let (across, down) = at.normal.any_orthonormal_pair();
        self.area((at.position, [across * (at.spacing / 2.0), down * (at.spacing / 2.0)]))
    }

    #[inline]
    fn area(&self, (centre, [across, down]): Parallelogram) -> Area {
        let (scene, scale) = (self.occluders.scene, scale(self.occluders.scene));
        Area {
            centre: place(scene, centre),
            arms: [(across * scale).as_vec3(), (down * scale).as_vec3()],
        }
    }
}
