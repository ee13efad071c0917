//! Where a grid lies on the globe in, metres between its samples out, and the grid turned so
//! that north is up.

use super::Source;
use super::samples::Samples;
use glam::DVec2;

/// In metres.
pub const FOOT: f64 = 0.3048;
/// The WGS 84 ellipsoid.
pub const EARTH_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// Map coordinates (east, north) of a grid, in the file's own unit.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub centre: DVec2,
    /// From one column to the next.
    pub along_row: DVec2,
    /// From one row to the next.
    pub down_column: DVec2,
}

impl Placement {
    pub fn north_up(centre: DVec2, cell: DVec2) -> Self {
        Self { centre, along_row: DVec2::X * cell, down_column: DVec2::NEG_Y * cell }
    }

    pub fn scaled(self, factor: DVec2) -> Self {
        let [centre, along_row, down_column] =
            [self.centre, self.along_row, self.down_column].map(|vector| vector * factor);
        Self { centre, along_row, down_column }
    }

    /// For a file that names no unit: whether its cells are tiny, or it circles the globe, and
    /// its corners fit longitude and latitude.
    pub fn looks_like_degrees(&self, [columns, rows]: [usize; 2]) -> bool {
        let cell = self.along_row.abs() + self.down_column.abs();
        let size = self.along_row.abs() * columns as f64 + self.down_column.abs() * rows as f64;
        let (low, high) = (self.centre - size / 2.0, self.centre + size / 2.0);
        let fits = (low + cell).cmpge(DVec2::new(-180.0, -90.0)).all()
            && (high - cell).cmple(DVec2::new(360.0, 90.0)).all();
        // A grid that starts at 0, 0 is more likely a model in a laboratory than the Gulf of Guinea.
        let tiny = if low.abs().cmplt(cell).all() { 0.001 } else { 0.1 };
        let global = (size.x - 360.0).abs() <= 1.5 * cell.x && low.y < 0.0;
        fits && (cell.max_element() < tiny || global)
    }

    /// From degrees to metres at the centre's latitude, on a globe of this radius.
    pub fn degrees_to_metres(self, radius: f64, source: &mut Source) -> Self {
        let latitude = self.centre.y;
        let (sine, cosine) = libm::sincos(latitude.to_radians());
        let squash = 1.0 - ECCENTRICITY_SQUARED * sine * sine;
        let radii = DVec2::new(cosine, (1.0 - ECCENTRICITY_SQUARED) / squash) / squash.sqrt();
        let metres = self.scaled(radii * radius.to_radians());
        if source.options.cell.is_none() {
            let DVec2 { x, y } = metres.cell();
            source.note(format!(
                "took the cells as degrees: {x:.2} × {y:.2} m at latitude {latitude:.2}; \
                 --cell changes it"
            ));
        }
        metres
    }

    pub fn cell(&self) -> DVec2 {
        DVec2::new(self.along_row.length(), self.down_column.length())
    }

    /// Gives the samples their cell size, and reorders them to run east and south as nearly as
    /// a grid can. The placement must be in metres.
    pub fn apply(mut self, samples: &mut Samples, source: &mut Source) {
        if self.along_row.y.abs() > self.along_row.x.abs() {
            let (values, columns) = (&samples.values, samples.columns);
            let column = |column: usize| values[column..].iter().step_by(columns).copied();
            (samples.columns, samples.values) =
                (values.len() / columns, (0..columns).flat_map(column).collect());
            std::mem::swap(&mut self.along_row, &mut self.down_column);
        }
        let (westward, northward) = (self.along_row.x < 0.0, self.down_column.y > 0.0);
        if northward {
            samples.values.reverse();
        }
        if westward != northward {
            samples.values.chunks_mut(samples.columns).for_each(<[f32]>::reverse);
        }
        let turn = libm::atan(self.along_row.y / self.along_row.x).to_degrees();
        if turn.abs() >= 0.05 {
            source.note(format!("the grid is turned {turn:.1}° from north; drawn along its rows"));
        }
        samples.cell = Some(self.cell());
    }
}
