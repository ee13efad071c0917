//! The measurements of a profiled run, and its three reports: a summary, CSV and a chart.

mod bitmap;
pub mod chart;
pub mod csv;
pub mod summary;

use crate::terminal::count;
use piste::{Camera, Settings, Stats};

/// One frame.
pub struct Row {
    /// Its time on the tour.
    pub seconds: f64,
    pub camera: Camera,
    pub stats: Stats,
    /// Whether the budget shortened the draw distance.
    pub fogged: bool,
}

pub struct Run {
    pub name: String,
    pub size: [usize; 2],
    pub threads: usize,
    pub settings: Settings,
    /// How far fitted patches miss the heightmap: see [`piste::viewer::hud::fit_error`].
    pub fit_error: Option<f64>,
    /// One row for each frame; never empty.
    pub rows: Vec<Row>,
}

/// One number from a frame's statistics.
type Measure = fn(&Stats) -> f64;

/// A frame's screen-space error, which a profile always measures.
fn error(stats: &Stats) -> f32 {
    stats.error.unwrap_or(f32::NAN)
}

impl Run {
    /// The budget, unless a fixed level sets it aside.
    fn budget(&self) -> Option<usize> {
        self.settings.level.is_none().then_some(self.settings.budget as usize)
    }

    /// A percentile of `measure` over the frames.
    fn percentile(&self, percent: usize, measure: Measure) -> f64 {
        let mut values: Vec<f64> = self.rows.iter().map(|row| measure(&row.stats)).collect();
        let rank = (values.len() * percent).div_ceil(100).max(1);
        *values.select_nth_unstable_by(rank - 1, f64::total_cmp).1
    }

    fn conditions(&self) -> String {
        let ([width, height], threads) = (self.size, self.threads);
        let plural = |number: usize| if number == 1 { "" } else { "s" };
        let frames = format!("{} frame{}", count(self.rows.len()), plural(self.rows.len()));
        format!("{frames} at {width}x{height} on {threads} thread{}", plural(threads))
    }
}
