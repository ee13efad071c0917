//! The scalar reference of [`super::ground`]: one pixel's light and grain.

use super::Job;
use super::grain::{FADED, FINE_NOISE, Grain, Layer, MAGNIFIED, PATCH_SHIFT, SHARPENING, SHARPEST};
use super::reference_sample::{Colour, Quad, lerp, modulated, sample};
use super::sample::ALMOST_ONE;
use glam::Vec3;
use piste_scene::texture::ground::{GRAINED_KINDS, LABEL_SHIFT, NOISE};
use std::array::from_fn;

/// A pixel of a heightmap.
pub struct Pixel {
    /// Metres from the eye.
    pub offset: Vec3,
    /// The metres that it covers, as float bits.
    pub footprint: i32,
    /// The term of `footprint` that dithers between mip levels.
    pub mip_dither: i32,
    pub on_light: [f32; 2],
    pub light_cells: f32,
    /// The fraction of the lightmap that it covers, as float bits.
    pub light_footprint: i32,
    /// Whether its colour is baked into the lightmap. Otherwise a texture is draped over it.
    pub painted: bool,
    /// Whether its grain may be projected along x, and along z.
    pub slopes_along: [bool; 2],
}

/// The light, and the grain that multiplies the colour.
pub fn shade(job: &Job, grain: &Grain, pixel: &Pixel, quad: &Quad) -> (Colour, Colour) {
    let read = |layer: &Layer, image: u32, label: i32, patch: f32| {
        let [u, v] = coordinates(grain, layer, pixel.offset, axis_of(label, pixel));
        let place = [u + patch * PATCH_SHIFT[0], v + patch * PATCH_SHIFT[1]];
        let (tile, place) =
            (grain.words[0] + image * grain.words[1], place.map(|at| at - at.floor()));
        let steadied = if image == NOISE { pixel.mip_dither } else { 0 };
        sample(job, grain.atlas, tile, place, pixel.footprint + layer.blur - steadied)
    };
    let (mut light, mut label) = (quad.blend(), label_of(quad.nearest()));
    let covered = f32::from_bits(pixel.light_footprint as u32) * pixel.light_cells;
    let sharpness = MAGNIFIED * SHARPENING / covered - SHARPENING;
    let sharpness = sharpness.min(if pixel.painted { SHARPEST } else { 0.0 });
    if sharpness >= 0.0 && quad.texels.iter().any(|&texel| label_of(texel) != label) {
        let [broad, fine] = &grain.noise;
        let noise =
            lerp(read(broad, NOISE, 0, 0.0), read(fine, NOISE, label, 0.0), FINE_NOISE.into());
        (light, label) = sharpened(pixel, quad, noise, sharpness);
    }
    let (kind, mut product, mut patch) = ((label as u32 / 4).min(GRAINED_KINDS - 1), [128; 4], 0);
    for layer in grain.layers().iter().filter(|it| pixel.footprint + it.blur <= FADED) {
        let texel = read(layer, 2 * kind + layer.image, label, patch as f32);
        (product, patch) = (modulated(product, texel), texel[3] >> 6);
    }
    (light, product)
}

fn label_of(texel: Colour) -> i32 {
    texel[3] >> LABEL_SHIFT
}

fn axis_of(label: i32, pixel: &Pixel) -> usize {
    let allowed = usize::from(pixel.slopes_along[0]) | usize::from(pixel.slopes_along[1]) << 1;
    let axis = label as usize % 4;
    (if axis & allowed == axis { axis } else { allowed }).min(2)
}

fn coordinates(grain: &Grain, layer: &Layer, Vec3 { x, y, z }: Vec3, axis: usize) -> [f32; 2] {
    let ([east, south], [cosine, sine]) = (grain.sunward, layer.turn);
    let [a, b] = [[x * south - z * east, x * east + z * south], [z, y], [x, y]][axis];
    [a * cosine - b * sine + layer.eye[0][axis], a * sine + b * cosine + layer.eye[1][axis]]
}

/// The light on a border, and the label that wins there.
fn sharpened(pixel: &Pixel, quad: &Quad, noise: Colour, sharpness: f32) -> (Colour, i32) {
    let texels = pixel.on_light.map(|at| at.clamp(0.0, ALMOST_ONE) * pixel.light_cells);
    let [right, down] = texels.map(|at| at - at.floor());
    let (left, up, labels) = (1.0 - right, 1.0 - down, quad.texels.map(label_of));
    let weights = [left * up, left * down, right * up, right * down];
    let scores = labels.map(|label| {
        let share: f32 = (0..4).filter(|&it| labels[it] == label).map(|it| weights[it]).sum();
        let choice = (label / 4 + label % 4 * 3) as usize;
        let level = if choice & 4 == 0 { noise[choice % 4] } else { 255 - noise[choice % 4] };
        share * ((level + 16) * (level + 16)) as f32
    });
    let winner = (1..4).fold(0, |best, it| if scores[it] > scores[best] { it } else { best });
    let (best, fall) = (scores[winner], sharpness / scores[winner]);
    let [a, b, c, d] = from_fn(|it| weights[it] * ((scores[it] - best) * fall + 1.0).max(0.0));
    let [b, c, d] = [b, c, d].map(|weight| (weight * (256.0 / (a + b + c + d))) as i32);
    let weights = [256 - b - c - d, b, c, d];
    let mean =
        |channel: usize| (0..4).map(|it| quad.texels[it][channel] * weights[it]).sum::<i32>() >> 8;
    (from_fn(mean), labels[winner])
}
