//! Reads headerless samples, guessing their type and size.
//!
//! Ground is smooth, and a wrong type, byte order or width makes it rough: that picks the reading.

use super::options::{MAX_RAW_SIDE, Raw, SampleType};
use super::raster::{Raster, Unit, is_void};
use super::source::ElevationSource;
use crate::extension;
use piste_scene::Result;
use piste_scene::mention::option;
use rayon::prelude::*;

/// The [`Reading::roughness`] above which a file is not ground: white noise has 1. A file whose
/// name does not say that it is raw has to be more convincing.
const ROUGHEST_NAMED: f64 = 0.6;
const ROUGHEST_UNNAMED: f64 = 0.1;
/// Below this many samples a side, roughness says little.
const FEW: usize = 16;

/// The types that a file with this extension may hold, if it is that of a raw file.
pub fn types_by_extension(extension: &str) -> Option<&'static [SampleType]> {
    match extension {
        "raw" => Some(&SampleType::ALL),
        "r8" => Some(&SampleType::ALL[..1]),
        "r16" => Some(&SampleType::ALL[1..5]),
        "r32" | "f32" => Some(&SampleType::ALL[5..]),
        _ => None,
    }
}

/// Whether the bytes make a square of some type.
pub fn is_square(bytes: &[u8]) -> bool {
    SampleType::ALL.iter().any(|&sample| Reading::square(bytes, sample).is_some())
}

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let reading = match source.options.raw {
        Some(raw) => as_told(raw, source)?,
        None => {
            let reading = infer(source)?;
            source.note(format!(
                "no header: read as {}; {} changes it",
                reading.raw(),
                option("raw")
            ));
            reading
        }
    };
    source.check_size(reading.columns, reading.rows())?;
    let unit = match reading.sample.bytes() {
        1 => Unit::Levels { full: 255.0 },
        2 => Unit::Levels { full: 65_535.0 },
        _ => Unit::Floats,
    };
    let values = reading.sample.decode(source.bytes);
    Ok(Raster::new("raw", reading.columns, values, unit))
}

fn as_told<'a>(raw: Raw, source: &ElevationSource<'a>) -> Result<Reading<'a>> {
    let (bytes, sample) = (source.bytes, raw.sample);
    let Some([columns, rows]) = raw.size else {
        return Reading::square(bytes, sample).ok_or_else(|| not_square(&[sample], source));
    };
    match columns * rows * sample.bytes() {
        needed if needed == bytes.len() => Ok(Reading { bytes, sample, columns }),
        needed => {
            let raw = option("raw").set_to(raw);
            Err(source.error(format!("{raw} takes {needed} bytes, not {}", bytes.len())))
        }
    }
}

fn infer<'a>(source: &ElevationSource<'a>) -> Result<Reading<'a>> {
    let named = types_by_extension(&extension(source.path));
    let types = named.unwrap_or(&SampleType::ALL);
    let squares = types.iter().filter_map(|&sample| Reading::square(source.bytes, sample));
    let best = smoothest(squares).filter(|(reading, roughness)| match named {
        Some(_) => *roughness <= ROUGHEST_NAMED || (reading.columns < FEW && roughness.is_finite()),
        None => *roughness > 0.0 && *roughness <= ROUGHEST_UNNAMED && reading.columns >= FEW,
    });
    match (best, named) {
        (Some((reading, _)), _) => match reading.better_width() {
            None => Ok(reading),
            Some(other) => Err(source.error(format!(
                "its length fits {}, but it looks like {}; add one of them",
                option("raw").set_to(reading.raw()),
                option("raw").set_to(other.raw())
            ))),
        },
        (None, Some(_)) => Err(not_square(types, source)),
        (None, None) => Err(source.error(format!(
            "not in a format that piste knows; if it is heights with no header, add {}; {}",
            option("raw").set_to("TYPE:WxH"),
            crate::text::IF_TEXT,
        ))),
    }
}

fn not_square(types: &[SampleType], source: &ElevationSource) -> piste_scene::Error {
    let oblongs = types.iter().filter_map(|&sample| Reading::likeliest(source.bytes, sample));
    let advice = match smoothest(oblongs).filter(|best| best.1 <= ROUGHEST_UNNAMED) {
        Some((reading, _)) => format!("it looks like {}", option("raw").set_to(reading.raw())),
        None => {
            let names: Vec<String> = types.iter().map(SampleType::to_string).collect();
            format!("add {} with one of {}", option("raw").set_to("TYPE:WxH"), names.join(", "))
        }
    };
    let length = source.bytes.len();
    let cause = format!("its {length} bytes make no square map that is smooth as ground");
    source.error(format!("{cause}; unless it is cut short, {advice}"))
}

/// The reading and its roughness. A later one has to be clearly smoother than an earlier one.
fn smoothest<'a>(readings: impl Iterator<Item = Reading<'a>>) -> Option<(Reading<'a>, f64)> {
    let rated = readings.map(|reading| (reading, reading.roughness()));
    rated.reduce(|best, next| if 1.5 * next.1 < best.1 { next } else { best })
}

impl SampleType {
    fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::F32Le | Self::F32Be => 4,
            _ => 2,
        }
    }

    #[inline]
    fn at(self, bytes: &[u8], index: usize) -> f32 {
        let (two, four) = (|| bytes.as_chunks().0[index], || bytes.as_chunks().0[index]);
        match self {
            Self::U8 => bytes[index].into(),
            Self::U16Le => u16::from_le_bytes(two()).into(),
            Self::U16Be => u16::from_be_bytes(two()).into(),
            Self::I16Le => i16::from_le_bytes(two()).into(),
            Self::I16Be => i16::from_be_bytes(two()).into(),
            Self::F32Le => f32::from_le_bytes(four()),
            Self::F32Be => f32::from_be_bytes(four()),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Vec<f32> {
        (0..bytes.len() / self.bytes()).into_par_iter().map(|index| self.at(bytes, index)).collect()
    }
}

/// One candidate interpretation of the bytes: a sample type and a width.
#[derive(Clone, Copy)]
struct Reading<'a> {
    bytes: &'a [u8],
    sample: SampleType,
    columns: usize,
}

impl<'a> Reading<'a> {
    fn new(bytes: &'a [u8], sample: SampleType, columns: usize) -> Option<Self> {
        let rows = bytes.len().checked_div(columns * sample.bytes())?;
        let allowed = [columns, rows].iter().all(|side| (2..=MAX_RAW_SIDE).contains(side));
        let exact = columns * rows * sample.bytes() == bytes.len();
        (allowed && exact).then_some(Self { bytes, sample, columns })
    }

    fn square(bytes: &'a [u8], sample: SampleType) -> Option<Self> {
        let side = (bytes.len() / sample.bytes()).isqrt();
        Self::new(bytes, sample, side).filter(|reading| reading.rows() == side)
    }

    /// The width, up to an aspect ratio of 16:1, at which each row most resembles the next.
    fn likeliest(bytes: &'a [u8], sample: SampleType) -> Option<Self> {
        let side = (bytes.len() / sample.bytes()).isqrt();
        let widths = (side / 4).max(FEW)..=(4 * side).min(MAX_RAW_SIDE);
        let readings = widths.filter_map(|columns| Self::new(bytes, sample, columns));
        let rated = readings.map(|reading| (reading, reading.change(reading.columns)));
        rated.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// A non-square layout of the same length, if its rows match up better.
    fn better_width(&self) -> Option<Self> {
        let other = Self::likeliest(self.bytes, self.sample)?;
        let (ours, theirs) = (self.change(self.columns), self.change(other.columns));
        let better = if other.columns > self.columns {
            4.0 * theirs < ours
        } else {
            // Too wide a guess puts rows side by side, with a jump between; a mere slope has none.
            let seam = (0..self.rows()).map(|row| row * self.columns + other.columns - 1);
            1.5 * theirs < ours && self.mean_square(seam, 1) > 8.0 * self.change(1)
        };
        better.then_some(other)
    }

    fn rows(&self) -> usize {
        self.bytes.len() / self.sample.bytes() / self.columns
    }

    fn raw(&self) -> Raw {
        Raw { sample: self.sample, size: Some([self.columns, self.rows()]) }
    }

    /// The mean squared difference of samples at lag `apart`, from a few thousand pairs.
    fn change(&self, apart: usize) -> f64 {
        let count = (self.columns * self.rows()).saturating_sub(apart);
        let scattered =
            (0..count.min(8192)).map(|index| (index as u64 * 2_654_435_761) % count as u64);
        // Where a row ends, the next sample is not a neighbour.
        let inside = |index: &usize| apart > 1 || !(index + 1).is_multiple_of(self.columns);
        self.mean_square(scattered.map(|index| index as usize).filter(inside), apart)
    }

    fn mean_square(&self, places: impl Iterator<Item = usize>, apart: usize) -> f64 {
        let pairs =
            places.map(|index| [index, index + apart].map(|i| self.sample.at(self.bytes, i)));
        let mut squares = Mean::default();
        for [a, b] in pairs.filter(|pair| !pair.iter().any(|&value| is_void(value))) {
            squares.add_square(a - b);
        }
        squares.get()
    }

    /// The mean squared difference of neighbours, over twice the variance. It uses every sample,
    /// since a few negative ones may be all that tells signed from unsigned.
    fn roughness(&self) -> f64 {
        let of_row = |row: usize| self.survey_row(row);
        let rows: Vec<RowRoughness> = (0..self.rows()).into_par_iter().map(of_row).collect();
        let total = |part: fn(&RowRoughness) -> Mean| {
            rows.iter().map(part).fold(Mean::default(), Mean::join)
        };
        let (values, squares) = (total(|row| row.values), total(|row| row.squares));
        let odd: usize = rows.iter().map(|row| row.odd).sum();
        let sunken = rows.iter().any(|row| row.sunken);
        let voids = self.columns * self.rows() - values.count;
        // Many voids (−32768) with impossible depths mean mid-range unsigned data read as signed.
        if 4 * odd > values.count || (sunken && voids > 8 * self.columns) {
            return f64::INFINITY;
        }
        let variance = squares.get() - values.get() * values.get();
        let steps = total(|row| row.steps).get();
        if steps > 0.0 { steps / (2.0 * variance).max(steps / 4.0) } else { 0.0 }
    }

    fn survey_row(&self, row: usize) -> RowRoughness {
        let at = |index: usize| self.sample.at(self.bytes, index);
        let (mut survey, start) = (RowRoughness::default(), row * self.columns);
        let signed = matches!(self.sample, SampleType::I16Le | SampleType::I16Be);
        for index in start..start + self.columns {
            let value = at(index);
            if is_void(value) {
                continue;
            }
            survey.values = survey.values.join(Mean { sum: value.into(), count: 1 });
            survey.squares.add_square(value);
            survey.odd += usize::from(value != 0.0 && !(1e-12..1e7).contains(&value.abs()));
            survey.sunken |= signed && value < -12_000.0;
            let west = (index > start).then(|| at(index - 1));
            let north = (row > 0).then(|| at(index - self.columns));
            for neighbour in [west, north].into_iter().flatten().filter(|&value| !is_void(value)) {
                survey.steps.add_square(value - neighbour);
            }
        }
        survey
    }
}

/// What one row's valid samples add to [`Reading::roughness`].
#[derive(Default)]
struct RowRoughness {
    values: Mean,
    squares: Mean,
    steps: Mean,
    /// Floats too small or too large to be heights.
    odd: usize,
    /// Whether a signed sample is deeper than any sea.
    sunken: bool,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: usize,
}

impl Mean {
    fn join(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, count: self.count + other.count }
    }

    fn add_square(&mut self, value: f32) {
        *self = self.join(Self { sum: f64::from(value) * f64::from(value), count: 1 });
    }

    fn get(self) -> f64 {
        self.sum / self.count.max(1) as f64
    }
}
