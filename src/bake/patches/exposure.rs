//! A patch in, what each of its texels sees of the sun and the sky out.
//!
//! Each texel sends one beam to the sun from all of its area, so shadows have smooth borders. Sky
//! light changes slowly, so the texels of a 4 × 4 block share the sky's directions out among
//! themselves. Every block asks the same directions, and so the result has no grain.

use super::surface::{Site, Surface};
use crate::bake::facets::Facets;
use crate::bake::occluders::Gathered;
use crate::bake::{Casters, Exposure, Occluders};
use crate::scene::Content;
use crate::texture::{Image, Wrap};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

/// The texels along the side of a block.
const BLOCK: usize = 4;

/// What one patch's texels see.
pub struct Exposures<'a> {
    /// [`Exposure::sun`] for each texel; nothing where the surface faces away from the sun.
    pub sun: &'a [Option<u8>],
    /// At the blocks' corners: the bounce as a linear colour, and in alpha how open the sky is.
    pub ambient: &'a Image,
}

/// The two parts of [`Exposures`].
pub fn find(
    content: &Content,
    surface: &Surface,
    occluders: &Occluders,
) -> (Vec<Option<u8>>, Image) {
    let (cells, to_sun) = (surface.cells, content.sun.direction());
    let facets = Facets::of_patch(&surface.patch.shape, Facets::finest(content.patches.len()));
    let clearance = facets.stray(&surface.patch.shape) / 2.0 + occluders.precision();
    let block = BLOCK.min(cells);
    let mut sun = vec![None; (cells + 1) * (cells + 1)];
    let mut sky = vec![Gathered::default(); sun.len()];
    let rows = sun.par_chunks_mut(cells + 1).zip(sky.par_chunks_mut(cells + 1));
    rows.enumerate().with_min_len(32).for_each(|(row, (sun, sky))| {
        for column in 0..=cells {
            let site = surface.site(column, row);
            let spans = [column, row].map(|index| span(index, cells));
            let (centre, arms) = footprint(&site, spans, &facets, cells);
            let centre = centre + site.normal * clearance;
            sun[column] = (site.normal.dot(to_sun) > 0.0)
                .then(|| byte(occluders.sun_over(centre, arms, Casters::All)));
            let share = row % block * block + column % block;
            sky[column] = occluders.gather(centre, site.normal, share, block * block);
        }
    });
    (sun, ambient(&sky, cells, block))
}

/// A texel's index, and the part of the patch that it covers, in texels.
type Span = (f64, [f64; 2]);

fn span(index: usize, cells: usize) -> Span {
    let at = index as f64;
    (at, [(at - 0.5).max(0.0), (at + 0.5).min(cells as f64)])
}

/// The centre and the arms of a texel's area, raised until it clears the patch's own facets. A
/// texel on the border keeps to its patch: what lies beyond may be inside a wall.
fn footprint(site: &Site, spans: [Span; 2], facets: &Facets, cells: usize) -> (DVec3, [DVec3; 2]) {
    let (mut centre, mut arms) = (site.position, site.steps);
    for (arm, (at, [from, to])) in arms.iter_mut().zip(spans) {
        centre += *arm * ((from + to) / 2.0 - at);
        *arm *= (to - from) / 2.0;
    }
    let (cell, mut lift) = ((cells as f64).recip(), 0.0_f64);
    for u in spans[0].1 {
        for v in spans[1].1 {
            lift = lift.max((facets.point(u * cell, v * cell) - site.position).dot(site.normal));
        }
    }
    (centre + site.normal * (lift + 0.02 * site.spacing()), arms)
}

/// Sums the texels around each corner of a block, with the same weight for every direction.
fn ambient(sky: &[Gathered], cells: usize, block: usize) -> Image {
    let taps = |corner: usize| {
        let at = corner * block;
        ((at + 1).saturating_sub(block)..(at + block).min(cells + 1)).map(move |index| {
            // On a border no texel on the other side makes up for a tent's slope.
            let weight = if at == 0 || at == cells { block } else { block - index.abs_diff(at) };
            (index, weight as f32)
        })
    };
    Image::from_fn(cells / block, Wrap::Clamp, |column, row| {
        let rows = taps(row).map(|(row, weight)| {
            let texels =
                taps(column).map(|(column, weight)| sky[row * (cells + 1) + column] * weight);
            texels.sum::<Gathered>() * weight
        });
        let sum: Gathered = rows.sum();
        sum.bounce().extend(sum.openness()).to_array().map(byte)
    })
}

fn byte(fraction: f32) -> u8 {
    (fraction * 255.0 + 0.5) as u8
}

impl Exposures<'_> {
    /// For a texel that is lit with this normal.
    pub fn at(&self, column: usize, row: usize, normal: DVec3) -> Exposure {
        let cells = self.sun.len().isqrt() - 1;
        let ambient = self.ambient.sample([column, row].map(|at| at as f32 / cells as f32)) / 255.0;
        Exposure {
            sun: self.softened_sun(column, row, cells),
            sky: Exposure::open(normal).sky * ambient.w,
            bounce: ambient.truncate(),
        }
    }

    /// Mixes in a little of the neighbours, or the bilinear filter would show each texel's shape.
    fn softened_sun(&self, column: usize, row: usize, cells: usize) -> f32 {
        let sun = |column: usize, row: usize| self.sun[row * (cells + 1) + column];
        let Some(own) = sun(column, row) else { return 0.0 };
        // Mirrored at a border: the neighbour's half is added when the seam is stitched.
        let taps = |at: usize| [(at.abs_diff(1), 1), (at, 4), (cells - cells.abs_diff(at + 1), 1)];
        let mut sum = 0;
        for (row, down) in taps(row) {
            for (column, across) in taps(column) {
                sum += u32::from(sun(column, row).unwrap_or(own)) * down * across;
            }
        }
        sum as f32 / (255.0 * 36.0)
    }
}
