//! A coordinate system as text in, the system and its unit of height out.
//!
//! The text is WKT in any dialect, ArcInfo's older list of keys, a PROJ string or `EPSG:n`.

use super::metadata::Metadata;
use super::units;
use crate::geo::{Crs, EARTH_RADIUS, System, definition_of_code, definition_of_wkt};

/// Far deeper than any real system, and too shallow to exhaust the parser's stack.
const MOST_NESTING: usize = 32;

/// Datums that lie 100 m or more from WGS 84, and the code of a system on each. ESRI's WKT names
/// a datum without giving its shift.
const SHIFTED_DATUMS: [(&str, u32); 11] = [
    ("OSGB", 4277),
    ("CH1903", 4149),
    ("AMERSFOORT", 4289),
    ("HAUPTDREIECKSNETZ", 4314),
    ("EUROPEAN_1950", 4230),
    ("MGI", 4312),
    ("BELGE_1972", 4313),
    ("TOKYO", 4301),
    ("TM65", 4299),
    ("NEW_ZEALAND_1949", 4272),
    ("MONTE_MARIO", 4265),
];

/// Only `crs` and `height_unit` are set, and only as far as the text is understood.
pub fn parse(text: &str) -> Metadata {
    let text = text.trim();
    let upper = text.to_ascii_uppercase();
    let crs = if upper.starts_with("+PROJ=") {
        Some(Crs::from_definition(text, text))
    } else if let Some(code) = upper.strip_prefix("EPSG:") {
        let known = code.parse().ok().and_then(Crs::from_code);
        Some(known.unwrap_or_else(|| Crs::named(System::Projected, text)))
    } else if text.contains('[') {
        let vertical = element(text, &["VERT_CS", "VERTCS", "VERTCRS"]);
        let height_unit = vertical.and_then(last_unit);
        return Metadata { crs: from_wkt(text), height_unit, ..Metadata::default() };
    } else {
        return from_arcinfo(&upper);
    };
    Metadata { crs, ..Metadata::default() }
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
    let definition = definition_of_wkt(wkt).map(|it| with_datum_shift(it, wkt));
    let crs = definition.map(|definition| Crs::from_definition(name, &definition));
    if projected.is_none() {
        let radius = element(wkt, &["SPHEROID", "ELLIPSOID"]).and_then(first_number);
        let system = System::Geographic { radius: radius.unwrap_or(EARTH_RADIUS) };
        let degrees = last_unit(wkt).map(f64::to_degrees);
        let unit =
            degrees.filter(|it| (it - 1.0).abs() > 1e-6 && *it < 60.0 && wkt.contains("CS["));
        return Some(Crs { system, unit, name: name.into(), ..crs.unwrap_or_default() });
    }
    let unknown = || Crs { unit: last_unit(wkt), ..Crs::named(System::Projected, name) };
    Some(if is_web_mercator(name) { Crs::web_mercator() } else { crs.unwrap_or_else(unknown) })
}

fn with_datum_shift(definition: String, wkt: &str) -> String {
    let datum = element(wkt, &["DATUM"]).and_then(|datum| datum.split('"').nth(1));
    let datum = datum.unwrap_or_default().to_ascii_uppercase().replace(' ', "_");
    let known = SHIFTED_DATUMS.iter().find(|(name, _)| datum.contains(name));
    let mut parameters = known.and_then(|it| definition_of_code(it.1)).unwrap_or("").split(' ');
    match parameters.find(|it| it.starts_with("+towgs84") || it.starts_with("+datum")) {
        Some(shift) if !definition.contains("+towgs84") => format!("{definition} {shift}"),
        _ => definition,
    }
}

/// The first element with one of these keywords, through its closing bracket.
fn element<'a>(text: &'a str, keywords: &[&str]) -> Option<&'a str> {
    let upper = text.to_ascii_uppercase();
    let start = keywords.iter().filter_map(|keyword| upper.find(&format!("{keyword}["))).min()?;
    let (mut depth, mut quoted) = (0, false);
    for (length, byte) in (1..).zip(text[start..].bytes()) {
        match byte {
            b'"' => quoted = !quoted,
            b'[' if !quoted && depth == MOST_NESTING => return None,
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
    let zone = value("ZONE").and_then(|zone| zone.parse::<i32>().ok());
    let crs = match (value("PROJECTION"), zone) {
        (Some("GEOGRAPHIC"), _) => {
            let seconds = value("UNITS") == Some("DS");
            Some(Crs { unit: seconds.then_some(1.0 / 3600.0), ..Crs::wgs_84() })
        }
        (Some("UTM"), Some(zone @ -60..=60)) => {
            let south = zone < 0 || value("YSHIFT").is_some_and(|it| it.starts_with("10000000"));
            let code = zone.unsigned_abs() + if south { 32_700 } else { 32_600 };
            Crs::from_code(code).map(|crs| Crs { unit, ..crs })
        }
        (None, _) if unit.is_none() => None,
        (name, _) => Some(Crs { unit, ..Crs::named(System::Projected, name.unwrap_or_default()) }),
    };
    Metadata { crs, height_unit: value("ZUNITS").and_then(units::by_name), ..Metadata::default() }
}
