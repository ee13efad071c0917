//! Judges a file's contents by a few small windows, so that a large file is not read whole.

use super::tile::Footprint;
use glam::DVec2;
use piste_formats::elevation::{Raster, Unit};
use piste_formats::geo::Warp;
use piste_formats::window::Window;

/// A window's side, in samples.
const SIDE: usize = 32;
/// A little over half of the step to which a file's heights may have been rounded.
const ROUNDING: f64 = 0.51;

pub struct FileSurvey<'a> {
    raster: &'a Raster,
    window: Window,
    values: Vec<f32>,
}

impl<'a> FileSurvey<'a> {
    /// Surveys 3 × 3 windows, since any one may be all sea or all void.
    pub fn spread_over(raster: &'a Raster) -> Option<Vec<Self>> {
        let window = |place: [usize; 2]| {
            let middle = |axis: usize| raster.size[axis] * (2 * place[axis] + 1) / 6;
            let min = [0, 1].map(|axis| middle(axis).saturating_sub(SIDE / 2));
            Window { min, max: min.map(|first| first + SIDE) }
        };
        Window::whole([3, 3]).samples().map(|place| Self::of(raster, window(place))).collect()
    }

    fn of(raster: &'a Raster, window: Window) -> Option<Self> {
        let window = Window::whole(raster.size).intersection(window);
        let is_small = (1..=16 * SIDE * SIDE).contains(&window.area());
        Some(Self { raster, window, values: is_small.then(|| raster.read(window).ok())?? })
    }

    pub fn valid(&self) -> impl Iterator<Item = f32> {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }

    pub fn fits_a_byte(&self) -> bool {
        self.valid().all(|value| f32::from(value as u8) == value)
    }

    /// Whether nearly all of these heights match `other`'s, which is no finer. They do when one
    /// survey comes in two formats, at two resolutions, or in parts that fill each other's voids.
    pub fn agrees_with(&self, other: &Raster) -> Option<bool> {
        let (own, grid) = (self.raster.place()?, other.place()?);
        let warp = Warp::new(&own, &grid).ok()?;
        let centre = |[column, row]: [usize; 2]| DVec2::new(column as f64, row as f64) + 0.5;
        let sample = |point: DVec2| point.to_array().map(|it| it as usize);
        let [min, max] = warp.bounds(self.window.samples().map(centre)).map(sample);
        let theirs = FileSurvey::of(other, around(min, max, 1))?;
        // On another grid, a height need only be near those of the nearest samples.
        let is_aligned = Footprint::of(&own, self.raster.size, &grid).ok()?.aligned;
        let reach = usize::from(!is_aligned);
        // Any two layers of fractions, such as snow and forest, would agree to within a metre.
        let is_whole = |survey: &FileSurvey| survey.valid().all(|value| value.fract() == 0.0);
        let step = if is_whole(self) || is_whole(&theirs) { 1.0 } else { 0.1 };
        let hits = self.window.samples().filter_map(|at| {
            let ([height, _], there) =
                (self.range(around(at, at, 0))?, sample(warp.pixel(centre(at))));
            let [low, high] = theirs.range(around(there, there, reach))?;
            let slack = ROUNDING * step + (high - low) / 2.0;
            Some((low - slack..=high + slack).contains(&height))
        });
        let hits = Vec::from_iter(hits);
        Some(10 * hits.iter().filter(|&&hit| !hit).count() <= hits.len())
    }

    /// The lowest and highest height in a part of it, unless all are void.
    fn range(&self, part: Window) -> Option<[f64; 2]> {
        let value = |[column, row]: [usize; 2]| self.values[self.window.index(column, row)];
        let values = self.window.intersection(part).samples().map(value).filter(|it| !it.is_nan());
        let heights = values.map(f64::from).map(|value| match self.raster.unit {
            Unit::Metres { scale, offset } => [value * scale + offset; 2],
            _ => [value; 2],
        });
        heights.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }
}

/// The samples from `first` to `last`, and `margin` more on every side.
fn around(first: [usize; 2], last: [usize; 2], margin: usize) -> Window {
    let max = last.map(|it| it.saturating_add(margin + 1));
    Window { min: first.map(|it| it.saturating_sub(margin)), max }
}
