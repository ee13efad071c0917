//! Dry land below sea level. A map that cuts through such a basin looks just like a coast.

use glam::DVec2;

/// Each basin's west, east, south and north in degrees, with a margin; and a depth below its floor.
const BASINS: [([f64; 4], f64); 16] = [
    ([35.2, 35.9, 30.4, 33.1], -800.0), // The Dead Sea and the Jordan valley
    ([-117.6, -116.2, 35.6, 37.1], -100.0), // Death Valley
    ([-116.5, -115.0, 32.1, 33.9], -100.0), // The Salton Trough
    ([25.0, 29.5, 28.5, 30.6], -150.0), // Qattara and Siwa
    ([30.0, 31.2, 29.0, 30.6], -70.0),  // Faiyum and Wadi El Natrun
    ([88.0, 90.5, 42.2, 43.2], -180.0), // Turpan
    ([39.7, 41.2, 12.9, 14.7], -150.0), // Danakil
    ([42.2, 42.5, 11.5, 11.8], -180.0), // Lake Assal
    ([44.0, 58.5, 36.4, 50.5], -140.0), // The Caspian Depression, with the lake as its surface
    ([135.5, 140.5, -30.5, -27.0], -30.0), // Lake Eyre
    ([5.5, 8.5, 33.3, 34.8], -60.0),    // Chott Melrhir and Chott el Gharsa
    ([-69.0, -68.0, -49.9, -49.3], -120.0), // Gran Bajo de San Julián
    ([-72.1, -71.3, 18.3, 18.7], -60.0), // Lake Enriquillo
    ([3.3, 9.7, 51.2, 54.2], -12.0),    // The polders of the North Sea
    ([-121.9, -121.2, 37.7, 38.5], -12.0), // The Sacramento delta
    ([-90.4, -89.8, 29.7, 30.1], -8.0), // New Orleans
];

/// Whether ground at this longitude and latitude may be dry down to `lowest` metres.
pub fn is_dry(place: DVec2, lowest: f64) -> bool {
    let longitude = (place.x + 180.0).rem_euclid(360.0) - 180.0;
    BASINS.iter().any(|&([west, east, south, north], floor)| {
        (west..=east).contains(&longitude) && (south..=north).contains(&place.y) && lowest > floor
    })
}
