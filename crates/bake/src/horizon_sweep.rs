//! Horizon mapping: the horizon's slope in one direction, at every sample of a square heightmap.
//!
//! Parallel lines cross the grid. Along each, only points on the upper convex hull of the ground
//! already passed can be a horizon (Timonen and Westerholm, "Scalable Height Field Self-Shadowing",
//! 2010). Of that hull a line keeps just the points that rays of a few fixed slopes would graze.
//! A horizon is then never too high, and never lower than the steepest of those slopes that it
//! exceeds. In return no sample needs a branch, so 16 lines take each step together.

use glam::DVec2;
use piste_scene::heightmap::Heightmap;
use piste_scene::wide::*;

/// The steps that are read and written together, so that a sweep along rows uses whole cache lines.
const BAND: usize = 16;
/// The height of what is not on the map.
const NOWHERE: f32 = -1e18;

/// What a sample wants to know from its horizon.
#[derive(Clone, Copy)]
pub enum Sight {
    /// How much of a disc has risen over it, given the slopes of the disc's bottom and top.
    Sun([f32; 2]),
    /// How much of this slice of the sky is open: one less the sine of the horizon.
    Sky,
}

impl Sight {
    fn slopes(self) -> Vec<f32> {
        match self {
            Self::Sun([bottom, top]) => vec![bottom, bottom.midpoint(top), top],
            Self::Sky => vec![0.04, 0.17, 0.38, 0.75, 1.6, f32::INFINITY],
        }
    }

    #[inline(always)]
    fn over<S: Simd>(self, horizon: Wide<S>) -> Wide<S> {
        match self {
            Self::Sun([bottom, top]) => smoothstep(0.0, (top - bottom).max(1e-6), top - horizon),
            Self::Sky => 1.0 - horizon / (1.0 + horizon * horizon).sqrt(),
        }
    }
}

/// For each line, the point of its hull that a ray of one slope grazes.
struct Tangents {
    /// In height for each step.
    slope: f32,
    heights: Vec<f32>,
    steps: Vec<f32>,
}

/// Looks along the unit vector `towards` (x, z), with slopes times `gain`. Returns what each sample
/// sees, from 0 to 255, in rows.
pub fn sweep(grid: &Heightmap, gain: f64, towards: DVec2, sight: Sight) -> Vec<u8> {
    let (samples, in_cells) = (grid.columns, towards / grid.cell);
    let by_rows = in_cells.y.abs() > in_cells.x.abs();
    let (along, aside) = if by_rows { (in_cells.y, in_cells.x) } else { in_cells.into() };
    let mut lines = Lines::new(samples, aside / along, (along.abs() * gain) as f32, sight);
    let mut steps = Vec::from_iter(0..samples);
    if along > 0.0 {
        steps.reverse();
    }
    let (width, mut seen) = (lines.heights.len() * LANES + LANES, vec![0; samples * samples]);
    // Each step's heights start one place in, since its first and last are there twice.
    let (mut heights, mut found) = (vec![0.0; BAND * width], vec![0; BAND * width]);
    for band in steps.chunks(BAND) {
        if by_rows {
            for (heights, &row) in heights.chunks_mut(width).zip(band) {
                heights[1..=samples].copy_from_slice(grid.row(row));
            }
        } else {
            for (row, own) in grid.heights.chunks(samples).enumerate() {
                let steps = heights[row + 1..].iter_mut().step_by(width).zip(band);
                steps.for_each(|(height, &column)| *height = own[column]);
            }
        }
        for ((heights, found), &step) in
            heights.chunks_mut(width).zip(found.chunks_mut(width)).zip(band)
        {
            (heights[0], heights[samples + 1]) = (heights[1], heights[samples]);
            dispatch!(Level::new(), simd => lines.advance(simd, step, heights, found));
        }
        if by_rows {
            for (found, &row) in found.chunks(width).zip(band) {
                seen[row * samples..][..samples].copy_from_slice(&found[..samples]);
            }
        } else {
            for (row, seen) in seen.chunks_mut(samples).enumerate() {
                let steps = found[row..].iter().step_by(width).zip(band);
                steps.for_each(|(&found, &column)| seen[column] = found);
            }
        }
    }
    seen
}

/// All the lines of a sweep. At each step, the one in place `p` passes between samples `p − 1` and `p`.
struct Lines {
    samples: usize,
    /// How many samples they move sideways at each step.
    drift: f64,
    /// Turns a rise for each step into a slope.
    to_slope: f32,
    sight: Sight,
    tangents: Vec<Tangents>,
    taken: f32,
    /// For each place at this step: the ground's height, and its horizon, which becomes what it sees.
    heights: Vec<Lanes>,
    horizons: Vec<Lanes>,
}

impl Lines {
    fn new(samples: usize, drift: f64, to_slope: f32, sight: Sight) -> Self {
        let batches = (samples + 1).div_ceil(LANES);
        let lines = batches * LANES + samples + 1;
        let tangents = sight.slopes().into_iter().map(|slope| Tangents {
            slope: slope / to_slope,
            heights: vec![NOWHERE; lines],
            steps: vec![0.0; lines],
        });
        let (heights, horizons) = (vec![[0.0; LANES]; batches], vec![[0.0; LANES]; batches + 1]);
        Self {
            samples,
            drift,
            to_slope,
            sight,
            tangents: tangents.collect(),
            taken: 0.0,
            heights,
            horizons,
        }
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, step: usize, ground: &[f32], found: &mut [u8]) {
        let drifted = step as f64 * self.drift;
        let part = (drifted - drifted.floor()) as f32;
        let first_line =
            (self.samples as f64 * f64::from(self.drift > 0.0) - drifted.floor()) as usize;
        self.taken += 1.0;
        let (here, nowhere) = (Wide::splat(simd, self.taken), Wide::splat(simd, NOWHERE));
        for (batch, heights) in self.heights.iter_mut().enumerate() {
            let (before, after) = pair(simd, ground, batch);
            let is_on_map = counting(simd, batch * LANES).simd_le(self.samples as f32);
            *heights = is_on_map.select(before + (after - before) * part, nowhere).to_array();
        }
        self.horizons.fill([0.0; LANES]);
        for Tangents { slope, heights, steps } in &mut self.tangents {
            let (tops, steps) =
                (heights[first_line..].as_chunks_mut().0, steps[first_line..].as_chunks_mut().0);
            let places = self.heights.iter().zip(&mut self.horizons);
            for ((top, at), (height, horizon)) in tops.iter_mut().zip(steps).zip(places) {
                let height = load(simd, height);
                let rise = (load(simd, top) - height) / (here - load(simd, at));
                *horizon = load(simd, horizon).at_least(rise).to_array();
                let is_passed = rise.simd_le(*slope);
                *top = is_passed.select(height, load(simd, top)).to_array();
                *at = is_passed.select(here, load(simd, at)).to_array();
            }
        }
        for horizon in &mut self.horizons {
            *horizon =
                self.sight.over((load(simd, horizon) * self.to_slope).at_most(1e6)).to_array();
        }
        let batches = found.as_chunks_mut::<LANES>().0.iter_mut().take(self.heights.len());
        for (batch, found) in batches.enumerate() {
            let (before, after) = pair(simd, self.horizons.as_flattened(), batch);
            let levels = whole((after + (before - after) * part) * 255.0 + 0.5).to_array();
            found.iter_mut().zip(levels).for_each(|(found, level)| *found = level as u8);
        }
    }
}

/// One batch of values, and the values that come one after each.
#[inline(always)]
fn pair<S: Simd>(simd: S, values: &[f32], batch: usize) -> (Wide<S>, Wide<S>) {
    let values = &values[batch * LANES..][..=LANES];
    (Wide::from_slice(simd, &values[..LANES]), Wide::from_slice(simd, &values[1..]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use piste_scene::fixtures::hills;

    const SAMPLES: i32 = 70;

    /// The steepest rise for each step, in a direction in which the lines pass through the samples.
    fn search(grid: &Heightmap, at: i32, [east, south]: [i32; 2]) -> f64 {
        // A slanted line begins one sample beyond the northern border, at the border's height.
        let rows = -(east * south).abs()..SAMPLES;
        let ahead =
            (1..).map(|step| (step, at % SAMPLES + step * east, at / SAMPLES + step * south));
        let on_map = ahead.take_while(|(_, x, z)| (0..SAMPLES).contains(x) && rows.contains(z));
        let rises = on_map.map(|(step, x, z)| {
            let rise = grid.height(x as usize, z.max(0) as usize) - grid.heights[at as usize];
            f64::from(rise) / f64::from(step)
        });
        rises.fold(0.0, f64::max)
    }

    #[test]
    fn a_horizon_lies_between_the_true_one_and_the_slope_below_and_errs_by_under_a_level_on_average()
     {
        let heights = (0..SAMPLES * SAMPLES)
            .map(|at| hills(f64::from(at % SAMPLES), f64::from(at / SAMPLES)) as f32);
        let grid = Heightmap::new(SAMPLES as usize, DVec2::ONE, heights.collect());
        for sight in [Sight::Sky, Sight::Sun([0.3, 0.36])] {
            let level = |slope: f64| match sight {
                Sight::Sky => 255.0 * (1.0 - slope / (1.0 + slope * slope).sqrt()),
                Sight::Sun(_) => 255.0 * piste_scene::noise::smoothstep(0.36, 0.3, slope),
            };
            let mut errors = Vec::new();
            for way in [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1]] {
                let (towards, step) = DVec2::from(way.map(f64::from)).normalize_and_length();
                for (at, found) in (0..).zip(sweep(&grid, 2.0, towards, sight)) {
                    let (slope, found) = (2.0 * search(&grid, at, way) / step, f64::from(found));
                    let below = sight.slopes().into_iter().map(f64::from).rfind(|&it| it < slope);
                    let allowed = level(slope) - 1.0..level(below.unwrap_or(0.0)) + 1.0;
                    assert!(allowed.contains(&found), "{way:?} {at}: {found}, not {allowed:?}");
                    errors.push((found - level(slope)).abs());
                }
            }
            assert!(errors.iter().sum::<f64>() < errors.len() as f64);
        }
    }
}
