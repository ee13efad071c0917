//! Saves a frame as a picture.

use crate::{Result, write_file};
use piste_formats::png_writer;
use std::path::Path;

/// Saves a frame of `size` as a PNG, whole or not at all, as [`write_file`] does.
pub fn save_png(path: impl AsRef<Path>, size: [usize; 2], pixels: &[u32]) -> Result<()> {
    piste_raster::check_size(size, Some(pixels.len()))?;
    write_file(path, |out| out.write_all(&png_writer::encode_frame(pixels, size[0])?))
}
