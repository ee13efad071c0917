//! Downsamples a window of a raster with an area-weighted box filter.
//!
//! The raster is read in batches, so memory use is proportional to the result, not the file.

use crate::loader::Loader;
use piste_formats::elevation::Raster;
use piste_formats::window::Window;
use piste_scene::Result;

/// The most samples a side that `Picked` holds.
const MAX_PICKED: usize = 1025;

/// Evenly spread samples of a window as they are stored, with its first and last rows and columns.
/// Averaging blurs a collar's edge, and these still show it.
pub struct Picked {
    pub size: [usize; 2],
    pub values: Vec<f32>,
}

impl Picked {
    /// Copies the picked samples that lie in this batch.
    fn take(&mut self, window: Window, batch: Window, samples: &[f32]) {
        let [columns, rows] = [0, 1].map(|axis| {
            let (last, steps) = (window.size()[axis] as u64 - 1, self.size[axis] as u64 - 1);
            let places = (0..=steps).map(|at| window.min[axis] + (at * last / steps) as usize);
            let is_in_batch =
                |(_, at): &(usize, usize)| (batch.min[axis]..batch.max[axis]).contains(at);
            Vec::from_iter(places.enumerate().filter(is_in_batch))
        });
        for (down, row) in rows {
            for &(across, column) in &columns {
                self.values[down * self.size[0] + across] = samples[batch.index(column, row)];
            }
        }
    }
}

/// Downsamples a window. A sample is void only if all that it covers is, as in GDAL's `average`.
pub fn average(
    raster: &Raster,
    window: Window,
    size: [usize; 2],
    loader: &Loader,
) -> Result<(Vec<f32>, Picked)> {
    let share =
        |axis: usize, at: usize| Share::of(at - window.min[axis], window.size()[axis], size[axis]);
    let meter = loader.meter("averaging", window.batches(raster.block).count());
    let mut values = Vec::with_capacity(size[0] * size[1]);
    let few = size.map(|side| side.min(MAX_PICKED));
    let mut picked = Picked { size: few, values: vec![f32::NAN; few[0] * few[1]] };
    // Accumulators for the unfinished output rows, and a buffer for one input row.
    let (mut open, mut line) = (Vec::new(), Vec::new());
    for batch in window.batches(raster.block) {
        let columns = Vec::from_iter(batch.columns().map(|column| share(0, column)));
        let (first, last) = (columns[0].index, columns[columns.len() - 1].index);
        let rows_begun = share(1, batch.max[1] - 1).index + 2;
        open.resize(rows_begun * size[0] - values.len(), Sum::default());
        let samples = raster.read(batch)?;
        picked.take(window, batch, &samples);
        for (row, samples) in batch.rows().zip(samples.chunks(columns.len())) {
            line.clear();
            line.resize(last + 2 - first, Sum::default());
            for (share, &sample) in columns.iter().zip(samples).filter(|it| !it.1.is_nan()) {
                let sample = Sum { values: sample.into(), weights: 1.0 };
                line[share.index - first].add(sample, share.weights[0]);
                line[share.index + 1 - first].add(sample, share.weights[1]);
            }
            let Share { index, weights } = share(1, row);
            for (index, weight) in (index..).zip(weights) {
                let sums = &mut open[index * size[0] - values.len()..][first..size[0]];
                sums.iter_mut().zip(&line).for_each(|(sum, part)| sum.add(*part, weight));
            }
        }
        if batch.max[0] == window.max[0] {
            let finished = share(1, batch.max[1]).index * size[0] - values.len();
            values.extend(open.drain(..finished).map(|sum| (sum.values / sum.weights) as f32));
        }
        meter.step();
    }
    Ok((values, picked))
}

/// How one input sample's weight splits between two adjacent output samples, on one axis.
struct Share {
    index: usize,
    /// Whole numbers, so that sums of whole heights are exact in any order.
    weights: [f64; 2],
}

impl Share {
    fn of(sample: usize, from: usize, to: usize) -> Self {
        let [sample, from, to] = [sample, from, to].map(|it| it as u64);
        let index = sample * to / from;
        let first = ((index + 1) * from - sample * to).min(to);
        Self { index: index as usize, weights: [first as f64, (to - first) as f64] }
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    values: f64,
    weights: f64,
}

impl Sum {
    #[inline]
    fn add(&mut self, other: Self, weight: f64) {
        self.values += other.values * weight;
        self.weights += other.weights * weight;
    }
}
