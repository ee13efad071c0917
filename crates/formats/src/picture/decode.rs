//! Decodes a whole picture with the `image` crate, and notices the cut files that it would pass.

use super::{MAX_SIDE, Picture, too_large};
use crate::fault;
use crate::input::{Contents, Input};
use crate::log::Log;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits, RgbaImage};
use piste_scene::error::room_for;
use piste_scene::{Error, Result};
use std::path::Path;

/// The whole of a picture, for a reader that will change it.
pub fn read_input(input: &Input) -> Result<RgbaImage> {
    let picture = Picture::open(input, &mut Log::default())?;
    let [width, height] = picture.size.map(|side| side as u32);
    Ok(RgbaImage::from_raw(width, height, picture.into_rgba()?).expect("it is of that size"))
}

pub fn decode(file: &Contents) -> Result<RgbaImage> {
    let (path, bytes) = (file.path(), file.bytes());
    let mut reader = ImageReader::with_format(std::io::Cursor::new(bytes), format(path, bytes)?);
    let mut limits = Limits::no_limits();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    limits.max_alloc = Some(9 * u64::from(MAX_SIDE * MAX_SIDE));
    reader.limits(limits);
    let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
    let decoded = match reader.into_decoder() {
        Ok(decoder) => {
            // Its own pixels and a copy in RGBA, which are held at once.
            let (width, height) = decoder.dimensions();
            let bytes = 4 + u64::from(decoder.color_type().bytes_per_pixel());
            let room = room_for(u64::from(width) * u64::from(height), bytes, "pixels");
            room.map_err(|cause| Error::file(path, cause))?;
            DynamicImage::from_decoder(decoder)
        }
        Err(fault) => Err(fault),
    };
    match decoded.map(|it| (it.width() as usize * it.height() as usize, it)) {
        Ok((0, _)) => Err(Error::file(path, "the picture has no pixels")),
        Ok((pixels, _)) if is_jpeg && !jpeg_is_whole(bytes, pixels) => {
            Err(Error::file(path, JPEG_IS_CUT))
        }
        Ok((_, picture)) => Ok(picture.into_rgba8()),
        Err(ImageError::Limits(_)) => Err(too_large(path)),
        Err(_) if is_jpeg && !jpeg_is_whole(bytes, 0) => Err(Error::file(path, JPEG_IS_CUT)),
        Err(_) if bytes.starts_with(b"RIFF") && chunk_length(bytes) > bytes.len() => {
            Err(Error::file(path, WEBP_IS_CUT))
        }
        Err(cause) => Err(fault::broken(path, file.length, "picture", cause)),
    }
}

fn format(path: &Path, bytes: &[u8]) -> Result<ImageFormat> {
    use ImageFormat::{Jpeg, Png, Tga, WebP};
    // TGA alone has no signature.
    let named_tga = ImageFormat::from_path(path).ok() == Some(Tga);
    match image::guess_format(bytes).ok() {
        Some(WebP) if !WebP.reading_enabled() => Err(fault::lacks(path, "geo")),
        Some(format @ (Png | Jpeg | WebP)) => Ok(format),
        _ if named_tga => Ok(Tga),
        Some(format) if format.reading_enabled() => Ok(format),
        _ => Err(Error::file(path, "not a PNG, JPEG, TIFF, WebP, PNM, BMP or TGA picture")),
    }
}

pub const JPEG_IS_CUT: &str = "cut short: the JPEG data ends before the picture does";

/// Whether a JPEG is complete, since the decoder would paint what is missing grey. A whole file has
/// an end marker after its first scan, and at least a bit for each block of 64 pixels.
pub fn jpeg_is_whole(bytes: &[u8], pixels: usize) -> bool {
    let rest = jpeg_scans(bytes);
    rest.len() >= pixels / 512 && rest.array_windows().rev().any(|pair| pair == &[0xff, 0xd9])
}

/// A JPEG from its first scan on.
pub fn jpeg_scans(bytes: &[u8]) -> &[u8] {
    let mut rest = &bytes[2..];
    // Skips whole segments, as a thumbnail inside one has markers of its own.
    while let [0xff, marker, high, low, ..] = *rest {
        match marker {
            0xda => break,
            0xff => rest = &rest[1..],
            _ => rest = &rest[rest.len().min(2 + usize::from(u16::from_be_bytes([high, low])))..],
        }
    }
    rest
}

pub const WEBP_IS_CUT: &str = "cut short: the WebP data ends before the picture does";

/// The length of the RIFF chunk that starts here, with its header.
pub fn chunk_length(bytes: &[u8]) -> usize {
    let size = bytes.get(4..).and_then(<[u8]>::first_chunk).map(|size| u32::from_le_bytes(*size));
    (size.unwrap_or(0) as usize).saturating_add(8)
}
