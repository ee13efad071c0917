//! Finds the sun visibility and ambient occlusion at each texel of a patch's lightmap.
//!
//! Each texel sends one beam to the sun from its whole area, which anti-aliases shadows. Most skip
//! it, because one beam for their group finds it all lit or all shaded. Sky light changes slowly,
//! so it uses interleaved sampling: a block of 4 × 4 points splits the sky's directions. Every
//! block uses the same directions, so the result has no noise.

use super::surface::{MappedPatch, Site};
use crate::facets::Facets;
use crate::gathered::Gathered;
use crate::occluders::is_small;
use crate::thrift::Numbering;
use crate::tracer::{MAX_PARTS, Parallelogram};
use crate::{LightQuality, Occluders, Receiver, Tracer};
use glam::{DVec3, Vec2};
use piste_scene::texture::{Image, Wrap};
use rayon::prelude::*;
use std::ops::Range;

/// The side of a block of points that splits the sky's directions.
const BLOCK: usize = 4;
/// The side of a group of texels that is first tested against the sun as one.
const GROUP: usize = 3;

/// The tracers for the sun and for the sky of some patches, given their lightmaps' cells.
pub fn tracers<'a>(
    occluders: &'a Occluders<'a>,
    cells: &[Option<usize>],
    surface: impl Fn(usize) -> Option<MappedPatch<'a>>,
) -> [Tracer<'a>; 2] {
    let texels = Numbering::new(cells.iter().map(|it| it.map_or(0, |it| (it + 1) * (it + 1))));
    // A texel's patch under a lightmap of so many cells, its place there, and how many share that.
    let locate = |index: usize, cells: &dyn Fn(usize) -> usize| {
        let (patch, texel) = texels.locate(index);
        let own = surface(patch).expect("only a patch with a lightmap has texels");
        let (side, sparse) = (own.cells + 1, own.resized(cells(own.cells)));
        let place = [texel % side, texel / side].map(|at| at * (sparse.cells + 1) / side);
        let sharing = side as f32 / (sparse.cells + 1) as f32;
        (sparse, place, sharing * sharing)
    };
    let (count, allowance) = (texels.count(), |rays| occluders.ground_allowance(rays));
    let sun = Tracer::within(occluders, allowance(count), count, |tracer, index| {
        let (surface, place, sharing) = locate(index, &|cells| sun_cells(cells, &tracer));
        let [columns, rows] = place.map(|at| group(at / GROUP * GROUP, surface.cells));
        Sampler::new(&surface, occluders).sun_on_group(&tracer, &columns, &rows);
        sharing * (columns.len() * rows.len()) as f32
    });
    let rays = count * occluders.to_sky(usize::MAX).len() / (BLOCK * BLOCK);
    let sky = Tracer::within(occluders, allowance(rays), count, |tracer, index| {
        let (surface, place, sharing) = locate(index, &|cells| sky_cells(cells, &tracer));
        let tracer = tracer.with_directions(BLOCK * BLOCK);
        Sampler::new(&surface, occluders).sky_at(&tracer, place, 1);
        sharing
    });
    [sun, sky.with_directions(BLOCK * BLOCK)]
}

/// The cells of the grid on which a lightmap's sun is sampled.
fn sun_cells(cells: usize, tracer: &Tracer) -> usize {
    (cells / tracer.thrift.stride.next_power_of_two()).max(1)
}

fn sky_cells(cells: usize, tracer: &Tracer) -> usize {
    let is_sparse = tracer.occluders.quality() == LightQuality::Draft && cells >= 32;
    (sun_cells(cells, tracer) >> usize::from(is_sparse)).max(cells.min(BLOCK))
}

/// The columns, or the rows, of the group that starts at one.
fn group(first: usize, cells: usize) -> Range<usize> {
    first..(first + GROUP).min(cells + 1)
}

/// Returns two things. [`Exposure::sun`](crate::Exposure::sun) for each texel, or `None` where the
/// surface faces away from the sun. And at the blocks' corners: the bounce as a linear colour, and in
/// alpha how open the sky is.
pub fn find(surface: &MappedPatch, [for_sun, for_sky]: [Tracer; 2]) -> (Vec<Option<u8>>, Image) {
    let sampler = Sampler::new(surface, for_sun.occluders);
    let sun = match sun_cells(surface.cells, &for_sun) {
        cells if cells == surface.cells => sampler.sun(&for_sun),
        cells => {
            let sparse = Sampler::new(&surface.resized(cells), for_sun.occluders).sun(&for_sun);
            enlarged(&sparse, cells, surface.cells)
        }
    };
    (sun, sampler.sky(&for_sky))
}

/// Interpolates between those samples of the sun that face it.
fn enlarged(sun: &[Option<u8>], from: usize, to: usize) -> Vec<Option<u8>> {
    let stride = to / from;
    let taps = |at: usize| {
        [(at / stride, stride - at % stride), (at.div_ceil(stride), at % stride)].into_iter()
    };
    let texel = |(column, row)| {
        let weighted = taps(row).flat_map(|(row, down)| {
            taps(column).filter_map(move |(column, across)| {
                Some(
                    Vec2::new(sun[row * (from + 1) + column]?.into(), 1.0) * (across * down) as f32,
                )
            })
        });
        let sum: Vec2 = weighted.sum();
        (sum.y > 0.0).then(|| (sum.x / sum.y + 0.5) as u8)
    };
    pairs(0..to + 1, 0..to + 1).map(texel).collect()
}

/// A patch, with what it takes to send rays from just above it.
pub struct Sampler<'a> {
    surface: &'a MappedPatch<'a>,
    facets: Facets,
    /// Metres above its facets at which rays start.
    clearance: f64,
}

impl<'a> Sampler<'a> {
    pub fn new(surface: &'a MappedPatch, occluders: &Occluders) -> Self {
        let finest = Facets::finest(occluders.content().patches.len());
        let facets = Facets::of_patch(&surface.patch.shape, finest);
        let clearance = facets.stray(&surface.patch.shape) / 2.0 + occluders.precision();
        Self { surface, facets, clearance }
    }

    /// A texel as lamps' rays start from it. Those of a border's texels stay within the patch.
    pub fn receiver(&self, column: usize, row: usize) -> Receiver {
        let ((position, normal), cells) = (self.above(column, row), self.surface.cells);
        let steps = self.surface.site(column, row).steps.map(DVec3::length);
        let is_border = column.is_multiple_of(cells) || row.is_multiple_of(cells);
        let spacing = steps[0].min(steps[1]) * if is_border { 0.5 } else { 1.0 };
        Receiver { position, normal, spacing }
    }

    fn sun(&self, tracer: &Tracer) -> Vec<Option<u8>> {
        let (cells, occluders) = (self.surface.cells, tracer.occluders);
        let mut sun = self.surface.facing(occluders.light.to_sun);
        let bands = sun.par_chunks_mut(GROUP * (cells + 1)).enumerate().with_min_len(12);
        bands.for_each(|(band, sun)| {
            let rows = group(band * GROUP, cells);
            for columns in (0..=cells).step_by(GROUP).map(|first| group(first, cells)) {
                let faces = |row: &[Option<u8>]| row[columns.clone()].iter().any(Option::is_some);
                if !sun.chunks(cells + 1).any(faces) {
                    continue;
                }
                let lit = self.sun_on_group(tracer, &columns, &rows);
                let lines = sun.chunks_mut(cells + 1).zip(lit.chunks(columns.len()));
                for (row, (sun, lit)) in rows.clone().zip(lines) {
                    for (column, &lit) in columns.clone().zip(lit) {
                        let among_trees = occluders.canopy.as_ref().map_or(1.0, |canopy| {
                            let site = self.surface.site(column, row);
                            canopy.sun_at(site.position, site.normal.abs())
                        });
                        sun[column] = sun[column].and(Some(byte(lit * among_trees)));
                    }
                }
            }
        });
        sun
    }

    /// The sun on each texel of a group, in rows.
    fn sun_on_group(
        &self,
        tracer: &Tracer,
        columns: &Range<usize>,
        rows: &Range<usize>,
    ) -> [f32; MAX_PARTS] {
        let texel = |index: usize| {
            let (column, row) =
                (columns.start + index % columns.len(), rows.start + index / columns.len());
            self.area(&(column..column + 1), &(row..row + 1))
        };
        // Half of the sun's disc is enough, unless the texels will be seen from very near.
        let stride = if is_small(tracer.occluders.content()) { 1 } else { 2 };
        tracer.sun_on_parts(self.area(columns, rows), (columns.len() * rows.len(), &texel), stride)
    }

    /// The area of these texels, raised until it clears the patch's own facets. It keeps to its patch:
    /// what lies beyond the border may be inside a wall.
    fn area(&self, columns: &Range<usize>, rows: &Range<usize>) -> Parallelogram {
        let cells = float(self.surface.cells);
        let middle = |texels: &Range<usize>| (texels.start + texels.end - 1) / 2;
        let ends = |texels: &Range<usize>| {
            [(float(texels.start) - 0.5).max(0.0), (float(texels.end) - 0.5).min(cells)]
        };
        let (column, row) = (middle(columns), middle(rows));
        let (site, [left, right], [top, bottom]) =
            (self.surface.site(column, row), ends(columns), ends(rows));
        let lift = self.lift(&site, &[[left, top], [right, top], [left, bottom], [right, bottom]]);
        let [across, down] = site.steps;
        let centre = site.position
            + across * ((left + right) / 2.0 - float(column))
            + down * ((top + bottom) / 2.0 - float(row));
        let arms = [across * ((right - left) / 2.0), down * ((bottom - top) / 2.0)];
        (centre + site.normal * lift, arms)
    }

    fn sky(&self, tracer: &Tracer) -> Image {
        let cells = sky_cells(self.surface.cells, tracer);
        let (side, stride) = (cells + 1, self.surface.cells / cells);
        let trace = |column, row| self.sky_at(tracer, [column, row], stride);
        // Blocks alternate as on a chequerboard, and the second colour mostly takes after the first.
        let occluders = tracer.occluders;
        let guesses = occluders.quality() == LightQuality::Draft && !is_small(occluders.content());
        let is_first = |column: usize, row: usize| !guesses || (column ^ row) & BLOCK == 0;
        let fill = |sky: &mut [Gathered],
                    first: bool,
                    value: &(dyn Fn(usize, usize) -> Gathered + Sync)| {
            sky.par_chunks_mut(side).enumerate().with_min_len(32).for_each(|(row, sky)| {
                for (column, sky) in sky.iter_mut().enumerate() {
                    if is_first(column, row) == first {
                        *sky = value(column, row);
                    }
                }
            });
        };
        let mut sky = vec![Gathered::default(); side * side];
        fill(&mut sky, true, &trace);
        if guesses {
            let known = sky.clone();
            let guess = |column, row| agreed(&known, side, [column, row]);
            fill(&mut sky, false, &|column, row| {
                guess(column, row).unwrap_or_else(|| trace(column, row))
            });
        }
        ambient(&sky, cells, BLOCK.min(cells))
    }

    /// One point's share of the sky's directions, on a grid of every `stride`-th texel.
    #[inline]
    fn sky_at(&self, tracer: &Tracer, [column, row]: [usize; 2], stride: usize) -> Gathered {
        // A power of two.
        let block = BLOCK.min(self.surface.cells);
        let (origin, normal) = self.above(column * stride, row * stride);
        let share = (row & (block - 1)) * block + (column & (block - 1));
        tracer.gather(origin, normal, share, block * block)
    }

    /// Where a texel's single rays start, a little in from the patch's border, and its normal.
    fn above(&self, column: usize, row: usize) -> (DVec3, DVec3) {
        let site = self.surface.site(column, row);
        let inside = |at: usize| float(at).max(0.25).min(float(self.surface.cells) - 0.25);
        let (u, v) = (inside(column), inside(row));
        let inwards = site.steps[0] * (u - float(column)) + site.steps[1] * (v - float(row));
        (site.position + inwards + site.normal * self.lift(&site, &[[u, v]]), site.normal)
    }

    /// How far above a site's tangent plane rays must start, at places that are given in texels.
    #[inline(always)]
    fn lift(&self, site: &Site, places: &[[f64; 2]]) -> f64 {
        let cell = float(self.surface.cells).recip();
        let heights = places.iter().map(|[column, row]| {
            (self.facets.point(column * cell, row * cell) - site.position).dot(site.normal)
        });
        heights.fold(0.0, |most, height| if height > most { height } else { most })
            + 0.02 * site.spacing()
            + self.clearance
    }
}

/// What a point sees in its direction, if those that look the same way from the blocks around it all
/// see the sky, or none does.
fn agreed(sky: &[Gathered], side: usize, [column, row]: [usize; 2]) -> Option<Gathered> {
    let (mut sum, mut count) = (Gathered::default(), 0.0);
    let [left, above] = [column.wrapping_sub(BLOCK), row.wrapping_sub(BLOCK)];
    for [column, row] in
        [[left, row], [column + BLOCK, row], [column, above], [column, row + BLOCK]]
    {
        if column < side && row < side {
            (sum, count) = (sum + sky[row * side + column], count + 1.0);
        }
    }
    let is_unanimous = sum.open == 0.0 || sum.open == sum.above_horizon;
    (count >= 2.0 && is_unanimous).then(|| sum * (1.0 / count))
}

/// By way of 32 bits, since x86 converts 64 unsigned ones slowly.
#[inline(always)]
fn float(texels: usize) -> f64 {
    (texels as i32).into()
}

fn pairs(columns: Range<usize>, rows: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    rows.flat_map(move |row| columns.clone().map(move |column| (column, row)))
}

/// Sums the texels around each corner of a block, with the same weight for every direction.
fn ambient(sky: &[Gathered], cells: usize, block: usize) -> Image {
    let taps = |corner: usize| {
        let at = corner * block;
        ((at + 1).saturating_sub(block)..(at + block).min(cells + 1)).map(move |index| {
            // A box filter on a border, where half a tent would weigh the directions unequally.
            let weight = if at == 0 || at == cells { block } else { block - index.abs_diff(at) };
            (index, f32::from(weight as u8))
        })
    };
    Image::from_fn(cells / block, Wrap::Clamp, |column, row| {
        let mut sum = Gathered::default();
        for (row, down) in taps(row) {
            let line = &sky[row * (cells + 1)..];
            for (column, across) in taps(column) {
                sum = sum + line[column] * (across * down);
            }
        }
        sum.bounce().extend(sum.openness()).to_array().map(byte)
    })
}

#[inline(always)]
fn byte(fraction: f32) -> u8 {
    (fraction * 255.0 + 0.5) as u8
}
