//! Measures how well the edges of tiles meet in a given layout.

use piste_formats::elevation::Raster;
use piste_formats::window::Window;
use piste_scene::Result;
use std::collections::BTreeMap;

/// Across a true seam the ground changes about as much as between any two rows. This many times as
/// much is a break.
const BREAK: f64 = 3.0;
/// A shared edge may differ by rounding, but by less than this share of that change.
const SHARED: f64 = 0.1;

/// For each axis, a tile's first edge and its last.
pub struct Edges([[TileEdge; 2]; 2]);

struct TileEdge {
    values: Vec<f32>,
    /// The sum of their differences from the samples next inside.
    change: f64,
}

impl Edges {
    pub fn of(raster: &Raster) -> Result<Self> {
        let (whole, size) = (Window::whole(raster.size), raster.size);
        let values = raster.read(whole)?;
        let line = |axis: usize, at: usize| {
            let mut line = whole;
            (line.min[axis], line.max[axis]) = (at, at + 1);
            line.copy_from(&values, size[0])
        };
        Ok(Self([0, 1].map(|axis| {
            let last = size[axis] - 1;
            [[0, last.min(1)], [last, last.max(1) - 1]].map(|[outer, inner]| {
                let values = line(axis, outer);
                TileEdge { change: difference(&values, &line(axis, inner)), values }
            })
        })))
    }
}

fn difference(one: &[f32], other: &[f32]) -> f64 {
    one.iter().zip(other).map(|(a, b)| f64::from((a - b).abs())).filter(|it| !it.is_nan()).sum()
}

/// Sums over all the seams of a layout.
#[derive(Default)]
pub struct Fit {
    seams: usize,
    across: f64,
    /// The change between the rows on either side, which is what the ground does by itself.
    beside: f64,
}

impl Fit {
    /// `None` if two tiles have one place, or neighbours' edges differ in length.
    pub fn of(layout: &[[i64; 2]], edges: &[Edges]) -> Option<Self> {
        let tiles = BTreeMap::from_iter(layout.iter().copied().zip(edges));
        let mut fit = Self::default();
        for (&[column, row], tile) in &tiles {
            for (axis, next) in [[column + 1, row], [column, row + 1]].iter().enumerate() {
                let Some(next) = tiles.get(next) else { continue };
                let (end, start) = (&tile.0[axis][1], &next.0[axis][0]);
                if end.values.len() != start.values.len() {
                    return None;
                }
                fit.seams += 1;
                fit.across += difference(&end.values, &start.values);
                fit.beside += (end.change + start.change) / 2.0;
            }
        }
        (tiles.len() == layout.len()).then_some(fit)
    }

    /// The change across the seams, as a share of that beside them.
    fn mismatch(&self) -> f64 {
        self.across / self.beside.max(f64::MIN_POSITIVE)
    }

    pub fn is_seamless(&self) -> bool {
        self.seams > 0 && self.mismatch() <= BREAK
    }

    /// Whether the seams fit and are not flat. Flat edges, such as the sea's, meet in any layout.
    pub fn is_proven(&self) -> bool {
        self.is_seamless() && self.beside > 0.0
    }

    pub fn is_clearly_better(&self, other: &Self) -> bool {
        self.is_seamless() && (!other.is_seamless() || 1.5 * self.mismatch() < other.mismatch())
    }

    /// Whether neighbours share their edge samples. Where the seams are flat or broken, a tile's
    /// `size` tells: tiles that share edges have an odd one, such as 513 or 1009.
    pub fn shares_edges(&self, size: [usize; 2]) -> bool {
        match self.is_proven() {
            true => self.mismatch() < SHARED,
            false => size.iter().all(|&side| side > 1 && side % 2 == 1),
        }
    }
}
