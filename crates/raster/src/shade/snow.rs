//! Lays a run's groomed snow on the ground.
//!
//! Each pixel finds the nearest leg of the run's centre line, as seen from above. That gives it a
//! place along and across the run, and so an exact edge, however coarse the ground's own images are.
//! The snow takes the place of the ground's texture and grain, and of its light if that holds colour.

use super::colour::{Colours, for_channels};
use super::relight::{Listed, eased};
use super::sampler::{Images, Sampler};
use super::surface::{Inputs, Shader, anisotropy, grazing_bias, mip_dither};
use crate::Binding;
use crate::geometry::{Flags, Projection, texture_words};
use crate::projected::Cover;
use crate::vector::{Column, Lanes, Shorthands, kernel};
use fearless_simd::prelude::*;
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};
use piste_scene::lanes::Floats;
use piste_scene::scene::{Grooming, SurfaceMaps};

/// The heightmaps and the patches have both, and props at most the first.
const TAKES_SNOW: u32 = Flags::TAKES_DECALS | Flags::LAMPS_BY_MAPS;
/// The least metres over which the edge fades, and half of those across the start and finish lines.
const EDGE: f32 = 0.12;
const LINE: f32 = 0.5;
const RED_DYE: u32 = 0xFF_F8_5A_50;

/// A point of a run's centre line.
#[derive(Clone, Copy)]
pub struct SnowPoint {
    pub position: DVec3,
    pub along: f32,
    pub half_width: f32,
    /// Blue, green and red, as in a lightmap.
    pub light: Vec3,
}

/// A run's snow, as one view sees it.
#[derive(Clone, Copy)]
pub struct ViewSnow<'a> {
    pub legs: &'a [ViewLeg],
    /// As in [`Grooming`].
    pub textures: [Binding; 2],
    pub is_painted_in: bool,
    /// The run's length, and its greatest half width.
    pub length: f32,
    pub reach: f32,
}

/// The line between two points.
#[derive(Clone, Copy)]
pub struct ViewLeg {
    pub(super) cover: Cover,
    /// In metres from the eye.
    middle: Vec3,
    /// Its unit direction and half its length, as seen from above.
    way: Vec2,
    half_length: f32,
    /// How far above and below its middle the ground may lie.
    rise: f32,
    ends: [SnowPoint; 2],
}

impl ViewLeg {
    /// `error` is the pixels by which the drawn ground may lie off the true one. `None` if it is out
    /// of view.
    pub fn new(
        ends: [SnowPoint; 2],
        reach: f32,
        (projection, eye): (&Projection, DVec3),
        error: f32,
    ) -> Option<Self> {
        let [from, to] = ends.map(|end| end.position);
        let (middle, step) = ((from.midpoint(to) - eye).as_vec3(), (to - from).as_vec3());
        let (way, half_length) = (step.xz().try_normalize()?, step.xz().length() / 2.0);
        let pixel = middle.dot(projection.axes[2]).max(0.0) / projection.focal;
        let rise = 1.5 * reach + step.y.abs() / 2.0 + 2.0 * error * pixel;
        let radius = 1.01 * Vec2::new(half_length + reach, rise).length();
        let cover = Cover::of(middle, radius, projection)?;
        Some(Self { cover, middle, way, half_length, rise, ends })
    }
}

#[derive(Default)]
pub struct Snow {
    /// Whether any of the listed fragments may have some.
    pub is_drawn: bool,
    /// The indices of the legs in this band, and of those in this tile.
    pub(super) in_band: Vec<u32>,
    in_tile: Vec<u32>,
    /// For each pixel: the snow's colour, and its weight of 256.
    colours: Column,
    weights: Column,
    sampler: Sampler,
}

/// Where each of a vector's pixels lies, from its nearest leg.
struct OnRun<S: Lanes> {
    distance: S::f32s,
    along: S::f32s,
    across: S::f32s,
    half_width: S::f32s,
    light: S::u32s,
}

impl Shader {
    #[inline(never)]
    pub(super) fn lay_snow<S: Lanes>(&mut self, simd: S, inputs: Inputs, listed: Listed) {
        let Some(run) = &inputs.job.projected.snow else { return };
        let overlaps = self.overlaps_tile::<S>();
        let Snow { in_band, in_tile, .. } = &mut self.snow;
        in_tile.clear();
        in_tile.extend(in_band.iter().filter(|&&it| overlaps(&run.legs[it as usize].cover)));
        if in_tile.is_empty() || self.fragments.features & TAKES_SNOW != TAKES_SNOW {
            return;
        }
        let [low, high] = self.find_places(simd, inputs, false).map(Vec3Swizzles::xz);
        self.snow.in_tile.retain(|&index| {
            let ViewLeg { middle, half_length, .. } = run.legs[index as usize];
            middle.xz().distance(middle.xz().max(low).min(high)) < 1.01 * (half_length + run.reach)
        });
        self.snow.is_drawn = !self.snow.in_tile.is_empty();
        if self.snow.is_drawn {
            self.colour_snow(simd, inputs, run, listed == Listed::Ground);
        }
    }

    #[inline(never)]
    fn colour_snow<S: Lanes>(&mut self, simd: S, inputs: Inputs, run: &ViewSnow, is_ground: bool) {
        kernel!(simd, {
            let (job, fragments) = (inputs.job, &self.fragments);
            let (images, pixel_size) = (Images::of(job), job.projection.far / job.projection.focal);
            for at in (0..fragments.count).step_by(S::LANES) {
                let (pixels, on) = (fragments.pixels(simd, at), self.on_run(simd, at, run));
                let flags = pixels.runs.words(&fragments.table.texture.flags);
                let inside = pixels.in_use
                    & (flags & TAKES_SNOW).simd_eq(TAKES_SNOW)
                    & on.distance.simd_lt(on.half_width);
                self.snow.weights.set(simd, at, simd.words(0));
                if !inside.any_true() {
                    continue;
                }
                let bias = grazing_bias::<S>(anisotropy(fragments, &pixels));
                let metres = (pixels.depth * pixel_size).to_bits();
                // Lines down the run are seen end on, so they bear less blur than the ribs.
                let [blurred, sharp] = [metres + bias, metres + (bias >> 1)];
                let soft = simd.as_floats(sharp).at_least(EDGE).at_most(on.half_width * 2.0);
                let cover = eased::<S>((on.half_width - on.distance) / soft) * 256.0;
                let weight = simd.rounded(inside.select(cover, simd.floats(0.0))).cast_unsigned();

                let ([across, along], dither) = (Grooming::RIBS, mip_dither(job, &pixels));
                let ribs = self.snow.texel(
                    (images, run.textures[0]),
                    [on.across * across.recip(), on.along * along.recip()],
                    (simd.as_floats(blurred + dither) * across.recip(), inside),
                    simd,
                );
                let per_metre = simd.floats(0.5) / on.half_width;
                let marks = self.snow.texel(
                    (images, run.textures[1]),
                    [on.across * per_metre + 0.5, on.along * Grooming::MARKS.recip()],
                    (simd.as_floats(sharp + dither) * per_metre, inside),
                    simd,
                );
                let from_line = on.along.abs().at_most((on.along - run.length).abs());
                let blur = simd.as_floats(blurred).at_least(EDGE);
                let line = eased::<S>((-from_line + LINE) / blur) * 256.0;
                let line = for_channels::<S>(simd.rounded(line).cast_unsigned());
                let marks = marks.mix(Colours::splat(simd, RED_DYE), line);
                self.snow.colours.set(simd, at, ribs.scaled(marks.as_factors()).pack());
                self.snow.weights.set(simd, at, weight);
                if is_ground {
                    blend(simd, (&mut self.ground.grain, at), simd.words(0x80_8080), weight);
                }
                if is_ground && !run.is_painted_in {
                    let weight = (flags & Flags::PAINTED).simd_ne(0).select(weight, simd.words(0));
                    blend(simd, (&mut self.ground.light, at), on.light, weight);
                }
            }
        })
    }

    #[inline(always)]
    fn on_run<S: Lanes>(&self, simd: S, at: usize, run: &ViewSnow) -> OnRun<S> {
        let (zero, mut least) = (simd.floats(0.0), simd.floats(run.reach * run.reach));
        let (mut along, mut across, mut half_width, mut light) = (zero, zero, zero, [zero; 3]);
        for leg in self.snow.in_tile.iter().map(|&index| &run.legs[index as usize]) {
            let [x, y, z] = self.relight.offsets(simd, at, leg.middle);
            let (ahead, aside) = (x * leg.way.x + z * leg.way.y, z * leg.way.x - x * leg.way.y);
            let beside = ahead.within(-leg.half_length, leg.half_length);
            let squared = (ahead - beside) * (ahead - beside) + aside * aside;
            let is_nearer = squared.simd_lt(least) & y.abs().simd_lt(leg.rise);
            if !is_nearer.any_true() {
                continue;
            }
            let ([from, to], share) = (&leg.ends, beside * (0.5 / leg.half_length) + 0.5);
            least = is_nearer.select(squared, least);
            along = is_nearer.select(ahead + (from.along + leg.half_length), along);
            across = is_nearer.select(aside, across);
            let own = share * (to.half_width - from.half_width) + from.half_width;
            half_width = is_nearer.select(own, half_width);
            for (channel, light) in light.iter_mut().enumerate() {
                let own = share * (to.light[channel] - from.light[channel]) + from.light[channel];
                *light = is_nearer.select(own, *light);
            }
        }
        let mut words = simd.words(0);
        for (channel, light) in (0..).zip(light) {
            words |= simd.rounded(light).cast_unsigned() << (8 * channel);
        }
        // With no leg near, the distance is the whole reach.
        let half_width = half_width.at_least(1e-3);
        OnRun { distance: least.sqrt(), along, across, half_width, light: words }
    }

    /// Lamps light the snow, and not the ground under it.
    #[inline(never)]
    pub(super) fn whiten_under_snow<S: Lanes>(&mut self, simd: S) {
        kernel!(simd, {
            let white = simd.words(SurfaceMaps::WHITE as u32 * 0x01_0101);
            for at in (0..self.fragments.count).step_by(S::LANES) {
                blend(
                    simd,
                    (&mut self.relight.albedo, at),
                    white,
                    self.snow.weights.words(simd, at),
                );
            }
        })
    }
}

impl Snow {
    /// Lays the snow of the vector at `at` over its texels.
    #[inline(always)]
    pub(super) fn over<S: Lanes>(&self, simd: S, at: usize, texel: Colours<S>) -> Colours<S> {
        let weight = for_channels::<S>(self.weights.words(simd, at));
        texel.mix(Colours::unpack(self.colours.words(simd, at)), weight)
    }

    /// `footprint` is the share of the texture's width that a pixel covers.
    #[inline(always)]
    fn texel<S: Lanes>(
        &mut self,
        (images, texture): (Images, Binding),
        place: [S::f32s; 2],
        (footprint, lanes): (S::f32s, S::mask32s),
        simd: S,
    ) -> Colours<S> {
        let [flags, plain, size] = texture_words(texture);
        if flags & Flags::PLAIN != 0 {
            return Colours::splat(simd, plain);
        }
        let (texels, zero) = (footprint * f32::from(texture.size[0]), simd.floats(0.0));
        let place = [lanes.select(place[0], zero), lanes.select(place[1], zero)];
        self.sampler.choose_levels(simd, 0, simd.words(texture.slot), texels.to_bits(), lanes);
        self.sampler.locate_texture(simd, 0, [simd.words(size), simd.words(flags)], place, true);
        self.sampler.texture_texels(simd, 0, images).filtered()
    }
}

/// Moves the colours of one of a column's vectors towards others, by a weight of 256.
#[inline(always)]
fn blend<S: Lanes>(simd: S, (column, at): (&mut Column, usize), to: S::u32s, weight: S::u32s) {
    let own = column.words(simd, at);
    let mixed = Colours::<S>::unpack(own).mix(Colours::unpack(to), for_channels::<S>(weight));
    column.set(simd, at, mixed.pack() & 0xFF_FFFF | own & 0xFF00_0000);
}
