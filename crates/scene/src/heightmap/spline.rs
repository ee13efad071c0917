//! Fits a smooth cubic spline to one line of samples, and gives its Bézier ordinates.
//!
//! A tensor-product fit separates, so this one routine serves the rows and then the columns.

use std::array::from_fn;

/// Weight of a second-difference regulariser. It makes lines with fewer samples than unknowns
/// solvable, and is too small to affect any other.
const STIFFNESS: f64 = 1e-7;

/// Fits lines of one length with equal cubic spans.
pub struct LineFitter {
    /// For each sample, its span and the parameter there.
    places: Vec<(usize, f64)>,
    /// Absent when every cell is a span, and the curve passes through the samples.
    least_squares: Option<LeastSquares>,
}

impl LineFitter {
    pub fn new(samples: usize, spans: usize) -> Self {
        let cells = samples - 1;
        let place = |sample: usize| {
            let span = (sample * spans / cells).min(spans - 1);
            (span, (sample * spans - span * cells) as f64 / cells as f64)
        };
        let places: Vec<_> = (0..samples).map(place).collect();
        let least_squares = (spans < cells).then(|| LeastSquares::new(&places, spans));
        Self { places, least_squares }
    }

    /// The 3 × spans + 1 ordinates: neighbouring spans share one.
    pub fn fit(&self, line: &[f64]) -> Vec<f64> {
        match &self.least_squares {
            Some(system) => b_spline_to_bezier(&system.solve(line)),
            None => catmull_rom(line),
        }
    }

    /// The curve at a sample, given its ordinates by index.
    #[inline]
    pub fn evaluate(&self, sample: usize, ordinate: impl Fn(usize) -> f64) -> f64 {
        let (span, t) = self.places[sample];
        let s = 1.0 - t;
        let [a, b, c, d] = from_fn(|index| ordinate(3 * span + index));
        s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d)
    }
}

fn catmull_rom(line: &[f64]) -> Vec<f64> {
    let last = line.len() - 1;
    let mut ordinates = Vec::with_capacity(3 * line.len());
    for (index, &height) in line.iter().enumerate() {
        let (before, after) = (index.saturating_sub(1), (index + 1).min(last));
        let handle = (line[after] - line[before]) / (3 * (after - before)) as f64;
        ordinates.extend((index > 0).then_some(height - handle));
        ordinates.push(height);
        ordinates.extend((index < last).then_some(height + handle));
    }
    ordinates
}

fn b_spline_to_bezier(coefficients: &[f64]) -> Vec<f64> {
    let knot = |&[a, b, c]: &[f64; 3]| b + ((a - b) + (c - b)) / 6.0;
    let span = |near @ &[_, b, c]: &[f64; 3]| [knot(near), b + (c - b) / 3.0, c + (b - c) / 3.0];
    let mut ordinates: Vec<f64> = coefficients.array_windows().flat_map(span).collect();
    ordinates.truncate(ordinates.len() - 2);
    ordinates
}

/// The normal equations of a uniform cubic B-spline, factored once for all lines.
struct LeastSquares {
    /// For each sample, the first of its four basis functions and their values.
    basis: Vec<(usize, [f64; 4])>,
    /// The Cholesky factor's band: `[row][k]` lies `k` left of the diagonal.
    factor: Vec<[f64; 4]>,
}

impl LeastSquares {
    fn new(places: &[(usize, f64)], spans: usize) -> Self {
        let basis: Vec<_> = places.iter().map(|&(span, t)| (span, b_spline_basis(t))).collect();
        let mut band = vec![[0.0; 4]; spans + 3];
        let mut add = |first: usize, terms: &[f64], weight: f64| {
            for row in 0..terms.len() {
                for column in 0..=row {
                    band[first + row][row - column] += weight * terms[row] * terms[column];
                }
            }
        };
        basis.iter().for_each(|(first, values)| add(*first, values, 1.0));
        (0..=spans).for_each(|first| add(first, &[1.0, -2.0, 1.0], STIFFNESS));
        Self { basis, factor: cholesky(band) }
    }

    fn solve(&self, line: &[f64]) -> Vec<f64> {
        // Measured from its first sample, a level line fits exactly.
        let (factor, datum) = (&self.factor, line[0]);
        let mut unknowns = vec![0.0; factor.len()];
        for ((first, values), height) in self.basis.iter().zip(line) {
            for (sum, value) in unknowns[*first..][..4].iter_mut().zip(values) {
                *sum += value * (height - datum);
            }
        }
        for row in 0..factor.len() {
            let known: f64 = (1..=row.min(3)).map(|k| factor[row][k] * unknowns[row - k]).sum();
            unknowns[row] = (unknowns[row] - known) / factor[row][0];
        }
        for row in (0..factor.len()).rev() {
            let below = 1..(factor.len() - row).min(4);
            let known: f64 = below.map(|k| factor[row + k][k] * unknowns[row + k]).sum();
            unknowns[row] = (unknowns[row] - known) / factor[row][0];
        }
        unknowns.iter().map(|unknown| unknown + datum).collect()
    }
}

fn b_spline_basis(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    let inner = |t: f64| 4.0 + t * t * (3.0 * t - 6.0);
    [s * s * s, inner(t), inner(s), t * t * t].map(|value| value / 6.0)
}

fn cholesky(mut band: Vec<[f64; 4]>) -> Vec<[f64; 4]> {
    for row in 0..band.len() {
        let reach = row.min(3);
        for k in (0..=reach).rev() {
            let shared: f64 = (k + 1..=reach).map(|j| band[row][j] * band[row - k][j - k]).sum();
            let rest = band[row][k] - shared;
            band[row][k] = if k == 0 { rest.sqrt() } else { rest / band[row - k][0] };
        }
    }
    band
}
