//! Pictures and depth maps as PNG.

use image::ExtendedColorType;
use piste::viewer::canvas::Canvas;
use piste_formats::png_writer;
use std::io::{self, Write};

pub fn colour(out: &mut dyn Write, picture: &Canvas) -> io::Result<()> {
    out.write_all(&png_writer::encode_frame(&picture.pixels, picture.size[0])?)
}

pub fn grey16(out: &mut dyn Write, values: &[u16], [width, _]: [usize; 2]) -> io::Result<()> {
    out.write_all(&png_writer::encode(bytemuck::cast_slice(values), width, ExtendedColorType::L16)?)
}
