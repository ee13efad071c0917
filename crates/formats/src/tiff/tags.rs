//! Reads a TIFF's metadata from its GeoTIFF and GDAL tags.

use super::view::FileView;
use crate::georef::{GeoKeys, Metadata};
use crate::log::Log;
use crate::text::parse_number;
use glam::{DAffine2, DVec2};
use tiff::TiffResult;
use tiff::decoder::Decoder;
use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

const GDAL_METADATA: Tag = Tag::Unknown(42_112);

/// `length` is the file's.
pub fn read(tiff: &mut Decoder<FileView>, length: u64, log: &mut Log) -> TiffResult<Metadata> {
    let mut numbers = |tag| tiff.find_tag(tag)?.map_or(Ok(Vec::new()), Value::into_f64_vec);
    let model = Model {
        pixel_scale: numbers(Tag::ModelPixelScaleTag)?,
        tie_points: numbers(Tag::ModelTiepointTag)?,
        matrix: numbers(Tag::ModelTransformationTag)?,
    };
    let key_numbers = numbers(Tag::GeoDoubleParamsTag)?;
    let directory = tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
    // Read as bytes, as the crate refuses text that is not UTF-8 or lacks its final zero.
    let mut text = |tag| -> TiffResult<String> {
        let mut directory = tiff.image_ifd();
        let count = directory.find_entry(tag).map_or(0, |entry| entry.count());
        let mut bytes = vec![0; count.min(length).min(1 << 24) as usize];
        directory.find_tag_bytes(tag, &mut bytes, 0)?;
        Ok(String::from_utf8_lossy(&bytes).replace('\0', " ").trim().into())
    };
    let keys =
        GeoKeys { directory, numbers: key_numbers, citations: text(Tag::GeoAsciiParamsTag)? };
    let items = Items(text(GDAL_METADATA)?.to_lowercase());
    let [scale, offset] = ["scale", "offset"].map(|role| parse_number(items.of_first_band(role)?));
    // A grid that was converted from netCDF keeps that format's word for depths.
    let is_depth = items.find(&["positive\""]) == Some("down");
    Ok(Metadata {
        transform: model.transform(keys.pixel_is_point(), log),
        crs: keys.crs(),
        no_data: parse_number(&text(Tag::GdalNodata)?),
        no_data_colour: items.no_data_colour(),
        scaling: match (scale, offset) {
            (None, None) => model.scaling(keys.has_vertical_system()),
            _ => Some([scale.unwrap_or(1.0), offset.unwrap_or(0.0)]),
        },
        band_unit: items.of_first_band("unittype").map(String::from),
        vertical_step: keys.vertical_step().or(is_depth.then_some(-1.0)),
        assumption: None,
    })
}

/// The three tags that tie pixels to map coordinates; empty where the file has none.
struct Model {
    pixel_scale: Vec<f64>,
    tie_points: Vec<f64>,
    matrix: Vec<f64>,
}

impl Model {
    fn transform(&self, pixel_is_point: bool, log: &mut Log) -> Option<DAffine2> {
        let (pixel, point, along_row, down_column) = match (&*self.matrix, &*self.pixel_scale) {
            (&[a, b, _, x, c, d, _, y, ..], _) => ([0.0; 2], [x, y], [a, c], [b, d]),
            (_, &[across, down, ..]) => {
                if down < 0.0 {
                    log.note("ScaleY is negative: took the first row as the north, as GDAL does");
                }
                let &[column, row, _, x, y] = self.tie_points.first_chunk().unwrap_or(&[0.0; 5]);
                ([column, row], [x, y], [across, 0.0], [0.0, -down.abs()])
            }
            _ => return None,
        };
        let tied = DVec2::from(pixel) + if pixel_is_point { 0.5 } else { 0.0 };
        let at_tie_point = DAffine2::from_cols(along_row.into(), down_column.into(), point.into());
        Some(at_tie_point * DAffine2::from_translation(-tied))
    }

    /// The scale and offset that make the values heights. Any of the three tags implies one.
    fn scaling(&self, has_vertical_system: bool) -> Option<[f64; 2]> {
        // Without a vertical system, writers put anything at all in the third scale.
        let scale = self.pixel_scale.get(2).filter(|&&scale| scale != 0.0 && has_vertical_system);
        let &[_, _, value, _, _, height] = self.tie_points.first_chunk().unwrap_or(&[0.0; 6]);
        let tagged = [&self.pixel_scale, &self.tie_points, &self.matrix].map(Vec::is_empty);
        let plain = tagged.contains(&false).then_some([1.0, 0.0]);
        scale.map(|&scale| [scale, height - value * scale]).or(plain)
    }
}

/// GDAL's list of `<Item>` elements, in lower case.
struct Items(String);

impl Items {
    fn find(&self, attributes: &[&str]) -> Option<&str> {
        let mut items = self.0.split('<').filter_map(|element| element.split_once('>'));
        let found = items.find(|(tag, _)| attributes.iter().all(|it| tag.contains(it)));
        found.map(|(_, text)| text.trim())
    }

    fn of_first_band(&self, role: &str) -> Option<&str> {
        self.find(&[&format!("role=\"{role}\""), "sample=\"0\""])
    }

    fn no_data_colour(&self) -> Option<[f64; 3]> {
        let mut values = self.find(&["name=\"nodata_values\""])?.split_whitespace();
        let mut next = || parse_number(values.next()?);
        Some([next()?, next()?, next()?])
    }
}
