//! A seed in, the textures of pines and boulders out. Both are drawn as seen from above.

use super::patterns::{picture, ramp};
use crate::noise::Tiling;
use crate::texture::{Image, Wrap};
use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

const SNOW: Vec3 = Vec3::new(208.0, 214.0, 224.0);
/// Where the pine's texture shows bark, clear of the round tier in its middle.
pub const BARK: Vec2 = Vec2::splat(0.03);

/// One tier of boughs, spreading from the middle, with snow on all but their edges and tips.
pub fn pine(seed: u32) -> Image {
    picture(128, Wrap::Clamp, |at| {
        let (turn, radius) = polar(at);
        if at.max_element() < 3.0 * BARK.x {
            return [70.0, 50.0, 38.0];
        }
        let fan = Vec2::new(turn, radius);
        let needles = Tiling::new(seed, [70, 7]).at(fan);
        let boughs = Tiling::new(seed ^ 1, [13, 3]).fractal(fan, 2, 0.5);
        let green =
            Vec3::new(36.0, 80.0, 58.0) * (0.62 + 0.5 * radius + 0.8 * needles + 0.4 * boughs);
        let lying = ramp(-0.2, 0.3, radius) * ramp(0.95, 0.55, radius);
        let snow = ramp(0.0, 0.12, boughs + 0.3 * needles + 0.62 * lying - 0.42);
        green.lerp(SNOW * (0.94 + 0.14 * boughs), snow).into()
    })
}

/// A cap of snow in the middle, and cracked stone around it.
pub fn boulder(seed: u32) -> Image {
    picture(128, Wrap::Clamp, |at| {
        let mottle = Tiling::new(seed, [8, 8]).fractal(at, 4, 0.65);
        let block = Tiling::new(seed ^ 1, [7, 7]).cell(at + 0.03 * mottle);
        let shade = 0.85 + 0.3 * block.tone + 0.4 * mottle - 0.3 * ramp(0.1, 0.0, block.margin);
        let snow = ramp(0.44, 0.4, polar(at).1 + 0.2 * mottle);
        (Vec3::new(122.0, 110.0, 102.0) * shade).lerp(SNOW, snow).into()
    })
}

/// Turns around the middle of a texture, and the distance from it, which is 1 at an edge.
fn polar(at: Vec2) -> (f32, f32) {
    let from_middle = at * 2.0 - 1.0;
    (libm::atan2f(from_middle.y, from_middle.x) / TAU, from_middle.length())
}
