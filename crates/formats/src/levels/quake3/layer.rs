//! A shader's stages with their pictures, and the colour that each leaves over what is below it.

use super::files::{Files, printable};
use super::stage::{AlphaSource, AlphaTest, Factor, Map, Stage};
use glam::{Vec2, Vec3, Vec4};
use image::RgbaImage;
use std::sync::Arc;

/// The red, green, blue and alpha that stand in for a shader's missing pictures.
const STAND_IN: Vec4 = Vec4::new(0.6, 0.6, 0.6, 1.0);

#[derive(Clone)]
pub struct StageLayer {
    pub stage: Stage,
    pub picture: Option<Arc<RgbaImage>>,
    /// The picture's mean colour, which stands in wherever the picture itself cannot be used.
    pub mean: Vec4,
}

/// Reads a picture, or says in `missing` why not.
pub fn picture(files: &Files, name: &str, missing: &mut Vec<String>) -> Option<RgbaImage> {
    let read = files.picture(name).map(|read| read.map_err(|fault| fault.marked()));
    let read = read.unwrap_or_else(|| Err(format!("{} is missing", printable(name))));
    read.map_err(|cause| missing.push(cause)).ok()
}

/// The stages that are drawn. A lightmap counts as white.
pub fn layers(stages: &[Stage], files: &Files, missing: &mut Vec<String>) -> Vec<StageLayer> {
    let (mut layers, mut is_first_picture) = (Vec::new(), true);
    for (_, stage) in stages.iter().enumerate().filter(|(at, it)| *at == 0 || !it.is_detail) {
        let mut layer = StageLayer { stage: stage.clone(), picture: None, mean: Vec4::ONE };
        if let (Map::Picture(name), false) = (&stage.map, stage.is_light()) {
            layer.mean = STAND_IN;
            layer.show(picture(files, name, missing));
            // Only the first picture needs a stand-in.
            if !std::mem::take(&mut is_first_picture) && layer.picture.is_none() {
                continue;
            }
        }
        layers.push(layer);
    }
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

impl StageLayer {
    /// Takes this picture instead of its own, if there is one.
    pub fn show(&mut self, picture: Option<RgbaImage>) {
        if let Some(picture) = picture {
            (self.mean, self.picture) = (mean(&picture), Some(Arc::new(picture)));
        }
    }

    /// The layer where the vertices have this alpha, from 0 to 1.
    pub fn at_alpha(&self, alpha: f32) -> Self {
        let mut layer = self.clone();
        match self.stage.alpha {
            AlphaSource::Vertex => layer.stage.tint.w = alpha,
            AlphaSource::NotVertex => layer.stage.tint.w = 1.0 - alpha,
            _ => {}
        }
        layer
    }

    /// Whether it leaves all that is below it as it is, as a white filter or a clear pane does.
    pub fn is_idle(&self) -> bool {
        let extremes = if self.picture.is_some() {
            [Vec4::ZERO, Vec4::W, Vec4::ONE, Vec4::ONE - Vec4::W]
        } else {
            [self.mean; 4]
        };
        let greys = [0.0, 0.5, 1.0].map(Vec3::splat);
        extremes.iter().all(|&texel| greys.iter().all(|&below| self.over(texel, below) == below))
    }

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
