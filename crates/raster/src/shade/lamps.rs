//! Adds lamps to each pixel's light.
//!
//! A lightmap holds its ground's albedo times its linear light, gamma-encoded. So that is decoded,
//! the albedo times the lamps' light is added, and the sum is encoded as the bake would have.

use super::fragments::Pixels;
use super::relight::{along, dot, eased};
use super::sampler::Images;
use super::surface::Shader;
use crate::Job;
use crate::geometry::Flags;
use crate::projected::ViewLamp;
use crate::vector::{Lanes, ROOM, Shorthands, kernel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::scene::{Emitter, ShadowMap, SurfaceMaps};

/// The share of a lamp's light that a sprite takes, whichever way the lamp lies.
const EVENLY: f32 = 0.7;

/// A power costs too much here. With t as the fourth root of x, x to the 1 ÷ 2.2 is within a level
/// of `SQUARE` × t² + `LINEAR` × t, which square roots compute and invert.
const SQUARE: f32 = 0.86;
const LINEAR: f32 = 1.0 - SQUARE;

impl Shader {
    pub(super) fn add_lamps<S: Lanes>(&mut self, simd: S, job: &Job, is_ground: bool) {
        let mut lit = [0; ROOM / 4];
        let count = self.pair_lamps(simd, job, &mut lit);
        if count == 0 {
            return;
        }
        self.find_surfaces(simd, job, &lit[..count]);
        self.sum_lamps(simd, job);
        if let Some(surfaces) = job.projected.surfaces.filter(|_| is_ground) {
            let images = Images::of(job).with(surfaces.colours.pairs());
            self.ground.sharpen_alike(simd, (&self.light, images), &mut self.relight.albedo);
        }
        if self.snow.is_drawn {
            self.whiten_under_snow(simd);
        }
        self.add_lamplight(simd, &lit[..count]);
    }

    /// Pairs each lamp with the vectors that it reaches, so that no later pass has a branch to
    /// mispredict. Lists the vectors that have a lamp, and counts them.
    #[inline(never)]
    fn pair_lamps<S: Lanes>(&mut self, simd: S, job: &Job, lit: &mut [u16; ROOM / 4]) -> usize {
        kernel!(simd, {
            let (fragments, relight) = (&self.fragments, &mut self.relight);
            let mut is_lit = [false; ROOM / 4];
            relight.pairs.clear();
            for &index in &relight.in_tile[0] {
                let lamp = &job.projected.lamps[index as usize];
                let Emitter { radius, cone, cone_offset, .. } = lamp.emitter;
                let (mut reached, mut count) = ([0_u16; ROOM / 4], 0);
                for at in (0..fragments.count).step_by(S::LANES) {
                    let away = relight.offsets(simd, at, lamp.position);
                    let (squared, ahead) = (dot::<S>(away, away), along::<S>(away, cone));
                    // The test of the cone, with both sides squared and their signs kept.
                    let rim = squared * (-cone_offset * cone_offset.abs());
                    let reaches = squared.simd_lt((radius * radius) as f32)
                        & (ahead * ahead.abs()).simd_ge(rim)
                        & fragments.depths.floats(simd, at).simd_gt(0.0);
                    reached[count % (ROOM / 4)] = at as u16;
                    count += usize::from(reaches.any_true());
                }
                reached[..count].iter().for_each(|&at| is_lit[usize::from(at) / S::LANES] = true);
                relight.pairs.extend(reached[..count].iter().map(|&at| (index, at)));
            }
            let mut count = 0;
            for at in (0..fragments.count).step_by(S::LANES) {
                lit[count % (ROOM / 4)] = at as u16;
                count += usize::from(is_lit[at % ROOM / S::LANES]);
            }
            count
        })
    }

    /// Finds the normals and the albedo of the vectors that are lit, and clears their lamplight.
    #[inline(never)]
    fn find_surfaces<S: Lanes>(&mut self, simd: S, job: &Job, lit: &[u16]) {
        kernel!(simd, {
            let images = job.projected.surfaces.map(|it| Images::of(job).with(it.colours.pairs()));
            for at in lit.iter().map(|&at| usize::from(at)) {
                let pixels = self.fragments.pixels(simd, at);
                let flags = pixels.runs.words(&self.fragments.table.texture.flags);
                for (axis, normal) in self.normals(job, at, &pixels, flags).into_iter().enumerate()
                {
                    self.relight.normals[axis].set_floats(simd, at, normal);
                    self.relight.lamplight[axis].set(simd, at, simd.words(0));
                }
                self.relight.flags.set(simd, at, pixels.in_use.select(flags, simd.words(0)));
                let albedo = match images {
                    Some(images) => self.light.tile_texels(simd, at, images).filtered().pack(),
                    None => simd.words(SurfaceMaps::WHITE as u32 * 0x01_0101),
                };
                self.relight.albedo.set(simd, at, albedo);
            }
        })
    }

    #[inline(never)]
    fn sum_lamps<S: Lanes>(&mut self, simd: S, job: &Job) {
        kernel!(simd, {
            let (relight, zero) = (&mut self.relight, simd.floats(0.0));
            let pixel_size = job.projection.far / job.projection.focal;
            for pair in 0..relight.pairs.len() {
                let (index, at) = relight.pairs[pair];
                let (lamp, at) = (&job.projected.lamps[index as usize], usize::from(at));
                let (away, mut normal) = (relight.offsets(simd, at, lamp.position), [zero; 3]);
                for (normal, column) in normal.iter_mut().zip(&relight.normals) {
                    *normal = column.floats(simd, at);
                }
                let distance = dot::<S>(away, away).at_least(1e-24).sqrt();
                let (per_metre, emitter) = (simd.floats(1.0) / distance, &lamp.emitter);
                let in_cone = along::<S>(away, emitter.cone) * per_metre + emitter.cone_offset;
                let facing = (dot::<S>(away, normal) * -per_metre).at_least(0.0);
                let is_sprite = dot::<S>(normal, normal).simd_lt(0.5);
                let left = (distance * -lamp.per_radius + 1.0).at_least(0.0);
                let mut share = left
                    * left
                    * eased::<S>(in_cone)
                    * is_sprite.select(simd.floats(EVENLY), facing);
                let takes_it = (relight.flags.words(simd, at) & lamp.receivers).simd_ne(0);
                if let Some(map) = lamp.shadow.map(|it| &job.projected.shadows[it]) {
                    // Off the surface by a texel of the map and a pixel, or it would shadow itself.
                    let pixel = self.fragments.depths.floats(simd, at) * pixel_size;
                    let (lift, mut lifted) = (distance * (4.0 / map.cells as f32) + pixel, away);
                    for (lifted, normal) in lifted.iter_mut().zip(normal) {
                        *lifted = takes_it.select(*lifted + normal * lift, simd.floats(1.0));
                    }
                    share *= visibility(simd, lamp, map, lifted);
                }
                let share = takes_it.select(share, zero);
                for (channel, sums) in relight.lamplight.iter_mut().enumerate() {
                    let sum = sums.floats(simd, at) + share * emitter.colour[2 - channel];
                    sums.set_floats(simd, at, sum);
                }
            }
        })
    }

    /// Each pixel's unit normal; or zero for a sprite.
    #[inline(always)]
    fn normals<S: Lanes>(
        &self,
        job: &Job,
        at: usize,
        pixels: &Pixels<S>,
        flags: S::u32s,
    ) -> [S::f32s; 3] {
        let (simd, features) = (pixels.simd, self.fragments.features);
        let mut normal = [simd.floats(0.0); 3];
        if let Some(surfaces) = job.projected.surfaces
            && features & Flags::LAMPS_BY_MAPS != 0
        {
            let images = Images::of(job).with(surfaces.normals.pairs());
            let words = self.light.tile_texels(simd, at, images).filtered().pack();
            for (axis, normal) in (0..).zip(&mut normal) {
                *normal = simd.to_floats((words >> (8 * axis)) & 0xFF) - 128.0;
            }
        }
        if features & Flags::LAMPS_BY_TRIMS != 0 {
            let by_trims = (flags & Flags::LAMPS_BY_TRIMS).simd_ne(0);
            for (normal, plane) in normal.iter_mut().zip(&self.fragments.table.normal) {
                *normal = by_trims.select(pixels.attribute(plane), *normal);
            }
        }
        let scale = simd.floats(1.0) / dot::<S>(normal, normal).at_least(1e-12).sqrt();
        [normal[0] * scale, normal[1] * scale, normal[2] * scale]
    }

    #[inline(never)]
    fn add_lamplight<S: Lanes>(&mut self, simd: S, lit: &[u16]) {
        kernel!(simd, {
            for at in lit.iter().map(|&at| usize::from(at)) {
                let (baked, albedo) =
                    (self.ground.light.words(simd, at), self.relight.albedo.words(simd, at));
                let mut light = baked & 0xFF00_0000;
                for (channel, lamplight) in (0..).zip(&self.relight.lamplight) {
                    let root = simd.to_floats((albedo >> (8 * channel)) & 0xFF);
                    let added = root * root * lamplight.floats(simd, at);
                    let added = added * (SurfaceMaps::WHITE * SurfaceMaps::WHITE).recip();
                    light |=
                        brightened(simd, (baked >> (8 * channel)) & 0xFF, added) << (8 * channel);
                }
                self.ground.light.set(simd, at, light);
            }
        })
    }
}

/// A lightmap's level, with some linear light added. Above 128 it rolls off as the bake's does.
#[inline(always)]
fn brightened<S: Lanes>(simd: S, level: S::u32s, added: S::f32s) -> S::u32s {
    let root = (simd.to_floats(level) * (4.0 * SQUARE / 128.0) + LINEAR * LINEAR).sqrt();
    let fourth_root = (root - LINEAR) * (0.5 / SQUARE);
    let root = fourth_root * fourth_root;
    let root = (root * root + added).sqrt();
    let gamma = root * SQUARE + root.sqrt() * LINEAR;
    let over = (gamma - 1.0).within(0.0, 0.25);
    let rolled = gamma.at_most(1.0) + over * (over * -2.0 + 1.0);
    simd.rounded(rolled * 128.0).cast_unsigned().max(level)
}

/// The share of a lamp that shows from these offsets from it: four of the map's distances are
/// compared, and the answers are filtered (percentage-closer filtering).
#[inline(always)]
fn visibility<S: Lanes>(simd: S, lamp: &ViewLamp, map: &ShadowMap, away: [S::f32s; 3]) -> S::f32s {
    let ([x, y, z], half) = (away, map.cells as f32 / 2.0);
    let scale = simd.floats(1.0) / (x.abs() + y.abs() + z.abs()).at_least(1e-12);
    let (up, mut place) = ((y * scale).at_least(0.0), [x * scale, z * scale]);
    for place in &mut place {
        *place = ((*place + up.copysign(*place)) * half + half).within(0.0, 2.0 * half - 0.001);
    }
    let (column, row, width) = (simd.whole(place[0]), simd.whole(place[1]), map.cells + 1);
    // A normal that is no number must not lead outside the map.
    let indices = (row * width as u32 + column).min((map.cells * width - 2) as u32);
    let distances = simd.gather(|lane| {
        let near = &map.distances[indices[lane] as usize..][..width + 2];
        [near[0], near[1], near[width], near[width + 1]].map(u32::from)
    });
    let own = dot::<S>(away, away).sqrt() * (0.99 * f32::from(u16::MAX) * lamp.per_radius);
    let mut seen = [own; 4];
    for (seen, distance) in seen.iter_mut().zip(distances) {
        *seen = simd.to_floats(distance).simd_ge(own).select(simd.floats(1.0), simd.floats(0.0));
    }
    let (across, down) = (place[0] - simd.to_floats(column), place[1] - simd.to_floats(row));
    let upper = seen[0] + (seen[1] - seen[0]) * across;
    upper + (seen[2] + (seen[3] - seen[2]) * across - upper) * down
}
