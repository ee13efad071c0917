//! One tile of a mosaic: where it lies on the mosaic's grid, and its samples there.

use glam::DVec2;
use piste_formats::elevation::Raster;
use piste_formats::geo::{Georef, Warp};
use piste_formats::window::Window;
use piste_scene::Result;

/// A tile within this many cells of the grid is copied, not resampled: headers hold rounded values.
const ALIGNED: f64 = 0.05;

/// Where a tile lies in another grid's pixel coordinates.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub min: DVec2,
    pub max: DVec2,
    /// Whether the tile's samples are that grid's.
    pub aligned: bool,
}

impl Footprint {
    /// The error says why the tile has no place on the grid.
    pub fn of(tile: &Georef, size: [usize; 2], grid: &Georef) -> Result<Self, String> {
        let (warp, size) = (Warp::new(tile, grid)?, DVec2::from(size.map(|it| it as f64)));
        let probes = (0..81).map(|at| size * DVec2::new((at % 9).into(), (at / 9).into()) / 8.0);
        let [min, max] = warp.bounds(probes.clone());
        if !(min.is_finite() && max.is_finite()) {
            return Err("it is too far from the other tiles to share their projection".into());
        }
        let aligned =
            probes.clone().all(|it| warp.pixel(it).abs_diff_eq(it + min.round(), ALIGNED));
        Ok(Self { min, max, aligned })
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    /// The share of this one that `other` covers, and the share of `other` that this one does.
    pub fn overlap(self, other: Self) -> [f64; 2] {
        let common = (self.max.min(other.max) - self.min.max(other.min)).max(DVec2::ZERO);
        [self, other].map(|footprint| common.element_product() / footprint.size().element_product())
    }

    /// The corners of the samples whose centres it holds.
    pub fn samples(self) -> [DVec2; 2] {
        [self.min, self.max].map(|corner| (corner + 0.5).floor())
    }
}

pub struct Tile {
    pub raster: Raster,
    /// The mosaic's samples that it covers.
    pub window: Window,
    /// From the mosaic's pixels to its own, unless they are aligned.
    pub warp: Option<Warp>,
}

impl Tile {
    /// Its values in a part of its window.
    pub fn read(&self, part: Window) -> Result<Vec<f32>> {
        let Some(warp) = &self.warp else {
            let own = |corner: [usize; 2]| [0, 1].map(|axis| corner[axis] - self.window.min[axis]);
            return self.raster.read(Window { min: own(part.min), max: own(part.max) });
        };
        let first = |row: usize| DVec2::new(part.min[0] as f64, row as f64) + 0.5;
        let rows = part.rows().flat_map(|row| warp.row(first(row), 1.0, part.size()[0]));
        let points = Vec::from_iter(rows);
        let finite = points.iter().copied().filter(|point| point.is_finite());
        let low = finite.clone().fold(DVec2::MAX, DVec2::min) - 1.0;
        let high = finite.fold(DVec2::MIN, DVec2::max) + 2.0;
        let [min, max] = [low, high].map(|corner| corner.to_array().map(|it| it as usize));
        let source = Window::whole(self.raster.size).intersection(Window { min, max });
        if source.area() == 0 {
            return Ok(vec![f32::NAN; part.area()]);
        }
        let values = self.raster.read(source)?;
        Ok(points.into_iter().map(|point| bilinear(&values, source, point)).collect())
    }
}

/// NaN outside the window or if the nearest sample is void; other voids get zero weight.
fn bilinear(values: &[f32], window: Window, point: DVec2) -> f32 {
    let [min, max] = [window.min, window.max].map(|it| DVec2::from(it.map(|it| it as f64)));
    let value = |at: DVec2| {
        let at = at.clamp(min, max - 1.0);
        values[window.index(at.x as usize, at.y as usize)]
    };
    if !(point.cmpge(min).all() && point.cmple(max).all()) || value(point).is_nan() {
        return f32::NAN;
    }
    let (first, mut sum, mut weights) = ((point - 0.5).floor(), 0.0, 0.0);
    for corner in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|it| first + it) {
        if !value(corner).is_nan() {
            let weight = (1.0 - (point - 0.5 - corner).abs()).element_product();
            (sum, weights) = (sum + weight * f64::from(value(corner)), weights + weight);
        }
    }
    (sum / weights) as f32
}
