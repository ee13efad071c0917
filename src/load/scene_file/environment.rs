//! The tables that are about the whole scene: the sun, the sky, fog, water, levels and the tour.

use super::table::{Table, Value};
use crate::scene::{Atmosphere, Content, Sun, Tour};
use crate::{LodRule, Result, Settings};
use glam::{DVec3, Vec3};

/// Changes what the file speaks of, and leaves the rest.
pub fn apply(file: &Table, content: &mut Content) -> Result<()> {
    file.get("sun").map_or(Ok(()), |table| sun(table, &mut content.sun))?;
    file.get("sky").map_or(Ok(()), |table| sky(table, &mut content.atmosphere))?;
    file.get("fog").map_or(Ok(()), |table| fog(table, &mut content.atmosphere))?;
    file.get("lod").map_or(Ok(()), |table| lod(table, &mut content.settings))
}

fn sun(table: Value, sun: &mut Sun) -> Result<()> {
    let table = table.table(&["azimuth", "elevation", "colour"])?;
    table.set("azimuth", &mut sun.azimuth, |degrees| degrees.within(-720.0..=720.0))?;
    table.set("elevation", &mut sun.elevation, |degrees| degrees.within(-90.0..=90.0))?;
    table.set("colour", &mut sun.colour, light)
}

fn sky(table: Value, air: &mut Atmosphere) -> Result<()> {
    let table = table.table(&["zenith", "light", "clouds", "ranges"])?;
    table.set("zenith", &mut air.zenith, Value::colour)?;
    table.set("light", &mut air.sky_light, light)?;
    table.set("clouds", &mut air.clouds, |share| Ok(share.within(0.0..=1.0)? as f32))?;
    table.set("ranges", &mut air.ranges, |degrees| Ok(degrees.within(0.0..=45.0)? as f32))
}

fn fog(table: Value, air: &mut Atmosphere) -> Result<()> {
    let table = table.table(&["far", "start", "colour"])?;
    table.set("far", &mut air.far, |metres| metres.within(0.001..=1e9).map(Some))?;
    table.set("start", &mut air.fog_start, |share| {
        let fraction = share.within(0.0..=0.99).map(|fraction| fraction as f32);
        fraction.map_err(|_| share.must_be("a fraction of `far`, from 0 to 0.99"))
    })?;
    table.set("colour", &mut air.haze, Value::colour)
}

/// Linear red, green and blue, where 1 shows a texture as it is.
fn light(value: Value) -> Result<Vec3> {
    const SHAPE: &str = "[red, green, blue] of linear light, each from 0 to 8";
    let channel = |channel: Value| channel.within(0.0..=8.0).map_err(|_| value.must_be(SHAPE));
    Ok(DVec3::from(value.array(SHAPE, channel)?).as_vec3())
}

fn lod(table: Value, settings: &mut Settings) -> Result<()> {
    let table =
        table.table(&["budget", "detail", "rule", "range", "levels", "morph", "occlusion"])?;
    table.set("budget", &mut settings.budget, Value::whole)?;
    table.set("detail", &mut settings.detail, |factor| Ok(Some(factor.number()? as f32)))?;
    table.set("rule", &mut settings.lod, |rule| {
        match rule.text()?.trim().to_lowercase().as_str() {
            "error" => Ok(LodRule::Error),
            "distance" => Ok(LodRule::Distance),
            _ => Err(rule.must_be("\"error\" or \"distance\"")),
        }
    })?;
    table.set("range", &mut settings.lod_range, |metres| metres.range().map(Some))?;
    table.set("levels", &mut settings.lod_levels, |both| both.array("[min, max]", Value::whole))?;
    table.set("morph", &mut settings.morph, Value::switch)?;
    table.set("occlusion", &mut settings.occlusion, Value::switch)?;
    settings.check().map_err(|error| table.locate(error))
}

/// The water's height, from `[water]` or from a plain `water = 12`; nothing if it is off.
pub fn water(value: Value) -> Result<Option<f64>> {
    let value = match value.value.get_ref().is_table() {
        true => value.table(&["height"])?.require("height")?,
        false => value,
    };
    if matches!(value.switch(), Ok(false)) { Ok(None) } else { value.number().map(Some) }
}

pub fn tour(table: Value) -> Result<Tour> {
    const SECONDS_A_STOP: f64 = 5.0;
    let table = table.table(&["stops", "seconds", "closed"])?;
    let stops = table.require("stops")?.list(stop)?;
    if stops.is_empty() {
        return Err(table.require("stops")?.must_be("a list of at least one { eye, target }"));
    }
    let seconds = table.read("seconds", |seconds| seconds.within(0.1..=86_400.0))?;
    let seconds = seconds.unwrap_or((SECONDS_A_STOP * stops.len() as f64).min(86_400.0));
    Ok(Tour { stops, seconds, closed: table.read("closed", Value::switch)?.unwrap_or(false) })
}

fn stop(value: Value) -> Result<[DVec3; 2]> {
    let table = value.table(&["eye", "target"])?;
    let (eye, target) = (table.require("eye")?.point()?, table.require("target")?.point()?);
    match eye == target {
        true => Err(value.error("this stop's `target` is its `eye`, so it looks nowhere")),
        false => Ok([eye, target]),
    }
}
