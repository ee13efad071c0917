//! The alpha test of single pixels, by their texture's filter: for what is magnified, fades, or has
//! no mask.
//!
//! The pixels are queued end to end, so that short spans still fill the vectors that look up their
//! alpha. A queued pixel is one word, which names its piece and its lane.

use super::{NEAREST_LEVEL, Rows, Sources, width};
use crate::Job;
use crate::geometry::{Flags, Kind};
use crate::scan::queue::{Pieces, append};
use crate::scan::visibility::{BLOCK, Visibility};
use crate::shade::{Images, Sampler};
use crate::vector::{Column, Lanes, Picker, ROOM, Shorthands, WIDEST, kernel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;

#[derive(Default)]
pub struct FilteredTest {
    /// With the bits of only the pixels that pass the depth test.
    pub pieces: Pieces,
    pub count: usize,
    /// For each piece, its u, its v and its vertices' alpha times 1/w: in the frame's middle
    /// column, and a column on.
    coordinates: [[Column; 2]; 3],
    /// Whether any piece [fades](Flags::FADES).
    fades: bool,
    /// Its texels a pixel, its texture's slot, size and flags, and its cutoff.
    textures: [Column; 5],
    /// For each pixel, its piece times [`WIDEST`] plus its lane.
    pixels: Column,
    /// Its place, its 1/w and its id; and its cutoff.
    tested: [Column; 3],
    cutoffs: Column,
    sampler: Sampler,
}

impl FilteredTest {
    /// Tests the waiting pieces, and writes their pixels that are solid.
    #[inline(never)]
    pub fn draw<S: Lanes>(&mut self, simd: S, sources: Sources, seen: &mut Visibility) {
        kernel!(simd, {
            let (count, (job, _, setup)) = (std::mem::take(&mut self.count), sources);
            self.fades = false;
            // The last vector's spare lanes read the band's first triangle.
            self.pieces.0[5].set(simd, count, simd.words(0));
            for at in (0..count).step_by(S::LANES) {
                let rows = Rows::new(simd, sources, &self.pieces, at);
                let ([u, v], texels, slot) = rows.texture();
                keep(simd, u, at, &mut self.coordinates[0]);
                keep(simd, v, at, &mut self.coordinates[1]);
                let [_, flags, _, size] = simd.gather(|lane| rows.planes[lane].material);
                if (flags & Flags::FADES).simd_ne(0).any_true() {
                    let ids = self.pieces.0[5].lanes(at);
                    let colours =
                        |lane: usize| setup.colours.get((ids[lane] & Kind::NUMBER) as usize);
                    let plane = simd.gather(|lane| colours(lane).map_or([0; 4], |it| it[3]));
                    keep(simd, rows.along(plane), at, &mut self.coordinates[2]);
                    self.fades = true;
                }
                let cutoff = simd.gather(|lane| rows.planes[lane].alpha)[0];
                for (column, words) in
                    self.textures.iter_mut().zip([texels.to_bits(), slot, size, flags, cutoff])
                {
                    column.set(simd, at, words);
                }
            }
            let mut pixels = 0;
            for index in 0..count {
                for first in (0..width::<S>()).step_by(S::LANES) {
                    let shown = self.pieces.0[1].word(index) >> first & S::ALL;
                    let words = simd.lane_numbers() + (index * WIDEST + first) as u32;
                    self.pixels.set(simd, pixels, simd.permute(words, simd.packing(shown)));
                    pixels += shown.count_ones() as usize;
                }
                if pixels > ROOM - WIDEST {
                    self.test(simd, job, std::mem::take(&mut pixels), seen);
                }
            }
            self.test(simd, job, pixels, seen);
        })
    }

    #[inline(never)]
    fn test<S: Lanes>(&mut self, simd: S, job: &Job, count: usize, seen: &mut Visibility) {
        kernel!(simd, {
            let [place, _, x, at_middle, per_column, id] = &self.pieces.0;
            let [texels, slot, size, flags, cutoff] = &self.textures;
            for at in (0..count).step_by(S::LANES) {
                let (words, first) =
                    (self.pixels.words(simd, at), self.pixels.word(at) / WIDEST as u32);
                let pieces = Picker {
                    simd,
                    first: first as usize,
                    order: simd.order((words >> WIDEST.ilog2()) - first),
                };
                let lanes = words & (WIDEST as u32 - 1);
                let x = simd.to_floats(lanes) + pieces.floats(x);
                let inv_w = x * pieces.floats(per_column) + pieces.floats(at_middle);
                let (depth, mut on_texture) = (simd.floats(1.0) / inv_w, [x; 2]);
                let factor = depth.at_least(job.projection.least_factor());
                for (out, [at_middle, per_column]) in on_texture.iter_mut().zip(&self.coordinates) {
                    *out = (x * pieces.floats(per_column) + pieces.floats(at_middle)) * factor;
                }
                let footprint = (pieces.floats(texels) * depth).to_bits() + NEAREST_LEVEL;
                let in_use = simd.mask(simd.first_lanes(count - at));
                self.sampler.choose_levels(simd, at, pieces.words(slot), footprint, in_use);
                let texture = [pieces.words(size), pieces.words(flags)];
                self.sampler.locate_texture(simd, at, texture, on_texture, true);
                let mut cutoffs = pieces.words(cutoff);
                if self.fades {
                    let [at_middle, per_column] = &self.coordinates[2];
                    let alpha = (x * pieces.floats(per_column) + pieces.floats(at_middle)) * factor;
                    let alpha =
                        simd.to_floats(simd.rounded(alpha.within(1.0, 255.0)).cast_unsigned());
                    let raised =
                        simd.rounded(simd.to_floats(cutoffs) * 255.0 / alpha).cast_unsigned();
                    cutoffs = (texture[1] & Flags::FADES).simd_ne(0).select(raised, cutoffs);
                }
                self.cutoffs.set(simd, at, cutoffs);
                self.tested[0].set(simd, at, pieces.words(place) + lanes);
                self.tested[1].set_floats(simd, at, inv_w);
                self.tested[2].set(simd, at, pieces.words(id));
            }
            let (images, mut solid) = (Images::of(job), 0);
            for at in (0..count).step_by(S::LANES) {
                let alpha = self.sampler.texture_texels(simd, at, images).filtered().alpha();
                let passes =
                    alpha.cast_signed().simd_ge(self.cutoffs.words(simd, at).cast_signed());
                let passes = simd.bits(passes) & simd.first_lanes(count - at);
                let [place, inv_w, id] = &self.tested;
                let words = [place.words(simd, at), inv_w.words(simd, at), id.words(simd, at)];
                solid = append(simd, &mut self.tested, solid, words, passes);
            }
            // Several may lie at one place, so they go one by one.
            let (lines, [places, inv_w, ids]) = (&mut seen.lines[..], &self.tested);
            for index in 0..solid {
                let (place, new) =
                    (places.word(index) as usize, (inv_w.word(index), ids.word(index)));
                let (line, at) = (&mut lines[place / BLOCK], place % BLOCK);
                let old = (line.depths[at], line.ids[at]);
                let wins = new.0 + u32::from(new.1 < old.1) > old.0;
                (line.depths[at], line.ids[at]) = std::hint::select_unpredictable(wins, new, old);
            }
        })
    }
}

#[inline(always)]
fn keep<S: Lanes>(
    simd: S,
    [at_middle, per_column]: [S::f32s; 2],
    at: usize,
    out: &mut [Column; 2],
) {
    out[0].set_floats(simd, at, at_middle);
    out[1].set_floats(simd, at, per_column);
}
