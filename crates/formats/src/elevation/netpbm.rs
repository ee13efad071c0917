//! Reads PGM and PPM, plain or binary. The header's maximum is the top of the range, and the values
//! are not rescaled to it, as the `image` crate's reader would do.

use super::esri::read_grid;
use super::pixels::Pixels;
use super::raster::Raster;
use super::source::ElevationSource;
use crate::text::{self, Commas, Words, parse_number};
use piste_scene::Result;

pub fn read_plain(source: &mut ElevationSource) -> Result<Raster> {
    let text = text::decode(source.path, source.bytes)?;
    let mut words = Words::new(source.path, &text, Commas::of(&text));
    let header = Header::read(&mut words, source)?;
    let level = |word: &str| {
        let fits =
            |level: &f64| *level == f64::from(*level as u16) && *level <= f64::from(header.full);
        let level = parse_number(word).filter(fits);
        level.map(|level| level as u16).ok_or("a whole number from 0 to the header's maximum")
    };
    let data = read_grid(&mut words, header.columns * header.channels, header.rows, level)?;
    header.samples(&data, source)
}

pub fn read_binary(source: &mut ElevationSource) -> Result<Raster> {
    let (head, data) = source.bytes.split_at(header_length(source.bytes));
    let text = text::decode(source.path, head)?;
    let header = Header::read(&mut Words::new(source.path, &text, Commas::Separate), source)?;
    let in_row = header.columns * header.channels * if header.full > 255 { 2 } else { 1 };
    let length = in_row * header.rows;
    // One byte ends the header, or two where Windows wrote it.
    let gap = if data.starts_with(b"\r\n") && data.len() > length + 1 { 2 } else { 1 };
    let Some(data) = data.get(gap..gap + length) else {
        let (row, rows) = (data.len().saturating_sub(1) / in_row + 1, header.rows);
        return Err(source.error(format!("cut short in row {row} of {rows}")));
    };
    let data: Vec<u16> = match header.full {
        ..=255 => data.iter().map(|&level| level.into()).collect(),
        _ => data.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect(),
    };
    if let Some(index) = data.iter().position(|&level| u32::from(level) > header.full) {
        let (row, full) = (index / (header.columns * header.channels) + 1, header.full);
        let cause = format!("row {row}: {} is above the header's maximum of {full}", data[index]);
        return Err(source.error(cause));
    }
    header.samples(&data, source)
}

/// The bytes up to the end of the header's fourth word.
fn header_length(bytes: &[u8]) -> usize {
    let run = |from: usize, goes_on: fn(&u8) -> bool| {
        from + bytes[from..].iter().take_while(|byte| goes_on(byte)).count()
    };
    let (mut at, mut words) = (0, 0);
    while words < 4 && at < bytes.len() {
        at = match bytes[at] {
            b'#' => run(at, |byte| !b"\r\n".contains(byte)),
            byte if byte.is_ascii_whitespace() => at + 1,
            _ => {
                words += 1;
                run(at, |byte| !byte.is_ascii_whitespace() && *byte != b'#')
            }
        };
    }
    at
}

struct Header {
    channels: usize,
    columns: usize,
    rows: usize,
    full: u32,
}

impl Header {
    fn read(words: &mut Words, source: &ElevationSource) -> Result<Self> {
        let channels = if words.word("P2 or P5")?.contains(['3', '6']) { 3 } else { 1 };
        let [columns, rows] =
            source.check_size(words.whole("a width")?, words.whole("a height")?)?;
        match words.whole("the maximum value")? {
            full @ 1..=65_535 => Ok(Self { channels, columns, rows, full: full as u32 }),
            full => Err(words.error(format!("the maximum value {full} is not from 1 to 65535"))),
        }
    }

    fn samples(&self, data: &[u16], source: &mut ElevationSource) -> Result<Raster> {
        let Self { channels, columns, full, .. } = *self;
        let format = if channels == 1 { "pgm" } else { "ppm" };
        Pixels { columns, channels, data, full, lossy: None }.raster(format, source)
    }
}
