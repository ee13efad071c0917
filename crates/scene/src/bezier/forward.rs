//! Forward differencing: evaluates a cubic at even steps, with three additions a coordinate.

use super::GridPoint;

/// The accumulators count in grid steps, with this many extra fraction bits. That leaves a range of
/// ±256, and control points lie within ±1, so the third difference, which stays under 48, fits. The
/// spare bits make power-of-two counts up to 64 exact (they need 18), and keep the drift of any
/// other count under 2⁻¹² of a grid step.
const SPARE_BITS: u32 = 28;

/// Fills `points` with the curve at even steps, from its first control point to its last.
pub fn step_curve(controls: [GridPoint; 4], points: &mut [GridPoint]) {
    let segments = points.len() - 1;
    points[0] = controls[0];
    if segments > 1 {
        let [a, b, c, d] = controls.map(GridPoint::steps);
        let axis = |at: usize| Differences::new([a[at], b[at], c[at], d[at]], segments);
        let (mut x, mut y, mut z) = (axis(0), axis(1), axis(2));
        for point in &mut points[1..segments] {
            *point = GridPoint::from_steps([x.advance(), y.advance(), z.advance()]);
        }
    }
    points[segments] = controls[3];
}

/// Like [`step_curve`], but the same bits whichever way the curve is given: it is always stepped
/// from its lesser end. Two patches that share the four points therefore share every vertex.
pub fn step_edge(controls: [GridPoint; 4], points: &mut [GridPoint]) {
    let [a, b, c, d] = controls;
    if runs_canonically(controls) {
        step_curve(controls, points);
    } else {
        step_curve([d, c, b, a], points);
        points.reverse();
    }
}

/// Whether an edge starts at its lexicographically lesser end, an order both its patches share.
#[inline]
pub fn runs_canonically([a, b, c, d]: [GridPoint; 4]) -> bool {
    (a, b) <= (d, c)
}

/// The most halvings of a curve for which [`step_span`] is exact.
pub const MAX_HALVINGS: u32 = 9;

/// One coordinate of a curve tessellated into 2^`halvings` segments, in grid steps, from the point
/// numbered `first` on. It is exact until each point is rounded, so a point has the same bits
/// whichever span, and however many halvings, it comes from.
#[inline]
pub fn step_span(controls: [i32; 4], halvings: u32, first: u32) -> impl Iterator<Item = i32> {
    let mut differences = Differences::new(controls, 1 << halvings);
    differences.skip(first.into());
    let start = (differences.value >> SPARE_BITS) as i32;
    std::iter::once(start).chain(std::iter::repeat_with(move || differences.advance()))
}

struct Differences {
    value: i64,
    first: i64,
    second: i64,
    third: i64,
}

impl Differences {
    #[inline]
    fn new(controls: [i32; 4], segments: usize) -> Self {
        let [p0, p1, p2, p3] = controls.map(|steps| i64::from(steps) << SPARE_BITS);
        let n = segments as i64;
        let per_step = |value: i64, power: u32| match segments.is_power_of_two() {
            true => value >> (segments.ilog2() * power),
            false => value / n.pow(power),
        };
        let cubic = per_step(p3 - p0 + (p1 - p2) * 3, 3);
        let square = per_step((p0 + p2 - p1 * 2) * 3, 2);
        let linear = per_step((p1 - p0) * 3, 1);
        Self {
            // Half a grid step, so that dropping the spare bits rounds to the nearest.
            value: p0 + (1 << (SPARE_BITS - 1)),
            first: cubic + square + linear,
            second: cubic * 6 + square * 2,
            third: cubic * 6,
        }
    }

    /// The same as so many calls of [`Self::advance`], by Newton's forward formula.
    #[inline]
    fn skip(&mut self, steps: i64) {
        let pairs = steps * (steps - 1) / 2;
        self.value +=
            self.first * steps + self.second * pairs + self.third * (pairs * (steps - 2) / 3);
        self.first += self.second * steps + self.third * pairs;
        self.second += self.third * steps;
    }

    #[inline]
    fn advance(&mut self) -> i32 {
        self.value += self.first;
        self.first += self.second;
        self.second += self.third;
        (self.value >> SPARE_BITS) as i32
    }
}
