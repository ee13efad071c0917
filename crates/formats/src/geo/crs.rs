//! A coordinate reference system (CRS), from an EPSG code or a PROJ string.

use super::datums;
use super::ellipsoid::EARTH_RADIUS;
use super::projection::definition_of_code;
use glam::{DAffine2, DVec2};

/// The international foot, and the US survey foot, in metres.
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
    /// A case of its own, because map tiles need it even without the `geo` feature.
    WebMercator,
    Projected,
}

/// The directions in which a file's x and y grow, each as a step east and north.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes([DVec2; 2]);

impl Default for Axes {
    fn default() -> Self {
        Self(DVec2::AXES)
    }
}

impl Axes {
    /// From the first letters of their directions, such as `ws`. As in GDAL, x is the easting even
    /// where a system lists its northing first.
    pub fn from_initials(initials: &str) -> Option<Self> {
        let mut directions = initials.chars().map(|initial| match initial.to_ascii_lowercase() {
            'e' => DVec2::X,
            'w' => DVec2::NEG_X,
            'n' => DVec2::Y,
            's' => DVec2::NEG_Y,
            _ => DVec2::ZERO,
        });
        let (x, y) = (directions.next()?, directions.next()?);
        // Both axes of a polar system point away from the pole, which says nothing of the grid.
        (x.perp_dot(y) != 0.0).then_some(Self(if x == DVec2::Y { [y, x] } else { [x, y] }))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    pub system: System,
    /// For messages; may be empty.
    pub name: String,
    /// A PROJ string whose unit is the metre or the degree, and whose axes point east and north.
    pub definition: Option<String>,
    /// Metres, or degrees, per unit of the file's coordinates.
    pub unit: Option<f64>,
    pub axes: Axes,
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
        let utm = |zone, south| Some(Self { name: name.clone(), ..Self::utm(zone, south, "") });
        let definition = match code {
            3785 | 3857 | 102_100 | 102_113 | 900_913 => return Some(Self::web_mercator()),
            4326 => return Some(Self::wgs_84()),
            25_828..=25_838 => return utm(code - 25_800, false),
            32_601..=32_660 => return utm(code - 32_600, false),
            32_701..=32_760 => return utm(code - 32_700, true),
            // The Czech and Austrian cadastres count south and west, which their definitions omit.
            2065 | 5513 | 8044 | 8045 => format!("{} +axis=swu", definition_of_code(code)?),
            _ => definition_of_code(code)?.into(),
        };
        Some(Self::from_definition(name, &definition).on_datum(&code.to_string()))
    }

    /// For a file that names its datum and gives no ellipsoid. An unknown datum is taken as WGS 84.
    fn on_named_globe(name: String, projection: &str, datum: &str) -> Self {
        let globe = datums::globe(datum).unwrap_or("+datum=WGS84");
        Self::from_definition(name, &format!("{projection} {globe}"))
    }

    pub fn utm(zone: u32, south: bool, datum: &str) -> Self {
        let side = if south { " +south" } else { "" };
        let projection = format!("+proj=utm +zone={zone}{side}");
        Self::on_named_globe(format!("UTM zone {zone}"), &projection, datum)
    }

    pub fn degrees(datum: &str) -> Self {
        Self::on_named_globe("longitude and latitude".into(), "+proj=longlat", datum)
    }

    /// With the shift of the datum of this name, if it is known to have one.
    pub fn on_datum(self, datum: &str) -> Self {
        let Some((definition, shift)) = self.definition.as_ref().zip(datums::shift(datum)) else {
            return self;
        };
        let shifted = Self::from_definition("", &datums::shifted(definition, &shift));
        Self { definition: shifted.definition, ..self }
    }

    /// Moves the PROJ string's unit and axes into their fields, and drops its vertical part.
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
        let axes = value("+axis=").and_then(Axes::from_initials).unwrap_or_default();
        let dropped = [
            "+axis",
            "+nadgrids",
            "+units",
            "+to_meter",
            "+vunits",
            "+geoidgrids",
            "+no_defs",
            "+type",
        ];
        let kept = definition.split_whitespace().filter_map(|parameter| match parameter {
            // Its exact shift needs grid files. This is the mean over the United States.
            "+datum=NAD27" => Some("+ellps=clrk66 +towgs84=-8,160,176"),
            "+nadgrids=@null" => Some(parameter),
            _ => Some(parameter).filter(|it| !dropped.iter().any(|key| it.starts_with(key))),
        });
        let definition = Some(Vec::from_iter(kept).join(" "));
        Self { system, name: name.into(), definition, unit: Some(unit), axes }
    }

    /// From the file's coordinates to metres or degrees east and north.
    pub fn to_east_north(&self) -> DAffine2 {
        let [x, y] = self.axes.0.map(|axis| axis * self.unit.unwrap_or(1.0));
        DAffine2::from_cols(x, y, DVec2::ZERO)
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
