//! Reads PNG, WebP, JPEG, BMP and TGA as a raster, at the file's own bit depth.

use super::pixels::Pixels;
use super::raster::Raster;
use super::source::ElevationSource;
use crate::fault::lacks;
use crate::picture::{JPEG_IS_CUT, WEBP_IS_CUT, chunk_length, jpeg_is_whole};
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};
use piste_scene::Result;
use std::io::Cursor;

pub fn read(source: &mut ElevationSource, format: &'static str) -> Result<Raster> {
    let (kind, name, lossy) = match format {
        "png" => (ImageFormat::Png, "PNG", None),
        "jpeg" => (ImageFormat::Jpeg, "JPEG", Some("JPEG")),
        "webp" if !cfg!(feature = "geo") => return Err(lacks(source.path, "geo")),
        "webp" => (ImageFormat::WebP, "WebP", webp_is_lossy(source.bytes).then_some("lossy WebP")),
        "bmp" => (ImageFormat::Bmp, "BMP", None),
        _ => (ImageFormat::Tga, "TGA", None),
    };
    let broken = |fault: ImageError| source.broken(name, fault);
    if kind == ImageFormat::WebP && chunk_length(source.bytes) > source.bytes.len() {
        return Err(source.error(WEBP_IS_CUT));
    }
    let reader = ImageReader::with_format(Cursor::new(source.bytes), kind);
    // The crate's default limit bounds text chunks and profiles, but not our own buffer.
    let decoder = reader.into_decoder().map_err(broken)?;
    let (width, height) = decoder.dimensions();
    let [columns, rows] = source.check_size(width as usize, height as usize)?;
    if kind == ImageFormat::Jpeg && !jpeg_is_whole(source.bytes, columns * rows) {
        return Err(source.error(JPEG_IS_CUT));
    }
    let channels = usize::from(decoder.color_type().channel_count());
    let length = columns * rows * channels;
    if decoder.total_bytes() == length as u64 {
        let data = &mut vec![0_u8; length][..];
        decoder.read_image(data).map_err(broken)?;
        Pixels { columns, channels, data, full: 255, lossy }.raster(format, source)
    } else {
        let data = &mut vec![0_u16; length][..];
        decoder.read_image(bytemuck::cast_slice_mut(data)).map_err(broken)?;
        Pixels { columns, channels, data, full: 65_535, lossy }.raster(format, source)
    }
}

/// Lossy data is in a chunk named `VP8 `, and lossless in `VP8L`.
fn webp_is_lossy(bytes: &[u8]) -> bool {
    let chunks = std::iter::successors(bytes.get(12..), |rest| {
        rest.get(chunk_length(rest).checked_next_multiple_of(2)?..)
    });
    chunks.into_iter().any(|chunk| chunk.starts_with(b"VP8 "))
}
