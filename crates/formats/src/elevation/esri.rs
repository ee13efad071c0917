//! Reads an ESRI ASCII grid. Only the count of its numbers matters, not how they fall into lines.

use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use crate::geo::north_up;
use crate::text::{self, Commas, Words, parse_number};
use glam::{DAffine2, DVec2};
use piste_scene::Result;
use piste_scene::mention::option;

/// The largest number whose comma may group thousands: above any height or depth on Earth, in feet.
const MAX_GROUPED: f64 = 37_000.0;

#[derive(Clone, Copy)]
enum Key {
    Count(usize),
    /// The south-west cell's coordinate: the axis, and the point's offset within that cell.
    Origin(usize, f64),
    Cell(&'static [usize]),
    NoData,
    Unused,
}

fn key(word: &str) -> Option<Key> {
    Some(match word.trim_matches(['"', ':', '=']).to_ascii_lowercase().as_str() {
        "ncols" => Key::Count(0),
        "nrows" => Key::Count(1),
        "xllcorner" => Key::Origin(0, 0.0),
        "yllcorner" => Key::Origin(1, 0.0),
        "xllcenter" | "xllcentre" => Key::Origin(0, 0.5),
        "yllcenter" | "yllcentre" => Key::Origin(1, 0.5),
        "cellsize" => Key::Cell(&[0, 1]),
        "dx" | "xdim" | "xcellsize" => Key::Cell(&[0]),
        "dy" | "ydim" | "ycellsize" => Key::Cell(&[1]),
        "nodata_value" | "nodata" => Key::NoData,
        "byteorder" => Key::Unused,
        _ => return None,
    })
}

/// Whether a text that starts with this word is a grid.
pub fn starts_with(word: &str) -> bool {
    key(word).is_some()
}

#[derive(Default)]
struct Header<'a> {
    size: [Option<usize>; 2],
    origin: [Option<(f64, f64)>; 2],
    cell: [Option<f64>; 2],
    no_data: Option<&'a str>,
}

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let text = text::decode(source.path, source.bytes)?;
    let mut words = Words::new(source.path, &text, Commas::of(&text));
    let header = Header::read(&mut words)?;
    let [Some(columns), Some(rows)] = header.size else {
        return Err(words.error("the header ends without giving both ncols and nrows"));
    };
    let size = source.check_size(columns, rows)?;
    let transform = match header.transform(size, &words) {
        Err(_) if source.options.has_cell => None,
        transform => transform?,
    };
    let void = header.no_data.and_then(parse_number).map(|void| void as f32);
    let grouped = words.rest().contains(',') && groups_thousands(&words, size, void, source);
    let mut words = if grouped { words.with_commas(Commas::Decimal) } else { words };
    let number = |word: &str| match grouped {
        true => parse_number(&word.replace(',', "")),
        false => parse_number(word),
    };
    let values = read_grid(&mut words, columns, rows, |word| match number(word) {
        _ if Some(word) == header.no_data => Ok(f32::NAN),
        Some(value) if Some(value as f32) == void => Ok(f32::NAN),
        Some(value) => Ok(value as f32),
        None => Err("a height"),
    })?;
    let mut raster = Raster::new("asc", columns, values, Unit::METRES);
    (raster.metadata.transform, raster.metadata.no_data) = (transform, void.map(f64::from));
    Ok(raster)
}

/// Whether commas are thousands separators in this grid, as in `1,010`. If that is ambiguous, they
/// are read as decimal commas, with a note.
fn groups_thousands(
    body: &Words,
    size: [usize; 2],
    void: Option<f32>,
    source: &mut ElevationSource,
) -> bool {
    let (mut count, mut example, mut proven) = (0, None, false);
    for word in body.clone().with_commas(Commas::Decimal) {
        count += 1;
        let value = parse_number(&word.replace(',', "")).unwrap_or(0.0);
        let is_void = Some(value as f32) == void || value == -9999.0;
        let whole = word.trim_matches(['"', '-']).split('.').next().unwrap_or_default();
        match whole.split_once(',') {
            _ if is_void => {}
            Some((high, low)) if low.len() == 3 && !high.starts_with('0') => {
                if !(1000.0..MAX_GROUPED).contains(&value.abs()) {
                    return false;
                }
                (example, proven) = (example.or(Some(word)), proven || word.contains('.'));
            }
            None if value.abs() < 1000.0 || !value.is_finite() => {
                proven |= (100.0..1000.0).contains(&value.abs());
            }
            _ => return false,
        }
    }
    let Some(example) = example.filter(|_| count == size[0] * size[1]) else { return false };
    source.note(match proven {
        true => format!("took the comma in `{example}` as a separator of thousands"),
        false => format!(
            "took the comma in `{example}` as a decimal comma; if it separates thousands, add {}",
            option("exaggerate").set_to(1000)
        ),
    });
    proven
}

/// Exactly `in_row` × `rows` values and then the end. `parse` fails with what it expected.
pub fn read_grid<T>(
    words: &mut Words,
    in_row: usize,
    rows: usize,
    parse: impl Fn(&str) -> Result<T, &'static str>,
) -> Result<Vec<T>> {
    let count = in_row * rows;
    let mut values = Vec::with_capacity(count.min(words.rest().len() / 2 + 1));
    while values.len() < count {
        let Some(word) = words.next() else {
            let (found, row) = (values.len(), values.len() / in_row + 1);
            let cause = format!("cut short in row {row} of {rows}: {found} of {count} values");
            return Err(words.error(cause));
        };
        values.push(parse(word).map_err(|what| words.unexpected(word, what))?);
    }
    match words.next() {
        None => Ok(values),
        Some(_) => Err(words.error(format!("more than the header's {in_row} × {rows} values"))),
    }
}

impl<'a> Header<'a> {
    fn read(words: &mut Words<'a>) -> Result<Self> {
        let mut header = Self::default();
        while let Some(key) = words.peek().and_then(key) {
            words.next();
            match key {
                Key::Count(axis) => header.size[axis] = Some(words.whole("a count of samples")?),
                Key::Origin(axis, inset) => {
                    header.origin[axis] = Some((words.number("a coordinate")?, inset));
                }
                Key::Cell(axes) => {
                    let cell = words.number("a cell size")?;
                    axes.iter().for_each(|&axis| header.cell[axis] = Some(cell));
                }
                Key::NoData => header.no_data = Some(words.word("the value of voids")?),
                Key::Unused => drop(words.next()),
            }
        }
        // Otherwise a misspelt key would be reported as the keys after it being absent.
        let mut ahead = words.clone();
        match ahead.next() {
            Some(word) if parse_number(word).is_none() && Some(word) != header.no_data => {
                Err(ahead.unexpected(word, "a height, or a key such as nrows or cellsize"))
            }
            _ => Ok(header),
        }
    }

    fn transform(&self, size: [usize; 2], words: &Words) -> Result<Option<DAffine2>> {
        let cell = match self.cell {
            [None, None] => return Ok(None),
            [Some(x), Some(y)] if x > 0.0 && y > 0.0 => DVec2::new(x, y),
            _ => return Err(words.error("the header needs cellsize, or dx and dy, above 0")),
        };
        let south_west = DVec2::from([0, 1].map(|axis| {
            let (origin, inset) = self.origin[axis].unwrap_or_default();
            origin - inset * cell[axis]
        }));
        Ok(Some(north_up(south_west + DVec2::Y * cell * size[1] as f64, cell)))
    }
}
