//! A coordinate reference system (CRS), from an EPSG code or a PROJ string.

use super::ellipsoid::EARTH_RADIUS;
use super::projection::definition_of_code;

/// In metres.
pub const FOOT: f64 = 0.3048;
pub const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

const WGS_84: &str = "+proj=longlat +datum=WGS84";
const WEB_MERCATOR: &str = "+proj=merc +a=6378137 +b=6378137 +nadgrids=@null";

/// What a map's coordinates measure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum System {
    /// The file does not say.
    #[default]
    Unstated,
    /// Longitude and latitude, on an ellipsoid with this semi-major axis.
    Geographic {
        radius: f64,
    },
    /// Apart from other projections because map tiles need it without the `geo` feature.
    WebMercator,
    Projected,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    pub system: System,
    /// For messages; may be empty.
    pub name: String,
    /// A PROJ string whose unit is the metre or the degree.
    pub definition: Option<String>,
    /// Metres, or degrees, per unit of the file's coordinates.
    pub unit: Option<f64>,
}

impl Crs {
    pub fn wgs_84() -> Self {
        Self::from_definition("WGS 84", WGS_84)
    }

    pub fn web_mercator() -> Self {
        Self { system: System::WebMercator, ..Self::from_definition("Web Mercator", WEB_MERCATOR) }
    }

    /// A system of which only the kind and the name are known.
    pub fn named(system: System, name: impl Into<String>) -> Self {
        Self { system, name: name.into(), ..Self::default() }
    }

    pub fn from_code(code: u32) -> Option<Self> {
        let name = format!("EPSG:{code}");
        let utm = |zone: u32, side: &str| format!("+proj=utm +zone={zone}{side} +datum=WGS84");
        let definition = match code {
            3785 | 3857 | 102_100 | 102_113 | 900_913 => return Some(Self::web_mercator()),
            4326 => return Some(Self::wgs_84()),
            25_828..=25_838 => utm(code - 25_800, ""),
            32_601..=32_660 => utm(code - 32_600, ""),
            32_701..=32_760 => utm(code - 32_700, " +south"),
            _ => definition_of_code(code)?.into(),
        };
        Some(Self::from_definition(name, &definition))
    }

    /// Moves the PROJ string's unit into `unit`, and drops what it says about heights.
    pub fn from_definition(name: impl Into<String>, definition: &str) -> Self {
        let value = |key: &str| definition.split_whitespace().find_map(|it| it.strip_prefix(key));
        let number = |key: &str| value(key)?.parse::<f64>().ok();
        let system = match value("+proj=") {
            Some("longlat" | "latlong") => {
                let radius = number("+a=").or_else(|| number("+R="));
                System::Geographic { radius: radius.unwrap_or(EARTH_RADIUS) }
            }
            _ => System::Projected,
        };
        let unit = number("+to_meter=").unwrap_or(match value("+units=") {
            Some("ft") => FOOT,
            Some("us-ft") => SURVEY_FOOT,
            Some("yd") => 3.0 * FOOT,
            Some("link") => 0.66 * FOOT,
            Some("km") => 1000.0,
            _ => 1.0,
        });
        let dropped = ["+units", "+to_meter", "+vunits", "+geoidgrids", "+no_defs", "+type"];
        let kept = definition.split_whitespace().filter_map(|parameter| match parameter {
            // Its exact shift needs grid files. This is the mean over the United States.
            "+datum=NAD27" => Some("+ellps=clrk66 +towgs84=-8,160,176"),
            _ => Some(parameter).filter(|it| !dropped.iter().any(|key| it.starts_with(key))),
        });
        let definition = Some(Vec::from_iter(kept).join(" "));
        Self { system, name: name.into(), definition, unit: Some(unit) }
    }

    pub fn is_geographic(&self) -> bool {
        matches!(self.system, System::Geographic { .. })
    }

    /// Whether coordinates in the one may be used in the other as they are. A system that is not
    /// stated, or not named, is taken to be the other.
    pub fn matches(&self, other: &Self) -> bool {
        let both = [self, other];
        if both.iter().any(|crs| crs.system == System::Unstated) {
            return true;
        }
        let alike = match (&self.definition, &other.definition) {
            (Some(one), Some(another)) => one == another,
            _ if self.is_geographic() => true,
            _ => self.name == other.name || both.iter().any(|crs| crs.name.is_empty()),
        };
        alike && self.is_geographic() == other.is_geographic()
    }

    /// The PROJ string, with WGS 84 standing in for degrees on an unknown datum.
    pub(super) fn proj_string(&self) -> Option<&str> {
        self.definition.as_deref().or(self.is_geographic().then_some(WGS_84))
    }
}
