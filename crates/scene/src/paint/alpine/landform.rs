//! The landform: a heightmap as it is lit and painted, without terraces and with steepened slopes.
//!
//! The mesh keeps the samples as they are. But terraces would be lit as contour lines, and cells
//! of a kilometre average the slopes away until the land looks flat.

use crate::heightmap::{Heightmap, resample, without_terraces};
use crate::texture::Image;
use crate::wide::{Simd, Wide3};
use glam::Vec3Swizzles;
use std::borrow::Cow;

/// Cells up to this wide, in metres, show the land's true slopes, which need no exaggeration.
const TRUE_CELL: f64 = 120.0;

/// A coarse map's slopes are exaggerated until their 95th percentile is this rise over run.
const TELLING_SLOPE: f64 = 0.55;

/// A map is terraced if its count of distinct heights is in this range. Fewer are deliberate.
const TERRACES: std::ops::RangeInclusive<usize> = 12..=256;

pub struct Landform<'a> {
    /// The heightmap with any terraces removed.
    pub map: Cow<'a, Heightmap>,
    /// What slopes are multiplied by, as in a hillshade's z factor; at least 1.
    pub gain: f64,
}

impl<'a> Landform<'a> {
    /// `water` is the height of the map's water, if any, in its own coordinates.
    pub fn new(map: &'a Heightmap, water: Option<f64>) -> Self {
        let gain = gain(map, water);
        Self {
            map: step(map).map_or(Cow::Borrowed(map), |step| Cow::Owned(smoothed(map, step))),
            gain,
        }
    }

    /// The shading normal for a true one: its slope times `gain`.
    #[inline(always)]
    pub fn steepened<S: Simd>(&self, normal: Wide3<S>) -> Wide3<S> {
        match self.gain {
            1.0 => normal,
            gain => Wide3 { y: normal.y * gain.recip() as f32, ..normal }.normalize(),
        }
    }
}

pub struct Spot {
    pub height: f64,
    /// Rise over run.
    pub slope: f64,
}

/// At most 256 × 256 samples, spread evenly.
pub fn spots(map: &Heightmap) -> Vec<Spot> {
    let spread = |count: usize| (0..count).step_by(count.div_ceil(256));
    let places = spread(map.rows).flat_map(|row| spread(map.columns).map(move |at| (at, row)));
    let spot = |(column, row)| {
        let normal = map.normal(column, row);
        Spot { height: map.height(column, row).into(), slope: normal.xz().length() / normal.y }
    };
    places.map(spot).collect()
}

fn gain(map: &Heightmap, water: Option<f64>) -> f64 {
    let most = map.cell.element_product() / (TRUE_CELL * TRUE_CELL);
    if most <= 1.0 {
        return 1.0;
    }
    let is_land = |spot: &Spot| spot.slope > 0.0 && water.is_none_or(|level| spot.height > level);
    let mut slopes: Vec<_> = spots(map).into_iter().filter(is_land).map(|it| it.slope).collect();
    slopes.sort_by(f64::total_cmp);
    let steep = slopes.get(slopes.len() * 19 / 20);
    steep.map_or(1.0, |slope| (TELLING_SLOPE / slope).clamp(1.0, most))
}

/// The step to which a terraced map's heights were rounded; `None` if it is not terraced.
fn step(map: &Heightmap) -> Option<f32> {
    let mut levels: Vec<f32> = Vec::new();
    for run in map.heights.chunk_by(f32::eq) {
        if let Err(place) = levels.binary_search_by(|level| level.total_cmp(&(run[0] + 0.0))) {
            levels.insert(place, run[0] + 0.0);
            if levels.len() > *TERRACES.end() {
                return None;
            }
        }
    }
    // The median, since a file's levels may be uneven, and some unused.
    let mut gaps: Vec<_> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_by(f32::total_cmp);
    TERRACES.contains(&levels.len()).then(|| gaps[gaps.len() / 2])
}

fn smoothed(map: &Heightmap, step: f32) -> Heightmap {
    let too_large = map.columns.max(map.rows) > Image::MAX_CELLS + 1;
    let map = if too_large { resample(map, Image::MAX_CELLS) } else { Cow::Borrowed(map) };
    let mut heights = without_terraces(&map.heights, map.columns, step);
    // The lowest level may be a sea, which must stay flat.
    let lowest = map.heights.iter().zip(&mut heights).filter(|(was, _)| **was == map.range[0]);
    lowest.for_each(|(was, height)| *height = *was);
    Heightmap::new(map.columns, map.cell, heights)
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::DVec2;

    fn ramp(cell: f64, height: impl Fn(f32) -> f32) -> Heightmap {
        let heights = (0..200 * 8).map(|at| height((at % 200) as f32 + (at / 200) as f32 * 0.01));
        Heightmap::new(200, DVec2::splat(cell), heights.collect())
    }

    #[test]
    fn a_terraced_ramp_is_lit_as_a_ramp_and_a_cliff_as_a_cliff() {
        let terraced = ramp(1.0, |x| (x / 8.0).floor());
        let shape = Landform::new(&terraced, None);
        for column in 20..180 {
            let normal = shape.map.normal(column, 4);
            assert!((normal.x / normal.y + 0.125).abs() < 0.04, "{column}: {normal}");
        }
        let cliff = ramp(1.0, |x| if x < 100.0 { 0.0 } else { 50.0 });
        assert!(*Landform::new(&cliff, None).map == cliff);
    }

    #[test]
    fn only_wide_cells_with_gentle_slopes_are_steepened() {
        for (cell, slope, gain) in
            [(30.0, 0.01, 1.0), (1200.0, 0.1, 5.5), (240.0, 0.001, 4.0), (1200.0, 0.6, 1.0)]
        {
            let found = Landform::new(&ramp(cell, |x| x * (cell * slope) as f32), None).gain;
            assert!((found - gain).abs() < 0.01, "{cell} m at {slope}: {found}");
        }
    }
}
