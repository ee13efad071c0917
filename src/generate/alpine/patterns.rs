//! The tiling detail that lies under the ground's colours: growth, stone, and snow or sand.

use crate::generate::noise::Tiling;
use crate::texture::{Image, Wrap};
use glam::{Vec2, Vec3};

const CELLS: usize = 256;

/// The albedo that shows as this sRGB colour over the patterns, in full light.
pub fn albedo(colour: [u8; 3]) -> Vec3 {
    colour.map(|channel| libm::powf(f32::from(channel) / Patterns::MEAN, 2.2)).into()
}

/// Three grey patterns for [`crate::texture::Shading::Layers`].
pub struct Patterns(u32);

impl Patterns {
    /// Every pattern's mean, so that a change of pattern is no change of brightness.
    pub const MEAN: f32 = 208.0;

    pub fn new(seed: u32) -> Self {
        Self(seed)
    }

    pub fn image(&self) -> Image {
        let mut image = Image::from_fn(CELLS, Wrap::Repeat, |column, row| {
            let at = Vec2::new(column as f32, row as f32) / CELLS as f32;
            let [blue, green, red] = [self.drift(at), self.stone(at), self.growth(at)]
                .map(|contrast| (128.0 + 128.0 * contrast) as u8);
            [blue, green, red, 255]
        });
        for channel in 0..3 {
            let sum: u32 = image.texels.iter().map(|texel| u32::from(texel[channel])).sum();
            let shift = Self::MEAN + 0.5 - sum as f32 / image.texels.len() as f32;
            let values = image.texels.iter_mut().map(|texel| &mut texel[channel]);
            values.for_each(|value| *value = (f32::from(*value) + shift) as u8);
        }
        image
    }

    fn noise(&self, salt: u32, cells: [u32; 2]) -> Tiling {
        Tiling::new(self.0.wrapping_mul(16).wrapping_add(salt), cells)
    }

    /// Crowns or tussocks, with dark gaps between them.
    fn growth(&self, at: Vec2) -> f32 {
        let crown = self.noise(0, [44, 44]).cell(at);
        let clumps = self.noise(1, [10, 10]).fractal(at, 4, 0.85);
        0.2 * clumps - 0.5 * crown.offset.length_squared() + 0.22 * (crown.tone - 0.5)
    }

    /// Broken ribs, lit from one side, with cracks between them.
    fn stone(&self, at: Vec2) -> f32 {
        let ribs = |at: Vec2| {
            let octaves = [(6, 1.0), (12, 0.7), (25, 0.5), (52, 0.3)].into_iter();
            octaves
                .map(|(cells, gain)| gain * self.noise(cells, [cells; 2]).at(at).abs())
                .sum::<f32>()
        };
        let (here, beside) = (ribs(at), ribs(at + Vec2::new(1.0, -1.0) / CELLS as f32));
        (1.7 * (beside - here) + 0.45 * (here - 0.35)).clamp(-0.6, 0.32)
    }

    /// Faint ripples that the wind has left.
    fn drift(&self, at: Vec2) -> f32 {
        0.08 * self.noise(4, [9, 14]).fractal(at, 4, 0.8)
    }
}
