//! Shades a heightmap's pixels: sharp borders between kinds of ground, then detail textures
//! (grain).
//!
//! A magnified lightmap would blur one kind of ground into the next. Instead each of a pixel's four
//! texels scores its kind's share of the bilinear weight, times that kind's noise, and the best
//! kind takes nearly all the weight: height blending of a splat map. The winner's grain is then
//! read at up to three scales. Each step skips the vectors that it would leave as they are.

use super::fetch::Texels;
use super::grain::{FADED, FINE_NOISE, Grain, Layer, MAGNIFIED, PATCH_SHIFT, SHARPENING, SHARPEST};
use super::sample::{ALMOST_ONE, Colours, Lookup, Sampler, doubled};
use super::segment::{Row, Vectors};
use super::style::Style;
use fearless_simd::prelude::*;
use piste_scene::lanes::{Floats, byte, whole};
use piste_scene::texture::ground::{GRAINED_KINDS, LABEL_SHIFT, NOISE};

/// Neutral grain: a colour factor of 1, and an alpha that gives the next layer no offset.
pub const NEUTRAL: u32 = 0x0080_8080;

/// What the ground's shading needs to know of a vector of pixels.
pub struct Pixels<S: Simd> {
    /// Metres from the eye, along the world's axes.
    pub offset: [S::f32s; 3],
    /// The metres that a pixel covers, as float bits.
    pub footprint: S::i32s,
    /// The term of `footprint` that dithers between mip levels.
    pub mip_dither: S::i32s,
    /// The lightmap's coordinates and footprint.
    pub light: Lookup<S>,
    /// The flags: the third of [`Style::words`].
    pub flags: S::u32s,
}

#[derive(Default)]
pub struct Ground {
    /// Each pixel's light, and the product of its grain.
    pub light: Row,
    pub grain: Row,
    offset: [Row; 3],
    /// Where the pixel lies on its plane of projection, in metres from the eye.
    planar: [Row; 2],
    /// As [`Pixels::footprint`]. On a surface with no grain it is huge, so every layer is skipped.
    footprint: Row,
    mip_dither: Row,
    /// The bilinear fractions between the lightmap's texels, where that is magnified.
    between: [Row; 2],
    /// Negative where borders keep plain bilinear filtering.
    sharpness: Row,
    label: Row,
    flags: Row,
    sampler: Sampler,
    noise: [Sampler; 2],
}

/// What the steps share.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub grain: &'a Grain<'a>,
    pub lightmaps: Texels<'a>,
    /// Where the pixels lie in the lightmaps.
    pub light: &'a Sampler,
    pub weight_mask: u32,
}

impl Ground {
    #[inline(always)]
    pub fn place<S: Simd>(&mut self, simd: S, at: usize, pixels: Pixels<S>) {
        let Pixels { offset, footprint, mip_dither, light, flags } = pixels;
        self.mip_dither.set(simd, at, mip_dither.bitcast());
        for (row, offset) in self.offset.iter_mut().zip(offset) {
            row.set(simd, at, offset.bitcast());
        }
        self.flags.set(simd, at, flags);
        let labelled = (flags & Style::LABELLED).simd_ne(0);
        let endless = S::u32s::splat(simd, f32::MAX.to_bits() - (64 << 23));
        self.footprint.set(simd, at, labelled.select(footprint.bitcast(), endless));
        let cells: S::f32s = (((light.tile & Style::LOG2_CELLS) << 23) + 1f32.to_bits()).bitcast();
        for (row, place) in self.between.iter_mut().zip(light.coordinates) {
            let texels = place.within(0.0, ALMOST_ONE) * cells;
            row.set(simd, at, (texels - texels.floor()).bitcast());
        }
        let covered = light.footprint.bitcast::<S::f32s>() * cells;
        let sharpness = S::f32s::splat(simd, MAGNIFIED * SHARPENING) / covered - SHARPENING;
        // A photograph has its own borders, and its light stays smooth.
        let painted = (flags & Style::GROUND).simd_ne(0);
        let most = painted.select(S::f32s::splat(simd, SHARPEST), S::f32s::splat(simd, 0.0));
        let sharpness = labelled.select(sharpness.at_most(most), S::f32s::splat(simd, -1.0));
        self.sharpness.set(simd, at, sharpness.bitcast());
    }

    /// Fills in the light and the grain of the pixels that were placed.
    #[inline(always)]
    pub fn shade<S: Simd>(&mut self, simd: S, placed: Vectors, sources: Sources) {
        let (mut borders, mut grained) = (Vectors::default(), Vectors::default());
        for at in placed.starts(simd) {
            borders.add_if(at, self.filter_light(simd, at, sources));
            grained.add_if(at, self.shows(simd, at, &sources.grain.layers[0]).any_true());
        }
        for at in Vectors(borders.0 | grained.0).starts(simd) {
            self.project(simd, at, sources.grain);
        }
        for at in borders.starts(simd) {
            self.locate_noise(simd, at, sources);
        }
        for at in borders.starts(simd) {
            self.sharpen(simd, at, sources);
            self.project(simd, at, sources.grain);
        }
        self.grain.fill(NEUTRAL);
        let mut layers = sources.grain.layers().iter().peekable();
        while let Some(layer) = layers.next().filter(|_| !grained.is_empty()) {
            for at in grained.starts(simd) {
                self.locate_grain(simd, at, layer, sources);
            }
            // A finer layer shows only where this one does.
            let (next, mut finer) = (layers.peek().map_or(layer, |next| next), Vectors::default());
            for at in grained.starts(simd) {
                self.multiply(simd, at, layer, sources.grain);
                finer.add_if(at, self.shows(simd, at, next).any_true());
            }
            grained = finer;
        }
    }

    /// Stores the bilinear light and the nearest texel's label. Returns whether any pixel is on a
    /// border that needs sharpening.
    #[inline(always)]
    fn filter_light<S: Simd>(&mut self, simd: S, at: usize, sources: Sources) -> bool {
        let quad = sources.light.fetch(simd, sources.lightmaps, at);
        self.light.set(simd, at, sources.light.blend(simd, quad, at).with_alpha());
        let labels = quad.alphas(LABEL_SHIFT);
        self.label.set(simd, at, sources.light.nearest(simd, labels, at));
        self.on_border(simd, at, labels).any_true()
    }

    #[inline(always)]
    fn on_border<S: Simd>(&self, simd: S, at: usize, [a, b, c, d]: [S::u32s; 4]) -> S::mask32s {
        ((a ^ b) | (a ^ c) | (a ^ d)).simd_ne(0) & self.sharpness.float(simd, at).simd_ge(0.0)
    }

    #[inline(always)]
    fn project<S: Simd>(&mut self, simd: S, at: usize, grain: &Grain) {
        let label = without_streaks(simd, self.label.get(simd, at), self.flags.get(simd, at));
        self.label.set(simd, at, label);
        let (axis, [x, y, z]) = (label & 3, &self.offset);
        let (x, y, z) = (x.float(simd, at), y.float(simd, at), z.float(simd, at));
        let [across, along] = from_above::<S>(x, z, grain);
        self.planar[0].set(simd, at, by_axis::<S>(axis, [across, z, x]).bitcast());
        self.planar[1].set(simd, at, axis.simd_eq(0).select(along, y).bitcast());
    }

    /// The broad noise is projected from above, like the lightmap, so that a border stays
    /// continuous where the axis of projection changes.
    #[inline(always)]
    fn locate_noise<S: Simd>(&mut self, simd: S, at: usize, sources: Sources) {
        let grain = sources.grain;
        let tile = S::u32s::splat(simd, grain.words[0] + NOISE * grain.words[1]);
        let (x, z) = (self.offset[0].float(simd, at), self.offset[2].float(simd, at));
        let places = [
            coordinates(
                simd,
                &grain.noise[0],
                S::u32s::splat(simd, 0),
                from_above::<S>(x, z, grain),
            ),
            self.on_layer(simd, at, &grain.noise[1]),
        ];
        // A dithered mip level would fray the border, and crawl along it.
        let mip_dither: S::i32s = self.mip_dither.get(simd, at).bitcast();
        for (index, [u, v]) in places.into_iter().enumerate() {
            let footprint = self.footprint_on(simd, at, &grain.noise[index]) - mip_dither;
            let lookup = Lookup { tile, coordinates: [u - u.floor(), v - v.floor()], footprint };
            self.noise[index].locate(simd, at, lookup, sources.weight_mask);
        }
    }

    #[inline(always)]
    fn sharpen<S: Simd>(&mut self, simd: S, at: usize, sources: Sources) {
        let (images, quad) =
            (Texels::new(sources.grain.atlas), sources.light.fetch(simd, sources.lightmaps, at));
        let fine = self.noise[1].filter(simd, images, at);
        let noise =
            self.noise[0].filter(simd, images, at).lerp(fine, S::u16s::splat(simd, FINE_NOISE));
        let (right, down) = (self.between[0].float(simd, at), self.between[1].float(simd, at));
        let (left, up) = (S::f32s::splat(simd, 1.0) - right, S::f32s::splat(simd, 1.0) - down);
        let mut weights = [left * up, left * down, right * up, right * down];
        let labels = quad.alphas(LABEL_SHIFT);
        let scores = scores(simd, labels, weights, noise.with_alpha());
        let (mut best, mut winner) = (scores[0], labels[0]);
        for texel in 1..4 {
            winner = scores[texel].simd_gt(best).select(labels[texel], winner);
            best = best.at_least(scores[texel]);
        }
        let fall = self.sharpness.float(simd, at) / best;
        for (weight, score) in weights.iter_mut().zip(scores) {
            *weight *= ((score - best) * fall + 1.0).at_least(0.0);
        }
        let border = self.on_border(simd, at, labels);
        let light =
            border.select(weighted_mean(simd, quad.texels(), weights), self.light.get(simd, at));
        self.light.set(simd, at, light);
        self.label.set(simd, at, border.select(winner, self.label.get(simd, at)));
    }

    #[inline(always)]
    fn on_layer<S: Simd>(&self, simd: S, at: usize, layer: &Layer) -> [S::f32s; 2] {
        let planar = [self.planar[0].float(simd, at), self.planar[1].float(simd, at)];
        coordinates(simd, layer, self.label.get(simd, at) & 3, planar)
    }

    #[inline(always)]
    fn footprint_on<S: Simd>(&self, simd: S, at: usize, layer: &Layer) -> S::i32s {
        self.footprint.get(simd, at).bitcast::<S::i32s>() + layer.blur
    }

    #[inline(always)]
    fn shows<S: Simd>(&self, simd: S, at: usize, layer: &Layer) -> S::mask32s {
        self.footprint_on(simd, at, layer).simd_le(FADED)
    }

    #[inline(always)]
    fn locate_grain<S: Simd>(&mut self, simd: S, at: usize, layer: &Layer, from: Sources) {
        let footprint = self.footprint_on(simd, at, layer);
        let kind = (self.label.get(simd, at) >> 2).min(GRAINED_KINDS - 1);
        let [first, step] = from.grain.words;
        // Texture bombing: each patch of the layer above shifts this one, which hides its repeat.
        let patch = (self.grain.get(simd, at) >> 30).bitcast::<S::i32s>().to_float::<S::f32s>();
        let [u, v] = self.on_layer(simd, at, layer);
        let (u, v) = (u + patch * PATCH_SHIFT[0], v + patch * PATCH_SHIFT[1]);
        let tile = kind * (2 * step) + (first + layer.image * step);
        let lookup = Lookup { tile, coordinates: [u - u.floor(), v - v.floor()], footprint };
        self.sampler.locate(simd, at, lookup, from.weight_mask);
        self.sampler.prefetch(simd, Texels::new(from.grain.atlas), at);
    }

    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, at: usize, layer: &Layer, grain: &Grain) {
        let (texel, before) =
            (self.sampler.filter(simd, Texels::new(grain.atlas), at), self.grain.get(simd, at));
        let product = Colours::<S>::unpack(before).modulated(texel).pack();
        let product = product | (texel.with_alpha() & 0xFF00_0000);
        self.grain.set(simd, at, self.shows(simd, at, layer).select(product, before));
    }
}

/// A label whose axis the ground is level along takes the other side's axis, or else the vertical.
#[inline(always)]
fn without_streaks<S: Simd>(simd: S, label: S::u32s, flags: S::u32s) -> S::u32s {
    let (axis, none) = (label & 3, S::u32s::splat(simd, 0));
    let along_x = (flags & Style::LEVEL_ALONG[0]).simd_eq(0).select(S::u32s::splat(simd, 1), none);
    let along_z = (flags & Style::LEVEL_ALONG[1]).simd_eq(0).select(S::u32s::splat(simd, 2), none);
    let allowed = along_x | along_z;
    let keeps = (axis & allowed).simd_eq(axis);
    keeps.select(label, (label & !3) | allowed)
}

/// Metres across the sun's bearing, and along it.
#[inline(always)]
fn from_above<S: Simd>(x: S::f32s, z: S::f32s, grain: &Grain) -> [S::f32s; 2] {
    let [east, south] = grain.sunward;
    [x * south - z * east, x * east + z * south]
}

#[inline(always)]
fn by_axis<S: Simd>(axis: S::u32s, [y, x, z]: [S::f32s; 3]) -> S::f32s {
    axis.simd_eq(0).select(y, axis.simd_eq(1).select(x, z))
}

#[inline(always)]
fn coordinates<S: Simd>(
    simd: S,
    layer: &Layer,
    axis: S::u32s,
    [a, b]: [S::f32s; 2],
) -> [S::f32s; 2] {
    let [cosine, sine] = layer.turn;
    let mut place = [a * cosine - b * sine, a * sine + b * cosine];
    for (place, [y, x, z]) in place.iter_mut().zip(layer.eye) {
        let eye = [S::f32s::splat(simd, y), S::f32s::splat(simd, x), S::f32s::splat(simd, z)];
        *place += by_axis::<S>(axis, eye);
    }
    place
}

/// For each texel, the weight of all that share its label, times the square of that label's noise.
#[inline(always)]
fn scores<S: Simd>(
    simd: S,
    labels: [S::u32s; 4],
    weights: [S::f32s; 4],
    noise: S::u32s,
) -> [S::f32s; 4] {
    let none = S::f32s::splat(simd, 0.0);
    let mut scores = [none; 4];
    for (score, label) in scores.iter_mut().zip(labels) {
        for (other, weight) in labels.into_iter().zip(weights) {
            *score += label.simd_eq(other).select(weight, none);
        }
        // Four channels and their inverses serve all the labels.
        let choice = (label >> 2) + (label & 3) * 3;
        let noise = (choice & 4).simd_eq(0).select(noise, noise ^ u32::MAX);
        let height = byte::<S>(noise, choice) + 16;
        let height = height.bitcast::<S::i32s>().to_float::<S::f32s>();
        *score *= height * height;
    }
    scores
}

/// The weighted mean of four texels. The first takes what rounding leaves, so a flat colour stays.
#[inline(always)]
fn weighted_mean<S: Simd>(simd: S, quad: [S::u32s; 4], [a, b, c, d]: [S::f32s; 4]) -> S::u32s {
    let (scale, first) =
        (S::f32s::splat(simd, 256.0) / (a + b + c + d), Colours::<S>::unpack(quad[0]));
    let (mut blue_red, mut green_alpha) = (first.blue_red << 8, first.green_alpha << 8);
    for (texel, weight) in [(quad[1], b), (quad[2], c), (quad[3], d)] {
        let weight = doubled::<S>(whole::<S>(weight * scale));
        let texel = Colours::<S>::unpack(texel);
        blue_red += (texel.blue_red - first.blue_red) * weight;
        green_alpha += (texel.green_alpha - first.green_alpha) * weight;
    }
    Colours::<S> { blue_red: blue_red >> 8, green_alpha: green_alpha >> 8 }.with_alpha()
}
