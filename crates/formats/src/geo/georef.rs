//! A grid's georeference: GDAL's geotransform, and the system that it is in.

use super::crs::{Crs, System};
use super::ellipsoid::{EARTH_RADIUS, geocentric, metres_per_degree};
use super::inland::is_inland;
use super::projection::Projection;
use glam::{DAffine2, DMat2, DVec2};

/// A projection whose scale factor is this close to 1 is taken as exact. National grids are, and
/// users expect their round cell sizes and position surfaces by them.
const TRUE_ENOUGH: f64 = 0.004;

#[derive(Clone, Debug, PartialEq)]
pub struct Georef {
    /// From pixel coordinates, where the first sample's centre is at ½, ½, to metres or degrees
    /// east and north.
    pub transform: DAffine2,
    pub crs: Crs,
}

/// The geotransform of a grid whose rows run south from its north-west `corner`.
pub fn north_up(corner: DVec2, cell: DVec2) -> DAffine2 {
    DAffine2::from_cols(DVec2::X * cell, DVec2::NEG_Y * cell, corner)
}

impl Georef {
    /// `transform` is in the system's own unit and axes.
    pub fn new(transform: DAffine2, crs: Crs) -> Self {
        Self { transform: crs.to_east_north() * transform, crs }
    }

    /// The georeference of another grid, given the map from its pixel coordinates to this one's.
    pub fn of_other_grid(&self, to_these: DAffine2) -> Self {
        Self { transform: self.transform * to_these, crs: self.crs.clone() }
    }

    pub fn centre(&self, [columns, rows]: [usize; 2]) -> DVec2 {
        self.transform.transform_point2(DVec2::new(columns as f64, rows as f64) / 2.0)
    }

    /// The least and the greatest coordinates that the grid covers.
    pub fn extent(&self, [columns, rows]: [usize; 2]) -> [DVec2; 2] {
        let DMat2 { x_axis, y_axis } = self.transform.matrix2;
        let half = (x_axis.abs() * columns as f64 + y_axis.abs() * rows as f64) / 2.0;
        [-half, half].map(|side| self.centre([columns, rows]) + side)
    }

    /// Whether its coordinates could be longitudes and latitudes.
    pub fn fits_the_globe(&self, size: [usize; 2]) -> bool {
        let ([low, high], cell) = (self.extent(size), self.cell());
        (low + cell).cmpge(DVec2::new(-360.0, -90.0)).all()
            && (high - cell).cmple(DVec2::new(360.0, 90.0)).all()
    }

    /// Whether it names no system and has a corner at 0, 0: a model, and no place on Earth.
    pub fn is_local(&self, size: [usize; 2]) -> bool {
        let at_origin = self.extent(size)[0].abs().cmplt(self.cell()).all();
        self.crs.system == System::Unstated && at_origin
    }

    /// The steps along a row and down a column, in map coordinates.
    pub fn cell(&self) -> DVec2 {
        self.scaled_cell(DVec2::ONE)
    }

    fn scaled_cell(&self, scale: DVec2) -> DVec2 {
        let DMat2 { x_axis, y_axis } = self.transform.matrix2;
        DVec2::new((x_axis * scale).length(), (y_axis * scale).length())
    }

    /// The same steps in true metres on the ground, at the grid's middle. The error says why the
    /// projection could not be measured.
    pub fn ground_cell(&self, size: [usize; 2]) -> Result<DVec2, String> {
        let centre = self.centre(size);
        Ok(match self.crs.system {
            System::Unstated => self.cell(),
            System::Geographic { radius } => self.scaled_cell(metres_per_degree(centre.y, radius)),
            System::WebMercator => {
                self.scaled_cell(DVec2::splat(1.0 / libm::cosh(centre.y / EARTH_RADIUS)))
            }
            System::Projected => self.cell() * self.ground_scale(centre)?,
        })
    }

    /// Metres on the ground for each metre on the map, along a row and down a column.
    fn ground_scale(&self, centre: DVec2) -> Result<DVec2, String> {
        const STEP: f64 = 50.0;
        if self.crs.definition.as_ref().is_some_and(|it| it.starts_with("+proj=utm "))
            && (centre.x - 500_000.0).abs() < 500_000.0
        {
            return Ok(DVec2::ONE);
        }
        let projection = self.unprojection()?;
        let at = |point| projection.apply(point).map(|it| geocentric(it, projection.radius()));
        let along = |axis: DVec2| {
            let step = axis.normalize() * STEP;
            Some(at(centre + step)?.distance(at(centre - step)?) / (2.0 * STEP))
        };
        let DMat2 { x_axis, y_axis } = self.transform.matrix2;
        let scale = along(x_axis).zip(along(y_axis)).map(DVec2::from);
        let scale = scale.filter(|scale| scale.min_element() > 1e-3 && scale.max_element() < 1e3);
        let scale = scale.ok_or("the map's middle lies outside it")?;
        // Rounded, because the crate's sines come from the platform and differ in their last bits.
        let exact = (scale - 1.0).abs().max_element() <= TRUE_ENOUGH;
        Ok(if exact { DVec2::ONE } else { (scale * 1e5).round() / 1e5 })
    }

    fn unprojection(&self) -> Result<Projection, String> {
        let unknown = match cfg!(feature = "geo") {
            true => "it is not known",
            false => "it needs piste's `geo` feature",
        };
        // With no target datum, PROJ applies no datum shift.
        Projection::new(self.crs.proj_string().ok_or(unknown)?, "+proj=longlat +ellps=WGS84")
    }

    /// The longitude and latitude of the grid's middle, if its system is known.
    pub fn degrees_at_centre(&self, size: [usize; 2]) -> Option<DVec2> {
        self.degrees(self.centre(size))
    }

    /// Whether the grid is known to lie far from any sea.
    pub fn is_inland(&self, size: [usize; 2]) -> bool {
        let [low, high] = self.extent(size);
        let points = [low, high, low.with_x(high.x), low.with_y(high.y), self.centre(size)];
        points.into_iter().all(|point| self.degrees(point).is_some_and(is_inland))
    }

    fn degrees(&self, point: DVec2) -> Option<DVec2> {
        match self.crs.system {
            System::Unstated => None,
            System::Geographic { .. } => Some(point),
            System::WebMercator | System::Projected => self.unprojection().ok()?.apply(point),
        }
    }
}
