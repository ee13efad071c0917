//! Where a grid lies on the globe: coordinate systems, true cell sizes, and warps between grids.

mod crs;
mod datums;
mod ellipsoid;
mod georef;
mod inland;
#[cfg(not(feature = "geo"))]
mod no_projection;
#[cfg(feature = "geo")]
mod projection;
mod warp;

#[cfg(not(feature = "geo"))]
use no_projection as projection;

pub use crs::{Axes, Crs, FOOT, SURVEY_FOOT, System};
pub use ellipsoid::EARTH_RADIUS;
pub use georef::{Georef, north_up};
pub use projection::{definition_of_code, definition_of_wkt};
pub use warp::Warp;
