//! Finds the lamps and the decals that reach the listed fragments, and has them change their light.
//!
//! Each is culled three times: to a band by its rows, to a tile by its columns, and then against
//! the box around the tile's pixels in the world. A tile that none reaches is shaded as if there
//! were none at all.

use super::sampler::{Images, Sampler};
use super::surface::{Inputs, Shader};
use crate::BAND_ROWS;
use crate::Job;
use crate::geometry::Flags;
use crate::projected::Cover;
use crate::scan::{BLOCK, BandView, positions};
use crate::vector::{Column, Lanes, Shorthands, kernel};
use fearless_simd::prelude::*;
use glam::Vec3;
use piste_scene::lanes::Floats;

#[derive(Default)]
pub struct Relight {
    /// Whether the fragments' light is in the ground's column, even if they are no ground.
    pub is_done: bool,
    /// The indices of the lamps and of the decals in this band, and of those in this tile.
    in_band: [Vec<u32>; 2],
    pub(super) in_tile: [Vec<u32>; 2],
    /// Each pixel's metres from the eye, along x, y and z.
    pub(super) places: [Column; 3],
    /// Each lamp's index, with each vector that it reaches.
    pub(super) pairs: Vec<(u32, u16)>,
    /// Each pixel's normal, its material's flags, its linear light from lamps, and its albedo.
    pub(super) normals: [Column; 3],
    pub(super) flags: Column,
    pub(super) lamplight: [Column; 3],
    pub(super) albedo: Column,
    /// For decals' textures.
    pub(super) sampler: Sampler,
}

/// What the listed fragments are.
#[derive(Clone, Copy, PartialEq)]
pub enum Listed {
    Ground,
    Surface,
    /// Their depths are biased.
    Overlay,
}

impl Shader {
    pub fn begin_band(&mut self, job: &Job, band: &BandView) {
        let [lamps, decals] = &mut self.relight.in_band;
        list(lamps, job.projected.lamps.iter().map(|it| it.cover), band.top);
        list(decals, job.projected.decals.iter().map(|it| it.cover), band.top);
        let legs = job.projected.snow.iter().flat_map(|run| run.legs);
        list(&mut self.snow.in_band, legs.map(|it| it.cover), band.top);
    }

    /// Call it once the fragments' light is located, and if they are ground, filtered.
    #[inline]
    pub(super) fn relight<S: Lanes>(&mut self, simd: S, inputs: Inputs, listed: Listed) {
        (self.relight.is_done, self.snow.is_drawn) = (false, false);
        if !self.snow.in_band.is_empty() && listed != Listed::Overlay {
            self.lay_snow(simd, inputs, listed);
        }
        if self.relight.in_band.iter().any(|list| !list.is_empty()) {
            self.relight_tile(simd, inputs, listed);
        }
    }

    /// Tells whether a cover reaches the columns of the listed fragments.
    pub(super) fn overlaps_tile<S: Lanes>(&self) -> impl Fn(&Cover) -> bool + use<S> {
        let blocks = (0..self.fragments.count).step_by(S::LANES);
        let blocks = blocks.map(|at| self.fragments.place::<S>(at) / (BLOCK * BAND_ROWS) as u32);
        let [first, last] = blocks.fold([u32::MAX, 0], |[a, b], it| [a.min(it), b.max(it)]);
        move |Cover { columns, .. }| {
            columns[1] / BLOCK as u32 >= first && columns[0] / BLOCK as u32 <= last
        }
    }

    #[inline(never)]
    fn relight_tile<S: Lanes>(&mut self, simd: S, inputs: Inputs, listed: Listed) {
        let (projected, features) = (&inputs.job.projected, self.fragments.features);
        let overlaps = self.overlaps_tile::<S>();
        let Relight { in_band, in_tile: [lamps, decals], .. } = &mut self.relight;
        lamps.clear();
        lamps.extend(in_band[0].iter().filter(|&&index| {
            let lamp = &projected.lamps[index as usize];
            lamp.receivers & features != 0 && overlaps(&lamp.cover)
        }));
        decals.clear();
        if features & Flags::TAKES_DECALS != 0 {
            let is_near = |index: &&u32| overlaps(&projected.decals[**index as usize].cover);
            decals.extend(in_band[1].iter().filter(is_near));
        }
        if lamps.is_empty() && decals.is_empty() {
            return;
        }
        let [low, high] = self.find_places(simd, inputs, listed == Listed::Overlay);
        let [lamps, decals] = &mut self.relight.in_tile;
        lamps.retain(|&index| {
            let (centre, radius) = projected.lamps[index as usize].sphere;
            centre.distance_squared(centre.max(low).min(high)) < radius * radius
        });
        decals.retain(|&index| {
            let decal = &projected.decals[index as usize];
            let (offset, half) = ((low + high) / 2.0 - decal.centre, (high - low) / 2.0);
            // With a margin for rounding, since which pixels share a box depends on the vectors.
            decal
                .axes
                .iter()
                .all(|axis| axis.dot(offset).abs() <= 1.1 + 1.01 * axis.abs().dot(half))
        });
        let (has_lamps, has_decals) = (!lamps.is_empty(), !decals.is_empty());
        self.relight.is_done = has_lamps || has_decals;
        if self.relight.is_done && listed != Listed::Ground {
            self.filter_light(simd, inputs.job);
        }
        if has_lamps {
            self.add_lamps(simd, inputs.job, listed == Listed::Ground);
        }
        if has_decals {
            self.add_decals(simd, inputs);
        }
    }

    /// Fills in the places, and returns the corners of a box around them.
    #[inline(never)]
    pub(super) fn find_places<S: Lanes>(
        &mut self,
        simd: S,
        inputs: Inputs,
        is_biased: bool,
    ) -> [Vec3; 2] {
        kernel!(simd, {
            let (view, origin) = (&inputs.job.projection, inputs.band.origin());
            let ([right, up, forward], pixel) = (view.axes, view.far / view.focal);
            let per_column = right * (view.far / view.focal_across);
            let (per_row, at_centre) = (up * -pixel, forward * view.far);
            let (mut low, mut high) = ([simd.floats(f32::MAX); 3], [simd.floats(f32::MIN); 3]);
            for at in (0..self.fragments.count).step_by(S::LANES) {
                let pixels = self.fragments.pixels(simd, at);
                let [x, y] = positions(simd, origin, simd.lane_numbers() + pixels.vector.place);
                let mut depth = pixels.depth;
                if is_biased {
                    depth *= pixels.runs.floats(&self.fragments.table.alpha[3]);
                }
                for axis in 0..3 {
                    let place =
                        (x * per_column[axis] + y * per_row[axis] + at_centre[axis]) * depth;
                    self.relight.places[axis].set_floats(simd, at, place);
                    low[axis] = pixels.in_use.select(low[axis].at_most(place), low[axis]);
                    high[axis] = pixels.in_use.select(high[axis].at_least(place), high[axis]);
                }
            }
            [
                Vec3::new(low[0].reduce_min(), low[1].reduce_min(), low[2].reduce_min()),
                Vec3::new(high[0].reduce_max(), high[1].reduce_max(), high[2].reduce_max()),
            ]
        })
    }

    #[inline(never)]
    fn filter_light<S: Lanes>(&mut self, simd: S, job: &Job) {
        kernel!(simd, {
            let images = Images::of(job);
            for at in (0..self.fragments.count).step_by(S::LANES) {
                let light = self.light.tile_texels(simd, at, images).filtered();
                self.ground.light.set(simd, at, light.pack());
            }
        })
    }
}

fn list(indices: &mut Vec<u32>, covers: impl Iterator<Item = Cover>, top: usize) {
    indices.clear();
    indices.extend((0..).zip(covers).filter(|it| it.1.reaches_band(top)).map(|it| it.0));
}

impl Relight {
    /// The metres from a point to each pixel of the vector at `at`.
    #[inline(always)]
    pub(super) fn offsets<S: Lanes>(&self, simd: S, at: usize, from: Vec3) -> [S::f32s; 3] {
        let [x, y, z] = &self.places;
        [x.floats(simd, at) - from.x, y.floats(simd, at) - from.y, z.floats(simd, at) - from.z]
    }
}

#[inline(always)]
pub fn dot<S: Lanes>(a: [S::f32s; 3], b: [S::f32s; 3]) -> S::f32s {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub fn along<S: Lanes>(a: [S::f32s; 3], axis: Vec3) -> S::f32s {
    a[0] * axis.x + a[1] * axis.y + a[2] * axis.z
}

/// Eases from 0 to 1, as its argument does within that range.
#[inline(always)]
pub fn eased<S: Lanes>(share: S::f32s) -> S::f32s {
    let share = share.within(0.0, 1.0);
    share * share * (share * -2.0 + 3.0)
}
