//! Reprojection: maps one georeferenced grid's pixel coordinates to another's.

use super::georef::Georef;
use super::projection::Projection;
use glam::{DAffine2, DVec2};

/// The most error that linear interpolation may add, in pixels.
const TOLERANCE: f64 = 0.02;
/// The longest run of points that is interpolated after one midpoint test.
const LONGEST_RUN: usize = 64;

pub struct Warp {
    from_pixels: DAffine2,
    projection: Option<Projection>,
    to_pixels: DAffine2,
    /// Longitudes are wrapped to within 180° of this one.
    meridian: Option<f64>,
}

impl Warp {
    /// The error says why the two systems cannot be related.
    pub fn new(from: &Georef, to: &Georef) -> Result<Self, String> {
        let projection = match (from.crs.proj_string(), to.crs.proj_string()) {
            _ if from.crs.matches(&to.crs) => Ok(None),
            (Some(from), Some(to)) => Projection::new(from, to).map(Some),
            _ if cfg!(feature = "geo") => Err("one of them is not known".into()),
            _ => Err("that needs piste's `geo` feature".into()),
        };
        let projection = projection.map_err(|cause| {
            format!("cannot convert between {:?} and {:?}: {cause}", from.crs.name, to.crs.name)
        })?;
        let (from_pixels, to_pixels) = (from.transform, to.transform.inverse());
        Ok(Self { from_pixels, projection, to_pixels, meridian: None })
    }

    /// For a target in degrees: makes 190° and −170° the same place.
    pub fn wrapping(self, to: &Georef, size: [usize; 2]) -> Self {
        Self { meridian: to.crs.is_geographic().then(|| to.centre(size).x), ..self }
    }

    /// Maps a pixel to the target grid; NaN where the target's projection has no such point.
    pub fn pixel(&self, pixel: DVec2) -> DVec2 {
        let mut point = self.from_pixels.transform_point2(pixel);
        if let Some(projection) = &self.projection {
            point = projection.apply(point).unwrap_or(DVec2::NAN);
        }
        if let Some(meridian) = self.meridian {
            point.x -= 360.0 * ((point.x - meridian) / 360.0).round();
        }
        // Rounded, so that platform differences in trigonometry cannot change a frame.
        (self.to_pixels.transform_point2(point) * 4096.0).round() / 4096.0
    }

    /// The images of `count` points `step` apart along a row. As in GDAL's approximate
    /// transformer, a run whose middle lies on its chord is interpolated.
    pub fn row(&self, first: DVec2, step: f64, count: usize) -> Vec<DVec2> {
        let exact = |index: usize| self.pixel(first + DVec2::X * (step * index as f64));
        let mut points = vec![DVec2::NAN; count];
        for (run, points) in points.chunks_mut(LONGEST_RUN).enumerate() {
            subdivide(points, run * LONGEST_RUN, &exact);
        }
        points
    }

    /// The AABB of the transformed points; NaN if none can be transformed.
    pub fn bounds(&self, points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
        let images = points.map(|point| self.pixel(point)).filter(|point| point.is_finite());
        let boxes = images.map(|point| [point; 2]);
        boxes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([DVec2::NAN; 2])
    }
}

fn subdivide(points: &mut [DVec2], first: usize, exact: &impl Fn(usize) -> DVec2) {
    let (last, middle) = (points.len() - 1, points.len() / 2);
    if last < 4 {
        return (first..).zip(points).for_each(|(index, point)| *point = exact(index));
    }
    let (start, end) = (exact(first), exact(first + last));
    let on_chord = |index: usize| start.lerp(end, index as f64 / last as f64);
    if on_chord(middle).distance(exact(first + middle)) <= TOLERANCE {
        return points.iter_mut().enumerate().for_each(|(index, point)| *point = on_chord(index));
    }
    let (near, far) = points.split_at_mut(middle);
    subdivide(near, first, exact);
    subdivide(far, first + middle, exact);
}
