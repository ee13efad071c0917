//! A shader's stages with their pictures, and the colour that each leaves over what is below it.

use super::files::{Files, printable};
use super::script::{AlphaTest, FILTER, Factor, Map, Stage};
use glam::{Vec2, Vec3, Vec4};
use image::RgbaImage;

/// The red, green, blue and alpha that stand in for a shader's missing pictures.
const STAND_IN: Vec4 = Vec4::new(0.6, 0.6, 0.6, 1.0);

pub struct StageLayer<'a> {
    pub stage: &'a Stage,
    pub picture: Option<RgbaImage>,
    /// The picture's mean colour, which stands in wherever the picture itself cannot be used.
    pub mean: Vec4,
}

/// Reads a picture, or says in `missing` why not.
pub fn picture(files: &Files, name: &str, missing: &mut Vec<String>) -> Option<RgbaImage> {
    let read = files.picture(name).map(|read| read.map_err(|fault| fault.marked()));
    let read = read.unwrap_or_else(|| Err(format!("{} is missing", printable(name))));
    read.map_err(|cause| missing.push(cause)).ok()
}

/// The stages that a still picture shows. The lightmap counts as white.
pub fn layers<'a>(
    stages: &'a [Stage],
    files: &Files,
    missing: &mut Vec<String>,
) -> Vec<StageLayer<'a>> {
    let shows = |(index, stage): &(usize, &Stage)| {
        let only_lights = stage.map == Map::Lightmap && stage.blend == FILTER;
        *index == 0 || !(stage.is_detail || only_lights)
    };
    let layer = |(_, stage): (usize, &'a Stage)| {
        let Map::Picture(name) = &stage.map else {
            return StageLayer { stage, picture: None, mean: Vec4::ONE };
        };
        let picture = picture(files, name, missing);
        StageLayer { stage, mean: picture.as_ref().map_or(STAND_IN, mean), picture }
    };
    let mut layers = Vec::from_iter(stages.iter().enumerate().filter(shows).map(layer));
    // Only the first picture needs a stand-in.
    let mut is_first = true;
    layers.retain(|it| {
        !matches!(it.stage.map, Map::Picture(_))
            || std::mem::take(&mut is_first)
            || it.picture.is_some()
    });
    layers
}

fn mean(picture: &RgbaImage) -> Vec4 {
    let pixels = picture.as_chunks::<4>().0.iter().step_by((picture.len() / 4096) | 1);
    let count = pixels.len() as f32;
    pixels.map(|&pixel| unit(pixel)).sum::<Vec4>() / count
}

#[inline]
pub fn unit(pixel: [u8; 4]) -> Vec4 {
    Vec4::from(pixel.map(f32::from)) * (1.0 / 255.0)
}

/// The bilinear mix of a picture's pixels, whose outer edges lie at coordinates 0 and 1.
#[inline]
pub fn sample(picture: &RgbaImage, at: Vec2, clamps: bool) -> Vec4 {
    let split = |at: f32, side: u32| {
        let (at, last) = (if clamps { at.clamp(0.0, 1.0) } else { at - at.floor() }, side - 1);
        let place = at * side as f32 + 0.5;
        let pixels = match place as u32 {
            0 if clamps => [0, 0],
            next if next > last && clamps => [last, last],
            next if next == 0 || next > last => [last, 0],
            next => [next - 1, next],
        };
        (pixels, place - (place as u32) as f32)
    };
    let (([left, right], across), (rows, down)) =
        (split(at.x, picture.width()), split(at.y, picture.height()));
    let [upper, lower] =
        rows.map(|y| unit(picture[(left, y)].0).lerp(unit(picture[(right, y)].0), across));
    upper.lerp(lower, down)
}

impl StageLayer<'_> {
    #[inline]
    pub fn sample(&self, at: Vec2) -> Vec4 {
        self.picture.as_ref().map_or(self.mean, |picture| sample(picture, at, self.stage.clamps))
    }

    /// How far a texel passes the alpha test: it fails under a half.
    #[inline]
    pub fn coverage(&self, texel: Vec4) -> f32 {
        let alpha = texel.w * self.stage.tint.w;
        match self.stage.test {
            None => 1.0,
            Some(AlphaTest::AboveZero) => f32::from(alpha > 0.0),
            Some(AlphaTest::BelowHalf) => 1.0 - alpha,
            Some(AlphaTest::FromHalf) => alpha,
        }
    }

    /// Blends a texel of this layer over the colour below. The result may exceed 1.
    #[inline]
    pub fn over(&self, texel: Vec4, below: Vec3) -> Vec3 {
        if self.coverage(texel) < 0.5 {
            return below;
        }
        let tinted = texel * self.stage.tint;
        let (own, alpha) = (tinted.truncate(), Vec3::splat(tinted.w));
        let factor = |factor: Factor| match factor {
            Factor::Zero => Vec3::ZERO,
            Factor::One => Vec3::ONE,
            Factor::Source => own,
            Factor::NotSource => 1.0 - own,
            Factor::Below => below,
            Factor::NotBelow => 1.0 - below.min(Vec3::ONE),
            Factor::Alpha => alpha,
            Factor::NotAlpha => 1.0 - alpha,
        };
        own * factor(self.stage.blend[0]) + below * factor(self.stage.blend[1])
    }
}

/// From red, green, blue and alpha of 0 to 1.
#[inline]
pub fn to_texel(colour: Vec3, alpha: f32) -> [u8; 4] {
    [colour.z, colour.y, colour.x, alpha].map(|level| (level * 255.0 + 0.5) as u8)
}
