//! The alpha test of a whole run of pixels, against a window of its texture's [`AlphaMask`].
//!
//! A run is so short that it is a straight and even line on the mask. The window that holds that
//! line is four loads, and byte shuffles then pick each pixel's bit out of it. Each 128 bits of a
//! vector take one run, with 16 for each pixel.
//!
//! What this does with a run depends only on its span, and never on which of its pixels are hidden.
//! That depends on the order of drawing, and so on the vector's width.

use super::filtered::FilteredTest;
use super::{NEAREST_LEVEL, RUN, Rows, Sources, width};
use crate::alpha_mask::{AlphaMask, BITS_A_TEXEL, STRIP, WINDOW};
use crate::geometry::Flags;
use crate::scan::queue::{Pieces, append};
use crate::scan::solid::draw_pieces;
use crate::scan::visibility::Visibility;
use crate::shade::{LAST_LEVEL, mip_level};
use crate::vector::{Column, Lanes, Picker, ROOM, Shorthands, WIDEST, kernel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;

/// Where a pixel covers fewer texels than this, a mask's bits would show as steps.
const LEAST_FOOTPRINT: f32 = 1.0 / BITS_A_TEXEL as f32;

/// A run whose ends differ in depth by up to this factor strays from its line by under 0.25 pixels.
const MOST_DEEPENING: f32 = 1.125;

/// In bits: how far a line stays inside its window, for the rounding of its steps; and how far it
/// may reach past the mask's edge and be drawn in, as one at a triangle's edge does.
const INSET: f32 = 1.0 / 64.0;
const OVERHANG: f32 = 0.5;

/// That of a piece which no mask can test.
const NO_LEVEL: u32 = u32::MAX;

#[derive(Default)]
pub struct MaskedTest {
    /// For each piece: u and v at its first pixel and at its last, and its texture's size and flags.
    ends: [[Column; 2]; 2],
    textures: [Column; 2],
    /// Its mip level, or [`NO_LEVEL`]; and that mask's rows.
    levels: Column,
    heights: Column,
    /// The first byte of its window's first strip, and of its last.
    strips: [Column; 2],
    /// Where in the window its run starts, and its step. Each has u in its low half and v in its high
    /// one, as shares of the window.
    starts: Column,
    steps: Column,
    holes: Holes,
}

/// For each piece, a bit for each pixel of its run.
struct Holes([u8; ROOM + WIDEST]);

impl Default for Holes {
    fn default() -> Self {
        Self([0; ROOM + WIDEST])
    }
}

impl MaskedTest {
    /// Draws those of the first pieces that a mask can test, and hands the rest to the filter.
    #[inline(never)]
    pub fn draw<S: Lanes>(
        &mut self,
        simd: S,
        sources: Sources,
        (pieces, count): (&mut Pieces, usize),
        rest: &mut FilteredTest,
        seen: &mut Visibility,
    ) {
        kernel!(simd, {
            // The last vector's spare lanes read the band's first triangle.
            pieces.0[5].set(simd, count, simd.words(0));
            // These are passes of their own, since one long chain of results would stall.
            let mut is_any_far = false;
            for at in (0..count).step_by(S::LANES) {
                is_any_far |=
                    self.find_ends(&Rows::new(simd, sources, pieces, at), sources, pieces, at);
            }
            for at in (0..count).step_by(S::LANES).filter(|_| is_any_far) {
                self.find_window(simd, pieces.0[1].words(simd, at), at);
            }
            for at in (0..count).step_by(S::LANES) {
                let (mut words, is_left) =
                    (pieces.words(simd, at), self.levels.words(simd, at).simd_eq(NO_LEVEL));
                words[1] &= 0xFFFF;
                pieces.0[1].set(simd, at, is_left.select(simd.words(0), words[1]));
                let left = simd.bits(is_left) & simd.first_lanes(count - at);
                if left != 0 {
                    rest.count = append(simd, &mut rest.pieces.0, rest.count, words, left);
                }
            }
            if is_any_far {
                self.clear_holes(simd, &sources.0.textures.masks, &mut pieces.0[1], count);
                draw_pieces(simd, (pieces, count), width::<S>(), seen);
            }
        })
    }

    /// Finds the levels of a vector of pieces, and their ends on the texture. Says if any has a level.
    #[inline(always)]
    fn find_ends<S: Lanes>(
        &mut self,
        rows: &Rows<S>,
        (job, ..): Sources,
        pieces: &Pieces,
        at: usize,
    ) -> bool {
        let (simd, [_, bits, x, at_middle, per_column, _]) = (rows.simd, &pieces.0);
        let [_, flags, _, size] = simd.gather(|lane| rows.planes[lane].material);
        let (planes, texels, slot) = rows.texture();
        let mut depths = [texels; 2];
        for (end, pixel) in first_and_last(simd, bits.words(simd, at)).into_iter().enumerate() {
            let x = simd.to_floats(pixel) + x.floats(simd, at);
            depths[end] =
                simd.floats(1.0) / (x * per_column.floats(simd, at) + at_middle.floats(simd, at));
            let factor = depths[end].at_least(job.projection.least_factor());
            for (ends, [at_middle, per_column]) in self.ends.iter_mut().zip(planes) {
                ends[end].set_floats(simd, at, (x * per_column + at_middle) * factor);
            }
        }
        let (near, far) = (depths[0].at_most(depths[1]), depths[0].at_least(depths[1]));
        let is_far = (flags & Flags::MASKED).simd_ne(0)
            & (texels * near).simd_ge(LEAST_FOOTPRINT)
            & far.simd_le(near * MOST_DEEPENING);
        let level = mip_level(simd, slot, (texels * near).to_bits() + NEAREST_LEVEL);
        self.levels.set(simd, at, is_far.select(level, simd.words(NO_LEVEL)));
        self.textures[0].set(simd, at, size);
        self.textures[1].set(simd, at, flags);
        is_far.any_true()
    }

    /// Finds the windows of a vector of pieces. One that no window holds loses its level.
    #[inline(always)]
    fn find_window<S: Lanes>(&mut self, simd: S, bits: S::u32s, at: usize) {
        let (level, size, flags) = (
            self.levels.words(simd, at),
            self.textures[0].words(simd, at),
            self.textures[1].words(simd, at),
        );
        let [first, last] = first_and_last(simd, bits);
        let per_pixel = simd.floats(1.0) / simd.to_floats((last - first).max(1));
        let before = simd.to_floats(first & (RUN as u32 - 1));
        let (mut sides, mut reaches) = ([size & 0xFFFF, size >> 16], [[size; 2]; 2]);
        let (mut start, mut step, mut fits) =
            (simd.words(0), simd.words(0), level.simd_ne(NO_LEVEL));
        for (axis, [from, to]) in self.ends.iter().enumerate() {
            sides[axis] =
                simd.shift_down(sides[axis], level & LAST_LEVEL).max(1) << BITS_A_TEXEL.ilog2();
            let (from, to, side) =
                (from.floats(simd, at), to.floats(simd, at), simd.to_floats(sides[axis]));
            let repeats = (flags & Flags::REPEATS[axis]).simd_ne(0);
            let whole = repeats.select(((from + to) * 0.5).floor(), simd.floats(0.0));
            let (from, to) = ((from - whole) * side, (to - whole) * side);
            fits &=
                from.at_most(to).simd_gt(-OVERHANG) & from.at_least(to).simd_lt(side + OVERHANG);
            let (from, to) = (
                from.at_least(INSET).at_most(side - INSET),
                to.at_least(INSET).at_most(side - INSET),
            );
            let alignment = if axis == 0 { STRIP as u32 } else { 1 };
            let corner = simd.whole(from.at_most(to) - INSET) & !(alignment - 1);
            reaches[axis] = [corner, simd.whole(from.at_least(to) + INSET)];
            fits &= (reaches[axis][1] - corner).cast_signed().simd_lt(WINDOW[axis] as i32);
            let change = (to - from) * per_pixel;
            for (word, value) in
                [(&mut start, from - simd.to_floats(corner) - change * before), (&mut step, change)]
            {
                let share = simd.rounded(value * (65536 / WINDOW[axis]) as f32).cast_unsigned();
                *word |= (share & 0xFFFF) << (16 * axis as u32);
            }
        }
        for (bytes, column) in self.strips.iter_mut().zip(reaches[0]) {
            bytes.set(simd, at, (column >> STRIP.ilog2()) * sides[1] + reaches[1][0]);
        }
        self.levels.set(simd, at, fits.select(level, simd.words(NO_LEVEL)));
        self.heights.set(simd, at, sides[1]);
        self.starts.set(simd, at, start);
        self.steps.set(simd, at, step);
    }

    /// Leaves each of the first pieces only its solid pixels.
    #[inline(always)]
    fn clear_holes<S: Lanes>(
        &mut self,
        simd: S,
        masks: &[AlphaMask],
        shown: &mut Column,
        count: usize,
    ) {
        let Self { levels, heights, strips: [firsts, lasts], starts, steps, holes: all, .. } = self;
        let (runs, order) = (S::LANES / 4, simd.order(simd.lane_numbers() >> 2));
        let pixels = S::u16s::from_fn(simd, |lane| (lane % RUN) as u16);
        let bit_of_column = simd.join(|_| [0x0804_0201, 0x8040_2010, 0, 0]);
        for first in (0..count).step_by(runs) {
            let mut windows = [[[0; 4]; 4]; WIDEST / 4];
            for (index, window) in (first..).zip(&mut windows[..runs]) {
                if let Some(mask) = masks.get(levels.word(index) as usize) {
                    *window =
                        mask.window([firsts.word(index), lasts.word(index)], heights.word(index));
                }
            }
            let own = Picker { simd, first, order };
            let (start, step) = (own.words(starts), own.words(steps));
            let mut place = [pixels; 2];
            for (along, half) in place.iter_mut().zip([[0, 1, 0, 1], [2, 3, 2, 3]]) {
                *along = simd.shuffle(step, half).bitcast::<S::u16s>() * pixels
                    + simd.shuffle(start, half).bitcast::<S::u16s>();
            }
            let ([u, v], mut strips) = (place, [pixels; 4]);
            for (index, strip) in strips.iter_mut().enumerate() {
                let rows = simd.join(|run| windows[run][index]);
                *strip = rows.swizzle_dyn_within_blocks((v >> 12).bitcast::<S::u8s>()).bitcast();
            }
            let is_odd = (u << 1).cast_signed().simd_lt(0);
            let (left, right) =
                (is_odd.select(strips[1], strips[0]), is_odd.select(strips[3], strips[2]));
            let byte = u.cast_signed().simd_lt(0).select(right, left);
            // Each lane's high byte is of no use, and gets a zero from the table.
            let columns = ((u >> 11) & 7 | 0x0800).bitcast::<S::u8s>();
            let bit = bit_of_column.swizzle_dyn_within_blocks(columns).bitcast::<S::u16s>();
            let holes = (byte & bit).simd_eq(0).to_bitmask().to_le_bytes();
            all.0[first % ROOM..][..runs].copy_from_slice(&holes[..runs]);
        }
        for at in (0..count).step_by(S::LANES) {
            let holes = &all.0[at % ROOM..][..S::LANES];
            let holes = S::u32s::from_fn(simd, |lane| holes[lane].into());
            // A run lies in either byte of its piece's bits.
            shown.set(simd, at, shown.words(simd, at) & !(holes | holes << RUN as u32));
        }
    }
}

/// The first and the last pixel that each piece's span covers.
#[inline(always)]
fn first_and_last<S: Lanes>(simd: S, bits: S::u32s) -> [S::u32s; 2] {
    // A float's exponent is the place of its highest bit.
    let (all, lowest) = (bits >> 16, bits >> 16 & (simd.words(0) - (bits >> 16)));
    [(simd.to_floats(lowest).to_bits() >> 23) - 127, (simd.to_floats(all).to_bits() >> 23) - 127]
}
