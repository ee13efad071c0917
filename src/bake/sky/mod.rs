//! A sun and an atmosphere in, the whole sky out as one image: air, sun, clouds and far ranges.
//!
//! It is painted in sRGB, from 0 to 255, as the fog is. At and below the horizon it is exactly the
//! fog's colour, so ground that fades into it leaves no line.

mod clouds;
mod ranges;

use crate::generate::noise::smoothstep;
use crate::scene::{Atmosphere, Sun};
use crate::texture::{Image, Wrap, dome};
use clouds::Clouds;
use glam::{Vec3, Vec4Swizzles};
use ranges::Ranges;

/// At the horizon a texel is then about one pixel of the default frame.
pub const SKY_CELLS: usize = 1024;

pub fn paint(sun: &Sun, atmosphere: &Atmosphere) -> Image {
    let air = Air::new(sun, atmosphere);
    let (clouds, ranges) = (Clouds::new(atmosphere), Ranges::new(&air, atmosphere));
    Image::from_fn(SKY_CELLS, Wrap::Clamp, |column, row| {
        let direction = dome::direction([column, row].map(|at| at as f32 / SKY_CELLS as f32));
        let mut colour = air.haze;
        if direction.y > 0.0 {
            colour = clouds.over(air.with_sun(direction), direction, &air);
            let land = ranges.at(direction);
            colour = colour * (1.0 - land.w) + land.xyz();
        }
        let [red, green, blue] = (colour + 0.5).to_array().map(|channel| channel as u8);
        [blue, green, red, 255]
    })
}

/// The clear sky.
struct Air {
    haze: Vec3,
    zenith: Vec3,
    to_sun: Vec3,
    /// The sun's hue, as bright as can be shown.
    sunlight: Vec3,
}

impl Air {
    fn new(sun: &Sun, atmosphere: &Atmosphere) -> Self {
        let hue = sun.colour / sun.colour.max_element().max(1e-6);
        Self {
            haze: atmosphere.haze.map(f32::from).into(),
            zenith: atmosphere.zenith.map(f32::from).into(),
            to_sun: sun.direction().as_vec3(),
            sunlight: hue.map(|linear| 255.0 * libm::powf(linear, 1.0 / 2.2)),
        }
    }

    /// From 1 towards the sun down to 0, the sooner the greater the `focus`.
    fn glow(&self, direction: Vec3, focus: f32) -> f32 {
        let falloff = 1.0 + focus * (1.0 - direction.dot(self.to_sun));
        (falloff * falloff).recip()
    }

    /// Without the sun's disc.
    fn clear(&self, direction: Vec3) -> Vec3 {
        let low = (1.0 - direction.y) * (1.0 - direction.y);
        // Eased in, or the eye would find a line where the gradient starts.
        let risen = 1.02 * direction.y / (direction.y + 0.02);
        let blue = self.haze.lerp(self.zenith, (1.0 - low * (0.35 + 0.65 * low * low)) * risen);
        let glow = 0.3 * self.glow(direction, 4.0) + 0.45 * self.glow(direction, 45.0);
        blue.lerp(self.sunlight, glow * fade(0.0, 0.12, direction.y))
    }

    fn with_sun(&self, direction: Vec3) -> Vec3 {
        let disc = fade(0.99968, 0.99984, direction.dot(self.to_sun));
        let shine =
            (disc + 1.3 * self.glow(direction, 420.0)).min(1.0) * fade(0.0, 0.03, direction.y);
        self.clear(direction).lerp(self.sunlight.lerp(Vec3::splat(255.0), 0.5 + disc / 2.0), shine)
    }
}

fn fade(from: f32, to: f32, at: f32) -> f32 {
    smoothstep(from.into(), to.into(), at.into()) as f32
}
