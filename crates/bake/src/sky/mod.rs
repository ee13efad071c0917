//! Paints the whole sky as one image: the air, the sun or the moon, clouds and distant mountain ranges.
//!
//! It is painted in sRGB, from 0 to 255, as the fog is. Below the horizon, or below the foot of the
//! ranges, it is exactly the fog's colour, so ground that fades into it leaves no line.

mod clouds;
mod night;
mod ranges;

use clouds::Clouds;
use glam::{Vec3, Vec4Swizzles};
use night::Dusk;
use piste_scene::scene::{Atmosphere, Content, Sun};
use piste_scene::texture::{Image, Wrap, dome};
use ranges::Ranges;
use rayon::prelude::*;
use std::ops::{Add, Mul};

/// The sky image's cells a side. At the horizon a texel is about one pixel of the default frame.
pub const SKY_CELLS: usize = 1024;

pub fn paint(content: &Content) -> Image {
    let atmosphere = &content.atmosphere;
    let (air, clouds) = (Air::new(&content.sun, atmosphere), Clouds::new(atmosphere));
    // Water reaches the horizon, so nothing can show below it.
    let ranges = Ranges::new(&air, atmosphere, content.water.is_none());
    let coarse = CoarseSky::<_, 4>::new(|_, direction| clouds.background(direction, &air));
    let beyond = CoarseSky::<_, 2>::new(|[column, row], direction| {
        clouds.beyond(coarse.at(column, row).w, direction, &air)
    });
    Image::from_fn(SKY_CELLS, Wrap::Clamp, |column, row| {
        let direction = direction(column, row, SKY_CELLS);
        let mut colour = air.haze;
        if direction.y > 0.0 {
            let seed = atmosphere.seed.wrapping_shl(22) ^ (row * (SKY_CELLS + 1) + column) as u32;
            let star = air.dusk.as_ref().map_or(Vec3::ZERO, |dusk| dusk.star(seed, direction));
            let background = coarse.at(column, row) + star.extend(0.0);
            colour = clouds.over(background, || beyond.at(column, row), direction, &air);
        }
        let land = ranges.at(direction);
        let colour = colour * (1.0 - land.w) + land.xyz() + 0.5;
        [colour.z as u8, colour.y as u8, colour.x as u8, 255]
    })
}

#[inline(always)]
fn direction(column: usize, row: usize, cells: usize) -> Vec3 {
    dome::direction([column as i32 as f32 / cells as f32, row as i32 as f32 / cells as f32])
}

/// A smooth function of direction, interpolated from every `STEP`-th texel of the sky's image.
struct CoarseSky<T, const STEP: usize>(Vec<T>);

impl<T, const STEP: usize> CoarseSky<T, STEP>
where
    T: Copy + Default + Send + Add<Output = T> + Mul<f32, Output = T>,
{
    const SIDE: usize = SKY_CELLS / STEP + 1;

    /// `value` gets a texel at or near the upper half of the sky, and its direction.
    fn new(value: impl Fn([usize; 2], Vec3) -> T + Sync) -> Self {
        let mut values = vec![T::default(); Self::SIDE * Self::SIDE];
        values.par_chunks_mut(Self::SIDE).enumerate().for_each(|(row, values)| {
            for (column, out) in values.iter_mut().enumerate() {
                let direction = direction(column * STEP, row * STEP, SKY_CELLS);
                if direction.y > -0.03 {
                    *out =
                        value([column * STEP, row * STEP], direction.with_y(direction.y.max(0.0)));
                }
            }
        });
        Self(values)
    }

    /// At a texel of the sky's image above the horizon.
    #[inline]
    fn at(&self, column: usize, row: usize) -> T {
        let past = |at: usize| (at % STEP) as u8 as f32 / STEP as f32;
        let mix = |from: T, to: T, share: f32| from * (1.0 - share) + to * share;
        let near = &self.0[row / STEP * Self::SIDE + column / STEP..];
        let line = |first: usize| mix(near[first], near[first + 1], past(column));
        mix(line(0), line(Self::SIDE), past(row))
    }
}

/// The clear sky.
struct Air {
    haze: Vec3,
    zenith: Vec3,
    to_sun: Vec3,
    /// The sun's hue, as bright as can be shown, and paled as glare pales it.
    sunlight: Vec3,
    /// The sRGB factors on what is white by day, such as clouds and snow. They are 1 in daylight.
    dimming: Vec3,
    /// From 0 to 1: how plainly the disc of the sun or the moon shows.
    disc: f32,
    dusk: Option<Dusk>,
}

impl Air {
    fn new(sun: &Sun, atmosphere: &Atmosphere) -> Self {
        /// With this much light from the sun and the sky together, it is day.
        const DAYLIGHT: f32 = 0.7;
        let hue = sun.colour / sun.colour.max_element().max(1e-6);
        let light = (sun.colour + atmosphere.sky_light) / DAYLIGHT;
        let tinted = light.lerp(Vec3::ONE, fade(0.3, 1.0, light.max_element())).min(Vec3::ONE);
        Self {
            haze: atmosphere.haze.map(f32::from).into(),
            zenith: atmosphere.zenith.map(f32::from).into(),
            to_sun: sun.direction().as_vec3(),
            sunlight: hue.map(|linear| 255.0 * libm::powf(linear, 0.22)),
            dimming: tinted.map(|linear| libm::powf(linear, 0.6)),
            disc: fade(0.0, 0.05, sun.colour.max_element()),
            dusk: atmosphere.twilight.map(Dusk::new),
        }
    }

    /// A colour that clouds or snow have by day, as this light shows it in one direction.
    fn lit(&self, by_day: Vec3, direction: Vec3) -> Vec3 {
        let dimmed = by_day * self.dimming;
        self.dusk.as_ref().map_or(dimmed, |dusk| dusk.on_cloud(dimmed, direction))
    }

    /// The share of its daytime strength that the glow around the sun or the moon has.
    fn glare(&self) -> f32 {
        let is_moon = self.dusk.as_ref().is_some_and(|dusk| dusk.has_moon);
        self.disc * self.dimming.y.min(if is_moon { 0.22 } else { 1.0 })
    }

    /// The sun's glow: 1 towards the sun, and falling to 0 more quickly for a greater `focus`.
    fn glow(&self, direction: Vec3, focus: f32) -> f32 {
        let falloff = 1.0 + focus * (1.0 - direction.dot(self.to_sun));
        (falloff * falloff).recip()
    }

    /// The clear sky's colour, without the sun's disc.
    fn clear(&self, direction: Vec3) -> Vec3 {
        let low = (1.0 - direction.y) * (1.0 - direction.y);
        // Eased in, to avoid a Mach band where the gradient starts.
        let risen = 1.02 * direction.y / (direction.y + 0.02);
        let blue = self.haze.lerp(self.zenith, (1.0 - low * (0.35 + 0.65 * low * low)) * risen);
        let glow = 0.3 * self.glow(direction, 4.0) + 0.45 * self.glow(direction, 45.0);
        let sky = blue.lerp(self.sunlight, glow * fade(0.0, 0.12, direction.y) * self.glare());
        self.dusk.as_ref().map_or(sky, |dusk| dusk.over_clear_sky(sky, direction))
    }

    #[inline]
    fn with_sun(&self, sky: Vec3, direction: Vec3) -> Vec3 {
        if direction.dot(self.to_sun) < 0.94 {
            return sky;
        }
        let disc = fade(0.99968, 0.99984, direction.dot(self.to_sun));
        let halo = 1.3 * self.glow(direction, 420.0) * self.glare();
        let shine = (disc * self.disc + halo).min(1.0) * fade(0.0, 0.03, direction.y);
        sky.lerp(self.sunlight.lerp(Vec3::splat(255.0), 0.3 + 0.7 * disc), shine)
    }
}

/// Smoothstep, at the sky's precision.
#[inline(always)]
fn fade(from: f32, to: f32, at: f32) -> f32 {
    let t = ((at - from) * (to - from).recip()).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
