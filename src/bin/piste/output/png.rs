//! Pictures and depth maps as PNG.

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use piste::viewer::canvas::{Canvas, channels};
use std::io::{self, Write};

pub fn colour(out: &mut dyn Write, picture: &Canvas) -> io::Result<()> {
    let bytes: Vec<u8> = picture.pixels.iter().copied().flat_map(channels).collect();
    encode(out, &bytes, picture.size, ExtendedColorType::Rgb8)
}

pub fn grey16(out: &mut dyn Write, values: &[u16], size: [usize; 2]) -> io::Result<()> {
    encode(out, bytemuck::cast_slice(values), size, ExtendedColorType::L16)
}

fn encode(
    out: &mut dyn Write,
    bytes: &[u8],
    [width, height]: [usize; 2],
    layout: ExtendedColorType,
) -> io::Result<()> {
    // Encode into memory first: the encoder would ignore an error in writing its last chunk.
    let mut file = Vec::new();
    PngEncoder::new_with_quality(&mut file, CompressionType::Level(2), FilterType::Adaptive)
        .write_image(bytes, width as u32, height as u32, layout)
        .map_err(io::Error::other)?;
    out.write_all(&file)
}
