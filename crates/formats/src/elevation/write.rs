//! Writes a heightmap as a PNG or as raw floats, and gives the options that read it back.

use super::options::{Encoding, Raw, SampleType};
use super::raster::FRACTIONS;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageError};
use piste_scene::heightmap::Heightmap;
use std::io::{self, Write};

/// The kinds of heightmap file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    /// A 16-bit grey PNG.
    Grey16,
    /// A PNG in [`Encoding::Rgb24`].
    Rgb24,
    /// A PNG in [`Encoding::Rb16`].
    Rb16,
    /// Little-endian floats with no header.
    R32,
}

/// The options that read a written file back.
#[derive(Debug, PartialEq)]
pub struct ReadBack {
    pub cell: Option<[f64; 2]>,
    pub heights: Option<[f64; 2]>,
    pub encoding: Option<Encoding>,
    pub raw: Option<Raw>,
}

/// Writes the map, and gives the options that read it back.
///
/// `heights` are the metres at the ends of the format's range, low before high; a PNG clamps to
/// them. Without them a PNG spans the map's own range, and floats are metres.
pub fn write(
    map: &Heightmap,
    kind: Output,
    heights: Option<[f64; 2]>,
    out: &mut dyn Write,
) -> io::Result<ReadBack> {
    let [low, high] = heights.unwrap_or(if kind == Output::R32 { [0.0, 1.0] } else { span(map) });
    let fraction = |height: f32| (f64::from(height) - low) / (high - low);
    let levels = |full: f64, top: u32| {
        map.heights.iter().map(move |&height| ((fraction(height) * full + 0.5) as u32).min(top))
    };
    let (cell, range) = (Some(map.cell.to_array()), Some([low, high]));
    let mut back = ReadBack { cell, heights: range, encoding: None, raw: None };
    match kind {
        Output::Grey16 => {
            let pixels = levels(65_535.0, 0xffff).flat_map(|level| (level as u16).to_ne_bytes());
            write_png(map, pixels, ExtendedColorType::L16, out)?;
        }
        Output::Rgb24 => {
            let colour = |level: u32| [(level >> 16) as u8, (level >> 8) as u8, level as u8];
            let pixels = levels(16_777_216.0, 0xff_ffff).flat_map(colour);
            write_png(map, pixels, ExtendedColorType::Rgb8, out)?;
            back.encoding = Some(Encoding::Rgb24);
        }
        Output::Rb16 => {
            let pixels =
                levels(65_536.0, 0xffff).flat_map(|level| [(level >> 8) as u8, 0, level as u8]);
            write_png(map, pixels, ExtendedColorType::Rgb8, out)?;
            back.encoding = Some(Encoding::Rb16);
        }
        Output::R32 => {
            for row in map.heights.chunks(map.columns) {
                let bytes = row.iter().flat_map(|&height| (fraction(height) as f32).to_le_bytes());
                out.write_all(&bytes.collect::<Vec<u8>>())?;
            }
            back.raw = Some(Raw { sample: SampleType::F32Le, size: Some([map.columns, map.rows]) });
            // Floats are read as metres unless they are so small that they pass for fractions.
            if heights.is_none() && !map.range.iter().all(|end| FRACTIONS.contains(end)) {
                back.heights = None;
            }
        }
    }
    Ok(back)
}

/// The map's range in the fewest digits, and never empty.
fn span(map: &Heightmap) -> [f64; 2] {
    let [low, high] = map.range.map(|end| end.to_string().parse().unwrap_or(f64::from(end)));
    [low, if high > low { high } else { low + 1.0 }]
}

fn write_png(
    map: &Heightmap,
    pixels: impl Iterator<Item = u8>,
    colour: ExtendedColorType,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (width, height) = (map.columns as u32, map.rows as u32);
    let written = PngEncoder::new(out).write_image(&Vec::from_iter(pixels), width, height, colour);
    written.map_err(|fault| match fault {
        ImageError::IoError(fault) => fault,
        fault => io::Error::other(fault),
    })
}
