//! Recovers a regular grid's origin and spacing, along one axis, from its points' coordinates.

/// How far a point may lie from its place, in steps. Printing to a few decimals moves it.
const TOLERANCE: f64 = 0.15;

#[derive(Clone, Copy)]
pub struct Axis {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl Axis {
    /// Fits an axis to coordinates, some of which may be missing. `None` if they are uneven.
    pub fn through(mut values: Vec<f64>) -> Option<Self> {
        values.sort_unstable_by(f64::total_cmp);
        let (first, span) = (*values.first()?, values.last()? - values.first()?);
        values.dedup_by(|next, kept| *next - *kept <= span * 1e-6);
        let gaps = Vec::from_iter(values.array_windows().map(|[a, b]| b - a));
        let least = gaps.iter().copied().reduce(f64::min)?;
        // Rounding biases the smallest gap low, so average all the gaps of about one step.
        let single = gaps.iter().filter(|&&gap| gap < 1.5 * least);
        let rough = single.clone().sum::<f64>() / single.count() as f64;
        let steps: f64 = gaps.iter().map(|gap| (gap / rough).round()).sum();
        let axis = Self { first, step: span / steps, count: steps as usize + 1 };
        let off = |value: f64| ((value - first) / axis.step - axis.index(value) as f64).abs();
        values.into_iter().all(|value| off(value) <= TOLERANCE).then_some(axis)
    }

    pub fn last(self) -> f64 {
        self.first + self.step * (self.count - 1) as f64
    }

    pub fn index(self, value: f64) -> usize {
        (((value - self.first) / self.step).round() as usize).min(self.count - 1)
    }
}
