//! Looks the sky up in its dome, wherever it shows or the fog fades into it.

use super::output::Canvas;
use super::surface::{Inputs, Shader};
use crate::scan::{BLOCK, Line};
use crate::vector::{Lanes, ROOM, Shorthands, kernel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::texture::dome;

impl Shader {
    /// Fills each vector of a tile that has a pixel of sky, or one beyond the depth `from`.
    #[inline(never)]
    pub(super) fn draw_sky<S: Lanes>(
        &mut self,
        simd: S,
        Inputs { job, band, .. }: Inputs,
        (tile, first): (&[Line], usize),
        from: f32,
        canvas: &mut Canvas,
    ) {
        kernel!(simd, {
            let (mut places, mut count) = ([0; ROOM / 4], 0);
            for (place, line) in (first..).step_by(BLOCK).zip(tile) {
                for at in (0..BLOCK).step_by(S::LANES) {
                    let [inv_w, ids] = line.load(simd, at);
                    let is_far = simd.as_floats(inv_w).simd_le(from.recip());
                    places[count % (ROOM / 4)] = (place + at) as u32;
                    count += usize::from((is_far | ids.simd_eq(0)).any_true());
                }
            }
            let vectors = (0..).step_by(S::LANES).zip(&places[..count]);
            let ([right, up, forward], per_pixel) =
                (job.projection.axes, job.projection.focal.recip());
            let (image, footprint) = (job.sky.tiles()[0].word(), (0.1 * per_pixel).to_bits());
            for (at, &place) in vectors.clone() {
                let [x, y] = band.positions(simd, simd.lane_numbers() + place);
                let (across, rise) = (x * per_pixel, y * -per_pixel);
                let mut ray = [x; 3];
                for (axis, ray) in ray.iter_mut().enumerate() {
                    *ray = across * right[axis] + rise * up[axis] + forward[axis];
                }
                let above_nadir = (across * across + rise * rise + 1.0).sqrt() + ray[1];
                let scale = simd.floats(0.5 / dome::REACH) / above_nadir.at_least(1e-6);
                // Straight down has no direction, and takes the colour of the dome's rim.
                let s = above_nadir.simd_lt(0.01).select(simd.floats(0.0), ray[0] * scale + 0.5);
                let (place, all) = ([s, ray[2] * scale + 0.5], simd.mask(S::ALL));
                self.light.locate_tile(
                    simd,
                    at,
                    simd.words(image),
                    place,
                    simd.words(footprint),
                    all,
                );
                self.light.prefetch_tiles(simd, at, job.sky.pairs());
            }
            self.light.fetch_tiles(simd, count * S::LANES, job.sky.pairs());
            for (at, &place) in vectors {
                let colour = self.light.texels(simd, at, job.weight_mask()).filtered();
                colour.pack().store_slice(canvas.vector(simd, place));
            }
        })
    }
}
