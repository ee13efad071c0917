//! Encodes a picture as a PNG, quickly.
//!
//! Textured and lit pictures hardly repeat themselves. Searching them for repeats takes seven times
//! as long as coding each filtered byte by itself, and saves a twentieth. But flat colours and
//! ordered dithers shrink several times over. So a few rows are encoded both ways first.

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use std::io;

type Method = (CompressionType, FilterType);

const QUICK: Method = (CompressionType::Fast, FilterType::Paeth);
const SEARCHING: Method = (CompressionType::Level(2), FilterType::Adaptive);

/// The trial takes so many rows from the middle of each band of so many. A dither repeats after 4.
const TRIAL_ROWS: usize = 6;
const BAND_ROWS: usize = 160;
/// A picture of fewer bytes is searched in less time than a trial would save.
const LEAST_TRIED_BYTES: usize = 1 << 16;
/// The search must save at least this share of the file.
const WORTHWHILE: f64 = 0.15;

/// `samples` are rows from the top, with 16-bit ones in the machine's order.
pub fn encode(samples: &[u8], width: usize, layout: ExtendedColorType) -> io::Result<Vec<u8>> {
    let row = width * usize::from(layout.bits_per_pixel() / 8);
    let by = |(compression, filter): Method, samples: &[u8]| {
        // Into memory, since the encoder would ignore an error in writing its last chunk.
        let mut file = Vec::new();
        PngEncoder::new_with_quality(&mut file, compression, filter)
            .write_image(samples, width as u32, (samples.len() / row) as u32, layout)
            .map_err(io::Error::other)?;
        io::Result::Ok(file)
    };
    if samples.len() < LEAST_TRIED_BYTES {
        return by(SEARCHING, samples);
    }
    let middles = samples.chunks(BAND_ROWS * row).map(|band| {
        let rest = &band[band.len() / row / 2 * row..];
        &rest[..rest.len().min(TRIAL_ROWS * row)]
    });
    let trial = Vec::from_iter(middles).concat();
    let saving = 1.0 - by(SEARCHING, &trial)?.len() as f64 / by(QUICK, &trial)?.len() as f64;
    by(if saving < WORTHWHILE { QUICK } else { SEARCHING }, samples)
}

/// Encodes a frame, whose pixels are `0x00RRGGBB`.
pub fn encode_frame(pixels: &[u32], width: usize) -> io::Result<Vec<u8>> {
    let mut samples = vec![[0; 3]; pixels.len()];
    for (colour, pixel) in samples.iter_mut().zip(pixels) {
        let [_, red, green, blue] = pixel.to_be_bytes();
        *colour = [red, green, blue];
    }
    encode(samples.as_flattened(), width, ExtendedColorType::Rgb8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use piste_scene::noise::Random;

    /// The size of a frame's file, once it is seen to hold that frame.
    fn file_size(pixels: &[u32], width: usize) -> usize {
        let file = encode_frame(pixels, width).unwrap();
        let read = image::load_from_memory(&file).unwrap().into_rgb8();
        let words = read.pixels().map(|&image::Rgb([r, g, b])| u32::from_be_bytes([0, r, g, b]));
        assert!(read.width() as usize == width && words.eq(pixels.iter().copied()));
        file.len()
    }

    #[test]
    fn any_shape_of_frame_reads_back() {
        let mut random = Random::new(1);
        for [width, height] in [[1, 1], [8192, 3], [3, 8192], [200, 161], [200, 327]] {
            let pixels = (0..width * height).map(|_| random.below(8) as u32 * 0x01_0203);
            file_size(&Vec::from_iter(pixels), width);
        }
    }

    #[test]
    fn a_dither_takes_less_than_a_bit_a_byte() {
        let dither = (0..320 * 240).map(|at| [0x20_4060, 0x28_4868][(at + at / 320) % 2]);
        assert!(file_size(&Vec::from_iter(dither), 320) < 320 * 240 * 3 / 8);
    }
}
