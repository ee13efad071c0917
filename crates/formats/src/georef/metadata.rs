//! What a raster file and its side files say besides the samples.

use crate::geo::{Crs, Georef};
use glam::DAffine2;

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    /// GDAL's geotransform, in the system's own unit and axes.
    pub transform: Option<DAffine2>,
    pub crs: Option<Crs>,
    /// The stored value of a void.
    pub no_data: Option<f64>,
    /// The stored red, green and blue of a void.
    pub no_data_colour: Option<[f64; 3]>,
    /// A scale and an offset that make heights of the stored values.
    pub scaling: Option<[f64; 2]>,
    /// The unit that the band names for those heights.
    pub band_unit: Option<String>,
    /// The metres that one unit of the vertical system rises: negative if it measures depths.
    pub vertical_step: Option<f64>,
    /// What was assumed to find the transform. It becomes a note if the cell size is taken from it.
    pub assumption: Option<String>,
}

impl Metadata {
    pub fn georef(&self) -> Option<Georef> {
        Some(Georef::new(self.transform?, self.crs.clone().unwrap_or_default()))
    }

    pub fn set_georef(&mut self, georef: &Georef) {
        self.transform = Some(georef.crs.to_east_north().inverse() * georef.transform);
        self.crs = Some(georef.crs.clone()).filter(|crs| *crs != Crs::default());
    }

    /// Fills the fields that are missing from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            transform: self.transform.or(other.transform),
            crs: self.crs.or(other.crs),
            no_data: self.no_data.or(other.no_data),
            no_data_colour: self.no_data_colour.or(other.no_data_colour),
            scaling: self.scaling.filter(|&it| it != [1.0, 0.0]).or(other.scaling).or(self.scaling),
            band_unit: self.band_unit.or(other.band_unit),
            vertical_step: self.vertical_step.or(other.vertical_step),
            assumption: self.assumption.or(other.assumption),
        }
    }
}
