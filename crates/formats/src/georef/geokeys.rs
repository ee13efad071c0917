//! Reads a coordinate system from GeoTIFF's keys. The numbers are those of OGC GeoTIFF 1.1.

use super::{prj, units};
use crate::geo::{Crs, EARTH_RADIUS, FOOT, SURVEY_FOOT, System, definition_of_code};

const MODEL_TYPE: u32 = 1024;
const RASTER_TYPE: u32 = 1025;
const GEOGRAPHIC_SYSTEM: u32 = 2048;
const DATUM: u32 = 2050;
const ANGULAR_UNIT: u32 = 2054;
const SEMI_MAJOR_AXIS: u32 = 2057;
const SEMI_MINOR_AXIS: u32 = 2058;
const INVERSE_FLATTENING: u32 = 2059;
const PRIME_MERIDIAN: u32 = 2061;
const TO_WGS_84: u32 = 2062;
const PROJECTED_SYSTEM: u32 = 3072;
const PROJECTION: u32 = 3074;
const METHOD: u32 = 3075;
const LINEAR_UNIT: u32 = 3076;
const LINEAR_UNIT_SIZE: u32 = 3077;
const VERTICAL_SYSTEM: u32 = 4096;
const VERTICAL_UNIT: u32 = 4099;

/// The tag that holds the keys' floating-point values.
const DOUBLES: u32 = 34_736;
const USER_DEFINED: u32 = 32_767;

/// Each PROJ parameter, and the keys that writers use for it.
const PARAMETERS: [(&str, &[u32]); 9] = [
    ("lat_1", &[3078]),
    ("lat_2", &[3079]),
    ("lon_0", &[3095, 3080, 3084, 3088]),
    ("lat_0", &[3081, 3085, 3089]),
    ("x_0", &[3082, 3086, 3090]),
    ("y_0", &[3083, 3087, 3091]),
    ("k_0", &[3092, 3093]),
    ("alpha", &[3094]),
    ("gamma", &[3096]),
];

pub struct GeoKeys {
    pub directory: Vec<u32>,
    pub numbers: Vec<f64>,
    pub citations: String,
}

impl GeoKeys {
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    pub fn has_vertical_system(&self) -> bool {
        self.code(VERTICAL_SYSTEM).is_some()
    }

    /// The metres that one unit of the vertical system rises.
    pub fn vertical_step(&self) -> Option<f64> {
        let system = self.code(VERTICAL_SYSTEM);
        let by_text = || prj::parse(self.esri_text()?).vertical_step;
        // The keys cannot give an axis to a system that has no code, so only its name tells.
        let is_depth = system.is_some() && self.citations.to_lowercase().contains("depth");
        let implied = system.and_then(units::of_vertical_system).or_else(by_text);
        let implied = implied.or(is_depth.then_some(-1.0));
        let stated = self.code(VERTICAL_UNIT).and_then(units::by_code);
        stated.map(|metres| metres.copysign(implied.unwrap_or(1.0))).or(implied)
    }

    pub fn crs(&self) -> Option<Crs> {
        let has = |keys: &[u32]| keys.iter().any(|&key| self.code(key).is_some());
        let esri = self.esri_text().and_then(|text| prj::parse(text).crs);
        match self.code(MODEL_TYPE) {
            Some(2) => Some(self.geographic()),
            Some(1) => Some(self.projected(esri)),
            _ if has(&[PROJECTED_SYSTEM, PROJECTION, METHOD]) => Some(self.projected(esri)),
            _ if esri.is_some() => esri,
            _ if has(&[GEOGRAPHIC_SYSTEM]) => Some(self.geographic()),
            _ => has(&[LINEAR_UNIT]).then(|| self.projected(None)),
        }
    }

    fn geographic(&self) -> Crs {
        let known = self.code(GEOGRAPHIC_SYSTEM).and_then(Crs::from_code);
        let radius = self.number(SEMI_MAJOR_AXIS).unwrap_or(EARTH_RADIUS);
        let degrees = match self.code(ANGULAR_UNIT) {
            Some(9101) => 1.0_f64.to_degrees(),
            Some(9103) => 1.0 / 60.0,
            Some(9104) => 1.0 / 3600.0,
            Some(9105 | 9106) => 0.9,
            _ => 1.0,
        };
        let by_keys =
            || self.on_datum(Crs::from_definition("", &format!("+proj=longlat {}", self.globe())));
        let crs = known.filter(Crs::is_geographic).unwrap_or_else(by_keys);
        Crs { system: System::Geographic { radius }, unit: Some(degrees), ..crs }
    }

    fn projected(&self, esri: Option<Crs>) -> Crs {
        let name = self.citations.split('|').next().unwrap_or_default();
        let name = name.trim_start_matches("PCS Name = ");
        let code = self.code(PROJECTED_SYSTEM).filter(|&code| code != USER_DEFINED);
        // 102100 and 900913 do not fit a key, and some writers keep their low 16 bits.
        let code = code.map(|code| if matches!(code, 36_564 | 48_945) { 3857 } else { code });
        let stated = self.code(LINEAR_UNIT).and_then(units::by_code);
        let stated = stated.or(self.number(LINEAR_UNIT_SIZE));
        let by_keys = || {
            let definition = self.definition(stated.unwrap_or(1.0))?;
            Some(self.on_datum(Crs::from_definition(name, &definition)))
        };
        let crs = (code.and_then(Crs::from_code).filter(|crs| !crs.is_geographic()))
            .or_else(|| prj::is_web_mercator(name).then(Crs::web_mercator))
            .or(esri.filter(|crs| crs.definition.is_some() && !crs.is_geographic()))
            .or_else(by_keys)
            .unwrap_or_else(|| {
                let name = code.map_or(name.into(), |code| format!("EPSG:{code}"));
                Crs::named(System::Projected, name)
            });
        let horizontal = name.split('+').next().unwrap_or_default().to_lowercase();
        let marks = [("(ftus)", SURVEY_FOOT), ("(ft)", FOOT), ("_feet", SURVEY_FOOT)];
        let by_name = marks.iter().find(|(mark, _)| horizontal.contains(mark)).map(|unit| unit.1);
        Crs { unit: stated.or(crs.unit).or(by_name), ..crs }
    }

    /// A system that the keys define, shifted as its datum is. A datum with no code is named among
    /// the citations.
    fn on_datum(&self, crs: Crs) -> Crs {
        let cited = || Some(self.citations.split_once("Datum = ")?.1.split('|').next()?.into());
        let datum = self.geographic_code().map(|code| code.to_string()).or_else(cited);
        match datum.filter(|_| self.numbers(TO_WGS_84).is_none()) {
            Some(datum) => crs.on_datum(&datum),
            None => crs,
        }
    }

    /// The registry numbers each older datum 2000 above the geographic system that is on it.
    fn geographic_code(&self) -> Option<u32> {
        let by_datum = self.code(DATUM).filter(|code| (6001..7000).contains(code));
        let own = self.code(GEOGRAPHIC_SYSTEM).filter(|&code| code != USER_DEFINED);
        own.or(by_datum.map(|code| code - 2000))
    }

    /// ArcGIS keeps the whole system as WKT among the citations.
    fn esri_text(&self) -> Option<&str> {
        self.citations.split_once("ESRI PE String = ")?.1.split('|').next()
    }

    /// The PROJ string of a user-defined projection, whose offsets are in units of `metres`.
    fn definition(&self, metres: f64) -> Option<String> {
        let globe = self.globe();
        let method = match (self.code(METHOD), self.code(PROJECTION)) {
            (Some(method), _) => method,
            (_, Some(code @ 16_001..=16_060)) => {
                return Some(format!("+proj=utm +zone={} {globe}", code - 16_000));
            }
            (_, Some(code @ 16_101..=16_160)) => {
                return Some(format!("+proj=utm +zone={} +south {globe}", code - 16_100));
            }
            _ => return None,
        };
        let projection = method_name(method)?;
        let mut text = format!("+proj={projection}");
        for (name, keys) in PARAMETERS {
            let Some(value) = keys.iter().find_map(|&key| self.number(key)) else { continue };
            text += &match (name, projection) {
                ("x_0" | "y_0", _) => format!(" +{name}={}", value * metres),
                ("lat_1", "merc" | "eqc" | "cea") => format!(" +lat_ts={value}"),
                ("lon_0", "omerc") => format!(" +lonc={value}"),
                ("lat_0", _) if method == 9 => format!(" +lat_0={value} +lat_1={value}"),
                ("lat_0", _) if method == 15 => {
                    format!(" +lat_0={} +lat_ts={value}", 90.0_f64.copysign(value))
                }
                _ => format!(" +{name}={value}"),
            };
        }
        let variant = match method {
            3 => " +no_uoff",
            27 => " +axis=wsu",
            _ => "",
        };
        Some(format!("{text}{variant} {globe}"))
    }

    /// The ellipsoid and the datum, as PROJ parameters.
    fn globe(&self) -> String {
        let known = self.geographic_code().and_then(definition_of_code);
        if let Some(globe) = known.and_then(|it| it.strip_prefix("+proj=longlat ")) {
            return globe.into();
        }
        let Some(a) = self.number(SEMI_MAJOR_AXIS) else { return "+datum=WGS84".into() };
        let mut globe = match self.number(INVERSE_FLATTENING).filter(|&it| it > 0.0) {
            Some(flattening) => format!("+a={a} +rf={flattening}"),
            None => format!("+a={a} +b={}", self.number(SEMI_MINOR_AXIS).unwrap_or(a)),
        };
        if let Some(shift) = self.numbers(TO_WGS_84).filter(|it| matches!(it.len(), 3 | 7)) {
            let shift = Vec::from_iter(shift.iter().map(f64::to_string));
            globe += &format!(" +towgs84={}", shift.join(","));
        }
        let meridian = self.number(PRIME_MERIDIAN).filter(|&it| it != 0.0);
        globe + &meridian.map_or(String::new(), |degrees| format!(" +pm={degrees}"))
    }

    /// A key's count and its value or offset, if it is stored in this tag; 0 is the directory.
    fn entry(&self, key: u32, tag: u32) -> Option<[u32; 2]> {
        let mut entries = self.directory.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[..2] == [key, tag]).map(|entry| [entry[2], entry[3]])
    }

    fn code(&self, key: u32) -> Option<u32> {
        self.entry(key, 0).map(|[_, value]| value)
    }

    fn numbers(&self, key: u32) -> Option<&[f64]> {
        let [count, first] = self.entry(key, DOUBLES)?;
        self.numbers.get(first as usize..)?.get(..count as usize)
    }

    fn number(&self, key: u32) -> Option<f64> {
        self.numbers(key)?.first().copied()
    }
}

/// PROJ's name for a value of ProjMethodGeoKey.
fn method_name(method: u32) -> Option<&'static str> {
    Some(match method {
        1 | 27 => "tmerc",
        3 | 9815 => "omerc",
        7 => "merc",
        8 | 9 => "lcc",
        10 => "laea",
        11 => "aea",
        12 => "aeqd",
        13 => "eqdc",
        14 | 15 => "stere",
        16 => "sterea",
        17 => "eqc",
        18 => "cass",
        19 => "gnom",
        20 => "mill",
        21 => "ortho",
        22 => "poly",
        23 => "robin",
        24 => "sinu",
        28 => "cea",
        _ => return None,
    })
}
