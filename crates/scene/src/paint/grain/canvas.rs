//! A tiling square of colours and heights to draw on, and its conversion to an image of grain.

use crate::noise::Tiling;
use crate::texture::ground::CELLS;
use crate::texture::{Image, Wrap};
use glam::{IVec2, Vec2, Vec3};

const SIDE: i32 = CELLS as i32;

#[inline]
fn index(at: IVec2) -> usize {
    ((at.y & (SIDE - 1)) * SIDE + (at.x & (SIDE - 1))) as usize
}

fn places() -> impl Iterator<Item = IVec2> {
    (0..SIDE * SIDE).map(|at| IVec2::new(at % SIDE, at / SIDE))
}

/// Octaves of gradient noise that all the images share, from 4 features across to 128.
pub struct Octaves([Vec<f32>; 6]);

impl Octaves {
    pub fn new() -> Self {
        let lines = Vec::from_iter((0..SIDE).map(|at| (at as f32 + 0.37) / CELLS as f32));
        let noise = |octave: usize| Tiling::new(octave as u32, [4 << octave; 2]);
        Self(std::array::from_fn(|octave| noise(octave).on_grid(&lines, &lines)))
    }

    #[inline(always)]
    pub fn soft(&self, at: IVec2, salt: i32, gains: [f32; 6]) -> f32 {
        self.sum(at, salt, gains, |value| value)
    }

    /// Ridged noise, with a sharp crest wherever an octave crosses zero.
    #[inline(always)]
    pub fn ridged(&self, at: IVec2, salt: i32, gains: [f32; 6]) -> f32 {
        self.sum(at, salt, gains, |value| 0.15 - value.abs())
    }

    /// Each octave lies within about ±0.5, and is moved by `salt` so that its uses do not line up.
    #[inline(always)]
    fn sum(&self, at: IVec2, salt: i32, gains: [f32; 6], shape: impl Fn(f32) -> f32) -> f32 {
        let (at, mut sum) = (at + IVec2::new(59, 101) * salt, 0.0);
        for (octave, gain) in gains.into_iter().enumerate() {
            if gain != 0.0 {
                sum += gain * shape(self.0[octave][index(at + 21 * octave as i32)]);
            }
        }
        sum
    }
}

/// Colours are red, green and blue factors around 1. Heights are in texels.
pub struct Canvas {
    colours: Vec<Vec3>,
    heights: Vec<f32>,
}

impl Canvas {
    pub fn new(ground: impl Fn(IVec2) -> (Vec3, f32)) -> Self {
        let (colours, heights) = places().map(ground).unzip();
        Self { colours, heights }
    }

    pub fn height(&self, at: Vec2) -> f32 {
        self.heights[index(at.as_ivec2())]
    }

    /// Draws an object where it stands above what is there. `shape` gives its colour and height at
    /// an offset from `centre`.
    pub fn stamp(&mut self, centre: Vec2, reach: f32, shape: impl Fn(Vec2) -> (Vec3, f32)) {
        let (middle, reach) = (centre.as_ivec2(), reach as i32 + 1);
        for down in -reach..=reach {
            for right in -reach..=reach {
                let at = middle + IVec2::new(right, down);
                let (colour, height) = shape(at.as_vec2() - centre);
                if height > self.heights[index(at)] {
                    (self.colours[index(at)], self.heights[index(at)]) = (colour, height);
                }
            }
        }
    }

    /// An anti-aliased line, one texel wide, whose colour changes from end to end.
    pub fn stroke(&mut self, from: Vec2, along: Vec2, [first, last]: [Vec3; 2]) {
        let steps = along.length() as usize + 1;
        for step in 0..=steps {
            let share = step as f32 / steps as f32;
            // Moved by a whole tile, so that truncation rounds down.
            let at = from + along * share + CELLS as f32;
            let (corner, colour) = (at.as_ivec2(), first.lerp(last, share));
            for offset in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
                let cover = (1.0 - (at - (corner + offset).as_vec2()).abs()).element_product();
                let under = &mut self.colours[index(corner + offset)];
                *under = under.lerp(colour, cover);
            }
        }
    }

    /// Lights the heights from +y. `relief` is the contrast of slopes, and `shadow` what a cast
    /// shadow leaves of each channel.
    pub fn lit(mut self, relief: f32, shadow: Vec3) -> Self {
        for (at, colour) in places().zip(&mut self.colours) {
            let rise = |right, down| {
                self.heights[index(at + IVec2::new(right, down))] - self.heights[index(at)]
            };
            let slope = Vec2::new(rise(1, 0) - rise(-1, 0), rise(0, 1) - rise(0, -1)) / 2.0;
            let facing = -(slope.y + 0.35 * slope.x) / (1.0 + slope.length_squared()).sqrt();
            let blocked = (1..6).map(|step| rise(step / 3, step) - 0.7 * step as f32);
            let shaded = (0.8 * blocked.fold(0.0, f32::max)).min(1.0);
            *colour *= Vec3::ONE.lerp(shadow, shaded) * (1.0 + relief * facing);
        }
        self
    }

    /// Converts to an image whose channels each average 128, so grain changes no colour from afar.
    pub fn image(&self, alpha: impl Fn(IVec2) -> u8 + Sync) -> Image {
        let gain = 128.0 * self.colours.len() as f32 / self.colours.iter().sum::<Vec3>();
        Image::from_fn(CELLS, Wrap::Repeat, |column, row| {
            let at = IVec2::new(column as i32, row as i32);
            let Vec3 { x: red, y: green, z: blue } = self.colours[index(at)] * gain + 0.5;
            [blue as u8, green as u8, red as u8, alpha(at)]
        })
    }
}
