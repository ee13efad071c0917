//! Finds where a segment's rays meet the sky's image, which [`dome`] lays out.

use super::Job;
use super::fetch::Texels;
use super::sample::{Lookup, Sampler, weight_mask};
use super::segment::{Row, Vectors};
use super::style::Style;
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::texture::dome;

#[derive(Default)]
pub struct Sky {
    pub sampler: Sampler,
    coordinates: [Row; 2],
}

impl Sky {
    /// For these vectors of the segment that starts at this column and row.
    #[inline(always)]
    pub fn locate<S: Simd>(&mut self, simd: S, place: [usize; 2], job: &Job, vectors: Vectors) {
        let per_pixel = 1.0 / job.projection.focal;
        self.project(simd, place, job, vectors);
        let tile = S::u32s::splat(simd, Style::word(job.sky.tiles()[0]));
        let footprint = S::i32s::splat(simd, (per_pixel * 0.1).to_bits() as i32);
        let (texels, weight_mask) = (Texels::new(job.sky), weight_mask(job));
        for at in vectors.starts(simd) {
            let coordinates =
                [self.coordinates[0].float(simd, at), self.coordinates[1].float(simd, at)];
            self.sampler.locate(simd, at, Lookup { tile, coordinates, footprint }, weight_mask);
            self.sampler.prefetch(simd, texels, at);
        }
    }

    #[inline(always)]
    fn project<S: Simd>(
        &mut self,
        simd: S,
        [column, row]: [usize; 2],
        job: &Job,
        vectors: Vectors,
    ) {
        let ([right, up, forward], per_pixel) = (job.projection.axes, 1.0 / job.projection.focal);
        let [width, height] = job.projection.size.map(|pixels| pixels as f32);
        let rise = (height / 2.0 - 0.5 - row as f32) * per_pixel;
        let ahead = forward + up * rise;
        let first =
            S::f32s::from_fn(simd, |lane| lane as f32) + (column as f32 + 0.5 - width / 2.0);
        for at in vectors.starts(simd) {
            let across = (first + at as f32) * per_pixel;
            let length = (across * across + (1.0 + rise * rise)).sqrt();
            let above_nadir = length + (across * right.y + ahead.y);
            let scale = S::f32s::splat(simd, 0.5 / dome::REACH) / above_nadir.at_least(1e-6);
            let s = (across * right.x + ahead.x) * scale + 0.5;
            let t = (across * right.z + ahead.z) * scale + 0.5;
            // The nadir maps to the image's whole rim, so the projection is unstable near it.
            let s = above_nadir.simd_lt(0.01).select(S::f32s::splat(simd, 0.0), s);
            self.coordinates[0].set(simd, at, s.bitcast());
            self.coordinates[1].set(simd, at, t.bitcast());
        }
    }
}
