//! Tessellates a patch or a heightfield into the flat triangles that cast its shadow in the bake.

use glam::{DVec3, Vec3};
use piste_scene::bezier::{Curve, Patch, Side};
use piste_scene::scene::Heightfield;

/// A grid of points on a surface. Each cell is two triangles.
pub struct Facets {
    /// Cells across and down.
    cells: [usize; 2],
    points: Vec<DVec3>,
}

impl Facets {
    /// The most segments an edge that a scene of so many patches can afford.
    pub fn finest(patches: usize) -> usize {
        1 << (400_000 / patches.max(1)).isqrt().clamp(2, 32).ilog2()
    }

    /// Tessellates a patch. An edge's level depends on the edge alone, so no light leaks at seams.
    pub fn of_patch(patch: &Patch, finest: usize) -> Self {
        let most = |curves: [Curve; 4]| curves.map(|curve| segments(&curve, finest)).into_iter();
        let [a, b, c, d] = [0, 3, 12, 15].map(|corner| patch.0[corner]);
        // A twisted patch may be straight along both parameters, but not along its diagonal.
        let twist = ((a + d) - (b + c)).dot(patch.normal(0.5, 0.5)).abs() / 3.0;
        let least = enough(twist, patch.bounds().size().length(), finest);
        let across = most([0, 1, 2, 3].map(|row| patch.row(row))).fold(least, usize::max);
        let down = most([0, 1, 2, 3].map(|column| patch.column(column))).fold(least, usize::max);
        let points = (0..=down).flat_map(|row| {
            let curve = patch.across(row as f64 / down as f64);
            (0..=across).map(move |column| curve.point(column as f64 / across as f64))
        });
        let mut facets = Self { cells: [across, down], points: points.collect() };
        for side in Side::ALL {
            facets.straighten(side, segments(&patch.edge(side), finest));
        }
        facets
    }

    /// At most 384 cells a side, however large the map.
    pub fn of_heightfield(heightfield: &Heightfield) -> Self {
        let whole = [heightfield.map.columns - 1, heightfield.map.rows - 1];
        let cells = whole.map(|cells| cells.min(384));
        let points = (0..=cells[1]).flat_map(|row| {
            (0..=cells[0]).map(move |column| {
                let (column, row) = (column * whole[0] / cells[0], row * whole[1] / cells[1]);
                heightfield.map.position(column, row) + heightfield.offset
            })
        });
        Self { cells, points: points.collect() }
    }

    /// Moves a side's points onto `segments` straight segments, to match the neighbour's.
    fn straighten(&mut self, side: Side, segments: usize) {
        let [across, down] = self.cells;
        let (first, stride, count) = match side {
            Side::Top => (0, 1, across),
            Side::Bottom => (down * (across + 1), 1, across),
            Side::Left => (0, across + 1, down),
            Side::Right => (across, across + 1, down),
        };
        let run = count / segments;
        for step in (0..count).filter(|step| step % run != 0) {
            let [from, to] =
                [0, run].map(|on| self.points[first + (step / run * run + on) * stride]);
            self.points[first + step * stride] = from.lerp(to, (step % run) as f64 / run as f64);
        }
    }

    #[inline(always)]
    fn corners(&self, column: usize, row: usize) -> [DVec3; 4] {
        let width = self.cells[0] + 1;
        let points = &self.points[row * width + column..];
        [points[0], points[1], points[width], points[width + 1]]
    }

    /// Its triangles, with each point where `place` puts it. They come in tiles of eight cells, which
    /// are as square as they can be.
    pub fn triangles(&self, place: impl Fn(DVec3) -> Vec3) -> Vec<[Vec3; 3]> {
        let (points, [across, down]) =
            (Vec::from_iter(self.points.iter().map(|&it| place(it))), self.cells);
        let cell = [1, across + 1].map(|next| self.points[0].distance(self.points[next]));
        let girth = |tile: &[usize; 2]| tile[0] as f64 * cell[0] + tile[1] as f64 * cell[1];
        let tiles = [[1, 8], [2, 4], [4, 2], [8, 1]]
            .into_iter()
            .filter(|tile| tile[0] <= across && tile[1] <= down);
        let [width, height] =
            tiles.min_by(|a, b| girth(a).total_cmp(&girth(b))).unwrap_or(self.cells);
        let mut triangles = Vec::with_capacity(2 * across * down);
        for top in (0..down).step_by(height) {
            for left in (0..across).step_by(width) {
                for row in top..down.min(top + height) {
                    for column in left..across.min(left + width) {
                        let near = &points[row * (across + 1) + column..];
                        let [a, b, c, d] = [near[0], near[1], near[across + 1], near[across + 2]];
                        triangles.extend([[a, b, d], [a, d, c]]);
                    }
                }
            }
        }
        triangles
    }

    /// The point of the triangles at these parameters.
    #[inline(always)]
    pub fn point(&self, u: f64, v: f64) -> DVec3 {
        let split = |t: f64, cells: usize| {
            // In 32 bits, since x86 converts a float to or from 64 unsigned ones slowly.
            let (cells, along) = (cells as i32, t * f64::from(cells as i32));
            let cell = (along as i32).clamp(0, cells - 1);
            (cell as usize, along - f64::from(cell))
        };
        let ((column, u), (row, v)) = (split(u, self.cells[0]), split(v, self.cells[1]));
        let [a, b, c, d] = self.corners(column, row);
        if u >= v { a + (b - a) * u + (d - b) * v } else { a + (c - a) * v + (d - c) * u }
    }

    /// About how far the triangles stray from the patch that they were made of.
    pub fn stray(&self, patch: &Patch) -> f64 {
        let middle = |part: f64, cells: usize| ((part * cells as f64).floor() + 0.5) / cells as f64;
        let strays = (0..9).map(|place| {
            let [across, down] = [place % 3, place / 3].map(|third| 0.1 + 0.4 * f64::from(third));
            let (u, v) = (middle(across, self.cells[0]), middle(down, self.cells[1]));
            (self.point(u, v) - patch.point(u, v)).dot(patch.normal(u, v)).abs()
        });
        strays.fold(0.0, f64::max)
    }
}

/// A curve's segment count, which is the same whichever way the curve runs.
fn segments(curve: &Curve, finest: usize) -> usize {
    let [a, b, c, d] = curve.0;
    enough(curve.bend(), (a.distance(b) + c.distance(d)) + b.distance(c), finest)
}

/// The fewest segments, a power of two, that keep a bend's error a small part of its length.
fn enough(bend: f64, length: f64, finest: usize) -> usize {
    let squared = 0.75 * bend * (50 * finest) as f64 / length;
    (squared.sqrt().ceil() as usize).clamp(1, finest).next_power_of_two()
}
