//! Gathers the statistics that painting needs from a heightmap: its altitude belts, slopes, sea and
//! hollows.

use super::landform::{Landform, Spot, spots};
use crate::heightmap::Heightmap;
use crate::noise::smoothstep;
use crate::wide::{Select, Simd, SimdBase, Wide};
use glam::DVec2;
use rayon::prelude::*;

/// The statistics of a map's land.
pub struct LandSurvey {
    /// The sea's height, if the map has a large, dead flat area near its lowest point.
    pub sea: Option<f64>,
    /// Metres from the land's foot to its top; never 0.
    pub span: f64,
    /// The slope, as rise over run, at which rock shows.
    pub steep: f64,
    /// Metres above the water to which sand reaches.
    pub beach: f64,
    foot: f64,
    tree_line: f64,
    snow_line: f64,
}

impl LandSurvey {
    pub fn new(landform: &Landform, water: Option<f64>, given_snow_line: Option<f64>) -> Self {
        let map = &*landform.map;
        let mut spots = spots(map);
        spots.sort_by(|one, other| one.height.total_cmp(&other.height));
        let sea = if water.is_some() { None } else { sea(&spots) };
        let shore = water.or(sea).unwrap_or(f64::NEG_INFINITY);
        let land =
            &spots[spots.partition_point(|spot| spot.height <= shore).min(spots.len() - 1)..];
        let mut slopes: Vec<_> = land.iter().map(|spot| spot.slope * landform.gain).collect();
        slopes.sort_by(f64::total_cmp);
        let rank = |part: f64| ((land.len() - 1) as f64 * part) as usize;
        let foot = land[0].height;
        let span = (f64::from(map.range[1]) - foot).max(1e-3 * map.cell.min_element());
        // Gentle country has no peaks: its tree line and its snow line lie above its top. Very wide
        // cells hide the slopes, but such maps are in true metres, so judge by height.
        let (wide, lowland) =
            (smoothstep(1.0, 2.0, landform.gain), smoothstep(1800.0, 900.0, span));
        let judged = |by_slope: f64| by_slope + (lowland - by_slope) * wide;
        let lift = span * judged(smoothstep(0.12, 0.04, slopes[rank(0.95)]));
        // Such cells also round the peaks off, so their belts lie lower.
        let tree_line = (foot + (0.36 - 0.09 * wide) * span).max(land[rank(0.4)].height) + lift;
        let snow_line = (foot + (0.52 - 0.14 * wide) * span).max(land[rank(0.8)].height) + lift;
        let snow_line = snow_line.max(tree_line + 0.1 * span);
        let (foot, tree_line, snow_line) = match given_snow_line {
            // Push the lower belts down, so that they keep their order.
            Some(given) => {
                let tree_line = tree_line.min(given - 0.12 * span);
                (foot.min(tree_line - 0.1 * span), tree_line, given)
            }
            None => (foot, tree_line, snow_line),
        };
        // Mountains show rock on their steepest eighth, and gentler country hardly at all.
        let steep = slopes[rank(0.87)];
        let gentle = judged(smoothstep(0.25, 0.1, slopes[rank(0.95)]));
        let steep = (steep * (1.0 + 3.0 * gentle + 0.6 * wide)).max(0.05);
        let beach = (0.005 * span).min(4.0) / landform.gain;
        Self { sea, span, steep, beach, foot, tree_line, snow_line }
    }

    /// 0 at the foot of the land, 1 at the tree line, 2 at the snow line, and on.
    #[inline(always)]
    pub fn belt<S: Simd>(&self, height: Wide<S>) -> Wide<S> {
        let Self { foot, tree_line, snow_line, .. } = *self;
        let (below, above) =
            ((tree_line - foot).recip() as f32, (snow_line - tree_line).recip() as f32);
        let rise = height - tree_line as f32;
        1.0 + rise.simd_lt(0.0).select(rise * below, rise * above)
    }
}

/// The sea's height: the one that much of the lowest ground has. `spots` are sorted by height.
fn sea(spots: &[Spot]) -> Option<f64> {
    let is_flat = |spot: &&Spot| spot.slope == 0.0;
    let mut below = 0;
    for level in spots.chunk_by(|one, other| one.height == other.height) {
        let flat = level.iter().filter(is_flat).count();
        if flat * 100 >= spots.len() && below * 8 <= flat && level.len() < spots.len() {
            return Some(level[0].height);
        }
        below += level.len();
    }
    None
}

/// How much lower each place lies than its surroundings.
pub struct Hollows {
    depths: Heightmap,
    per_metre: DVec2,
}

impl Hollows {
    pub fn new(map: &Heightmap) -> Self {
        let stride = map.columns.max(map.rows).div_ceil(2049);
        let [columns, rows] = map.cells().map(|cells| cells.div_ceil(stride) + 1);
        let mut depths = vec![0.0; columns * rows];
        depths.par_chunks_mut(columns).enumerate().for_each(|(row, depths)| {
            for (column, out) in depths.iter_mut().enumerate() {
                *out = depth(map, [column * stride, row * stride], stride);
            }
        });
        let curved = depths.iter().filter(|depth| **depth != 0.0);
        let (sum, count) = curved
            .fold((0.0, 0.0), |(sum, count), &depth| (sum + f64::from(depth.abs()), count + 1.0));
        let typical = ((sum / count) as f32).max(1e-30);
        depths.iter_mut().for_each(|depth| *depth /= depth.abs() + 2.0 * typical);
        let depths = Heightmap::new(columns, map.cell * stride as f64, depths);
        Self { per_metre: depths.extent().recip(), depths }
    }

    /// Up to 1 in a gully and down to −1 on a ridge; typically a third of that.
    #[inline]
    pub fn at(&self, place: DVec2) -> f64 {
        self.depths.blend(place * self.per_metre).into()
    }

    /// The same for 16 places.
    #[inline(always)]
    pub fn at_wide<S: Simd>(&self, x: Wide<S>, z: Wide<S>) -> Wide<S> {
        self.depths.blend_wide(x * self.per_metre.x as f32, z * self.per_metre.y as f32)
    }
}

#[inline]
fn depth(map: &Heightmap, [column, row]: [usize; 2], stride: usize) -> f32 {
    let [columns, rows] = map.cells();
    let (column, row) = (column.min(columns), row.min(rows));
    let ring = |radius: usize| {
        // Shrink the ring near the border, so that a plain slope is never a hollow.
        let across = radius.min(column).min(columns - column);
        let down = radius.min(row).min(rows - row);
        (map.height(column - across, row) + map.height(column + across, row))
            + (map.height(column, row - down) + map.height(column, row + down))
            - 4.0 * map.height(column, row)
    };
    ring(stride) + 0.3 * ring(3 * stride)
}
