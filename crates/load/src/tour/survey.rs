//! A coarse grid of a landscape's maximum heights, for choosing views and flight paths.

use super::geometry::{at_height, samples};
use glam::{DVec2, Vec3Swizzles};
use piste_scene::bezier::Aabb;
use piste_scene::scene::{Content, Heightfield, SurfacePatch};
use rayon::prelude::*;

/// Squares along the longer side.
const SQUARES: f64 = 192.0;

pub struct TourSurvey {
    pub bounds: Aabb,
    /// A square's side, in metres.
    pub step: f64,
    pub columns: usize,
    pub rows: usize,
    /// The top of the ground in each square, or −∞ where there is none.
    pub heights: Vec<f64>,
}

impl TourSurvey {
    /// Surveys the content's heightfields, and these patches.
    pub fn new<'a>(
        content: &Content,
        patches: impl Iterator<Item = &'a SurfacePatch> + Clone,
    ) -> Self {
        let heightfields = content.heightfields.iter().map(Heightfield::bounds);
        let boxes = heightfields.chain(patches.clone().map(SurfacePatch::bounds));
        let bounds = boxes.fold(Aabb::EMPTY, Aabb::union);
        let step = bounds.size().xz().max_element() / SQUARES;
        let counts = (bounds.size().xz() / step).ceil().clamp(DVec2::ONE, DVec2::splat(SQUARES));
        let (columns, rows) = (counts.x as usize, counts.y as usize);
        let heights = vec![f64::NEG_INFINITY; columns * rows];
        let mut survey = Self { bounds, step, columns, rows, heights };
        content.heightfields.iter().for_each(|heightfield| survey.add_heightfield(heightfield));
        // Caps the sampling work, which many overlapping patches would leave unbounded.
        let finest = (4e7 / content.patches.len().max(1) as f64).sqrt();
        for patch in patches {
            let segments = (2.0 * patch.bounds().size().xz().length() / step).min(finest);
            for point in samples(patch, segments as usize + 1) {
                let [column, row] = survey.square(point.xz());
                let top = &mut survey.heights[row * columns + column];
                *top = top.max(point.y);
            }
        }
        survey
    }

    fn add_heightfield(&mut self, heightfield: &Heightfield) {
        let (map, corner) = (&heightfield.map, (self.bounds.min - heightfield.offset).xz());
        let last = DVec2::new((map.columns - 1) as f64, (map.rows - 1) as f64);
        self.heights.par_iter_mut().enumerate().for_each(|(index, top)| {
            let square = DVec2::new((index % self.columns) as f64, (index / self.columns) as f64);
            let [from, to] = [square, square + 1.0].map(|at| (corner + at * self.step) / map.cell);
            if to.cmplt(DVec2::ZERO).any() || from.cmpgt(last).any() {
                return;
            }
            let (from, to) = (from.floor().as_usizevec2(), to.ceil().min(last).as_usizevec2());
            let rows = (from.y..=to.y).map(|row| &map.heights[row * map.columns..][from.x..=to.x]);
            let highest = rows.flatten().copied().fold(f32::NEG_INFINITY, f32::max);
            *top = top.max(f64::from(highest) + heightfield.offset.y);
        });
    }

    pub fn flood(&mut self, level: f64) {
        self.heights.iter_mut().for_each(|height| *height = height.max(level));
    }

    /// The nearest square's column and row.
    #[inline]
    fn square(&self, place: DVec2) -> [usize; 2] {
        let at = (place - self.bounds.min.xz()) / self.step;
        [(at.x as u32 as usize).min(self.columns - 1), (at.y as u32 as usize).min(self.rows - 1)]
    }

    /// The middle of a square, in x and z.
    pub fn place(&self, index: usize) -> DVec2 {
        let square = DVec2::new((index % self.columns) as f64, (index / self.columns) as f64);
        self.bounds.min.xz() + (square + 0.5) * self.step
    }

    /// The square at this place, if it has ground.
    #[inline(always)]
    pub fn index(&self, place: DVec2) -> Option<usize> {
        let inside = place.cmpge(self.bounds.min.xz()) & place.cmple(self.bounds.max.xz());
        let [column, row] = inside.all().then(|| self.square(place))?;
        Some(row * self.columns + column).filter(|&index| self.heights[index].is_finite())
    }

    pub fn height(&self, place: DVec2) -> Option<f64> {
        self.index(place).map(|index| self.heights[index])
    }

    /// The highest ground within `radius` metres plus one square; at least the scene's lowest
    /// point.
    pub fn highest_near(&self, place: DVec2, radius: f64) -> f64 {
        let reach = radius + self.step;
        if self.bounds.distance_to(at_height(place, self.bounds.min.y)) > reach {
            return self.bounds.min.y;
        }
        let ([west, north], [east, south]) =
            (self.square(place - reach), self.square(place + reach));
        let rows = (north..=south).map(|row| &self.heights[row * self.columns..][west..=east]);
        rows.flatten().copied().fold(self.bounds.min.y, f64::max)
    }

    /// The squares that have ground.
    pub fn covered(&self) -> impl Iterator<Item = usize> {
        (0..self.heights.len()).filter(|&index| self.heights[index].is_finite())
    }

    /// The longer side, in metres.
    pub fn length(&self) -> f64 {
        self.step * SQUARES
    }

    /// The vertical scale for placing cameras: the range of heights, or more where land is flat.
    pub fn height_scale(&self) -> f64 {
        self.bounds.size().y.max(self.length() / 25.0)
    }

    /// Whether the ground is a long run, as a ski course is, and not a wide map.
    pub fn is_ribbon(&self) -> bool {
        (self.covered().count() as f64) < 0.4 * SQUARES * SQUARES
    }
}
