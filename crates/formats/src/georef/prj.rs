//! Reads a coordinate system, and its vertical part, from text.
//!
//! The text is WKT in any dialect, ArcInfo's older list of keys, a PROJ string or `EPSG:n`.

use super::metadata::Metadata;
use super::units;
use crate::geo::{Axes, Crs, EARTH_RADIUS, System, definition_of_wkt};

/// The deepest nesting: far beyond any real system, and too shallow to exhaust the parser's stack.
const MAX_NESTING: usize = 32;

/// Only `crs` and `vertical_step` are set, and only as far as the text is understood.
pub fn parse(text: &str) -> Metadata {
    let text = text.trim();
    let upper = text.to_ascii_uppercase();
    let (crs, vertical_step) = if upper.starts_with("+PROJ=") {
        let value = |key: &str| text.split_whitespace().find_map(|it| it.strip_prefix(key));
        let unit = value("+vunits=").and_then(units::by_name);
        let is_depth = value("+axis=").is_some_and(|axes| axes.ends_with('d'));
        (Some(Crs::from_definition(text, text)), step(unit, is_depth))
    } else if let Some(codes) = upper.strip_prefix("EPSG:") {
        let mut codes = codes.split('+').map(|it| it.trim_start_matches("EPSG:").parse().ok());
        let known = codes.next().flatten().and_then(Crs::from_code);
        let crs = known.unwrap_or_else(|| Crs::named(System::Projected, text));
        (Some(crs), codes.next().flatten().and_then(units::of_vertical_system))
    } else if text.contains('[') {
        let vertical = element(text, &["VERT_CS", "VERTCS", "VERTCRS"]);
        (from_wkt(text), vertical.and_then(|wkt| step(last_unit(wkt), points_down(wkt))))
    } else {
        return from_arcinfo(&upper);
    };
    Metadata { crs, vertical_step, ..Metadata::default() }
}

fn step(unit: Option<f64>, is_depth: bool) -> Option<f64> {
    if is_depth { Some(-unit.unwrap_or(1.0)) } else { unit }
}

/// Whether a vertical system measures depths. ESRI's dialect says so by a parameter, not an axis.
fn points_down(vertical: &str) -> bool {
    axis_initials(vertical) == "D" || parameter(vertical, "DIRECTION").is_some_and(|it| it < 0.0)
}

/// The first letter of each axis's direction, in capitals.
fn axis_initials(wkt: &str) -> String {
    let initial = |axis: &str| axis.split('"').nth(2)?.chars().find(char::is_ascii_alphabetic);
    wkt.to_ascii_uppercase().split("AXIS[").skip(1).filter_map(initial).collect()
}

/// `name` is in capitals.
fn parameter(wkt: &str, name: &str) -> Option<f64> {
    first_number(&wkt[wkt.to_ascii_uppercase().find(&format!("PARAMETER[\"{name}\""))?..])
}

pub fn is_web_mercator(name: &str) -> bool {
    let name = name.to_lowercase().replace(['_', '-'], " ");
    ["web mercator", "pseudo mercator", "popular visualisation", "google maps global mercator"]
        .iter()
        .any(|known| name.contains(known))
}

fn from_wkt(text: &str) -> Option<Crs> {
    let projected = element(text, &["PROJCS", "PROJCRS", "LOCAL_CS"]);
    let wkt = projected.or_else(|| element(text, &["GEOGCS", "GEOGCRS", "GEODCRS"]))?;
    let name = wkt.split('"').nth(1).unwrap_or_default();
    // ESRI makes a projection count west and south by a scale factor of −1.
    let is_negated = parameter(wkt, "SCALE_FACTOR").is_some_and(|factor| factor < 0.0);
    let definition = definition_of_wkt(wkt).map(|definition| match is_negated {
        true => definition.replace("+k=-", "+k=").replace("+k_0=-", "+k_0=") + " +axis=wsu",
        false => definition,
    });
    let crs = definition.map(|it| on_named_datum(Crs::from_definition(name, &it), wkt));
    if projected.is_none() {
        let radius = element(wkt, &["SPHEROID", "ELLIPSOID"]).and_then(first_number);
        let system = System::Geographic { radius: radius.unwrap_or(EARTH_RADIUS) };
        let degrees = last_unit(wkt).map(f64::to_degrees);
        let unit =
            degrees.filter(|it| (it - 1.0).abs() > 1e-6 && *it < 60.0 && wkt.contains("CS["));
        return Some(Crs { system, unit, name: name.into(), ..crs.unwrap_or_default() });
    }
    let unknown = || Crs { unit: last_unit(wkt), ..Crs::named(System::Projected, name) };
    let crs = if is_web_mercator(name) { Crs::web_mercator() } else { crs.unwrap_or_else(unknown) };
    // The geographic system inside it may list axes of its own.
    let own = element(wkt, &["GEOGCS"]).map_or(wkt.into(), |inner| wkt.replace(inner, ""));
    Some(Crs { axes: Axes::from_initials(&axis_initials(&own)).unwrap_or(crs.axes), ..crs })
}

/// ESRI's WKT, and GDAL's since version 3, name a datum without giving its shift.
fn on_named_datum(crs: Crs, wkt: &str) -> Crs {
    let datum = element(wkt, &["DATUM"]).filter(|it| element(it, &["TOWGS84"]).is_none());
    crs.on_datum(datum.and_then(|datum| datum.split('"').nth(1)).unwrap_or_default())
}

/// The first element with one of these keywords, through its closing bracket.
fn element<'a>(text: &'a str, keywords: &[&str]) -> Option<&'a str> {
    let upper = text.to_ascii_uppercase();
    let start = keywords.iter().filter_map(|keyword| upper.find(&format!("{keyword}["))).min()?;
    let (mut depth, mut quoted) = (0, false);
    for (length, byte) in (1..).zip(text[start..].bytes()) {
        match byte {
            b'"' => quoted = !quoted,
            b'[' if !quoted && depth == MAX_NESTING => return None,
            b'[' if !quoted => depth += 1,
            b']' if !quoted && depth == 1 => return Some(&text[start..start + length]),
            b']' if !quoted => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The last unit in the WKT, which is the system's own: nested elements' units come first.
fn last_unit(wkt: &str) -> Option<f64> {
    first_number(&wkt[wkt.to_ascii_uppercase().rfind("UNIT[")?..]).filter(|&size| size > 0.0)
}

/// The number after an element's name.
fn first_number(element: &str) -> Option<f64> {
    element.split('"').nth(2)?.split([',', ']']).nth(1)?.trim().parse().ok()
}

/// Lines such as `PROJECTION UTM`, `ZONE 10` and `UNITS FEET`.
fn from_arcinfo(text: &str) -> Metadata {
    let value = |key: &str| {
        let mut lines = text.lines().map(str::split_whitespace);
        lines.find_map(|mut words| (words.next()? == key).then(|| words.next())?)
    };
    let unit = value("UNITS").and_then(units::by_name);
    let datum = value("DATUM").unwrap_or_default();
    let zone = value("ZONE").and_then(|zone| zone.parse::<i32>().ok());
    let crs = match (value("PROJECTION"), zone) {
        (Some("GEOGRAPHIC"), _) => {
            let seconds = value("UNITS") == Some("DS");
            Some(Crs { unit: seconds.then_some(1.0 / 3600.0), ..Crs::degrees(datum) })
        }
        (Some("UTM"), Some(zone @ (-60..=-1 | 1..=60))) => {
            let south = zone < 0 || value("YSHIFT").is_some_and(|it| it.starts_with("10000000"));
            Some(Crs { unit, ..Crs::utm(zone.unsigned_abs(), south, datum) })
        }
        (None, _) if unit.is_none() => None,
        (name, _) => Some(Crs { unit, ..Crs::named(System::Projected, name.unwrap_or_default()) }),
    };
    Metadata { crs, vertical_step: value("ZUNITS").and_then(units::by_name), ..Metadata::default() }
}
