//! Welds vertices that were meant to be one, but that rounding has separated.
//!
//! Faces are joined where their positions are equal. Two borders that differ in their last bits
//! look closed at first, but simplify apart from each other, and then a crack opens.

use super::faces::Faces;
use super::topology;
use crate::bezier::Aabb;
use glam::DVec3;

/// The rounding of a 32-bit float and of the transform that placed it, as a share of its size.
pub const FLOAT_ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

/// A model far from the origin is not written in 32-bit floats, so its rounding counts as if it
/// stood at most this many times its own size away.
const MAX_OFFSET: f64 = 16.0;

/// No vertex moves by more than this share of its shortest edge, so no face loses its shape.
const MAX_SHARE_OF_EDGE: f64 = 0.05;

/// A point, and how far from it another may lie and still be the same.
#[derive(Clone, Copy)]
pub struct Fuzzy {
    pub position: DVec3,
    pub tolerance: f64,
}

/// For each point, the index of the representative of all the points that coincide with it.
///
/// The points are sorted along one slanted direction, so that those near each other in space are
/// near in the list, and a mesh's rows and planes do not pile up in one place.
pub fn coincident(points: &[Fuzzy]) -> Vec<u32> {
    /// Bounds the work on a file that was made to pile points up.
    const MAX_COMPARED: usize = 512;
    const SLANT: DVec3 = DVec3::new(0.431_7, 0.582_9, 0.688_3);
    // As integers, in the order of `total_cmp`, which sort twice as fast.
    let ordered = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let along = points.iter().map(|point| ordered(point.position.dot(SLANT).to_bits() as i64));
    let mut sorted = Vec::from_iter(along.zip(0..).map(|(at, index)| i128::from(at) << 32 | index));
    sorted.sort_unstable();
    let (mut leader_of, mut leaders) = (vec![0; points.len()], Vec::<(f64, u32)>::new());
    for key in sorted {
        let (along, index) = (f64::from_bits(ordered((key >> 32) as i64) as u64), key as u32);
        let own = points[index as usize];
        let near = leaders.iter().rev().take_while(|it| along - it.0 <= own.tolerance);
        let found = near.take(MAX_COMPARED).map(|it| it.1).find(|&other| {
            let other = points[other as usize];
            own.position.distance(other.position) <= own.tolerance.min(other.tolerance)
        });
        leader_of[index as usize] = found.unwrap_or_else(|| {
            leaders.push((along, index));
            index
        });
    }
    leader_of
}

/// How far apart rounding may have put two copies of a vertex within these bounds.
pub fn rounding_within(bounds: Aabb) -> f64 {
    let reach = bounds.min.abs().max(bounds.max.abs()).length();
    FLOAT_ROUNDING * reach.min(MAX_OFFSET * bounds.size().length())
}

impl Faces {
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.corners.iter().map(|corner| corner.position))
    }

    /// Gives one position to corners that differ only by the rounding of their coordinates, or by
    /// the `noise` that their file is known to have.
    pub fn weld(&mut self, noise: f64) {
        let tolerance = noise.max(rounding_within(self.bounds()));
        // Corners that are equal already move as one, or the weld would open a crack of its own.
        let (mut points, mut point_of) = (Vec::new(), topology::weld_at_rest(&self.corners));
        for (index, corner) in self.corners.iter().enumerate() {
            point_of[index] = match point_of[index] as usize {
                first if first < index => point_of[first],
                _ => {
                    points.push(Fuzzy { position: corner.position, tolerance });
                    points.len() as u32 - 1
                }
            };
        }
        for triangle in &self.triangles {
            let [a, b, c] = self.positions(triangle);
            let edges = [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)];
            // An edge that is itself only rounding, as at the pole of a sphere, sets no limit.
            let least = tolerance * 1e-3;
            let real = edges.into_iter().filter(|&edge| edge > least * least);
            let limit = MAX_SHARE_OF_EDGE * real.fold(f64::INFINITY, f64::min).sqrt();
            for corner in triangle.corners {
                let point = &mut points[point_of[corner as usize] as usize];
                point.tolerance = point.tolerance.min(limit);
            }
        }
        let leader_of = coincident(&points);
        for (corner, point) in self.corners.iter_mut().zip(point_of) {
            corner.position = points[leader_of[point as usize] as usize].position;
        }
    }
}
