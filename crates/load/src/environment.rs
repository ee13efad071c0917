//! What a scene's author says of its sun, sky, fog and water.

#![warn(missing_docs)]

use piste_scene::Result;
use piste_scene::error::require;
use piste_scene::scene::Content;
use std::ops::RangeInclusive;

/// The values that a scene file and a program may give.
pub const AZIMUTH: RangeInclusive<f64> = -720.0..=720.0;
pub const ELEVATION: RangeInclusive<f64> = -90.0..=90.0;
pub const LIGHT: RangeInclusive<f64> = 0.0..=8.0;
pub const CLOUDS: RangeInclusive<f64> = 0.0..=1.0;
pub const RANGES: RangeInclusive<f64> = 0.0..=45.0;
pub const FAR: RangeInclusive<f64> = 0.001..=1e9;
pub const FOG_START: RangeInclusive<f64> = 0.0..=0.99;

/// The sun, the sky, the fog and the water of a `SceneBuilder`. What is
/// absent is chosen to suit the scene, as it is for a file.
///
/// A *colour* is sRGB. A *light* is linear red, green and blue from 0 to 8, where 1 shows a texture
/// as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// Degrees clockwise from north.
    pub sun_azimuth: Option<f64>,
    /// Degrees above the horizon.
    pub sun_elevation: Option<f64>,
    /// The light on a surface that faces the sun.
    pub sun_light: Option<[f64; 3]>,
    /// The light from the sky on open ground.
    pub sky_light: Option<[f64; 3]>,
    /// The sky's colour overhead.
    pub zenith: Option<[u8; 3]>,
    /// The share of the sky that is cloud, from 0 to 1.
    pub clouds: Option<f64>,
    /// How many degrees painted mountains stand above the horizon, up to 45.
    pub ranges: Option<f64>,
    /// The draw distance in metres, where fog is total.
    pub far: Option<f64>,
    /// Where fog begins, as a share of `far` from 0 to 0.99.
    pub fog_start: Option<f64>,
    /// The fog's colour, and the sky's at the horizon.
    pub fog_colour: Option<[u8; 3]>,
    /// The height of a level plane of water, in metres.
    pub water: Option<f64>,
    /// Leaves out all water, even a built-in's.
    pub no_water: bool,
    /// Varies generated ground and the clouds.
    pub seed: Option<u32>,
}

impl Environment {
    pub(super) fn check(&self) -> Result<()> {
        let numbers = [
            ("sun-azimuth", self.sun_azimuth.as_slice(), AZIMUTH),
            ("sun-elevation", self.sun_elevation.as_slice(), ELEVATION),
            ("sun-light", self.sun_light.as_slice().as_flattened(), LIGHT),
            ("sky-light", self.sky_light.as_slice().as_flattened(), LIGHT),
            ("clouds", self.clouds.as_slice(), CLOUDS),
            ("ranges", self.ranges.as_slice(), RANGES),
            ("far", self.far.as_slice(), FAR),
            ("fog-start", self.fog_start.as_slice(), FOG_START),
        ];
        numbers.into_iter().try_for_each(|(name, values, range)| {
            let cause = format!("must be from {} to {}", range.start(), range.end());
            require(values.iter().all(|value| range.contains(value)), name, &cause)
        })
    }

    /// Overrides the sun and the atmosphere with the fields that are set.
    pub(super) fn apply(&self, content: &mut Content) {
        let (sun, air) = (&mut content.sun, &mut content.atmosphere);
        let light = |light: [f64; 3]| glam::DVec3::from(light).as_vec3();
        sun.azimuth = self.sun_azimuth.unwrap_or(sun.azimuth);
        sun.elevation = self.sun_elevation.unwrap_or(sun.elevation);
        sun.colour = self.sun_light.map_or(sun.colour, light);
        air.sky_light = self.sky_light.map_or(air.sky_light, light);
        air.zenith = self.zenith.unwrap_or(air.zenith);
        air.clouds = self.clouds.map_or(air.clouds, |share| share as f32);
        air.ranges = self.ranges.map_or(air.ranges, |degrees| degrees as f32);
        air.far = self.far.or(air.far);
        air.fog_start = self.fog_start.map_or(air.fog_start, |share| share as f32);
        air.haze = self.fog_colour.unwrap_or(air.haze);
    }
}
