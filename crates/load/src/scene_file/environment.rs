//! The tables that are about the whole scene: the sun, the sky, fog, water, levels and the tour.

use super::table::{Table, Value};
use crate::environment::{AZIMUTH, CLOUDS, ELEVATION, Environment, FAR, FOG_START, LIGHT, RANGES};
use glam::DVec3;
use piste_scene::scene::{Content, Tour};
use piste_scene::{LodRule, Result, Settings};

/// Overrides only the values that the file sets.
pub fn apply(file: &Table, content: &mut Content) -> Result<()> {
    let mut given = Environment::default();
    file.get("sun").map_or(Ok(()), |table| sun(table, &mut given))?;
    file.get("sky").map_or(Ok(()), |table| sky(table, &mut given))?;
    file.get("fog").map_or(Ok(()), |table| fog(table, &mut given))?;
    given.apply(content);
    file.get("lod").map_or(Ok(()), |table| lod(table, &mut content.settings))
}

fn sun(table: Value, given: &mut Environment) -> Result<()> {
    let table = table.table(&["azimuth", "elevation", "colour"])?;
    given.sun_azimuth = table.read("azimuth", |degrees| degrees.within(AZIMUTH))?;
    given.sun_elevation = table.read("elevation", |degrees| degrees.within(ELEVATION))?;
    given.sun_light = table.read("colour", light)?;
    Ok(())
}

fn sky(table: Value, given: &mut Environment) -> Result<()> {
    let table = table.table(&["zenith", "light", "clouds", "ranges"])?;
    given.zenith = table.read("zenith", Value::colour)?;
    given.sky_light = table.read("light", light)?;
    given.clouds = table.read("clouds", |share| share.within(CLOUDS))?;
    given.ranges = table.read("ranges", |degrees| degrees.within(RANGES))?;
    Ok(())
}

fn fog(table: Value, given: &mut Environment) -> Result<()> {
    let table = table.table(&["far", "start", "colour"])?;
    given.far = table.read("far", |metres| metres.within(FAR))?;
    given.fog_start = table.read("start", |share| {
        share.within(FOG_START).map_err(|_| share.must_be("a fraction of `far`, from 0 to 0.99"))
    })?;
    given.fog_colour = table.read("colour", Value::colour)?;
    Ok(())
}

fn light(value: Value) -> Result<[f64; 3]> {
    const SHAPE: &str = "[red, green, blue] of linear light, each from 0 to 8";
    value.array(SHAPE, |channel| channel.within(LIGHT).map_err(|_| value.must_be(SHAPE)))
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
    Ok(Tour {
        stops,
        seconds,
        closed: table.read("closed", Value::switch)?.unwrap_or(false),
        cuts: Vec::new(),
    })
}

fn stop(value: Value) -> Result<[DVec3; 2]> {
    let table = value.table(&["eye", "target"])?;
    let (eye, target) = (table.require("eye")?.point()?, table.require("target")?.point()?);
    match eye == target {
        true => Err(value.error("this stop's `target` is its `eye`, so it looks nowhere")),
        false => Ok([eye, target]),
    }
}
