//! A picture file in, 8-bit RGBA out. Its content says what it is, whatever its name.

use crate::{Error, Result};
use image::{ImageError, ImageFormat, ImageReader, Limits, RgbaImage};
use std::path::Path;

/// The most pixels along a side.
const MAX_SIDE: u32 = 16_385;

/// Reads a PNG, JPEG, PNM, BMP or TGA file.
pub fn read(path: &Path) -> Result<RgbaImage> {
    let bytes = super::bytes::read(path)?;
    // TGA alone has no signature.
    let by_name = ImageFormat::from_path(path).ok().filter(|format| *format == ImageFormat::Tga);
    let format =
        by_name.filter(|_| !bytes.starts_with(b"\x89PNG") && !bytes.starts_with(b"\xff\xd8"));
    let format = format.or(image::guess_format(&bytes).ok()).filter(ImageFormat::reading_enabled);
    let format =
        format.ok_or_else(|| Error::file(path, "not a PNG, JPEG, PNM, BMP or TGA picture"))?;
    let mut limits = Limits::no_limits();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    limits.max_alloc = Some(9 * u64::from(MAX_SIDE * MAX_SIDE));
    let mut reader = ImageReader::with_format(std::io::Cursor::new(bytes), format);
    reader.limits(limits);
    match reader.decode() {
        Ok(picture) if picture.width() > 0 && picture.height() > 0 => Ok(picture.into_rgba8()),
        Ok(_) => Err(Error::file(path, "the picture has no pixels")),
        Err(ImageError::Limits(_)) => {
            Err(Error::file(path, format!("the picture is over {MAX_SIDE} pixels a side")))
        }
        Err(cause) => {
            let cause = cause.to_string().replace('\n', " ");
            Err(Error::file(path, format!("the picture is cut or damaged: {}", cause.trim())))
        }
    }
}
