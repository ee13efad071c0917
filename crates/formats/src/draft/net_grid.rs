//! Converts (rational) Bézier surfaces of any degree to bicubic patches: exactly where possible,
//! else by adaptive subdivision.
//!
//! Each piece is the Hermite interpolant of the surface at its corners, so pieces share tangent
//! planes. Splits run across a whole [`NetGrid`], so there are no T-junctions within it.

use super::limits;
use crate::text::{Words, error_at};
use glam::{DVec3, Vec2};
use piste_scene::Result;
use piste_scene::bezier::{Aabb, Net, Patch, Tolerance};
use piste_scene::scene::SurfacePatch;
use std::array::from_fn;
use std::path::Path;

/// The error allowed, relative to the model's size: 0.01%, less a margin for error between samples.
const ACCURACY: f64 = 0.8e-4;
/// Samples along a piece's side, at which its error is measured.
const SAMPLES: usize = 9;
const MAX_HALVINGS: usize = 20;
/// The most pieces that one control net may be split into.
const MAX_PIECES: usize = 1 << 16;

/// One surface, as a grid of Bézier control nets.
pub struct NetGrid {
    pub columns: usize,
    /// Row-major.
    pub cells: Vec<Cell>,
    pub material: u32,
    /// Its line in the file, for errors.
    pub line: usize,
}

pub struct Cell {
    pub net: Net,
    /// As in [`SurfacePatch`].
    pub texture: [Vec2; 4],
}

impl NetGrid {
    pub fn single(net: Net, material: u32, line: usize) -> Self {
        let texture = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];
        Self { columns: 1, cells: vec![Cell { net, texture }], material, line }
    }

    /// Reads one net's points, each followed by its premultiplied weight if `rational`.
    pub fn read(
        words: &mut Words,
        degrees: [usize; 2],
        rational: bool,
        material: u32,
    ) -> Result<Self> {
        let count = (degrees[0] + 1) * (degrees[1] + 1);
        let (mut points, mut line) = (Vec::with_capacity(count), None);
        for _ in 0..count {
            let point = limits::point(words)?;
            points.push(point.extend(if rational {
                limits::finite(words, "a weight")?
            } else {
                1.0
            }));
            line.get_or_insert(words.line());
        }
        Ok(Self::single(Net { degrees, points }, material, line.unwrap_or_default()))
    }

    /// Appends the surface's bicubic patches, each within `allowed` of it.
    fn convert(&self, allowed: f64, patches: &mut Vec<SurfacePatch>) -> Result<(), String> {
        let textured =
            |shape, texture| SurfacePatch { texture, ..SurfacePatch::plain(shape, self.material) };
        let exact =
            self.cells.iter().map(|cell| Some(textured(cell.net.as_bicubic()?, cell.texture)));
        if let Some(exact) = exact.collect::<Option<Vec<_>>>() {
            patches.extend(exact);
            return Ok(());
        }
        let mut us = vec![vec![0.0, 1.0]; self.columns];
        let mut vs = vec![vec![0.0, 1.0]; self.cells.len() / self.columns];
        let place = |index: usize| (index % self.columns, index / self.columns);
        let pieces = |cuts: &[Vec<f64>]| cuts.iter().map(|cuts| cuts.len() - 1).sum::<usize>();
        for (index, cell) in self.cells.iter().enumerate() {
            let (column, row) = place(index);
            let before = us[column].len() + vs[row].len();
            refine(&cell.net, [&mut us[column], &mut vs[row]], allowed)?;
            let grew = us[column].len() + vs[row].len() > before;
            if grew {
                limits::check_patches(patches.len() + pieces(&us) * pieces(&vs))?;
            }
        }
        for (index, cell) in self.cells.iter().enumerate() {
            let (column, row) = place(index);
            let regions = Region::all(&us[column], &vs[row]);
            patches.extend(
                regions.map(|region| textured(region.fit(&cell.net), region.texture(cell))),
            );
        }
        Ok(())
    }
}

/// Appends the bicubic patches of all the surfaces.
pub fn to_patches(
    path: &Path,
    net_grids: Vec<NetGrid>,
    patches: &mut Vec<SurfacePatch>,
) -> Result<()> {
    let cells = net_grids.iter().flat_map(|net_grid| &net_grid.cells);
    let thirds = [0.0, 0.3, 0.7, 1.0];
    let samples = cells.flat_map(|cell| cell.net.grid(&thirds, &thirds));
    let samples = samples.map(|at| at.truncate() / at.w).filter(|at| at.is_finite());
    let allowed = ACCURACY * Aabb::around(samples).size().max_element().max(0.0);
    for net_grid in net_grids {
        let start = patches.len();
        let converted = net_grid.convert(allowed, patches).and_then(|()| {
            let mut points = patches[start..].iter().flat_map(|patch| patch.shape.0);
            points.all(is_sane).then_some(()).ok_or_else(|| UNBOUNDED.to_owned())
        });
        converted.map_err(|cause| error_at(path, net_grid.line, cause))?;
    }
    Ok(())
}

const UNBOUNDED: &str = "this surface's weights reach zero, which sends it to infinity";

fn is_sane(point: DVec3) -> bool {
    point.to_array().into_iter().all(limits::is_sane)
}

/// Bisects the parameter intervals between `cuts` until every piece is within `allowed`.
fn refine(net: &Net, mut cuts: [&mut Vec<f64>; 2], allowed: f64) -> Result<(), String> {
    for _ in 0..MAX_HALVINGS {
        let mut middles = [Vec::new(), Vec::new()];
        for region in Region::all(cuts[0], cuts[1]) {
            let halve = region.needs_halving(net, allowed).ok_or(UNBOUNDED)?;
            for axis in (0..2).filter(|&axis| halve[axis]) {
                middles[axis].push((region.0[axis][0] + region.0[axis][1]) / 2.0);
            }
        }
        if middles.iter().all(Vec::is_empty) {
            return Ok(());
        }
        for (cuts, middles) in cuts.iter_mut().zip(middles) {
            cuts.extend(middles);
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
        }
        if (cuts[0].len() - 1) * (cuts[1].len() - 1) > MAX_PIECES {
            break;
        }
    }
    Err("this surface turns too sharply to follow; its weights may be near zero".to_owned())
}

/// A range of `u` and a range of `v`.
#[derive(Clone, Copy)]
struct Region([[f64; 2]; 2]);

impl Region {
    fn all(us: &[f64], vs: &[f64]) -> impl Iterator<Item = Self> {
        vs.windows(2)
            .flat_map(move |v| us.windows(2).map(move |u| Self([[u[0], u[1]], [v[0], v[1]]])))
    }

    fn corners(self) -> [[f64; 2]; 4] {
        from_fn(|corner| [self.0[0][corner % 2], self.0[1][corner / 2]])
    }

    fn fit(self, net: &Net) -> Patch {
        let size = self.0.map(|[start, end]| end - start);
        Patch::from_corners(self.corners().map(|[u, v]| net.hermite_corner(u, v).scaled(size)))
    }

    fn texture(self, Cell { texture: [a, b, c, d], .. }: &Cell) -> [Vec2; 4] {
        self.corners().map(|[u, v]| a.lerp(*b, u as f32).lerp(c.lerp(*d, u as f32), v as f32))
    }

    /// Whether to bisect in `u`, and in `v`. `None` if the weight passes through zero.
    fn needs_halving(self, net: &Net, allowed: f64) -> Option<[bool; 2]> {
        let steps: [f64; SAMPLES] = from_fn(|step| step as f64 / (SAMPLES - 1) as f64);
        let [us, vs] = self.0.map(|[start, end]| steps.map(|t| start + (end - start) * t));
        let piece = self.fit(net);
        let (powers, mut worst, mut along) = (piece.powers(), 0.0_f64, [0.0_f64; 2]);
        for (index, truth) in net.grid(&us, &vs).into_iter().enumerate() {
            let (column, row) = (index % SAMPLES, index / SAMPLES);
            let point = truth.truncate() / truth.w;
            if truth.w * net.points[0].w <= 0.0 || !is_sane(point) {
                return None;
            }
            let error = powers.point(steps[column], steps[row]).distance(point);
            worst = worst.max(error);
            for (along, across) in along.iter_mut().zip([row, column]) {
                if across % (SAMPLES - 1) == 0 {
                    *along = along.max(error);
                }
            }
        }
        // Also stay within the weld tolerance, to join a neighbour that was split differently.
        let allowed = (0.4 * Tolerance::of(&piece, 0.0).own).max(allowed / 64.0).min(allowed);
        let noise = 1e-13 * piece.0[0].abs().max_element();
        let edges_explain_it = along[0].max(along[1]) > worst / 4.0;
        let to_blame = |error: f64| !edges_explain_it || error > worst / 4.0;
        Some(along.map(|error| worst > allowed.max(noise) && to_blame(error)))
    }
}
