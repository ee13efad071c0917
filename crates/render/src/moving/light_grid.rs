//! A light grid, as in Quake III: the visibility of the sun and the sky at any point.
//!
//! Moving things take the same shadows as the ground beneath them. Lightmaps cannot give those,
//! since they also hold the ground's colours. So each point of a lattice casts a ray to the sun and
//! one to the zenith when it is first needed, and an instance blends the eight around it.

use glam::{DVec3, IVec3, Vec2};
use piste_scene::scene::{Cast, Object, Scene};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The cache is direct-mapped. A point's light depends on the point alone, so what has been
/// evicted, and by which thread, changes no pixel.
const ENTRIES_LOG2: u32 = 17;
/// An entry packs 20 bits of each coordinate above these flags.
const FILLED: u64 = 4;
const SEES_SKY: u64 = 2;
const SEES_SUN: u64 = 1;

pub struct LightGrid {
    /// Metres between points: a person's size, unless the scene is very small or very large.
    spacing: f64,
    to_sun: DVec3,
    /// Empty until something moves.
    entries: Vec<AtomicU64>,
}

impl LightGrid {
    pub fn new(scene: &Scene) -> Self {
        let spacing =
            (scene.bounds.size().length() / 128.0).min(2.0).max(256.0 * scene.grid.step());
        Self { spacing, to_sun: scene.content.sun.direction(), entries: Vec::new() }
    }

    pub fn allocate(&mut self) {
        self.entries.resize_with(1 << ENTRIES_LOG2, AtomicU64::default);
    }

    /// The share of the sun, and of the sky, that nothing hides.
    pub fn exposure(&self, scene: &Scene, point: DVec3) -> Vec2 {
        let at = (point - scene.bounds.min) / self.spacing;
        let (first, within) = (at.floor().as_ivec3(), (at - at.floor()).as_vec3());
        let corner = |x, y, z| {
            let seen = self.seen_from(scene, first.wrapping_add(IVec3::new(x, y, z)));
            Vec2::new(f32::from(seen & SEES_SUN != 0), if seen & SEES_SKY != 0 { 1.0 } else { 0.5 })
        };
        let row = |y, z| corner(0, y, z).lerp(corner(1, y, z), within.x);
        let layer = |y| row(y, 0).lerp(row(y, 1), within.z);
        layer(0).lerp(layer(1), within.y)
    }

    fn seen_from(&self, scene: &Scene, point: IVec3) -> u64 {
        let key =
            point.to_array().iter().fold(0, |key, &at| key << 20 | u64::from(at as u32 & 0xF_FFFF));
        let entry = &self.entries
            [(key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - ENTRIES_LOG2)) as usize];
        let known = entry.load(Relaxed);
        if known >> 3 == key && known & FILLED != 0 {
            return known;
        }
        let found = key << 3
            | FILLED
            | self.trace(scene, scene.bounds.min + point.as_dvec3() * self.spacing);
        entry.store(found, Relaxed);
        found
    }

    fn trace(&self, scene: &Scene, point: DVec3) -> u64 {
        // A point under the ground is lifted to just above it.
        let mut down =
            Cast::ray((point + DVec3::Y * (2.0 * self.spacing)).into(), [0.0, -1.0, 0.0]);
        down.reach = 2.25 * self.spacing;
        let ground = scene.cast(down, |it| it == Object::Ground);
        let origin = ground
            .map_or(point, |hit| DVec3::from(hit.position) + DVec3::Y * (0.25 * self.spacing));
        let sees =
            |direction: DVec3| u64::from(scene.ray(origin.into(), direction.into()).is_none());
        SEES_SUN * sees(self.to_sun) + SEES_SKY * sees(DVec3::Y)
    }
}
