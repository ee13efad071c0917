//! Horizon mapping: the horizon's slope in one direction, at every sample of a square heightmap.
//!
//! Parallel lines cross the grid. Along each, the upper convex hull of the ground already passed
//! holds every point that can still be a horizon, so a sample costs amortised constant time however
//! far its horizon is (Timonen and Westerholm, "Scalable Height Field Self-Shadowing", 2010).

use glam::DVec2;
use piste_scene::heightmap::Heightmap;
use rayon::prelude::*;

/// A value from 0 to 1 for each sample, made from the horizon there.
pub struct Horizons {
    /// Whether lines step from row to row, rather than from column to column.
    by_rows: bool,
    /// At each step, how far the lines have drifted sideways.
    drifts: Vec<Drift>,
    /// The values, line by line. A line that leaves the grid at one side comes back at the other.
    values: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Drift {
    /// Whole samples, modulo the count of lines.
    whole: usize,
    part: f32,
}

impl Horizons {
    /// Looks along the unit vector `towards` (x, z). `value` gets the horizon's slope, at least 0.
    pub fn sweep(grid: &Heightmap, towards: DVec2, value: impl Fn(f32) -> f32 + Sync) -> Self {
        let (samples, in_cells) = (grid.columns, towards / grid.cell);
        let by_rows = in_cells.y.abs() > in_cells.x.abs();
        let (along, aside) = if by_rows { (in_cells.y, in_cells.x) } else { in_cells.into() };
        let drift = |step: usize| {
            let drift = step as f64 * aside / along;
            let whole = drift.floor();
            Drift {
                whole: whole.rem_euclid(samples as f64 + 1.0) as usize,
                part: (drift - whole) as f32,
            }
        };
        let drifts: Vec<_> = (0..samples).map(drift).collect();
        let strides = if by_rows { [samples, 1] } else { [1, samples] };
        let sweep = Sweep { grid, drifts: &drifts, strides, steps_per_metre: along as f32 };
        let mut values = vec![0; (samples + 1) * samples];
        let lines = values.par_chunks_mut(samples).enumerate();
        lines.for_each_init(Buffers::default, |buffers, (line, values)| {
            sweep.line(line, buffers, |step, slope| {
                values[step] = (value(slope) * 255.0 + 0.5) as u8
            });
        });
        Self { by_rows, drifts, values }
    }

    /// The value at a sample, between those of the two lines that pass it.
    #[inline(always)]
    pub fn at(&self, column: usize, row: usize) -> f32 {
        let (step, aside) = if self.by_rows { (row, column) } else { (column, row) };
        let (Drift { whole, part }, samples) = (self.drifts[step], self.drifts.len());
        let value = |place: usize| {
            let line = if place >= whole { place - whole } else { place + samples + 1 - whole };
            f32::from(self.values[line * samples + step])
        };
        let (before, after) = (value(aside), value(aside + 1));
        (after + (before - after) * part) * (1.0 / 255.0)
    }
}

struct Sweep<'a> {
    grid: &'a Heightmap,
    drifts: &'a [Drift],
    /// Index strides in the heights: for one step along a line, and for one sample sideways.
    strides: [usize; 2],
    /// Negative if the sweep looks towards lower step numbers.
    steps_per_metre: f32,
}

#[derive(Default)]
struct Buffers {
    /// Each step's place among the lines, and its height.
    profile: Vec<(usize, f32)>,
    /// The upper convex hull of the ground passed so far, as steps and heights.
    hull: Vec<[f32; 2]>,
}

impl Sweep<'_> {
    fn line(&self, line: usize, buffers: &mut Buffers, mut found: impl FnMut(usize, f32)) {
        let (Buffers { profile, hull }, samples) = (buffers, self.drifts.len());
        // Load the heights before the branchy hull loop, so that the cache misses overlap.
        profile.clear();
        profile.extend((0..samples).map(|step| self.ground(line, step)));
        let mut last_place = usize::MAX;
        for order in 0..samples {
            let step = if self.steps_per_metre > 0.0 { samples - 1 - order } else { order };
            let ((place, height), here) = (profile[step], order as f32);
            if place.abs_diff(last_place) > 1 {
                hull.clear();
            }
            last_place = place;
            while let [.., [far, far_height], [near, near_height]] = hull[..]
                && (far_height - height) * (here - near) >= (near_height - height) * (here - far)
            {
                hull.pop();
            }
            let rise = hull.last().map_or(0.0, |[at, top]| (top - height) / (here - at));
            found(step, rise.max(0.0) * self.steps_per_metre.abs());
            hull.push([here, height]);
        }
    }

    /// A line's `place` and the ground's height at a step. It passes between the samples
    /// `place − 1` and `place`.
    #[inline(always)]
    fn ground(&self, line: usize, step: usize) -> (usize, f32) {
        let (Drift { whole, part }, samples) = (self.drifts[step], self.drifts.len());
        let place = if line + whole > samples { line + whole - samples - 1 } else { line + whole };
        let height = |aside| self.grid.heights[step * self.strides[0] + aside * self.strides[1]];
        let (before, after) = (height(place.saturating_sub(1)), height(place.min(samples - 1)));
        (place, before + (after - before) * part)
    }
}
