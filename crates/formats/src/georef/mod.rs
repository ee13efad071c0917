//! What files say about their place and their units: GeoTIFF's keys, WKT, and side files.

#[cfg(feature = "geo")]
mod aux_xml;
mod geokeys;
mod metadata;
mod prj;
mod side_files;
mod units;

pub use geokeys::GeoKeys;
pub use metadata::Metadata;
pub use prj::parse as parse_prj;
pub use side_files::{SideFiles, is_side_file};
pub use units::by_name as length_unit_by_name;
