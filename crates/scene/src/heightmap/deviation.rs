//! Estimates how far each level's triangles lie from the true ground, in metres.

use super::bicubic::{HANDLES, Hermite, HermiteRow, least, most};
use super::{Heightmap, Layer};
use glam::Vec2;
use rayon::prelude::*;

/// How far a spline lies from triangles through its points, at right angles to the cell's slope:
/// on a cliff, a difference in height is mostly a slide along it. These are estimates, near the
/// median of the truth on real relief. A strict bound would be three times as large, and take
/// several times the triangles.
#[derive(Clone, Copy, Debug, Default)]
pub struct SplineError {
    /// The error with two triangles a cell.
    pub at_cells: f32,
    /// With n segments along a cell's side, the error is this ÷ n².
    pub bend: f32,
}

/// The share of the strict bound of Filip, Magedson and Markot (1986) that is taken as the bend.
/// That bound adds the three greatest second derivatives, which seldom lie in one place.
const BEND_SHARE: f32 = 0.45;

/// Likewise for a cell's two triangles, whose bound adds the worst midpoint to the worst bend.
const CELL_SHARE: f32 = 0.8;

impl SplineError {
    /// For the cell between these corners: north-west, north-east, south-west and south-east.
    /// Its diagonal `falls` if it runs from the first to the last.
    #[inline(always)]
    fn of_cell(corners: [Hermite; 4], falls: bool, cell: Vec2) -> Self {
        // Plain loops, which unroll, so that the loop over cells around them vectorises.
        let mut net = [[0.0; 4]; 4];
        for (points, (down, south)) in net.iter_mut().zip(HANDLES) {
            for (point, (right, east)) in points.iter_mut().zip(HANDLES) {
                let corner = &corners[2 * down + right];
                *point = (corner.height - corners[0].height) + corner.offset(east, south);
            }
        }
        let second = |a: f32, b: f32, c: f32| ((a - b) + (c - b)).abs();
        let bent = |[a, b, c, d]: [f32; 4]| most(second(a, b, c), second(b, c, d));
        let twisted = |[a, b, c, d]: [f32; 4], [e, f, g, h]: [f32; 4]| {
            let [first, second, third, fourth] = [e - a, f - b, g - c, h - d];
            most(most((second - first).abs(), (third - second).abs()), (fourth - third).abs())
        };
        let column = |at: usize| [net[0][at], net[1][at], net[2][at], net[3][at]];
        let of_four =
            |[a, b, c, d]: [[f32; 4]; 4]| most(most(bent(a), bent(b)), most(bent(c), bent(d)));
        let [a, b, c, d] = net;
        let twist = most(most(twisted(a, b), twisted(b, c)), twisted(c, d));
        let columns = [column(0), column(1), column(2), column(3)];
        let bend = 0.75 * (of_four(net) + of_four(columns)) + 2.25 * twist;

        // Halving the cell moves the middles of its sides and diagonal. Little lies between those.
        let middle = |[a, b, c, d]: [f32; 4]| ((a + d) + 3.0 * (b + c)) * 0.125;
        let off = |middle: f32, from: f32, to: f32| (middle - 0.5 * (from + to)).abs();
        let side = |curve: [f32; 4]| off(middle(curve), curve[0], curve[3]);
        let sides = most(most(side(a), side(d)), most(side(columns[0]), side(columns[3])));
        let centre = middle([middle(a), middle(b), middle(c), middle(d)]);
        let diagonal = if falls { off(centre, a[0], d[3]) } else { off(centre, a[3], d[0]) };
        let (east, south) = (a[3] + (d[3] - d[0]), d[0] + (d[3] - a[3]));
        let (east, south) = (east * (0.5 / cell.x), south * (0.5 / cell.y));
        let cosine = (1.0 + east * east + south * south).sqrt().recip();
        // Small triangles follow the local slope, which at the lip of a cliff is level.
        let steepness = |row: usize, column: usize| {
            let east = (net[row][column ^ 1] - net[row][column]) * (3.0 / cell.x);
            let south = (net[row ^ 1][column] - net[row][column]) * (3.0 / cell.y);
            east * east + south * south
        };
        let flattest =
            least(least(steepness(0, 0), steepness(0, 3)), least(steepness(3, 0), steepness(3, 3)));
        Self {
            at_cells: CELL_SHARE * (most(sides, diagonal) + bend / 16.0) * cosine,
            bend: BEND_SHARE * bend * most(cosine, (1.0 + flattest).sqrt().recip()),
        }
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self { at_cells: most(self.at_cells, other.at_cells), bend: most(self.bend, other.bend) }
    }
}

/// A [`SplineError`] in half the room: the top 16 bits of each float after its sign, rounded up.
#[derive(Clone, Copy, Default)]
pub struct PackedError([u16; 2]);

impl PackedError {
    #[inline]
    fn new(SplineError { at_cells, bend }: SplineError) -> Self {
        Self([at_cells, bend].map(|error| error.abs().to_bits().div_ceil(1 << 15) as u16))
    }

    #[inline]
    pub fn get(self) -> SplineError {
        let [at_cells, bend] = self.0.map(|bits| f32::from_bits(u32::from(bits) << 15));
        SplineError { at_cells, bend }
    }
}

impl Heightmap {
    /// For each square of a level, the error of its worst cell.
    pub fn spline_errors(&self, level: u32) -> Layer<PackedError> {
        /// Rows of squares in one task. Only a task's first row of corners is computed twice.
        const BAND: usize = 16;
        let ([columns, rows], [across, down]) = (self.cells(), self.lattice().squares(level));
        let size = self.cell.as_vec2();
        let mut errors = vec![PackedError::default(); across * down];
        errors.par_chunks_mut(across * BAND).enumerate().for_each(|(band, errors)| {
            let (mut north, mut south) = (HermiteRow::default(), HermiteRow::default());
            let mut cells = vec![SplineError::default(); columns];
            let first = (band * BAND) << level;
            south.fill(self, first);
            for row in first..rows.min(first + (BAND << level)) {
                std::mem::swap(&mut north, &mut south);
                south.fill(self, row + 1);
                measure_row([&north, &south], row, size, &mut cells);
                if row + 1 == rows {
                    // The last cell's diagonal may break the pattern.
                    let falls = self.lattice().diagonal_falls(0, [columns - 1, row]);
                    cells[columns - 1] =
                        SplineError::of_cell(corners([&north, &south], columns - 1), falls, size);
                }
                let squares = &mut errors[((row - first) >> level) * across..][..across];
                for (square, cells) in squares.iter_mut().zip(cells.chunks(1 << level)) {
                    *square = PackedError::new(
                        cells.iter().copied().fold(square.get(), SplineError::max),
                    );
                }
            }
        });
        Layer::from_rows(across, errors)
    }

    /// The most by which the two triangles of one square miss the samples under them.
    #[inline]
    pub fn sample_error(&self, level: u32, square: [usize; 2]) -> f32 {
        let [[west, north], [east, south]] = self.lattice().corners(level, square);
        let (a, b) = (self.height(west, north), self.height(east, north));
        let (c, d) = (self.height(west, south), self.height(east, south));
        let per = |cells: usize| 1.0 / cells as i32 as f32;
        let (per_column, per_row) = (per(east - west), per(south - north));
        let (twist, falls) = ((d - c) - (b - a), self.lattice().diagonal_falls(level, square));
        // Compare errors by their bits, which order as magnitudes do and let the loop vectorise.
        let mut worst = 0;
        for row in north..south + 1 {
            let v = (row - north) as i32 as f32 * per_row;
            // On either side of the diagonal the row is a straight line.
            let (diagonal, before, after) =
                if falls { (v, twist, 0.0) } else { (1.0 - v, 0.0, twist) };
            for (step, height) in self.row(row)[west..east + 1].iter().enumerate() {
                let u = step as i32 as f32 * per_column;
                let near = least(u, diagonal);
                let rise = (c - a) * v + (b - a) * u + before * near + after * (u - near);
                worst = worst.max((height - a - rise).abs().to_bits() as i32);
            }
        }
        f32::from_bits(worst as u32)
    }
}

fn measure_row(
    [north, south]: [&HermiteRow; 2],
    row: usize,
    size: Vec2,
    cells: &mut [SplineError],
) {
    let count = cells.len();
    let [a, b, c, d] = [(north, 0), (north, 1), (south, 0), (south, 1)]
        .map(|(row, right)| row.fields().map(|field| &field[right..][..count]));
    for (at, cell) in cells.iter_mut().enumerate() {
        let corners = [corner(a, at), corner(b, at), corner(c, at), corner(d, at)];
        *cell = SplineError::of_cell(corners, (at as u32 ^ row as u32) & 1 == 0, size);
    }
}

fn corners([north, south]: [&HermiteRow; 2], column: usize) -> [Hermite; 4] {
    [(north, 0), (north, 1), (south, 0), (south, 1)]
        .map(|(row, right)| corner(row.fields(), column + right))
}

#[inline(always)]
fn corner([height, east, south, twist]: [&[f32]; 4], at: usize) -> Hermite {
    Hermite { height: height[at], east: east[at], south: south[at], twist: twist[at] }
}
