//! Writers of small files, apart from the code that reads them.

use super::*;
use ::exr::prelude::*;
use image::{ExtendedColorType, ImageFormat};
use std::io::{Cursor, Write};

/// The hill in each format, with the name and the options that give it in metres.
pub fn every_format() -> Vec<(&'static str, Vec<u8>)> {
    let hill = hill();
    let words = |order: fn(u16) -> [u8; 2]| bytes_of(&hill, |height| order(height as u16));
    let grey = picture(ImageFormat::Png, ExtendedColorType::L16, &words(u16::to_ne_bytes));
    let plain: String = hill.iter().map(|height| format!("{height}\n")).collect();
    let asc = asc("xllcorner 0\nyllcorner 0\ncellsize 30", &hill);
    let fractions: Vec<f32> = hill.iter().map(|height| height / 4096.0).collect();
    let tiled = TiffFile { tile: Some(16), compression: 8, predictor: 3, ..TiffFile::utm() };
    vec![
        ("a.png --heights 0..65535", grey),
        ("a.png --encoding rgb24 --heights 0..4096", packed(|height| (height * 4096.0) as u32)),
        ("a.png --encoding rb16 --heights 0..65536", packed(rb16)),
        ("a.png", packed(|height| (height + 10_000.0) as u32 * 10)),
        ("a.png", packed(|height| (height as u32 + 32_768) * 256)),
        ("a.pgm --heights 0..4095", [b"P5 24 20 4095\n", &words(u16::to_be_bytes)[..]].concat()),
        ("a.pgm --heights 0..3000", format!("P2\n# a hill\n24 20\n3000\n{plain}").into()),
        ("a.raw --raw u16be:24x20 --heights 0..65535", words(u16::to_be_bytes)),
        ("a.r32 --raw f32le:24x20", bytes_of(&hill, f32::to_le_bytes)),
        ("a.tif", TiffFile::utm().write(&hill)),
        ("a.tif", tiled.write(&hill)),
        ("a.tif --heights 0..65535", TiffFile::plain(1, 16).write(&hill)),
        ("a.exr --heights 0..4096", exr_file(&[("Y", FlatSamples::F32(fractions))])),
        ("a.zip", zip_file(&[("readme.txt", b"x"), ("tiles/a.asc", &asc)])),
        ("a.asc.gz", gzip(&asc)),
        ("a.asc", asc),
    ]
}

pub fn bytes_of<const N: usize>(heights: &[f32], bytes: impl Fn(f32) -> [u8; N]) -> Vec<u8> {
    heights.iter().flat_map(|&height| bytes(height)).collect()
}

pub fn picture(format: ImageFormat, colour: ExtendedColorType, data: &[u8]) -> Vec<u8> {
    let mut out = Cursor::new(Vec::new());
    image::write_buffer_with_format(&mut out, data, COLUMNS as u32, ROWS as u32, colour, format)
        .unwrap();
    out.into_inner()
}

/// The hill as a PNG whose colours are 24-bit codes.
pub fn packed(code: impl Fn(f32) -> u32) -> Vec<u8> {
    let data = bytes_of(&hill(), |height| [16, 8, 0].map(|shift| (code(height) >> shift) as u8));
    picture(ImageFormat::Png, ExtendedColorType::Rgb8, &data)
}

pub fn rb16(height: f32) -> u32 {
    (height as u32 >> 8 << 16) | (height as u32 & 255)
}

/// An 8-bit PNG with chunks that the `image` crate cannot write.
pub fn png_by_hand(
    size: [u32; 2],
    colour: u8,
    extra: &[(&[u8; 4], &[u8])],
    data: &[u8],
) -> Vec<u8> {
    let header = [size.map(u32::to_be_bytes).as_flattened(), &[8, colour, 0, 0, 0]].concat();
    let rows = deflate(&Vec::from_iter(data.chunks(COLUMNS).flat_map(|row| [&[0], row].concat())));
    let chunks = [&[(b"IHDR", &header[..])], extra, &[(b"IDAT", &rows), (b"IEND", &[])]].concat();
    let framed = chunks.into_iter().flat_map(|(name, data)| {
        let body = [&name[..], data].concat();
        let [length, check] = [data.len() as u32, crc32fast::hash(&body)].map(u32::to_be_bytes);
        [&length[..], &body, &check].concat()
    });
    b"\x89PNG\r\n\x1a\n".iter().copied().chain(framed).collect()
}

pub fn asc(header: &str, heights: &[f32]) -> Vec<u8> {
    let line = |row: &[f32]| Vec::from_iter(row.iter().map(f32::to_string)).join(" ") + "\n";
    let rows: String = heights.chunks(COLUMNS).map(line).collect();
    format!("ncols {COLUMNS}\nnrows {ROWS}\n{header}\n{rows}").into()
}

pub fn exr_file(channels: &[(&str, FlatSamples)]) -> Vec<u8> {
    let list = channels.iter().map(|(name, samples)| AnyChannel::new(*name, samples.clone()));
    let image = Image::from_channels((COLUMNS, ROWS), AnyChannels::sort(list.collect()));
    let mut out = Cursor::new(Vec::new());
    image.write().non_parallel().to_unbuffered(&mut out).unwrap();
    out.into_inner()
}

pub fn zip_file(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[derive(Clone)]
pub enum Field {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Doubles(Vec<f64>),
    Text(&'static str),
}

/// A TIFF of one band, in strips of 7 rows or in square tiles.
#[derive(Clone, Default)]
pub struct TiffFile {
    /// 1 unsigned, 2 signed, 3 float.
    pub kind: u16,
    pub bits: u16,
    pub big_endian: bool,
    pub big_tiff: bool,
    pub tile: Option<usize>,
    /// 1 none, 5 LZW, 8 deflate.
    pub compression: u16,
    pub predictor: u16,
    /// These replace any tag of the same number.
    pub tags: Vec<(u16, Field)>,
}

impl TiffFile {
    pub fn plain(kind: u16, bits: u16) -> Self {
        Self { kind, bits, compression: 1, predictor: 1, ..Self::default() }
    }

    pub fn utm() -> Self {
        Self::plain(3, 32).placed([30.0, 30.0], [650_000.0, 5_170_000.0], &[[1024, 1]])
    }

    pub fn with(mut self, tag: u16, field: Field) -> Self {
        self.tags.push((tag, field));
        self
    }

    pub fn placed(self, [x, y]: [f64; 2], [west, north]: [f64; 2], keys: &[[u16; 2]]) -> Self {
        let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        let directory = [1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect();
        self.with(33_550, Field::Doubles(vec![x, y, 0.0]))
            .with(33_922, Field::Doubles(vec![0.0, 0.0, 0.0, west, north, 0.0]))
            .with(34_735, Field::Shorts(directory))
    }

    /// A chunk whose heights are all NaN is left out, as in a sparse file.
    pub fn write(&self, heights: &[f32]) -> Vec<u8> {
        let [width, height] = self.tile.map_or([COLUMNS, 7], |side| [side; 2]);
        let (mut body, mut offsets, mut lengths) = (vec![0; 16], Vec::new(), Vec::new());
        for top in (0..ROWS).step_by(height) {
            for left in (0..COLUMNS).step_by(width) {
                let bottom =
                    if self.tile.is_some() { top + height } else { ROWS.min(top + height) };
                let at = |column: usize, row: usize| {
                    heights[row.min(ROWS - 1) * COLUMNS + column.min(COLUMNS - 1)]
                };
                let line = |row| Vec::from_iter((left..left + width).map(|column| at(column, row)));
                let lines: Vec<_> = (top..bottom).map(line).collect();
                let chunk: Vec<u8> = lines.iter().flat_map(|line| self.encode(line)).collect();
                offsets.push(body.len() as u32);
                if !lines.concat().iter().all(|height| height.is_nan()) {
                    body.extend(self.compress(chunk));
                }
                lengths.push(body.len() as u32 - offsets[offsets.len() - 1]);
            }
        }
        let (offsets, lengths) = (Field::Longs(offsets), Field::Longs(lengths));
        let short = |(tag, value): (u16, usize)| (tag, Field::Shorts(vec![value as u16]));
        let mut tags = match self.tile {
            Some(side) => {
                vec![short((322, side)), short((323, side)), (324, offsets), (325, lengths)]
            }
            None => vec![short((278, height)), (273, offsets), (279, lengths)],
        };
        let compression = self.compression.into();
        tags.extend([(256, COLUMNS), (257, ROWS), (259, compression), (262, 1)].map(short));
        let format = [(258, self.bits), (317, self.predictor), (339, self.kind)];
        tags.extend(format.map(|(tag, value)| short((tag, value.into()))));
        self.finish(body, tags.into_iter().chain(self.tags.clone()).collect())
    }

    fn compress(&self, chunk: Vec<u8>) -> Vec<u8> {
        use ::tiff::encoder::compression::{CompressionAlgorithm, Lzw};
        let mut packed = Vec::new();
        match self.compression {
            5 => Lzw.write_to(&mut packed, &chunk).map(|_| packed).unwrap(),
            8 => deflate(&chunk),
            _ => chunk,
        }
    }

    fn number(&self, value: u64, size: usize) -> Vec<u8> {
        let bytes = value.to_le_bytes().into_iter().take(size);
        if self.big_endian { bytes.rev().collect() } else { bytes.collect() }
    }

    fn encode(&self, line: &[f32]) -> Vec<u8> {
        let size = usize::from(self.bits / 8);
        let word = |&height: &f32| match (self.kind, self.bits) {
            (3, 32) => height.to_bits().into(),
            (3, _) => f64::from(height).to_bits(),
            _ => height as i64 as u64,
        };
        let differences = |values: Vec<u64>| -> Vec<u64> {
            let before = [0].iter().chain(&values);
            values.iter().zip(before).map(|(value, before)| value.wrapping_sub(*before)).collect()
        };
        let words: Vec<u64> = line.iter().map(word).collect();
        let plane = |byte: usize| words.iter().map(move |word| word >> (8 * byte));
        let (words, size) = match self.predictor {
            2 => (differences(words), size),
            3 => (differences((0..size).rev().flat_map(plane).collect()), 1),
            _ if size == 0 => (words.chunks(2).map(|two| two[0] << 4 | two[1]).collect(), 1),
            _ => (words, size),
        };
        words.into_iter().flat_map(|word| self.number(word, size)).collect()
    }

    fn finish(&self, mut body: Vec<u8>, tags: std::collections::BTreeMap<u16, Field>) -> Vec<u8> {
        let wide = if self.big_tiff { 8 } else { 4 };
        let mut directory = self.number(tags.len() as u64, if self.big_tiff { 8 } else { 2 });
        for (tag, field) in tags {
            let (kind, size, values): (u64, usize, Vec<u64>) = match field {
                Field::Text(text) => (2, 1, text.bytes().chain([0]).map(u64::from).collect()),
                Field::Shorts(values) => (3, 2, values.into_iter().map(u64::from).collect()),
                Field::Longs(values) => (4, 4, values.into_iter().map(u64::from).collect()),
                Field::Doubles(values) => (12, 8, values.into_iter().map(f64::to_bits).collect()),
            };
            let mut data: Vec<u8> = values.iter().flat_map(|&one| self.number(one, size)).collect();
            if data.len() > wide {
                let place = self.number(body.len() as u64, wide);
                body.extend(std::mem::replace(&mut data, place));
            }
            data.resize(wide, 0);
            let count = self.number(values.len() as u64, wide);
            directory
                .extend([self.number(tag.into(), 2), self.number(kind, 2), count, data].concat());
        }
        let mut head = if self.big_endian { b"MM".to_vec() } else { b"II".to_vec() };
        let version: &[u64] = if self.big_tiff { &[43, 8, 0] } else { &[42] };
        head.extend(version.iter().flat_map(|&word| self.number(word, 2)));
        head.extend(self.number(body.len() as u64, wide));
        body[..head.len()].copy_from_slice(&head);
        [body, directory, vec![0; wide]].concat()
    }
}
