//! Parses the `.hdr` of a binary grid, for the grid's layout and metadata.
//!
//! There are three dialects: ESRI's for BIL, ESRI's for GridFloat, and ENVI's.

use crate::geo::{Crs, System, north_up};
use crate::georef::{Metadata, length_unit_by_name, parse_prj};
use crate::text::parse_number;
use glam::{DAffine2, DVec2};
use piste_scene::rotation;

/// A result whose error says what is wrong with the header.
type Parsed<T> = Result<T, String>;

#[derive(Clone, Copy, PartialEq)]
pub enum Interleave {
    Line,
    Pixel,
    Band,
}

pub struct Header {
    pub size: [usize; 2],
    pub bands: usize,
    /// Absent where the header leaves it to the file's length.
    pub bits: Option<usize>,
    pub kind: NumberKind,
    pub big_endian: Option<bool>,
    pub interleave: Interleave,
    /// The bytes before the first sample.
    pub skip: usize,
    /// The bytes from one row to the next, if rows are padded.
    pub row_bytes: Option<usize>,
    pub metadata: Metadata,
}

#[derive(Clone, Copy, PartialEq)]
pub enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

impl NumberKind {
    /// How to read a little-endian sample of so many bits.
    pub fn reader(self, bits: usize) -> Option<fn(&[u8]) -> f64> {
        macro_rules! of {
            ($type:ty) => {
                |bytes| {
                    bytes.first_chunk().map_or(f64::NAN, |it| <$type>::from_le_bytes(*it) as f64)
                }
            };
        }
        Some(match (self, bits) {
            (Self::Unsigned, 8) => of!(u8),
            (Self::Unsigned, 16) => of!(u16),
            (Self::Unsigned, 32) => of!(u32),
            (Self::Unsigned, 64) => of!(u64),
            (Self::Signed, 8) => of!(i8),
            (Self::Signed, 16) => of!(i16),
            (Self::Signed, 32) => of!(i32),
            (Self::Signed, 64) => of!(i64),
            (Self::Float, 32) => of!(f32),
            (Self::Float, 64) => of!(f64),
            _ => return None,
        })
    }
}

/// Whether the text is such a header, and not a Radiance picture with the same extension.
pub fn recognise(text: &str) -> bool {
    let text = text.to_lowercase();
    text.trim_start().starts_with("envi") || text.contains("ncols")
}

/// `floats` says that the grid is named `.flt`.
pub fn parse(text: &str, floats: bool) -> Parsed<Header> {
    match text.trim_start().get(..4).is_some_and(|word| word.eq_ignore_ascii_case("envi")) {
        true => envi(&Keys::of_envi(text)),
        false => esri(&Keys::of_esri(text), floats),
    }
}

fn esri(keys: &Keys, floats: bool) -> Parsed<Header> {
    let size = [keys.required("ncols")?, keys.required("nrows")?];
    let no_data = keys.number("nodata")?.or(keys.number("nodata_value")?);
    let kind = match keys.word("pixeltype").chars().next() {
        Some('f') => NumberKind::Float,
        Some('s') => NumberKind::Signed,
        Some('u') => NumberKind::Unsigned,
        _ if floats => NumberKind::Float,
        // As GDAL does: only signed samples can have a negative void.
        _ if no_data.is_some_and(|value| value < 0.0) => NumberKind::Signed,
        _ => NumberKind::Unsigned,
    };
    let big_endian = match keys.word("byteorder").chars().next() {
        Some('i' | 'l') => Some(false),
        Some('m') => Some(true),
        _ => None,
    };
    let bits = keys.whole("nbits")?.or((kind == NumberKind::Float).then_some(32));
    Ok(Header {
        size,
        bands: keys.whole("nbands")?.unwrap_or(1),
        bits,
        kind,
        big_endian,
        interleave: interleave(&keys.word("layout"))?,
        skip: keys.whole("skipbytes")?.unwrap_or(0),
        row_bytes: keys.whole("totalrowbytes")?,
        metadata: Metadata {
            transform: esri_transform(keys, size)?,
            no_data,
            ..Metadata::default()
        },
    })
}

fn esri_transform(keys: &Keys, size: [usize; 2]) -> Parsed<Option<DAffine2>> {
    let pair = |x, y| -> Parsed<_> { Ok(keys.number(x)?.zip(keys.number(y)?).map(DVec2::from)) };
    let (first, corner) = (pair("ulxmap", "ulymap")?, pair("xllcorner", "yllcorner")?);
    let last = pair("xllcenter", "yllcenter")?;
    let cell = pair("xdim", "ydim")?.or(pair("cellsize", "cellsize")?);
    let Some(cell) = cell.or(first.map(|_| DVec2::ONE)) else { return Ok(None) };
    let south_west = corner.or(last.map(|centre| centre - cell / 2.0)).unwrap_or_default();
    let by_rows = south_west + DVec2::Y * cell * size[1] as f64;
    let north_west = first.map_or(by_rows, |centre| centre + cell * DVec2::new(-0.5, 0.5));
    Ok(Some(north_up(north_west, cell)))
}

fn envi(keys: &Keys) -> Parsed<Header> {
    let (kind, bits) = match keys.required("data type")? {
        1 => (NumberKind::Unsigned, 8),
        2 => (NumberKind::Signed, 16),
        3 => (NumberKind::Signed, 32),
        4 => (NumberKind::Float, 32),
        5 => (NumberKind::Float, 64),
        12 => (NumberKind::Unsigned, 16),
        13 => (NumberKind::Unsigned, 32),
        14 => (NumberKind::Signed, 64),
        15 => (NumberKind::Unsigned, 64),
        other => return Err(format!("data type {other} is not one of real numbers")),
    };
    let first = |key| parse_number(keys.text(key)?.split(',').next()?.trim());
    let [scale, offset] = ["data gain values", "data offset values"].map(first);
    let stated = keys.text("coordinate system string").map(parse_prj).unwrap_or_default();
    let own = Metadata {
        no_data: keys.number("data ignore value")?,
        scaling: scale.or(offset).map(|_| [scale.unwrap_or(1.0), offset.unwrap_or(0.0)]),
        ..keys.text("map info").map(map_info).transpose()?.unwrap_or_default()
    };
    Ok(Header {
        size: [keys.required("samples")?, keys.required("lines")?],
        bands: keys.whole("bands")?.unwrap_or(1),
        bits: Some(bits),
        kind,
        big_endian: keys.whole("byte order")?.map(|order| order == 1),
        interleave: interleave(&keys.text("interleave").unwrap_or("bsq").to_lowercase())?,
        skip: keys.whole("header offset")?.unwrap_or(0),
        row_bytes: None,
        metadata: stated.or(own),
    })
}

/// Parses ENVI's `map info`: a projection's name, a pixel counted from 1, its place, the cell, and
/// for UTM the zone.
fn map_info(text: &str) -> Parsed<Metadata> {
    let text = text.to_lowercase();
    let fields = Vec::from_iter(text.split(',').map(str::trim));
    let numbers: Vec<_> = fields.iter().skip(1).map_while(|field| parse_number(field)).collect();
    let &[column, row, x, y, across, down, ref zone @ ..] = &numbers[..] else {
        return Err("its map info does not have six numbers".into());
    };
    let named = |key| fields.iter().find_map(|it| it.strip_prefix(key)?.trim().strip_prefix('='));
    let turn = named("rotation").and_then(|it| parse_number(it.trim())).unwrap_or(0.0);
    let east = rotation::direction(turn.to_radians());
    let transform = DAffine2::from_cols(east, east.perp(), DVec2::new(x, y))
        * north_up(DVec2::ZERO, DVec2::new(across, down))
        * DAffine2::from_translation(1.0 - DVec2::new(column, row));
    let unit = named("units").and_then(length_unit_by_name);
    let datum = fields.iter().rfind(|field| !field.contains('=')).copied().unwrap_or_default();
    let crs = match (fields[0], zone) {
        ("geographic lat/lon", _) => Some(Crs::degrees(datum)),
        ("utm", &[zone @ 1.0..=60.0, ..]) => {
            Some(Crs { unit, ..Crs::utm(zone as u32, fields.contains(&"south"), datum) })
        }
        ("arbitrary", _) => None,
        (name, _) => Some(Crs { unit, ..Crs::named(System::Projected, name) }),
    };
    Ok(Metadata { transform: Some(transform), crs, ..Metadata::default() })
}

fn interleave(name: &str) -> Parsed<Interleave> {
    match name {
        "bil" | "" => Ok(Interleave::Line),
        "bip" => Ok(Interleave::Pixel),
        "bsq" => Ok(Interleave::Band),
        other => Err(format!("the layout {other:?} is not BIL, BIP or BSQ")),
    }
}

/// Keys in lower case, and their values.
struct Keys<'a>(Vec<(String, &'a str)>);

impl<'a> Keys<'a> {
    /// A key and its value on each line.
    fn of_esri(text: &'a str) -> Self {
        let pairs = text.lines().filter_map(|line| {
            let mut words = line.split_whitespace().filter(|word| *word != "=");
            Some((words.next()?.to_lowercase(), words.next()?))
        });
        Self(pairs.collect())
    }

    /// `key = value`, where a value between braces may take several lines.
    fn of_envi(mut text: &'a str) -> Self {
        let mut pairs = Vec::new();
        while let Some((before, after)) = text.split_once('=') {
            let key = before.rsplit('\n').next().unwrap_or_default().split_whitespace();
            let after = after.trim_start_matches(|it: char| it != '\n' && it.is_whitespace());
            let braced = after.strip_prefix('{').and_then(|inside| inside.split_once('}'));
            let value;
            (value, text) = braced.or(after.split_once('\n')).unwrap_or((after, ""));
            pairs.push((Vec::from_iter(key).join(" ").to_lowercase(), value.trim()));
        }
        Self(pairs)
    }

    fn text(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
    }

    /// A key's value in lower case; empty if there is none.
    fn word(&self, key: &str) -> String {
        self.text(key).unwrap_or_default().to_lowercase()
    }

    fn number(&self, key: &str) -> Parsed<Option<f64>> {
        let parse = |text| parse_number(text).ok_or_else(|| format!("its {key} is not a number"));
        self.text(key).map(parse).transpose()
    }

    fn whole(&self, key: &str) -> Parsed<Option<usize>> {
        match self.number(key)? {
            Some(number) if number.fract() != 0.0 || !(0.0..4e9).contains(&number) => {
                Err(format!("its {key} is not a count"))
            }
            number => Ok(number.map(|number| number as usize)),
        }
    }

    fn required(&self, key: &str) -> Parsed<usize> {
        self.whole(key)?.ok_or_else(|| format!("it gives no {key}"))
    }
}
