//! Distances on the WGS 84 ellipsoid, or on one of its shape and another size.

use glam::{DVec2, DVec3};

/// The semi-major axis, in metres.
pub const EARTH_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// The metres in a degree of longitude, and in one of latitude.
pub fn metres_per_degree(latitude: f64, radius: f64) -> DVec2 {
    let (sine, cosine) = libm::sincos(latitude.to_radians());
    let squash = 1.0 - ECCENTRICITY_SQUARED * sine * sine;
    let radii = DVec2::new(cosine, (1.0 - ECCENTRICITY_SQUARED) / squash) / squash.sqrt();
    radii * radius.to_radians()
}

/// Earth-centred (ECEF) metres of a longitude and latitude, which have no singularity at the poles.
pub fn geocentric(degrees: DVec2, radius: f64) -> DVec3 {
    let (east, greenwich) = libm::sincos(degrees.x.to_radians());
    let (sine, cosine) = libm::sincos(degrees.y.to_radians());
    let normal = radius / (1.0 - ECCENTRICITY_SQUARED * sine * sine).sqrt();
    normal * DVec3::new(cosine * greenwich, cosine * east, (1.0 - ECCENTRICITY_SQUARED) * sine)
}
