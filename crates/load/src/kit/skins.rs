//! Generates the textures of pines and boulders. Both are drawn as seen from above.

use super::patterns::{picture, ramp};
use glam::{Vec2, Vec3};
use piste_scene::noise::Tiling;
use piste_scene::texture::{Image, Wrap};
use std::f32::consts::TAU;

const SNOW: Vec3 = Vec3::new(208.0, 214.0, 224.0);
/// Where the pine's texture shows bark, clear of its bough.
pub const BARK: Vec2 = Vec2::splat(0.04);
/// The triangle that holds the bough: its root, and the corners beside its tip.
pub const BOUGH: [Vec2; 3] = [Vec2::new(0.5, 0.0), Vec2::Y, Vec2::ONE];

/// A cut-out bough: three sprays of needles that fan out from the trunk, with snow along them.
pub fn pine(seed: u32) -> Image {
    const CELLS: usize = 128;
    Image::from_fn(CELLS, Wrap::Clamp, |column, row| {
        let at = Vec2::new(column as f32, row as f32) / CELLS as f32;
        if at.element_sum() < 0.26 {
            return [38, 50, 70, 255];
        }
        // Each spray's sideways lean and its length. `depth` is how far a texel is within one.
        let sprays = [(-0.29, 0.86), (0.0, 0.99), (0.29, 0.9)].map(|(lean, length): (f32, f32)| {
            let aside = (at.x - 0.5 - lean * at.y).abs();
            let twig = ((at.y - 1.1 * aside + 1.0 + lean) * 11.0).fract();
            let width = (0.02 + 0.26 * at.y).min(0.5 * (length - at.y));
            (width * (1.15 - 0.6 * twig) - aside, 0.42 * width - aside - 0.014, twig)
        });
        let (depth, _, twig) =
            sprays.into_iter().fold(sprays[0], |a, b| if b.0 > a.0 { b } else { a });
        let middle = sprays.into_iter().fold(f32::MIN, |most, spray| most.max(spray.1));
        let needles = Tiling::new(seed, [56, 30]).at(at);
        let drifts = Tiling::new(seed ^ 1, [9, 7]).fractal(at, 2, 0.5);
        let green = Vec3::new(36.0, 80.0, 58.0) * (0.7 + 0.5 * at.y + 0.7 * needles - 0.3 * twig);
        let snow = ramp(
            0.0,
            0.015,
            middle + 0.1 * drifts + 0.02 * needles - 0.05 * ramp(0.45, 0.15, at.y),
        );
        let colour = green.lerp(SNOW * (0.95 + 0.14 * drifts), snow);
        let alpha = 128.0 + 8000.0 * (depth + 0.02 * needles);
        [colour.z, colour.y, colour.x, alpha].map(|level| (level + 0.5) as u8)
    })
}

/// A cap of snow in the middle, and cracked stone around it.
pub fn boulder(seed: u32) -> Image {
    let blocks = Tiling::new(seed ^ 1, [7, 7]).sites();
    picture(128, Wrap::Clamp, |at| {
        let mottle = Tiling::new(seed, [8, 8]).fractal(at, 4, 0.65);
        let block = blocks.cell(at + 0.03 * mottle);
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
