//! A TIFF's GeoTIFF and GDAL tags in; its place in metres, its unit of height and its void out.

use super::Source;
use super::ground::{EARTH_RADIUS, FOOT, Placement};
use super::samples::Unit;
use super::tiff::Tiff;
use crate::formats::text::parse_number;
use glam::DVec2;
use tiff::TiffResult;
use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

const GDAL_METADATA: Tag = Tag::Unknown(42_112);

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const ANGULAR_UNIT: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const PROJECTED_SYSTEM: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The tags as the file has them; empty where it has none.
pub struct GeoTags {
    pixel_scale: Vec<f64>,
    tie_points: Vec<f64>,
    transformation: Vec<f64>,
    keys: Vec<u16>,
    key_numbers: Vec<f64>,
    citations: String,
    metadata: String,
    pub no_data: String,
}

impl GeoTags {
    pub fn read(tiff: &mut Tiff) -> TiffResult<Self> {
        let mut numbers = |tag| tiff.find_tag(tag)?.map_or(Ok(Vec::new()), Value::into_f64_vec);
        let pixel_scale = numbers(Tag::ModelPixelScaleTag)?;
        let tie_points = numbers(Tag::ModelTiepointTag)?;
        let transformation = numbers(Tag::ModelTransformationTag)?;
        let key_numbers = numbers(Tag::GeoDoubleParamsTag)?;
        let keys = tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
        // Read as bytes, as the crate refuses text that is not UTF-8 or lacks its final zero.
        let length = tiff.inner().get_ref().len();
        let mut text = |tag| -> TiffResult<String> {
            let mut directory = tiff.image_ifd();
            let count = directory.find_entry(tag).map_or(0, |entry| entry.count() as usize);
            let mut bytes = vec![0; count.min(length)];
            directory.find_tag_bytes(tag, &mut bytes, 0)?;
            Ok(String::from_utf8_lossy(&bytes).replace('\0', " ").trim().to_lowercase())
        };
        let citations = text(Tag::GeoAsciiParamsTag)?;
        let (metadata, no_data) = (text(GDAL_METADATA)?, text(Tag::GdalNodata)?);
        Ok(Self {
            pixel_scale,
            tie_points,
            transformation,
            keys,
            key_numbers,
            citations,
            metadata,
            no_data,
        })
    }

    pub fn is_georeferenced(&self) -> bool {
        [&self.pixel_scale, &self.tie_points, &self.transformation].iter().any(|t| !t.is_empty())
    }

    /// The grid's place in metres.
    pub fn placement(&self, size: [usize; 2], source: &mut Source) -> Option<Placement> {
        let placement = self.placement_in_own_unit(size)?;
        let in_degrees = match (self.code(MODEL_TYPE), self.code(PROJECTED_SYSTEM)) {
            (Some(2), _) => true,
            (Some(1), _) | (_, Some(_)) => false,
            _ if self.code(GEOGRAPHIC_SYSTEM).is_some() => true,
            _ => self.code(LINEAR_UNIT).is_none() && placement.looks_like_degrees(size),
        };
        if in_degrees {
            let radius = self.number(SEMI_MAJOR_AXIS).unwrap_or(EARTH_RADIUS);
            let degrees = placement.scaled(DVec2::splat(self.degrees_per_unit()));
            return Some(degrees.degrees_to_metres(radius, source));
        }
        let mut factor = self.metres_per_unit();
        if self.unit_is_in_doubt() && source.options.cell.is_none() {
            let DVec2 { x, y } = placement.cell();
            source.note(format!("took the cells of {x} × {y} as metres; --cell changes it"));
        }
        if matches!(self.code(PROJECTED_SYSTEM), Some(3857 | 3785)) {
            factor /= libm::cosh(placement.centre.y / EARTH_RADIUS);
            if source.options.cell.is_none() {
                source.note(format!(
                    "Web Mercator enlarges the ground here: scaled the cells by {factor:.3}; \
                     --cell changes it"
                ));
            }
        }
        Some(placement.scaled(DVec2::splat(factor)))
    }

    fn placement_in_own_unit(&self, [columns, rows]: [usize; 2]) -> Option<Placement> {
        let (pixel, point, along_row, down_column) =
            match (&*self.transformation, &*self.pixel_scale) {
                (&[a, b, _, x, c, d, _, y, ..], _) => ([0.0; 2], [x, y], [a, c], [b, d]),
                (_, &[across, down, ..]) => {
                    let &[column, row, _, x, y] =
                        self.tie_points.first_chunk().unwrap_or(&[0.0; 5]);
                    ([column, row], [x, y], [across, 0.0], [0.0, -down])
                }
                _ => return None,
            };
        // Pixel 0, 0 is the first pixel's corner, or with PixelIsPoint its centre.
        let inset = if self.code(RASTER_TYPE) == Some(2) { 0.5 } else { 0.0 };
        let middle = DVec2::new(columns as f64, rows as f64) / 2.0 - inset - DVec2::from(pixel);
        let (along_row, down_column) = (DVec2::from(along_row), DVec2::from(down_column));
        let centre = DVec2::from(point) + along_row * middle.x + down_column * middle.y;
        Some(Placement { centre, along_row, down_column })
    }

    /// What the first band's values measure, if the tags say or imply it.
    pub fn unit(&self, source: &mut Source) -> Option<Unit> {
        let [scale, offset] = ["scale", "offset"].map(|role| parse_number(self.item(role)?));
        let z_scale = self.pixel_scale.get(2).filter(|&&scale| scale != 0.0);
        // Without a vertical system, writers put anything at all in the third scale.
        let by_tie_point = z_scale.filter(|_| self.code(VERTICAL_SYSTEM).is_some()).map(|&scale| {
            let &[_, _, value, _, _, height] = self.tie_points.first_chunk().unwrap_or(&[0.0; 6]);
            (scale, height - value * scale)
        });
        let (scale, offset) = match (scale, offset) {
            (None, None) if !self.is_georeferenced() => return None,
            (None, None) => by_tie_point.unwrap_or((1.0, 0.0)),
            _ => (scale.unwrap_or(1.0), offset.unwrap_or(0.0)),
        };
        let metres = self.metres_per_height();
        match metres {
            Some(1.0) => {}
            Some(metres) => source.note(format!("converted heights from units of {metres:.4} m")),
            None if (self.metres_per_unit() - FOOT).abs() < 1e-4 => source.note(
                "the cells are in feet and the heights have no unit: took them as metres; \
                 add --exaggerate 0.3048 if they are feet",
            ),
            None => {}
        }
        let metres = metres.unwrap_or(1.0);
        Some(Unit::Metres { scale: scale * metres, offset: offset * metres })
    }

    fn metres_per_height(&self) -> Option<f64> {
        let by_system = || match self.code(VERTICAL_SYSTEM)? {
            5702 | 6360 => Some(SURVEY_FOOT),
            8228 => Some(FOOT),
            5703 => Some(1.0),
            _ => None,
        };
        let by_name = || match self.item("unittype")? {
            "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
            "ft" | "foot" | "feet" | "international foot" => Some(FOOT),
            "us survey foot" | "ftus" | "us-ft" | "foot_us" => Some(SURVEY_FOOT),
            "cm" | "centimetre" | "centimeter" => Some(0.01),
            "km" | "kilometre" | "kilometer" => Some(1000.0),
            _ => None,
        };
        self.code(VERTICAL_UNIT).and_then(length_unit).or_else(by_name).or_else(by_system)
    }

    fn metres_per_unit(&self) -> f64 {
        // A system given by its code alone has its unit only in its name, the first citation.
        let name = self.citations.split(['|', '+']).next().unwrap_or_default();
        let by_name = [("(ftus)", SURVEY_FOOT), ("(ft)", FOOT), ("_feet", SURVEY_FOOT)];
        let by_name = by_name.iter().find(|(mark, _)| name.contains(mark)).map(|unit| unit.1);
        let by_key = self.code(LINEAR_UNIT).and_then(length_unit);
        by_key.or(self.number(LINEAR_UNIT_SIZE)).or(by_name).unwrap_or(1.0)
    }

    /// Whether only a code says what the cells are measured in, and it is not that of a UTM zone
    /// or Web Mercator.
    fn unit_is_in_doubt(&self) -> bool {
        let metric = |code| matches!(code, 3785 | 3857 | 25_828..=25_838 | 32_601..=32_760);
        self.code(LINEAR_UNIT).is_none()
            && self.citations.is_empty()
            && !self.code(PROJECTED_SYSTEM).is_some_and(metric)
    }

    fn degrees_per_unit(&self) -> f64 {
        match self.code(ANGULAR_UNIT) {
            Some(9101) => 1.0_f64.to_degrees(),
            Some(9103) => 1.0 / 60.0,
            Some(9104) => 1.0 / 3600.0,
            Some(9105 | 9106) => 0.9,
            _ => 1.0,
        }
    }

    /// A key's value, if it is stored in this tag; 0 is the directory itself.
    fn key(&self, key: u16, tag: u16) -> Option<u16> {
        let mut entries = self.keys.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[..2] == [key, tag]).map(|entry| entry[3])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.key(key, 0)
    }

    fn number(&self, key: u16) -> Option<f64> {
        let index = self.key(key, Tag::GeoDoubleParamsTag.to_u16())?;
        self.key_numbers.get(usize::from(index)).copied()
    }

    /// The text of the first band's `<Item … role="…">`.
    fn item(&self, role: &str) -> Option<&str> {
        let role = format!("role=\"{role}\"");
        let mut items = self.metadata.split('<').filter_map(|element| element.split_once('>'));
        let found = items.find(|(tag, _)| tag.contains(&role) && tag.contains("sample=\"0\""));
        found.map(|(_, text)| text.trim())
    }
}

/// The metres in an EPSG unit of length.
fn length_unit(code: u16) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9002 | 9005 => Some(FOOT),
        9003 => Some(SURVEY_FOOT),
        9014 => Some(6.0 * FOOT),
        9036 => Some(1000.0),
        9096 => Some(3.0 * FOOT),
        1025 => Some(0.001),
        1033 => Some(0.01),
        _ => None,
    }
}
