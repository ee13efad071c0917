//! TIFF and GeoTIFF in, samples out.
//!
//! Strips and tiles are converted one at a time, so the picture is never held twice.

use super::Source;
use super::geotags::GeoTags;
use super::pixels::Pixels;
use super::samples::{MOST_SAMPLES_A_SIDE, Samples, Unit};
use crate::formats::text::parse_number;
use crate::{Error, Result};
use std::borrow::Cow;
use std::io::Cursor;
use std::ops::Range;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::{ByteOrder, Tag};
use tiff::{TiffError, TiffResult};

pub type Tiff<'a> = Decoder<Cursor<Cow<'a, [u8]>>>;

const MOST_BANDS: usize = 64;

const WHITE_IS_ZERO: usize = 0;
const RGB: usize = 2;
const PALETTE: usize = 3;
const LZW: usize = 5;
const JPEG: usize = 7;
const UNSIGNED: usize = 1;
const FLOAT: usize = 3;

pub fn read(source: &mut Source) -> Result<Samples> {
    let broken = |fault| broken(source, fault);
    let mut tiff = Decoder::new(Cursor::new(Cow::from(source.bytes))).map_err(broken)?;
    let layout = Layout::read(&mut tiff).map_err(broken)?;
    layout.check(source)?;
    let geo = GeoTags::read(&mut tiff).map_err(broken)?;
    // Survey programs mean nothing by "white is zero".
    let upright = geo.is_georeferenced() || layout.kind != UNSIGNED;
    let changes = layout.changes_for_decoder(upright);
    if !changes.is_empty() {
        tiff = retagged(&mut tiff, source.bytes, &changes).map_err(broken)?;
    }
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 8 * MOST_SAMPLES_A_SIDE * MOST_SAMPLES_A_SIDE;
    limits.intermediate_buffer_size = source.bytes.len();
    let tiff = &mut tiff.with_limits(limits);

    let coloured = layout.colours == RGB || (layout.colours == PALETTE && !upright);
    let mut samples = match coloured && layout.kind == UNSIGNED && layout.bits <= 16 {
        true => read_picture(tiff, &layout, source)?,
        false => read_first_band(tiff, &layout, &geo, source)?,
    };
    let packed = coloured && samples.unit != layout.unit();
    if !packed && let Some(unit) = geo.unit(source) {
        samples.unit = unit;
    }
    if let Some(placement) = geo.placement(layout.size, source) {
        samples.format = "geotiff";
        placement.apply(&mut samples, source);
    }
    Ok(samples)
}

fn broken(source: &Source, fault: TiffError) -> Error {
    match fault {
        TiffError::UnsupportedError(what) => {
            source.broken("TIFF", format!("{what}; save it as grey, with LZW or deflate"))
        }
        fault => source.broken("TIFF", fault),
    }
}

fn read_first_band(
    tiff: &mut Tiff,
    layout: &Layout,
    geo: &GeoTags,
    source: &mut Source,
) -> Result<Samples> {
    source.note_unused_encoding();
    // Clipping a survey to an outline adds an alpha band.
    let masked = layout.bands == 2 && layout.alpha && geo.is_georeferenced();
    if layout.bands > 1 && !masked {
        source.note(format!("took the first of {} bands as the heights", layout.bands));
    }
    let void = parse_number(&geo.no_data).map(|void| match (layout.kind, layout.bits) {
        (FLOAT, 16) => exr::prelude::f16::from_f32(void as f32).into(),
        (FLOAT, 32) => f64::from(void as f32),
        (FLOAT, _) => void,
        _ => void.round(),
    });
    let convert = |value: f64| if Some(value) == void { f32::NAN } else { value as f32 };
    let values = layout.decode(tiff, 1 + usize::from(masked), convert);
    let mut values = values.map_err(|fault| broken(source, fault))?;
    if masked {
        let shown = |&[value, alpha]: &[f32; 2]| if alpha > 0.0 { value } else { f32::NAN };
        values = values.as_chunks().0.iter().map(shown).collect();
    }
    Ok(Samples { format: "tiff", columns: layout.size[0], values, unit: layout.unit(), cell: None })
}

fn read_picture(tiff: &mut Tiff, layout: &Layout, source: &mut Source) -> Result<Samples> {
    let broken = |fault| broken(source, fault);
    let mut channels = if layout.colours == PALETTE { 1 } else { layout.bands.min(4) };
    let mut data = layout.decode(tiff, channels, |value| value as u16).map_err(broken)?;
    let mut full = (1 << layout.bits) - 1;
    if layout.colours == PALETTE {
        let mut palette = tiff.get_tag_u16_vec(Tag::ColorMap).map_err(broken)?;
        let entries = 1 << layout.bits;
        if palette.len() != 3 * entries {
            return Err(source.error(format!("the TIFF's palette does not have {entries} colours")));
        }
        (channels, full) = (3, 65_535);
        // Palettes are stored at 16 bits, but nearly all are 8-bit colours widened.
        if palette.iter().all(|level| level % 257 == 0 || level % 256 == 0) {
            palette.iter_mut().for_each(|level| *level >>= 8);
            full = 255;
        }
        let colour = |&index: &u16| [0, 1, 2].map(|at| palette[at * entries + usize::from(index)]);
        data = data.iter().flat_map(colour).collect();
    }
    let (columns, lossy) = (layout.size[0], layout.compression == JPEG);
    Pixels { format: "tiff", columns, channels, data: &data, full, lossy }.samples(source)
}

/// A decoder of the same file with other values in some tags.
fn retagged(tiff: &mut Tiff, bytes: &[u8], changes: &[(Tag, u16)]) -> TiffResult<Tiff<'static>> {
    let short = match tiff.byte_order() {
        ByteOrder::LittleEndian => u16::to_le_bytes,
        ByteOrder::BigEndian => u16::to_be_bytes,
    };
    let big = bytes[2..4] == short(43);
    let (count_size, entry_size, value_at) = if big { (8, 20, 12) } else { (2, 12, 8) };
    let start = tiff.ifd_pointer().map_or(0, |pointer| pointer.0 as usize) + count_size;
    let mut bytes = bytes.to_vec();
    for &(tag, value) in changes {
        let mut entries = bytes[start..].chunks_exact_mut(entry_size);
        if let Some(entry) = entries.find(|entry| entry[..2] == short(tag.to_u16())) {
            entry[2..4].copy_from_slice(&short(tiff::tags::Type::SHORT.to_u16()));
            entry[value_at..][..2].copy_from_slice(&short(value));
        }
    }
    Decoder::new(Cursor::new(bytes.into()))
}

/// How the first picture's samples are stored.
struct Layout {
    size: [usize; 2],
    bands: usize,
    bits: usize,
    kind: usize,
    colours: usize,
    planar: bool,
    /// Whether the first band after the colours is opacity.
    alpha: bool,
    compression: usize,
    chunk_size: [usize; 2],
    /// Where each strip or tile lies in the file; empty for one that a sparse file leaves out.
    chunks: Vec<Range<u64>>,
}

impl Layout {
    fn read(tiff: &mut Tiff) -> TiffResult<Self> {
        let (offsets, lengths) = match tiff.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
        };
        let chunks = tiff.get_tag_u64_vec(offsets)?.into_iter().zip(tiff.get_tag_u64_vec(lengths)?);
        let chunks = chunks.map(|(start, length)| start..start.saturating_add(length)).collect();
        let [size, chunk_size] = [tiff.dimensions()?, tiff.chunk_dimensions()]
            .map(|(columns, rows)| [columns as usize, rows as usize]);
        let extras = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
        let alpha = matches!(extras[..], [1 | 2, ..]);
        let mut first = |tag| -> TiffResult<usize> {
            let values = tiff.find_tag_unsigned_vec(tag)?.unwrap_or_default();
            Ok(values.first().copied().unwrap_or(1))
        };
        Ok(Self {
            size,
            bands: first(Tag::SamplesPerPixel)?,
            bits: first(Tag::BitsPerSample)?,
            kind: first(Tag::SampleFormat)?,
            colours: first(Tag::PhotometricInterpretation)?,
            planar: first(Tag::PlanarConfiguration)? == 2,
            compression: first(Tag::Compression)?,
            alpha,
            chunk_size,
            chunks,
        })
    }

    fn check(&self, source: &Source) -> Result<()> {
        source.check_size(self.size[0], self.size[1])?;
        let length = source.bytes.len() as u64;
        let whole_bytes = [8, 16, 32, 64].contains(&self.bits);
        let cause = if let Some(index) = self.chunks.iter().position(|chunk| chunk.end > length) {
            let (end, count) = (self.chunks[index].end, self.chunks.len());
            format!("cut short: block {} of {count} ends at byte {end} of {length}", index + 1)
        } else if self.bands > MOST_BANDS {
            format!("the header gives {} bands; the limit is {MOST_BANDS}", self.bands)
        } else if self.chunk_size[0] > 2 * MOST_SAMPLES_A_SIDE {
            format!("the header gives tiles {} wide, wider than any map", self.chunk_size[0])
        } else if self.colours > PALETTE {
            "its colours are neither grey nor RGB; save it as grey".into()
        } else if !(whole_bytes || ([1, 2, 4].contains(&self.bits) && self.bands == 1)) {
            format!("its samples have {} bits; save it with 8, 16 or 32", self.bits)
        } else {
            return Ok(());
        };
        Err(source.error(cause))
    }

    /// What the crate must be told in place of the truth, to give the stored numbers.
    fn changes_for_decoder(&self, upright: bool) -> Vec<(Tag, u16)> {
        // It refuses palettes, and inverts "white is zero".
        let as_grey = self.colours == PALETTE || (self.colours == WHITE_IS_ZERO && upright);
        // It reads a tile that overhangs the east edge row by row, and under LZW that fails
        // whenever one of the last rows ends with a code. A whole tile is read in one go.
        let whole_tiles = self.size[0].next_multiple_of(self.chunk_size[0]);
        let widened = self.compression == LZW && whole_tiles > self.size[0];
        let changes = [
            as_grey.then_some((Tag::PhotometricInterpretation, 1)),
            widened.then_some((Tag::ImageWidth, whole_tiles as u16)),
        ];
        changes.into_iter().flatten().collect()
    }

    fn unit(&self) -> Unit {
        match self.kind {
            FLOAT => Unit::Floats,
            _ => Unit::Levels { full: (u64::MAX >> (64 - self.bits)) as f64 },
        }
    }

    /// The first `channels` bands, interleaved. A chunk that is left out reads as NaN.
    fn decode<T: Copy + Default>(
        &self,
        tiff: &mut Tiff,
        channels: usize,
        convert: impl Fn(f64) -> T,
    ) -> TiffResult<Vec<T>> {
        let ([columns, rows], [chunk_columns, chunk_rows]) = (self.size, self.chunk_size);
        let across = columns.div_ceil(chunk_columns);
        let in_plane = across * rows.div_ceil(chunk_rows);
        let (planes, in_pixel) = if self.planar { (channels, 1) } else { (1, channels) };
        let mut values = vec![T::default(); columns * rows * channels];
        let mut line = Vec::new();
        for (index, place) in self.chunks.iter().enumerate().take(planes * in_plane) {
            let (left, top) =
                (index % across * chunk_columns, index % in_plane / across * chunk_rows);
            let (width, height) = tiff.chunk_data_dimensions(index as u32);
            let (width, height) = (width as usize, height as usize);
            let mut chunk =
                (!place.is_empty()).then(|| tiff.read_chunk(index as u32)).transpose()?;
            for row in 0..height.min(rows - top) {
                line.clear();
                match &mut chunk {
                    Some(chunk) => self.widen_row(chunk, row, [width, height], &mut line),
                    None => line.resize(width * in_pixel, f64::NAN),
                }
                let whole_row =
                    &mut values[(top + row) * columns * channels..][..columns * channels];
                let pixels = whole_row[left * channels..].chunks_mut(channels);
                for (pixel, stored) in pixels.zip(line.chunks_exact(line.len() / width)) {
                    let bands = pixel[index / in_plane..].iter_mut().zip(stored);
                    bands.for_each(|(band, &value)| *band = convert(value));
                }
            }
        }
        Ok(values)
    }

    fn widen_row(
        &self,
        chunk: &mut DecodingResult,
        row: usize,
        [width, height]: [usize; 2],
        line: &mut Vec<f64>,
    ) {
        if self.bits < 8 {
            let buffer = chunk.as_buffer(0);
            let bytes = &buffer.as_bytes()[row * (width * self.bits).div_ceil(8)..];
            let sample = |bit: usize| f64::from(bytes[bit / 8] << (bit % 8) >> (8 - self.bits));
            return line.extend((0..width).map(|column| sample(column * self.bits)));
        }
        macro_rules! widen {
            ($($variant:ident: $widen:expr),*) => {
                match chunk {
                    $(DecodingResult::$variant(values) => {
                        let stride = values.len() / height;
                        line.extend(values[row * stride..][..stride].iter().copied().map($widen))
                    })*
                }
            };
        }
        widen!(
            U8: f64::from, U16: f64::from, U32: f64::from, U64: |value| value as f64,
            I8: f64::from, I16: f64::from, I32: f64::from, I64: |value| value as f64,
            F16: f64::from, F32: f64::from, F64: f64::from
        );
    }
}
