//! The pixels that are shaded together, and the planes of their triangles.
//!
//! Along a row, one triangle covers a *run* of pixels. The runs' planes are gathered once, and are
//! transposed into a table with a column for each number. A vector of pixels then gets any number
//! of its lanes' triangles with one load and one permute:
//!
//! ```text
//!   ids in a vector    7 7 7 9 9 4 4 4        a column of the table    … p₇ p₉ p₄ …
//!   runs start at      1 0 0 1 0 1 0 0        picked for the vector    p₇ p₇ p₇ p₉ p₉ p₄ p₄ p₄
//! ```

use crate::geometry::{Flags, Kind};
use crate::scan::{BLOCK, BandView, FinishPlanes, Line, Setup, positions};
use crate::vector::{Column, Lanes, Picker, ROOM, Shorthands, kernel};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;

/// A vector of pixels, of which some are to be shaded.
#[derive(Clone, Copy, Default)]
pub struct Vector {
    /// Of its first lane, in the band.
    pub place: u32,
    first_run: u32,
}

/// A plane along a run's row: its value in the first column of the run's block, and its change a column.
pub type RowPlane = [Column; 2];

/// A column for each of the [`Planes`](crate::scan::Planes)' numbers, with a word for each run.
#[derive(Default)]
pub struct Table {
    pub s: RowPlane,
    pub t: RowPlane,
    pub clearance: Column,
    pub light_scale: Column,
    pub light_tile: Column,
    pub texture: TextureColumns,
    /// As [`Planes::alpha`](crate::scan::Planes::alpha).
    pub alpha: [Column; 4],
    /// Blue, green, red and alpha.
    pub colour: [RowPlane; 4],
    /// From the [`FinishPlanes`].
    pub second: TextureColumns,
    pub normal: [RowPlane; 3],
    pub shine: Column,
}

/// The columns of one texture.
#[derive(Default)]
pub struct TextureColumns {
    /// For the first texture, these are all the material's [`Flags`].
    pub flags: Column,
    pub plain_colour: Column,
    pub size: Column,
    pub u: RowPlane,
    pub v: RowPlane,
    pub scale: Column,
    pub slot: Column,
}

impl TextureColumns {
    /// Takes the last three words of [`Planes::material`](crate::scan::Planes::material).
    #[inline(always)]
    fn set<S: Lanes>(&mut self, row: &Row<S>, [_, flags, colour, size]: [S::u32s; 4]) {
        self.flags.set(row.simd, row.at, flags);
        self.plain_colour.set(row.simd, row.at, colour);
        self.size.set(row.simd, row.at, size);
    }

    #[inline(always)]
    fn set_planes<S: Lanes>(&mut self, row: &Row<S>, u: [S::u32s; 4], v: [S::u32s; 4]) {
        self.scale.set(row.simd, row.at, row.set(&mut self.u, u));
        self.slot.set(row.simd, row.at, row.set(&mut self.v, v));
    }
}

pub struct Fragments {
    /// How many lanes the vectors have in all.
    pub count: usize,
    vectors: [Vector; ROOM / 4],
    /// For each lane: its w, or 0 if it is not in use; and the order that picks its run.
    pub depths: Column,
    orders: Column,
    run_count: usize,
    /// Each run's triangle, and its vector's place.
    runs: [Column; 2],
    pub table: Table,
    /// The [`Flags`] that any of the runs has.
    pub features: u32,
    /// The greatest w of any pixel.
    pub farthest: f32,
    /// The projection's.
    least_factor: f32,
}

impl Default for Fragments {
    fn default() -> Self {
        let (count, depths, orders, run_count, runs, table, features, farthest) =
            Default::default();
        let vectors = [Vector::default(); ROOM / 4];
        let least_factor = 0.0;
        Self {
            count,
            vectors,
            depths,
            orders,
            run_count,
            runs,
            table,
            features,
            farthest,
            least_factor,
        }
    }
}

/// One vector of [`Fragments`], as a pass sees it.
#[derive(Clone, Copy)]
pub struct Pixels<S: Lanes> {
    pub simd: S,
    pub vector: Vector,
    pub in_use: S::mask32s,
    pub depth: S::f32s,
    /// What turns the value of a plane into its attribute.
    factor: S::f32s,
    /// Picks each lane's word from a column of the [`Table`].
    pub runs: Picker<S>,
}

impl<S: Lanes> Pixels<S> {
    /// The word of the vector's first run.
    #[inline(always)]
    pub fn first_of(&self, column: &Column) -> u32 {
        column.word(self.vector.first_run as usize)
    }

    /// An attribute's value at each pixel, with the perspective taken out.
    #[inline(always)]
    pub fn attribute(&self, [at_start, per_column]: &RowPlane) -> S::f32s {
        static COLUMNS: [f32; BLOCK] =
            [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        let first = self.vector.place as usize & (BLOCK - S::LANES);
        let columns = S::f32s::from_slice(self.simd, &COLUMNS[first..first + S::LANES]);
        (columns * self.runs.floats(per_column) + self.runs.floats(at_start)) * self.factor
    }
}

impl Fragments {
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.count, self.run_count) = (0, 0);
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count == ROOM
    }

    /// The vector whose first lane is the `at`th.
    #[inline(always)]
    pub fn pixels<S: Lanes>(&self, simd: S, at: usize) -> Pixels<S> {
        let vector = self.vectors[at % ROOM / S::LANES];
        let (depth, order) = (self.depths.floats(simd, at), self.orders.words(simd, at));
        let runs = Picker { simd, first: vector.first_run as usize, order };
        let factor = depth.at_least(self.least_factor);
        Pixels { simd, vector, in_use: depth.simd_gt(0.0), depth, factor, runs }
    }

    /// Its [place](Vector::place).
    #[inline(always)]
    pub fn place<S: Lanes>(&self, at: usize) -> u32 {
        self.vectors[at % ROOM / S::LANES].place
    }

    /// Adds a vector, unless all its `ids` are 0. It must not be full.
    #[inline(always)]
    pub fn push<S: Lanes>(&mut self, simd: S, place: usize, [inv_w, ids]: [S::u32s; 2]) {
        let in_use = simd.bits(ids.simd_ne(0));
        let starts = simd.bits(ids.simd_ne(simd.previous(ids))) & in_use;
        let (at, run) = (self.count, self.run_count);
        self.vectors[at % ROOM / S::LANES] = Vector { place: place as u32, first_run: run as u32 };
        self.depths.set(
            simd,
            at,
            ids.simd_eq(0).select(simd.floats(f32::INFINITY).to_bits(), inv_w),
        );
        self.orders.set(simd, at, simd.spreading(starts));
        self.runs[0].set(simd, run, simd.permute(ids, simd.packing(starts)));
        self.runs[1].set(simd, run, simd.words(place as u32));
        self.run_count = run + starts.count_ones() as usize;
        self.count = at + if in_use != 0 { S::LANES } else { 0 };
    }

    /// Starts again, with the pixels of one [`Kind`] in a tile whose first place is `first`.
    #[inline(never)]
    pub fn list<S: Lanes>(&mut self, simd: S, tile: &[Line], first: usize, kind: u32) {
        kernel!(simd, {
            self.clear();
            for (place, line) in (first..).step_by(BLOCK).zip(tile) {
                for at in (0..BLOCK).step_by(S::LANES) {
                    let [inv_w, ids] = line.load(simd, at);
                    self.push(
                        simd,
                        place + at,
                        [inv_w, (ids & kind).simd_ne(0).select(ids, simd.words(0))],
                    );
                }
            }
        })
    }

    /// Fills in the table and the depths, once all vectors are there.
    #[inline(never)]
    pub fn prepare<S: Lanes>(&mut self, simd: S, band: &BandView, setup: &Setup, has_alpha: bool) {
        kernel!(simd, {
            let mut farthest = simd.floats(0.0);
            for at in (0..self.count).step_by(S::LANES) {
                let depth = simd.floats(1.0) / self.depths.floats(simd, at);
                farthest = farthest.at_least(depth);
                self.depths.set_floats(simd, at, depth);
            }
            self.farthest = farthest.reduce_max();
            self.least_factor = band.projection.least_factor();
            // The last vector's spare lanes repeat the first run.
            if self.run_count < ROOM {
                self.runs[0].set(simd, self.run_count, simd.words(self.runs[0].word(0)));
            }
            let (origin, all, mut features) = (band.origin(), &setup.planes[..], simd.words(0));
            for at in (0..self.run_count).step_by(S::LANES) {
                let (ids, table) = (self.runs[0].lanes(at), &mut self.table);
                let number = |lane: usize| (ids[lane] & Kind::NUMBER) as usize;
                let mut planes = [&all[number(0)]; BLOCK];
                (1..S::LANES).for_each(|lane| planes[lane] = &all[number(lane)]);
                let row = Row {
                    simd,
                    at,
                    start: positions(
                        simd,
                        origin,
                        self.runs[1].words(simd, at) & !(BLOCK as u32 - 1),
                    ),
                };
                table.clearance.set(
                    simd,
                    at,
                    row.set(&mut table.s, simd.gather(|it| planes[it].s)),
                );
                table.light_scale.set(
                    simd,
                    at,
                    row.set(&mut table.t, simd.gather(|it| planes[it].t)),
                );
                let material @ [tile, flags, ..] = simd.gather(|lane| planes[lane].material);
                table.light_tile.set(simd, at, tile);
                table.texture.set(&row, material);
                features |= flags;
                if (flags & Flags::TEXTURED).simd_ne(0).any_true() {
                    let (u, v) = (simd.gather(|it| planes[it].u), simd.gather(|it| planes[it].v));
                    table.texture.set_planes(&row, u, v);
                }
                if (flags & Flags::FINISHED).simd_ne(0).any_true() {
                    table.add_finishes(row, flags, ids, &setup.finishes);
                }
                if has_alpha {
                    for (column, words) in
                        table.alpha.iter_mut().zip(simd.gather(|it| planes[it].alpha))
                    {
                        column.set(simd, at, words);
                    }
                }
                if (flags & Flags::COLOURED).simd_ne(0).any_true() {
                    for (channel, plane) in table.colour.iter_mut().enumerate() {
                        let own =
                            |lane| setup.colours.get(number(lane)).map_or([0; 4], |it| it[channel]);
                        row.set(plane, simd.gather(own));
                    }
                }
            }
            self.features = features.as_slice().iter().fold(0, |all, flags| all | flags);
        })
    }
}

impl Table {
    #[inline(never)]
    fn add_finishes<S: Lanes>(
        &mut self,
        row: Row<S>,
        flags: S::u32s,
        ids: &[u32; BLOCK],
        all: &[FinishPlanes],
    ) {
        let simd = row.simd;
        kernel!(simd, {
            let mut planes = [&all[0]; BLOCK];
            for (planes, id) in planes[..S::LANES].iter_mut().zip(ids) {
                *planes = all.get((id & Kind::NUMBER) as usize).unwrap_or(planes);
            }
            if (flags & Flags::SECOND).simd_ne(0).any_true() {
                self.second.set(&row, simd.gather(|it| planes[it].second[2]));
                let u = simd.gather(|it| planes[it].second[0]);
                self.second.set_planes(&row, u, simd.gather(|it| planes[it].second[1]));
            }
            if (flags & Flags::NORMALS).simd_ne(0).any_true() {
                for (axis, plane) in self.normal.iter_mut().enumerate() {
                    self.shine.set(
                        simd,
                        row.at,
                        row.set(plane, simd.gather(|it| planes[it].normal[axis])),
                    );
                }
            }
        })
    }
}

/// Where a vector of runs lies: in the table, and on the screen.
#[derive(Clone, Copy)]
struct Row<S: Lanes> {
    simd: S,
    at: usize,
    start: [S::f32s; 2],
}

impl<S: Lanes> Row<S> {
    /// Stores a plane, and hands back the word that came with it.
    #[inline(always)]
    fn set(
        &self,
        plane: &mut RowPlane,
        [at_centre, per_column, per_row, word]: [S::u32s; 4],
    ) -> S::u32s {
        let (simd, [x, y]) = (self.simd, self.start);
        let at_start = simd.as_floats(at_centre)
            + simd.as_floats(per_row) * y
            + simd.as_floats(per_column) * x;
        plane[0].set_floats(simd, self.at, at_start);
        plane[1].set(simd, self.at, per_column);
        word
    }
}
