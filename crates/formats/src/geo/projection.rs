//! Wraps the projection crates: looks up definitions, and converts points between systems.

use glam::DVec2;
use proj4rs::Proj;
use std::sync::LazyLock;

/// The PROJ string of an EPSG code.
pub fn definition_of_code(code: u32) -> Option<&'static str> {
    static BY_CODE: LazyLock<Vec<&str>> =
        LazyLock::new(|| include_str!(concat!(env!("OUT_DIR"), "/epsg.txt")).lines().collect());
    BY_CODE.get(code as usize).copied().filter(|definition| !definition.is_empty())
}

/// The PROJ string of a horizontal system in well-known text (WKT), ESRI's dialect included.
pub fn definition_of_wkt(wkt: &str) -> Option<String> {
    proj4wkt::wkt_to_projstring(wkt).ok()
}

/// Takes metres or degrees in one system to another.
pub struct Projection {
    from: Proj,
    to: Proj,
}

impl Projection {
    /// From two PROJ strings. The error says why not.
    pub fn new(from: &str, to: &str) -> Result<Self, String> {
        let parse = |text| Proj::from_proj_string(text).map_err(|fault| fault.to_string());
        Ok(Self { from: parse(from)?, to: parse(to)? })
    }

    /// The semi-major axis of the first system's globe.
    pub fn radius(&self) -> f64 {
        self.from.ellipse_parameters().0
    }

    pub fn apply(&self, point: DVec2) -> Option<DVec2> {
        let point = if self.from.is_latlong() { point.map(f64::to_radians) } else { point };
        let mut point = (point.x, point.y, 0.0);
        proj4rs::transform::transform(&self.from, &self.to, &mut point).ok()?;
        let point = DVec2::new(point.0, point.1);
        let point = if self.to.is_latlong() { point.map(f64::to_degrees) } else { point };
        point.is_finite().then_some(point)
    }
}

#[test]
fn each_code_finds_its_own_definition() {
    assert_eq!(definition_of_code(4326), Some("+proj=longlat +datum=WGS84 +no_defs"));
    // Near the table's end is the south pole's stereographic projection.
    assert!(definition_of_code(32_761).unwrap().starts_with("+proj=stere +lat_0=-90 "));
    assert_eq!([0, 1999, 65_536 + 4326].map(definition_of_code), [None; 3]);
}
