//! The way down a course.

use glam::{DVec2, DVec3, Vec3Swizzles};

/// The centre line of a run, from the start to the finish.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// At least two, a few metres apart.
    pub points: Vec<RunPoint>,
}

/// A point of a [`Run`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RunPoint {
    /// On the surface.
    pub position: DVec3,
    /// Metres from here to either side of the run.
    pub half_width: f64,
}

/// The groomed snow of a run that lies on other ground. It is projected from above onto each pixel,
/// so it is as sharp on a map of 90 m cells as on any, and it is only drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grooming {
    /// Two materials, whose textures multiply: ribs, which tile, and marks, which span the run.
    pub materials: [u32; 2],
    /// Whether painted ground has the snow's albedo in its lightmap. If its texels are too large for
    /// that, the snow has a light of its own.
    pub is_painted_in: bool,
}

impl Grooming {
    /// The metres across and along that the ribs' texture covers, and along that the marks' does.
    pub const RIBS: [f32; 2] = [4.0, 8.0];
    pub const MARKS: f32 = 160.0;
    /// On painted ground, where it has to match the map's own snow.
    pub const ALBEDO: f32 = 1.3;
}

/// A run seen from above, with a grid that finds the part of it near any place.
#[derive(Clone, Debug, Default)]
pub struct RunMap {
    /// Each point, with its metres along the run.
    points: Vec<(RunPoint, f64)>,
    /// Squares of the grid, each with a segment that comes near it, in rising order.
    squares: Vec<([i64; 2], u32)>,
}

/// Where a place lies, from the nearest point of a run's centre line.
#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub along: f64,
    pub distance: f64,
    pub half_width: f64,
}

impl RunMap {
    /// The map knows of places up to this far beyond the run's sides.
    pub const MAX_MARGIN: f64 = 24.0;
    const SQUARE: f64 = 32.0;

    pub fn new(run: &Option<Run>) -> Self {
        let (mut map, mut along) = (Self::default(), 0.0);
        let points = run.as_ref().map_or(&[][..], |run| &run.points);
        map.points.extend(points.first().map(|&first| (first, along)));
        for (segment, ends) in (0..).zip(points.windows(2)) {
            let [from, to] = [ends[0], ends[1]].map(|end| end.position.xz());
            along += from.distance(to);
            map.points.push((ends[1], along));
            let reach = ends[0].half_width.max(ends[1].half_width) + Self::MAX_MARGIN;
            let [low, high] = [from.min(to) - reach, from.max(to) + reach].map(Self::square);
            // Only a damaged file has a segment that spans more squares.
            let span = |axis: usize| (low[axis]..=high[axis]).take(8);
            for x in span(0) {
                map.squares.extend(span(1).map(|z| ([x, z], segment)));
            }
        }
        map.squares.sort_unstable();
        map
    }

    #[inline]
    fn square(place: DVec2) -> [i64; 2] {
        (place / Self::SQUARE).floor().as_i64vec2().to_array()
    }

    /// It may be `None` for a place that is over [`Self::MAX_MARGIN`] from the run's sides.
    pub fn nearest(&self, place: DVec2) -> Option<Nearest> {
        let square = Self::square(place);
        let from_here = &self.squares[self.squares.partition_point(|it| it.0 < square)..];
        let near = from_here.iter().take_while(|it| it.0 == square).map(|&(_, segment)| {
            let [(from, begun), (to, ended)] =
                [0, 1].map(|end| self.points[segment as usize + end]);
            let (offset, way) = (place - from.position.xz(), (to.position - from.position).xz());
            let share = (offset.dot(way) / way.length_squared().max(1e-12)).clamp(0.0, 1.0);
            Nearest {
                along: begun + (ended - begun) * share,
                distance: offset.distance(way * share),
                half_width: from.half_width + (to.half_width - from.half_width) * share,
            }
        });
        near.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Whether a place is off the run by at least `margin`, which is at most [`Self::MAX_MARGIN`].
    pub fn is_clear(&self, place: DVec2, margin: f64) -> bool {
        self.nearest(place).is_none_or(|it| it.distance >= it.half_width + margin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_run_covers_its_width_and_no_more() {
        let point = |step| RunPoint { position: DVec3::new(-50.0, 9.0, step), half_width: 12.0 };
        let points = (-40..=40).map(|step| point(f64::from(step) * 5.0)).collect();
        let map = RunMap::new(&Some(Run { points }));
        for z in (-200..=200).map(f64::from) {
            let clear =
                [-85.1, -84.9, -50.0, -15.1, -14.9].map(|x| map.is_clear([x, z].into(), 23.0));
            assert_eq!(clear, [true, false, false, false, true], "{z}");
            assert!((map.nearest([-40.0, z].into()).unwrap().along - z - 200.0).abs() < 1e-9);
        }
        assert!(RunMap::new(&None).is_clear(DVec2::ZERO, 1.0));
    }
}
