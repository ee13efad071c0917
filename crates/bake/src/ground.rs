//! Turns the texels of a heightfield's lightmap into points for its painter, and asks it about them.

use super::{paint, water};
use glam::DVec3;
use piste_scene::heightmap::{Heightmap, resample_spline};
use piste_scene::paint::alpine::Landform;
use piste_scene::scene::{Heightfield, Material, PaintPoints, Paints, Scene, WaterPlane};
use piste_scene::wide::*;
use std::borrow::Cow;

/// A heightfield as its painter sees it, in the map's own coordinates.
pub struct Ground<'a> {
    heightfield: &'a Heightfield,
    pub material: &'a Material,
    pub landform: Landform<'a>,
    plane: Option<WaterPlane>,
    simd: Level,
}

/// Sixteen texels of one row. Any that would lie past its end repeat the last.
pub struct Batch {
    pub points: PaintPoints,
    /// Before they are steepened.
    pub normals: [Lanes; 3],
    pub paints: Paints,
}

impl<'a> Ground<'a> {
    pub fn new(scene: &'a Scene, heightfield: &'a Heightfield) -> Self {
        let water = scene.content.water.map(|water| water.height - heightfield.offset.y);
        Self {
            heightfield,
            material: &scene.content.materials[heightfield.material as usize],
            landform: Landform::new(&heightfield.map, water),
            plane: WaterPlane::of(scene),
            simd: Level::new(),
        }
    }

    /// Its heights at the texels of a lightmap.
    pub fn grid(&self, cells: usize) -> Cow<'_, Heightmap> {
        resample_spline(&self.landform.map, cells)
    }

    /// The texels from one on.
    pub fn paint(&self, grid: &Heightmap, column: usize, row: usize) -> Batch {
        let (points, normals) = dispatch!(self.simd, simd => self.points(simd, grid, column, row));
        let mut paints = paint(self.material, &points);
        if let Some(plane) = &self.plane {
            for (lane, &height) in points.position[1].iter().enumerate() {
                let depth = plane.height() - f64::from(height) - self.heightfield.offset.y;
                if depth > 0.0 {
                    let tinted = in_lane(&paints.albedo, lane) * water::tint(plane, depth);
                    set_lane(&mut paints.albedo, lane, tinted);
                }
            }
        }
        Batch { points, normals, paints }
    }

    /// With their true normals, which are those of [`Heightmap::normal`].
    #[inline(always)]
    fn points<S: Simd>(
        &self,
        simd: S,
        grid: &Heightmap,
        first: usize,
        row: usize,
    ) -> (PaintPoints, [Lanes; 3]) {
        /// Keeps the square of any slope finite.
        const STEEPEST: f32 = 1e12;
        let (last, cell, own) = (grid.columns - 1, grid.cell.as_vec2(), grid.row(row));
        let (north, south) = (row.saturating_sub(1), (row + 1).min(last));
        let column = counting(simd, first).at_most(last as f32);
        let run = (column + 1.0).at_most(last as f32) - (column - 1.0).at_least(0.0);
        let to_west = heights(simd, own, first, -1) - heights(simd, own, first, 1);
        let to_north =
            heights(simd, grid.row(north), first, 0) - heights(simd, grid.row(south), first, 0);
        let normal = Wide3::new(
            (to_west / (run * cell.x)).within(-STEEPEST, STEEPEST),
            Wide::splat(simd, 1.0),
            (to_north / ((south - north) as f32 * cell.y)).within(-STEEPEST, STEEPEST),
        );
        let (normal, repeats) =
            (normal.normalize(), self.heightfield.texture_repeats.as_vec2() / last as f32);
        let points = PaintPoints {
            simd: self.simd,
            origin: DVec3::ZERO,
            position: [
                (column * cell.x).to_array(),
                heights(simd, own, first, 0).to_array(),
                [row as f32 * cell.y; LANES],
            ],
            normal: self.landform.steepened(normal).stored(),
            texture: [(column * repeats.x).to_array(), [row as f32 * repeats.y; LANES]],
        };
        (points, normal.stored())
    }
}

/// The heights that lie so far `aside` from a batch's texels, or at the row's ends.
#[inline(always)]
fn heights<S: Simd>(simd: S, row: &[f32], first: usize, aside: isize) -> Wide<S> {
    match row.get(first.wrapping_add_signed(aside)..).and_then(<[f32]>::first_chunk) {
        Some(heights) if first + LANES <= row.len() => load(simd, heights),
        _ => load(simd, &at_the_border(row, first, aside)),
    }
}

#[cold]
fn at_the_border(row: &[f32], first: usize, aside: isize) -> Lanes {
    let last = row.len() - 1;
    std::array::from_fn(|lane| row[(first + lane).min(last).saturating_add_signed(aside).min(last)])
}
