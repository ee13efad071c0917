//! Saves a frame as a picture.

use crate::{Error, Result, write_file};
use std::path::Path;

/// Saves a frame of `size` as a PNG, whole or not at all, as [`write_file`] does.
pub fn save_png(path: impl AsRef<Path>, size: [usize; 2], pixels: &[u32]) -> Result<()> {
    piste_raster::check_size(size, Some(pixels.len()))?;
    let picture = image::RgbImage::from_fn(size[0] as u32, size[1] as u32, |x, y| {
        let [_, red, green, blue] = pixels[y as usize * size[0] + x as usize].to_be_bytes();
        image::Rgb([red, green, blue])
    });
    let mut file = Vec::new();
    let encoded = picture.write_with_encoder(image::codecs::png::PngEncoder::new(&mut file));
    encoded.map_err(|cause| Error::file(path.as_ref(), cause.to_string()))?;
    write_file(path, |out| out.write_all(&file))
}
