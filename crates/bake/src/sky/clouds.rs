//! Paints clouds over the sky gradient.
//!
//! There are two layers of noise: cirrus (`streaks`), and cumulus (`heaps`), which is lit by how
//! much its density falls towards the sun.

use super::{Air, fade};
use glam::{DVec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};
use piste_scene::noise::Noise;
use piste_scene::scene::Atmosphere;

/// Below this density, even the detail noise cannot make a cloud.
const THINNEST: f32 = -0.24;
/// The sines of the elevations between which clouds come out of the haze.
const HAZE: [f32; 2] = [0.015, 0.2];

pub struct Clouds {
    cover: f32,
    heaps: Noise,
    billows: Noise,
    streaks: Noise,
}

impl Clouds {
    pub fn new(atmosphere: &Atmosphere) -> Self {
        let seed = |part: u32| atmosphere.seed.wrapping_mul(8).wrapping_add(part);
        Self {
            cover: atmosphere.clouds.clamp(0.0, 1.0),
            heaps: Noise::new(seed(0), 1.7, 2),
            billows: Noise::new(seed(1), 0.36, 4),
            streaks: Noise::new(seed(2), 1.0, 4),
        }
    }

    /// The low-frequency part: the sky with its cirrus, and in `w` the density of the cumulus.
    pub fn background(&self, direction: Vec3, air: &Air) -> Vec4 {
        let sky = air.clear(direction);
        let streak = self.streak(direction) * through_haze(direction);
        sky.lerp(white(air, direction).max(sky), streak).extend(self.heap(on_sheet(direction)))
    }

    /// The density of the cumulus a little nearer to the light, where its own is about `broad`.
    pub fn beyond(&self, broad: f32, direction: Vec3, air: &Air) -> f32 {
        if self.cover == 0.0 || broad < THINNEST {
            return broad;
        }
        // Light comes from the sun's side, and from above, which on the sheet is inwards.
        let place = on_sheet(direction);
        let towards = (on_sheet(air.to_sun) - place).normalize_or_zero() * 0.05 - place * 0.035;
        self.heap(place + towards * 1.5) + 0.3 * self.billows.at(place + towards * 0.6) as f32
    }

    #[inline]
    pub fn over(
        &self,
        background: Vec4,
        beyond: impl Fn() -> f32,
        direction: Vec3,
        air: &Air,
    ) -> Vec3 {
        let (sky, broad) = (air.with_sun(background.xyz(), direction), background.w);
        if self.cover == 0.0 || broad < THINNEST || direction.y < HAZE[0] {
            return sky;
        }
        let depth = broad + 0.3 * self.billows.at(on_sheet(direction)) as f32;
        if depth <= 0.0 {
            return sky;
        }
        let shade = fade(-0.25, 0.45, 1.3 * (beyond() - depth) + 0.55 * depth - 0.1);
        let underside = air.haze.lerp(air.zenith, 0.2).lerp(air.dimming * 170.0, 0.3);
        let cloud = white(air, direction).lerp(underside, shade * 0.9);
        let cloud = cloud.lerp(Vec3::splat(255.0), air.glow(direction, 90.0) * air.glare());
        sky.lerp(cloud, fade(0.0, 0.2, depth) * through_haze(direction) * 0.97)
    }

    /// The density of the cumulus, which is above 0 inside a cloud.
    fn heap(&self, place: DVec2) -> f32 {
        let from_half = 2.0 * self.cover - 1.0;
        self.heaps.at(place) as f32 + from_half * (0.6 + 0.4 * from_half * from_half)
    }

    /// How much of the sky the cirrus hides.
    fn streak(&self, direction: Vec3) -> f32 {
        let place = on_sheet(direction);
        let drawn_out =
            DVec2::new(place.dot(DVec2::new(0.22, 0.12)), place.dot(DVec2::new(-0.6, 1.1)));
        fade(0.0, 0.9, self.streaks.at(drawn_out) as f32) * self.cover.min(0.3)
    }
}

fn white(air: &Air, direction: Vec3) -> Vec3 {
    air.lit(air.sunlight.lerp(Vec3::splat(255.0), 0.6) * 0.985, direction)
}

fn through_haze(direction: Vec3) -> f32 {
    fade(HAZE[0], HAZE[1], direction.y)
}

/// Where a direction meets a sheet at height 1 that curves down to the horizon.
fn on_sheet(direction: Vec3) -> DVec2 {
    (direction.xz() * (1.2 / (direction.y.max(0.0) + 0.2))).as_dvec2()
}
