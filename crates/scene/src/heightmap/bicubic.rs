//! A heightmap's true surface: one bicubic patch a cell, through every sample, and C¹.
//!
//! Tangents are Catmull-Rom's, limited as Hyman (1983) does for a curve, and then so that every
//! control point lies between its cell's lowest and highest corner. So a cliff does not ring, a
//! lake stays flat, and the samples' range bounds the surface. No control point is stored: a
//! cell's sixteen come from the 4 × 4 samples around it.

use super::Heightmap;
use crate::bezier::Patch;
use glam::{DVec2, DVec3};
use std::array::from_fn;

/// A Hermite corner: a sample's height and its derivatives, as offsets to the Bézier control
/// points beside it. So they are a third of the rise over a cell, and a ninth of the twist.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hermite {
    pub height: f32,
    pub east: f32,
    pub south: f32,
    pub twist: f32,
}

impl Hermite {
    /// From the 3 × 3 samples around one, in rows from the north. It has no branch, so that a
    /// loop over a row vectorises.
    #[inline(always)]
    pub fn new([[nw, n, ne], [w, height, e], [sw, s, se]]: [[f32; 3]; 3]) -> Self {
        let [w, e, n, s] = [w - height, e - height, n - height, s - height];
        let (east, south) = (hyman(-w, e), hyman(-n, s));
        // For each of the four cells here: how far its inner control point may fall or rise.
        let room = |a: f32, b: f32, diagonal: f32| {
            let c = diagonal - height;
            [least(least(a, b), least(c, 0.0)), most(most(a, b), most(c, 0.0))]
        };
        let rooms = [room(e, s, se), room(w, n, nw), room(e, n, ne), room(w, s, sw)];
        let rises = [east + south, -east - south, east - south, south - east];
        let excess = |cell: usize| most(rises[cell] - rooms[cell][1], rooms[cell][0] - rises[cell]);
        let excess = most(most(most(excess(0), excess(1)), most(excess(2), excess(3))), 0.0);
        let scale = 1.0 - excess / most(east.abs() + south.abs(), f32::MIN_POSITIVE);
        let left = |cell: usize, end: usize| rooms[cell][end] - rises[cell] * scale;
        let low = most(most(left(0, 0), left(1, 0)), -least(left(2, 1), left(3, 1)));
        let high = least(least(left(0, 1), left(1, 1)), -most(left(2, 0), left(3, 0)));
        let twist = least(most(((se - sw) - (ne - nw)) * (1.0 / 36.0), low), high);
        Self { height, east: east * scale, south: south * scale, twist }
    }

    /// The height of a control point above the sample, at an offset of −1, 0 or 1 on each axis.
    #[inline(always)]
    pub fn offset(&self, east: f32, south: f32) -> f32 {
        (self.east * east + self.south * south) + self.twist * (east * south)
    }
}

/// The Catmull-Rom tangent as a Bézier offset, with Hyman's monotonicity limit: no larger than
/// either height difference, and 0 at an extremum.
#[inline(always)]
fn hyman(before: f32, after: f32) -> f32 {
    let (low, high) = (least(most(before, after), 0.0), most(least(before, after), 0.0));
    least(most((before + after) * (1.0 / 6.0), low), high)
}

/// Unlike `f32::min` and `max`, these are one instruction.
#[inline(always)]
pub fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn most(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// For each of a patch's four rows or columns of control points: the corner that it belongs to, and
/// its offset from that corner.
pub(super) const HANDLES: [(usize, f32); 4] = [(0, 0.0), (0, 1.0), (1, -1.0), (1, 0.0)];

/// The heights of one cell's control points, in rows from the north.
#[derive(Clone, Copy, Debug)]
pub struct CellPatch(pub [[f64; 4]; 4]);

impl CellPatch {
    /// The height, and its rise over a cell eastward and southward, at coordinates from 0 to 1.
    pub fn evaluate(&self, within: DVec2) -> (f64, DVec2) {
        let rows = self.0.map(|row| cubic(row, within.x));
        let (height, southward) = cubic(rows.map(|(height, _)| height), within.y);
        (height, DVec2::new(cubic(rows.map(|(_, rise)| rise), within.y).0, southward))
    }

    /// The height alone, exactly as `evaluate` gives it.
    #[inline]
    pub fn height(&self, DVec2 { x, y }: DVec2) -> f64 {
        let [a, b, c, d] = self.0;
        cubic([cubic(a, x).0, cubic(b, x).0, cubic(c, x).0, cubic(d, x).0], y).0
    }

    /// The 3D patch, for a cell of this size with its north-west corner at the origin.
    pub fn patch(&self, cell: DVec2) -> Patch {
        Patch(from_fn(|at| {
            let across = DVec2::new((at % 4) as f64, (at / 4) as f64) / 3.0 * cell;
            DVec3::new(across.x, self.0[at / 4][at % 4], across.y)
        }))
    }
}

/// A Bézier curve and its derivative by de Casteljau's steps, which keep a level curve exact.
#[inline(always)]
fn cubic([a, b, c, d]: [f64; 4], t: f64) -> (f64, f64) {
    let mix = |from: f64, to: f64| from + (to - from) * t;
    let (left, right) = (mix(mix(a, b), mix(b, c)), mix(mix(b, c), mix(c, d)));
    (mix(left, right), 3.0 * (right - left))
}

impl Heightmap {
    /// The patch of a cell. Neighbours give their shared edge the same bits.
    #[inline]
    pub fn cell_patch(&self, [column, row]: [usize; 2]) -> CellPatch {
        let around = self.around([column, row]);
        let mut net = [[0.0; 4]; 4];
        for (right, down) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let row = |row: usize| {
                let samples = &around[down + row];
                [samples[right], samples[right + 1], samples[right + 2]]
            };
            let corner = Hermite::new([row(0), row(1), row(2)]);
            for (column, row) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                let (column, row) = (2 * right + column, 2 * down + row);
                let offset = corner.offset(HANDLES[column].1, HANDLES[row].1);
                net[row][column] = f64::from(corner.height) + f64::from(offset);
            }
        }
        CellPatch(net)
    }

    /// The true surface's height and unit normal at x and z. Beyond the map they are the border's.
    pub fn spline_at(&self, at: DVec2) -> (f64, DVec3) {
        self.spline()(at)
    }

    /// [`Self::spline_at`] for many points: reuses the last patch while they stay in one cell.
    pub fn spline(&self) -> impl FnMut(DVec2) -> (f64, DVec3) {
        let mut last = None;
        move |at| {
            let (cell, within) = self.locate(at);
            last.take_if(|(known, _)| *known != cell);
            let (_, patch) = last.get_or_insert_with(|| (cell, self.cell_patch(cell)));
            let (height, rise) = patch.evaluate(within);
            (height, super::normal_of(rise / self.cell))
        }
    }

    /// The 4 × 4 samples around a cell. Past the border, the ground goes on in a straight line.
    #[inline]
    fn around(&self, [column, row]: [usize; 2]) -> [[f32; 4]; 4] {
        let line = |row: usize| {
            let samples = self.row(row);
            let [near, far] = [samples[column], samples[column + 1]];
            let before = column.checked_sub(1).map_or(beyond(near, far), |at| samples[at]);
            [before, near, far, samples.get(column + 2).copied().unwrap_or(beyond(far, near))]
        };
        let [near, far] = [line(row), line(row + 1)];
        let past = |edge: [f32; 4], inner: [f32; 4]| from_fn(|at| beyond(edge[at], inner[at]));
        let before = if row > 0 { line(row - 1) } else { past(near, far) };
        [before, near, far, if row + 2 < self.rows { line(row + 2) } else { past(far, near) }]
    }
}

#[inline(always)]
fn beyond(edge: f32, inner: f32) -> f32 {
    edge + (edge - inner)
}

/// The Hermite corners of one row of samples, as a struct of arrays, for passes over a whole map.
#[derive(Default)]
pub struct HermiteRow {
    /// The previous, current and next row of samples, each padded by one at both ends.
    padded: [Vec<f32>; 3],
    fields: [Vec<f32>; 4],
}

impl HermiteRow {
    pub fn fill(&mut self, map: &Heightmap, row: usize) {
        let count = map.columns;
        let lines = [row.abs_diff(1), row, if row + 1 < map.rows { row + 1 } else { row - 1 }];
        for (padded, line) in self.padded.iter_mut().zip(lines.map(|row| map.row(row))) {
            padded.clear();
            padded.push(beyond(line[0], line[1]));
            padded.extend_from_slice(line);
            padded.push(beyond(line[count - 1], line[count - 2]));
        }
        let [before, own, after] = &mut self.padded;
        for (outside, _) in [(before, 0), (after, map.rows - 1)].iter_mut().filter(|it| it.1 == row)
        {
            outside.iter_mut().zip(&*own).for_each(|(inner, &edge)| *inner = beyond(edge, *inner));
        }
        self.fields.iter_mut().for_each(|field| field.resize(count, 0.0));
        let [heights, easts, souths, twists] = &mut self.fields;
        fill_fields(self.padded.each_ref().map(Vec::as_slice), heights, easts, souths, twists);
    }

    /// Heights, then the offsets east and south, then twists.
    #[inline(always)]
    pub fn fields(&self) -> [&[f32]; 4] {
        self.fields.each_ref().map(Vec::as_slice)
    }
}

/// Separate arguments tell the compiler that the outputs do not overlap.
fn fill_fields(
    padded: [&[f32]; 3],
    heights: &mut [f32],
    easts: &mut [f32],
    souths: &mut [f32],
    twists: &mut [f32],
) {
    let count = heights.len();
    let (easts, souths, twists) = (&mut easts[..count], &mut souths[..count], &mut twists[..count]);
    let [a, b, c] = padded.map(|row| [&row[..count], &row[1..][..count], &row[2..][..count]]);
    for at in 0..count {
        let three = |row: [&[f32]; 3]| [row[0][at], row[1][at], row[2][at]];
        let corner = Hermite::new([three(a), three(b), three(c)]);
        (heights[at], easts[at]) = (corner.height, corner.east);
        (souths[at], twists[at]) = (corner.south, corner.twist);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::noise::Random;

    /// Noise, terraces and cliffs, on cells that are not square.
    fn maps() -> impl Iterator<Item = Heightmap> {
        let mut random = Random::new(1);
        (0..30).map(move |case| {
            let (columns, rows) = (2 + random.below(9), 2 + random.below(9));
            let heights = (0..columns * rows).map(|_| match case % 3 {
                0 => random.between(-9.0..9.0) as f32,
                1 => random.below(3) as f32,
                _ => 3000.0 * (random.below(4) / 3) as f32 + random.unit() as f32,
            });
            Heightmap::new(columns, DVec2::new(3.0, 7.5), heights.collect())
        })
    }

    fn cells(map: &Heightmap) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [columns, rows] = map.cells();
        (0..columns * rows).map(move |at| [at % columns, at / columns])
    }

    #[test]
    fn a_patch_passes_through_its_corners_and_stays_between_them() {
        for map in maps() {
            for [column, row] in cells(&map) {
                let CellPatch(net) = map.cell_patch([column, row]);
                let corners = [0, 1, 2, 3].map(|at| map.height(column + at % 2, row + at / 2));
                assert_eq!([net[0][0], net[0][3], net[3][0], net[3][3]], corners.map(f64::from));
                let [low, high] = super::super::span(corners).map(f64::from);
                let inside = |height: &f64| (low - 1e-3..=high + 1e-3).contains(height);
                assert!(net.as_flattened().iter().all(inside), "{net:?}");
            }
        }
    }

    #[test]
    fn height_and_slope_are_the_same_on_both_sides_of_a_border() {
        for map in maps() {
            for (cell, axis) in cells(&map).flat_map(|cell| [(cell, 0), (cell, 1)]) {
                let next = from_fn(|at| cell[at] + usize::from(at == axis));
                if map.lattice().has_square(0, next) {
                    let on = |cell, end: f64| {
                        let within = from_fn(|at| if at == axis { end } else { 0.37 });
                        map.cell_patch(cell).evaluate(DVec2::from_array(within))
                    };
                    let ((height, rise), (other, other_rise)) = (on(cell, 1.0), on(next, 0.0));
                    assert!((height - other).abs() < 1e-9 && rise.distance(other_rise) < 2e-3);
                }
            }
        }
    }

    #[test]
    fn a_lake_under_a_cliff_is_dead_flat() {
        let heights = (0..144).map(|at| if at % 12 + at / 24 < 8 { 12.5 } else { 3012.5 });
        let map = Heightmap::new(12, DVec2::splat(30.0), heights.collect());
        let is_lake = |[column, row]: &[usize; 2]| map.height(column + 1, row + 1) == 12.5;
        let lake = Vec::from_iter(cells(&map).filter(is_lake));
        assert!(lake.len() > 40);
        assert!(lake.iter().all(|&cell| map.cell_patch(cell).0 == [[12.5; 4]; 4]));
    }

    #[test]
    fn a_tilted_saddle_is_reproduced() {
        let height = |at: DVec2| 9.0 * at.x + 7.0 * at.y + 0.25 * at.x * at.y;
        let heights = (0..36).map(|at| height(DVec2::new((at % 6).into(), (at / 6).into())) as f32);
        let (map, mut random) = (Heightmap::new(6, DVec2::ONE, heights.collect()), Random::new(2));
        for at in (0..200).map(|_| 5.0 * DVec2::new(random.unit(), random.unit())) {
            assert!((map.spline_at(at).0 - height(at)).abs() < 1e-5);
        }
    }

    #[test]
    fn a_row_of_corners_is_that_of_its_cells() {
        let mut corners = HermiteRow::default();
        for map in maps() {
            for [column, row] in cells(&map) {
                for (down, line, south) in [(0, 1, 1.0), (1, 2, -1.0)] {
                    corners.fill(&map, row + down);
                    let [height, east, southward, twist] = corners.fields().map(|it| it[column]);
                    let corner = Hermite { height, east, south: southward, twist };
                    let inner = f64::from(height) + f64::from(corner.offset(1.0, south));
                    assert_eq!(map.cell_patch([column, row]).0[line][1], inner);
                }
            }
        }
    }
}
