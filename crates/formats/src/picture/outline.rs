//! Learns what measuring a scene needs to know of a picture, without decoding it.

use super::{MAX_SIDE, decode};
use crate::input::{Contents, Input};
use image::{ImageFormat, ImageReader, RgbaImage};
use piste_scene::Result;
use std::io::Cursor;

/// A JPEG of one colour takes under a byte for so many pixels, even with no subsampling.
const PLAIN_JPEG: usize = 24;
/// Its blocks all have one short code, so its bytes take fewer values than this.
const PLAIN_JPEG_VALUES: usize = 128;

/// A picture that is known to be whole.
#[derive(Clone)]
pub struct Outline {
    pub size: [u32; 2],
    /// Its colour if it has only one, and otherwise two pixels that differ.
    pub sample: RgbaImage,
    /// Whether it may have levels of alpha that the sample lacks.
    pub hides_alpha: bool,
    input: Input,
}

impl Outline {
    /// Only a PNG or a JPEG that looks sound is spared: others are decoded, and their pixels dropped.
    pub fn of(file: &Contents) -> Result<Self> {
        let (size, pixels, has_alpha) = match png(file.bytes()).or_else(|| jpeg(file.bytes())) {
            Some(glance) if glance.0.iter().all(|side| (1..=MAX_SIDE).contains(side)) => glance,
            _ => {
                let picture = decode::read_input(&file.input)?;
                let pixels = picture.as_chunks::<4>().0;
                let other = pixels.iter().find(|&&it| it != pixels[0]);
                let has_alpha = pixels.iter().any(|pixel| pixel[3] < 255);
                (picture.dimensions().into(), [pixels[0], *other.unwrap_or(&pixels[0])], has_alpha)
            }
        };
        let varies = pixels[0] != pixels[1];
        let sample = RgbaImage::from_fn(1 + u32::from(varies), 1, |x, _| pixels[x as usize].into());
        Ok(Self { size, sample, hides_alpha: varies && has_alpha, input: file.input.clone() })
    }

    pub fn is_plain(&self) -> bool {
        self.sample.width() == 1
    }

    /// The whole picture; or the sample, if the file proves to be damaged after all.
    pub fn decode(&self) -> RgbaImage {
        decode::read_input(&self.input).unwrap_or_else(|_| self.sample.clone())
    }
}

/// A picture's size, two of its pixels that differ if any do, and whether it has alpha.
type Glance = ([u32; 2], [[u8; 4]; 2], bool);

/// Reads rows until two pixels differ, which they nearly always do in the first. If the first pixel
/// is clear, as around a leaf, it reads on to one that is not.
fn png(bytes: &[u8]) -> Option<Glance> {
    let mut decoder = png::Decoder::new(Cursor::new(Some(bytes).filter(|it| png_is_whole(it))?));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().ok()?;
    let (size, channels): ([u32; 2], _) =
        (reader.info().size().into(), reader.output_color_type().0.samples());
    (size[0].max(size[1]) <= MAX_SIDE).then_some(())?;
    let rgba = |pixel: &[u8]| match *pixel {
        [red, green, blue, ref alpha @ ..] => [red, green, blue, *alpha.first().unwrap_or(&255)],
        _ => [pixel[0], pixel[0], pixel[0], *pixel.get(1).unwrap_or(&255)],
    };
    let mut pixels = None;
    while let Some(row) = reader.next_row().ok()?.as_ref().map(|row| row.data()) {
        let [first, other] = pixels.get_or_insert([rgba(row.get(..channels)?); 2]);
        if rgba(&row[..channels]) != *first || row[channels..] != row[..row.len() - channels] {
            let others = row.chunks(channels).map(rgba).filter(|it| it != first);
            *other = others.max_by_key(|it| it[3])?;
            if first[3].max(other[3]) > 0 {
                break;
            }
        }
    }
    Some((size, pixels?, channels % 2 == 0))
}

/// Whether every chunk up to the last has the checksum that it states.
fn png_is_whole(bytes: &[u8]) -> bool {
    let last = |mut rest: &[u8]| loop {
        let (length, after) = rest.split_first_chunk()?;
        let length = (u32::from_be_bytes(*length) as usize).checked_add(4)?;
        let (chunk, after) = after.split_at_checked(length)?;
        let (checksum, after) = after.split_first_chunk()?;
        (crc32fast::hash(chunk) == u32::from_be_bytes(*checksum)).then_some(())?;
        if chunk == b"IEND" {
            return Some(());
        }
        rest = after;
    };
    bytes.strip_prefix(b"\x89PNG\r\n\x1a\n").and_then(last).is_some()
}

/// Its pixels are unknown, but its length or its variety shows that they differ.
fn jpeg(bytes: &[u8]) -> Option<Glance> {
    bytes.strip_prefix(&[0xff, 0xd8, 0xff])?;
    let (width, height) =
        ImageReader::with_format(Cursor::new(bytes), ImageFormat::Jpeg).into_dimensions().ok()?;
    let pixels = width as usize * height as usize;
    let scans = decode::jpeg_scans(bytes);
    let values = || (0..=u8::MAX).filter(|value| scans.contains(value)).count();
    let varies = scans.len() > 1024 + pixels / PLAIN_JPEG || values() > PLAIN_JPEG_VALUES;
    let sample = [[0, 0, 0, 255], [255; 4]];
    (varies && decode::jpeg_is_whole(bytes, pixels)).then_some(([width, height], sample, false))
}
