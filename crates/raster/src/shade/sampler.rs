//! Bilinear, mipmapped sampling in two passes: locate, and then fetch and filter.
//!
//! Locating starts to load the texels, so they have arrived by the second pass. There the scalar
//! loads run beside the vector arithmetic. Each sample is one load of 16 bytes, since a texel is
//! stored with the one below it.

use super::colour::{Colours, for_channels};
use crate::Job;
use crate::geometry::Flags;
use crate::vector::{Column, Lanes, Quad, Shorthands, WIDEST};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::prefetch;
use piste_scene::texture::{MipLevel, Pair, Tile};

/// One mip level, in the bits of a footprint. A positive float's bits are nearly its logarithm to
/// base 2, so a mip bias is an addition, and the exponent is the level.
pub const LEVEL: u32 = 1 << 23;

/// The fraction bits of a position among the texels.
const FRACTION: u32 = 15;
const _: () = assert!(Flags::CENTRED == 1 << (FRACTION - 1), "the flag is half a texel");
const ALMOST_ONE: f32 = 1.0 - f32::EPSILON / 2.0;

/// Prefetching trails by so many pixels, so that it need not wait for their indices.
const TRAIL: usize = 32;

/// The bits of a texture's slot that hold its last mip level. The rest are the index of its first.
pub const LAST_LEVEL: u32 = 15;

/// What samples are read from. A kernel makes this before its loop, as the compiler cannot tell that
/// the loop's stores leave the [`Job`] as it is.
#[derive(Clone, Copy)]
pub struct Images<'a> {
    pub atlas: &'a [Pair],
    pub levels: &'a [MipLevel],
    /// Which bits of a sample's two fractions count in the filter: for this atlas, and for any other.
    weights: [u32; 2],
}

impl<'a> Images<'a> {
    /// With the lightmaps as its atlas. They are filtered even where textures are not, since they
    /// stand for light that such a console would have smoothed between vertices.
    #[inline(always)]
    pub fn of(job: &Job<'a>) -> Self {
        let weights = |bits: u32| match bits {
            ..8 => (0x7FFF & !(0x7FFF >> bits)) * 0x1_0001,
            _ => 0x7F00_7FFF,
        };
        let bits = job.console.filter_bits;
        let weights = [weights(if bits == 0 { 8 } else { bits }), weights(bits)];
        let images = Self { atlas: &[], levels: &job.textures.levels, weights };
        Self { weights, ..images.with(job.lightmaps.pairs()) }
    }

    #[inline(always)]
    pub fn with(self, atlas: &'a [Pair]) -> Self {
        let atlas = if atlas.len() < 2 { &[Pair::BLANK; 2] } else { atlas };
        Self { atlas, weights: [self.weights[1]; 2], ..self }
    }
}

#[derive(Default)]
pub struct Sampler {
    /// For each pixel: the index of its upper left texel, and for a texture that of its mip level.
    indices: Column,
    levels: Column,
    /// The fraction across in the low half, and the fraction down in the high one.
    fractions: Column,
    /// At each vector's first lane: the bits of the lanes at which another mip level begins.
    changes: Column,
}

/// The four texels around each lane's position, as the words of two [`Pair`]s.
#[derive(Clone, Copy)]
pub struct Texels<S: Lanes> {
    pub simd: S,
    /// The left pair's blues and reds, its greens and alphas, and the same of the right pair.
    pub words: [S::u32s; 4],
    pub fractions: S::u32s,
}

impl Sampler {
    /// Locates a vector of samples in an atlas. `place` is from 0 to 1, and the `footprint` is the
    /// share of the image that a pixel covers, or nothing for the finest level. A lane that is not
    /// in use may hold anything.
    #[inline(always)]
    pub fn locate_tile<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        tile: S::u32s,
        place: [S::f32s; 2],
        footprint: Option<S::u32s>,
    ) {
        let mut log2_cells = tile & Tile::LOG2_CELLS;
        if let Some(footprint) = footprint {
            let wanted = (simd.words(1_f32.to_bits()) - footprint).cast_signed() >> 23;
            log2_cells = wanted.max(0).cast_unsigned().min(log2_cells);
        }
        let cells = simd.power_of_two(log2_cells);
        let scale = cells * (1 << FRACTION) as f32;
        let x = simd.whole(place[0].within(0.0, ALMOST_ONE) * scale);
        let y = simd.whole(place[1].within(0.0, ALMOST_ONE) * scale);
        let cells = simd.rounded(cells).cast_unsigned();
        // As `level_start` of the atlas.
        let start = (tile & !Tile::LOG2_CELLS) + ((cells * cells - 1) & 0x5555_5555) + cells - 1;
        self.set(simd, at, start, cells, [x, y]);
    }

    /// Chooses the mip levels of a vector of samples in textures. The `footprint` is in texels of
    /// the finest level. This is a pass of its own, since a long chain of results would stall.
    #[inline(always)]
    pub fn choose_levels<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        slot: S::u32s,
        footprint: S::u32s,
        in_use: S::mask32s,
    ) {
        self.levels.set(simd, at, in_use.select(mip_level(simd, slot, footprint), simd.words(0)));
    }

    /// Locates those samples. `size` is a texture's width, and in the high half its height.
    #[inline(always)]
    pub fn locate_texture<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        [size, flags]: [S::u32s; 2],
        place: [S::f32s; 2],
        is_unusual: bool,
    ) {
        let levels = self.levels.words(simd, at);
        let changes = !(levels.simd_eq(simd.previous(levels)) | levels.simd_eq(0));
        self.changes.set_word(at, simd.bits(changes));
        let level = levels & LAST_LEVEL;
        let (mut position, mut sides) = ([level; 2], [size & 0xFFFF, size >> 16]);
        for axis in 0..2 {
            sides[axis] = simd.shift_down(sides[axis], level).max(1);
            let (span, mut within) = (sides[axis] << FRACTION, place[axis] - place[axis].floor());
            let repeats = (flags & Flags::REPEATS[axis]).simd_ne(0);
            if is_unusual {
                within = repeats.select(within, place[axis].at_least(0.0));
            }
            let from_first = simd.whole(within.at_most(ALMOST_ONE) * simd.to_floats(span))
                - (flags & Flags::CENTRED);
            // Before the first texel's centre lies the last texel of the repeat before.
            position[axis] = from_first.min(from_first + span);
            if is_unusual {
                let clamped = from_first.cast_signed().max(0).cast_unsigned();
                position[axis] = repeats.select(position[axis], clamped);
                // A nearest sample has no fraction.
                position[axis] &=
                    (flags & Flags::NEAREST).simd_ne(0).select(simd.words(!0x7FFF), simd.words(!0));
            }
        }
        self.set(simd, at, simd.words(0), sides[0], position);
    }

    #[inline(always)]
    fn set<S: Lanes>(
        &mut self,
        simd: S,
        at: usize,
        start: S::u32s,
        width: S::u32s,
        [x, y]: [S::u32s; 2],
    ) {
        let index = start + (y >> FRACTION) * (width + 1) + (x >> FRACTION);
        self.indices.set(simd, at, index);
        self.fractions.set(simd, at, (x & 0x7FFF) | (y << 17) >> 1);
    }

    /// Starts to load the texels that were located shortly before `at`.
    #[inline(always)]
    pub fn prefetch_tiles<S: Lanes>(&self, _: S, at: usize, images: Images) {
        self.read_ahead::<S>(at, |_| Some(images.atlas));
        let Some(at) = at.checked_sub(TRAIL) else { return };
        for &index in &self.indices.lanes(at)[..S::LANES] {
            prefetch::line(images.atlas.as_ptr().wrapping_add(index as usize + 1));
        }
    }

    /// The same, from the mip levels of textures. That costs more, so it takes every second lane.
    #[inline(always)]
    pub fn prefetch_textures<S: Lanes>(&self, _: S, at: usize, images: Images) {
        self.read_ahead::<S>(at, |at| Some(images.levels.get(self.levels.word(at) as usize)?));
        let Some(at) = at.checked_sub(TRAIL) else { return };
        let first = at + at / S::LANES % 2;
        let (indices, levels) = (self.indices.lanes(first), self.levels.lanes(first));
        for lane in (0..S::LANES).step_by(2) {
            if let Some(level) = images.levels.get(levels[lane] as usize) {
                prefetch::line(level.as_ptr().wrapping_add(indices[lane] as usize + 1));
            }
        }
    }

    /// WebAssembly cannot prefetch, so there the vector at `at` may end a batch whose texels are
    /// then read. The cache misses of so short a loop overlap, and those of the filter's would not.
    #[inline(always)]
    fn read_ahead<'a, S: Lanes>(&self, at: usize, image: impl Fn(usize) -> Option<&'a [Pair]>) {
        const BATCH: usize = 64;
        let end = at + S::LANES;
        if cfg!(target_family = "wasm") && end.is_multiple_of(BATCH) {
            let word = |at| {
                let pair = image(at)?.get(self.indices.word(at).wrapping_add(1) as usize)?;
                Some(bytemuck::cast::<_, [u32; 2]>(*pair)[0])
            };
            let words = (end - BATCH..end).step_by(2).filter_map(word);
            std::hint::black_box(words.fold(0, |all, word| all ^ word));
        }
    }

    /// Has one pixel read the texels that a pixel of another sampler does.
    #[inline(always)]
    pub fn copy_index(&mut self, at: usize, (other, from): (&Self, usize)) {
        self.indices.set_word(at, other.indices.word(from));
    }

    #[inline(always)]
    pub fn fractions<S: Lanes>(&self, simd: S, at: usize) -> S::u32s {
        self.fractions.words(simd, at)
    }

    /// The texels of the vector at `at`, in the atlas.
    #[inline(always)]
    pub fn tile_texels<S: Lanes>(&self, simd: S, at: usize, images: Images) -> Texels<S> {
        // A lane that is not in use may lead outside the image.
        let (indices, last) = (self.indices.lanes(at), images.atlas.len() - 2);
        let words = simd.gather(|lane| quad(images.atlas, last.min(indices[lane] as usize)));
        Texels { simd, words, fractions: self.fractions(simd, at) & images.weights[0] }
    }

    /// The same, from the mip levels of textures.
    #[inline(always)]
    pub fn texture_texels<S: Lanes>(&self, simd: S, at: usize, images: Images) -> Texels<S> {
        let (changes, levels) = (self.changes.word(at), self.levels.lanes(at));
        // Most vectors read one level of one texture.
        if changes & changes.wrapping_sub(1) == 0 {
            let level = levels[changes.trailing_zeros() as usize % S::LANES];
            return self.tile_texels(simd, at, images.with(&images.levels[level as usize]));
        }
        let (indices, mut quads) = (self.indices.lanes(at), [&[Pair::BLANK; 2]; WIDEST]);
        for lane in 0..S::LANES {
            let (level, index) = (&images.levels[levels[lane] as usize], indices[lane] as usize);
            if let Some(pairs) = level.get(index..index + 2).and_then(<[Pair]>::as_array) {
                quads[lane] = pairs;
            }
        }
        let words = simd.gather(|lane| bytemuck::cast(*quads[lane]));
        Texels { simd, words, fractions: self.fractions(simd, at) & images.weights[1] }
    }
}

/// The index in the table of the level for a footprint, which is in texels of the finest.
#[inline(always)]
pub fn mip_level<S: Lanes>(_: S, slot: S::u32s, footprint: S::u32s) -> S::u32s {
    let wanted = (footprint - 1_f32.to_bits()).cast_signed() >> 23;
    (slot & !LAST_LEVEL) | wanted.max(0).cast_unsigned().min(slot & LAST_LEVEL)
}

#[inline(always)]
fn quad(pairs: &[Pair], index: usize) -> Quad {
    bytemuck::cast([pairs[index], pairs[index + 1]])
}

impl<S: Lanes> Texels<S> {
    /// Their bilinear mix.
    #[inline(always)]
    pub fn filtered(&self) -> Colours<S> {
        let (simd, [a, b, c, d]) = (self.simd, self.words);
        // 128 − down in each low byte, and down in each high one.
        let rows = (simd.shuffle(self.fractions, [3; 4]) ^ 0x00FF_00FF) - 0x007F_007F;
        let across = simd.shuffle(self.fractions, [0, 1, 0, 1]).bitcast::<S::i16s>();
        let (blue_red, green_alpha) = (simd.weigh_pairs(a, rows), simd.weigh_pairs(b, rows));
        unbiased::<S>([
            blue_red + simd.scale(simd.weigh_pairs(c, rows) - blue_red, across),
            green_alpha + simd.scale(simd.weigh_pairs(d, rows) - green_alpha, across),
        ])
    }

    /// Their mix by weights that add up to 128: upper left, lower left, upper right, lower right.
    #[inline(always)]
    pub fn weighted(&self, weights: [S::u32s; 4]) -> Colours<S> {
        let (simd, [a, b, c, d]) = (self.simd, self.words);
        let left = for_channels::<S>(weights[0] | weights[1] << 8).bitcast::<S::u32s>();
        let right = for_channels::<S>(weights[2] | weights[3] << 8).bitcast::<S::u32s>();
        unbiased::<S>([
            simd.weigh_pairs(a, left) + simd.weigh_pairs(c, right),
            simd.weigh_pairs(b, left) + simd.weigh_pairs(d, right),
        ])
    }

    /// Their four alphas as the bytes of a word, in the same order.
    #[inline(always)]
    pub fn alphas(&self) -> S::u32s {
        (self.words[1] >> 16 | self.words[3] & 0xFFFF_0000) ^ Pair::BIAS
    }
}

/// Texels are stored less 128, as signed bytes, and their weights add up to 128.
#[inline(always)]
fn unbiased<S: Lanes>([blue_red, green_alpha]: [S::i16s; 2]) -> Colours<S> {
    const BIAS_AND_HALF: i16 = 128 * 128 + 64;
    Colours {
        blue_red: (blue_red + BIAS_AND_HALF).cast_unsigned() >> 7,
        green_alpha: (green_alpha + BIAS_AND_HALF).cast_unsigned() >> 7,
    }
}
