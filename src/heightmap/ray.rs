//! A ray in, the first point of the map's finest triangles out.
//!
//! The ray descends a pyramid of height ranges, nearest quarter first, so it skips open air in
//! long strides however large the map is.

use super::{Heightmap, Pyramid};
use crate::bezier::Ray;
use glam::{DVec2, DVec3};

/// Where a ray meets a map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapHit {
    pub distance: f64,
    /// The samples' normals, interpolated. It points up.
    pub normal: DVec3,
}

/// The smallest squares in the pyramid have 2³ cells a side, which costs 4% of the map's memory.
const FIRST_LEVEL: u32 = 3;

/// A ray that passes a triangle by this part of a cell hits it, so none slips between two.
const SLACK: f64 = 1e-7;

impl Heightmap {
    /// The first hit within `reach`, in the map's own coordinates, along a unit `direction`.
    pub fn ray(&self, origin: DVec3, direction: DVec3, reach: f64) -> Option<MapHit> {
        // Not `get_or_init`: a rayon worker that waits inside it could steal a task that re-enters.
        let pyramid = self.pyramid.get().unwrap_or_else(|| {
            let built = Pyramid::new(self, FIRST_LEVEL);
            self.pyramid.get_or_init(|| built)
        });
        let search = Search { map: self, pyramid, ray: Ray { origin, direction }, reach };
        search.visit(pyramid.top(), [0, 0])
    }

    /// The cells across and down.
    #[inline]
    pub fn cells(&self) -> [usize; 2] {
        [self.columns - 1, self.rows - 1]
    }

    /// Whether a cell of 2^`level` samples a side is cut from north-west to south-east.
    ///
    /// Diagonals alternate like a chessboard, so each level's triangles lie inside the next
    /// coarser level's. The map's last cell can be the same at several levels, and keeps its cut.
    #[inline]
    pub fn cut_falls(&self, level: u32, [column, row]: [usize; 2]) -> bool {
        let last = [(self.columns - 2) >> level, (self.rows - 2) >> level];
        let shared = if [column, row] == last { (column | row).trailing_zeros() % 32 } else { 0 };
        ((column ^ row) >> shared) & 1 == 0
    }

    /// The height of the finest triangles at x and z. Beyond the map it is the border's.
    #[inline]
    pub fn height_at(&self, at: DVec2) -> f64 {
        let last = DVec2::new(f64::from(self.columns as u32 - 1), f64::from(self.rows as u32 - 1));
        let at = (at / self.cell).clamp(DVec2::ZERO, last);
        let corner = at.min(last - 1.0).as_uvec2();
        let within = at - corner.as_dvec2();
        let halves = self.halves([corner.x as usize, corner.y as usize]);
        halves[usize::from(halves[1].holds(within))].height(within)
    }

    #[inline(always)]
    fn halves(&self, [column, row]: [usize; 2]) -> [Half; 2] {
        let height = |right, down| f64::from(self.height(column + right, row + down));
        let [a, b, c, d] = [height(0, 0), height(1, 0), height(0, 1), height(1, 1)];
        let half = |corner: [f64; 2], height, rise: [f64; 2]| Half {
            corner: corner.into(),
            height,
            rise: rise.into(),
        };
        if self.cut_falls(0, [column, row]) {
            [half([1.0, 0.0], b, [b - a, d - b]), half([0.0, 1.0], c, [d - c, c - a])]
        } else {
            [half([0.0, 0.0], a, [b - a, c - a]), half([1.0, 1.0], d, [d - c, d - b])]
        }
    }

    fn normal_within(&self, [column, row]: [usize; 2], within: DVec2) -> DVec3 {
        let along = |row| self.normal(column, row).lerp(self.normal(column + 1, row), within.x);
        along(row).lerp(along(row + 1), within.y).normalize()
    }
}

/// One of a cell's two triangles, in coordinates that run from 0 to 1 over the cell.
struct Half {
    /// Where its right angle is.
    corner: DVec2,
    height: f64,
    /// Metres over the cell's width, eastward and southward.
    rise: DVec2,
}

impl Half {
    #[inline]
    fn height(&self, at: DVec2) -> f64 {
        self.height + self.rise.dot(at - self.corner)
    }

    #[inline]
    fn holds(&self, at: DVec2) -> bool {
        let in_cell = at.min_element() >= -SLACK && at.max_element() <= 1.0 + SLACK;
        in_cell && (at - self.corner).abs().element_sum() <= 1.0 + SLACK
    }
}

struct Search<'a> {
    map: &'a Heightmap,
    pyramid: &'a Pyramid,
    ray: Ray,
    reach: f64,
}

impl Search<'_> {
    fn visit(&self, level: u32, square: [usize; 2]) -> Option<MapHit> {
        let margin = SLACK * self.map.cell.max_element();
        if !self.map.has_square(level, square) {
            return None;
        }
        self.ray.enters(&self.pyramid.bounds(self.map, level, square), margin, self.reach)?;
        if level == 0 {
            return self.hit_cell(square);
        }
        // A ray crosses at most one of the two middle quarters, so this order is front to back.
        let first =
            usize::from(self.ray.direction.x < 0.0) + 2 * usize::from(self.ray.direction.z < 0.0);
        (0..4).map(|order| order ^ first).find_map(|quarter| {
            self.visit(level - 1, [2 * square[0] + quarter % 2, 2 * square[1] + quarter / 2])
        })
    }

    fn hit_cell(&self, cell: [usize; 2]) -> Option<MapHit> {
        let Ray { origin, direction } = self.ray;
        let corner = DVec2::from(cell.map(|at| at as f64));
        let start = DVec2::new(origin.x, origin.z) / self.map.cell - corner;
        let speed = DVec2::new(direction.x, direction.z) / self.map.cell;
        let behind = -SLACK * self.map.cell.min_element();
        let hits = self.map.halves(cell).into_iter().filter_map(|half| {
            let distance = (half.height(start) - origin.y) / (direction.y - half.rise.dot(speed));
            let met = (behind..=self.reach).contains(&distance);
            (met && half.holds(start + speed * distance)).then_some(distance.max(0.0))
        });
        let distance = hits.min_by(f64::total_cmp)?;
        let within = (start + speed * distance).clamp(DVec2::ZERO, DVec2::ONE);
        Some(MapHit { distance, normal: self.map.normal_within(cell, within) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::noise::Random;

    fn rough_map(columns: usize, rows: usize) -> Heightmap {
        let mut random = Random::new(columns as u32);
        let heights = (0..columns * rows).map(|_| random.between(-5.0..9.0) as f32).collect();
        Heightmap::new(columns, DVec2::new(0.7, 92.8), heights)
    }

    #[test]
    fn a_probe_at_any_sample_returns_it_and_its_normal() {
        for map in [rough_map(2, 2), rough_map(17, 9), rough_map(38, 51)] {
            for index in 0..map.heights.len() {
                let (column, row) = (index % map.columns, index / map.columns);
                let above = map.position(column, row) + DVec3::Y * 100.0;
                let hit = map.ray(above, DVec3::NEG_Y, f64::INFINITY).unwrap();
                assert!((hit.distance - 100.0).abs() < 1e-9);
                assert!(hit.normal.distance(map.normal(column, row)) < 1e-9);
            }
            assert_eq!(map.ray(DVec3::new(-0.01, 50.0, 0.0), DVec3::NEG_Y, 1e9), None);
        }
    }

    #[test]
    fn a_slanting_ray_stops_where_it_first_goes_under_the_ground() {
        let (map, mut random) = (rough_map(45, 23), Random::new(3));
        let mut place = |height| {
            let at = map.extent() * DVec2::new(random.unit(), random.unit());
            DVec3::new(at.x, height, at.y)
        };
        let clearance = |at: DVec3| at.y - map.height_at(DVec2::new(at.x, at.z));
        for _ in 0..300 {
            let origin = place(10.0);
            let direction = (place(-6.0) - origin).normalize();
            let distance = map.ray(origin, direction, f64::INFINITY).unwrap().distance;
            assert!(clearance(origin + direction * distance).abs() < 1e-6);
            let before = |step| origin + direction * distance * f64::from(step) / 500.0;
            assert!((0..500).all(|step| clearance(before(step)) > 0.0));
            assert_eq!(map.ray(origin, direction, distance * 0.999), None);
        }
    }
}
