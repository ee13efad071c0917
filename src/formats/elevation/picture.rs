//! PNG, JPEG, BMP and TGA in, samples out, at the depth that the file has.

use super::Source;
use super::pixels::Pixels;
use super::samples::Samples;
use crate::Result;
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};
use std::io::Cursor;

pub fn read(source: &mut Source, kind: ImageFormat) -> Result<Samples> {
    let (format, name) = match kind {
        ImageFormat::Png => ("png", "PNG"),
        ImageFormat::Jpeg => ("jpeg", "JPEG"),
        ImageFormat::Bmp => ("bmp", "BMP"),
        _ => ("tga", "TGA"),
    };
    let broken = |fault: ImageError| source.broken(name, fault);
    let reader = ImageReader::with_format(Cursor::new(source.bytes), kind);
    // The crate's default limit bounds text chunks and profiles, but not our own buffer.
    let decoder = reader.into_decoder().map_err(broken)?;
    let (width, height) = decoder.dimensions();
    let [columns, rows] = source.check_size(width as usize, height as usize)?;
    let lossy = kind == ImageFormat::Jpeg;
    if lossy && !jpeg_is_whole(source.bytes, columns * rows) {
        return Err(source.error("cut short: the JPEG data ends before the picture does"));
    }
    let channels = usize::from(decoder.color_type().channel_count());
    let length = columns * rows * channels;
    if decoder.total_bytes() == length as u64 {
        let data = &mut vec![0_u8; length][..];
        decoder.read_image(data).map_err(broken)?;
        Pixels { format, columns, channels, data, full: 255, lossy }.samples(source)
    } else {
        let data = &mut vec![0_u16; length][..];
        decoder.read_image(bytemuck::cast_slice_mut(data)).map_err(broken)?;
        Pixels { format, columns, channels, data, full: 65_535, lossy }.samples(source)
    }
}

/// The decoder paints what is missing grey. A whole file has an end marker after its first scan,
/// and at least a bit for each block of 64 pixels.
fn jpeg_is_whole(bytes: &[u8], pixels: usize) -> bool {
    let mut rest = &bytes[2..];
    // Skips whole segments, as a thumbnail inside one has markers of its own.
    while let [0xff, marker, high, low, ..] = *rest {
        match marker {
            0xda => break,
            0xff => rest = &rest[1..],
            _ => rest = &rest[rest.len().min(2 + usize::from(u16::from_be_bytes([high, low])))..],
        }
    }
    rest.len() >= pixels / 512 && rest.array_windows().any(|pair| pair == &[0xff, 0xd9])
}
