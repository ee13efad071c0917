//! Frames as a looping GIF.
//!
//! All frames share one palette and one fixed dither pattern, so nothing flickers between them.

use color_quant::NeuQuant;
use piste::viewer::canvas::{Canvas, channels};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::io::{self, Write};

/// Pixels sampled from each example frame to compute the palette.
const SAMPLES: usize = 40_000;
/// Extra samples for each coarsely quantised colour in the frame, so rare colours survive.
const RARE_SAMPLES: usize = 24;
/// The shortest frame delay, in hundredths of a second. Viewers play a shorter one as a tenth.
const SHORTEST_DELAY: usize = 2;
const DITHER: [[i8; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-3, 1, -4, 0], [3, -1, 2, -2]];

/// Pixels from across a film, from which its palette is learnt.
#[derive(Default)]
pub struct Examples(Vec<u8>);

impl Examples {
    pub fn add(&mut self, picture: &Canvas) {
        // Golden-ratio steps cover any size evenly, where a fixed stride could follow one column.
        let places = (0..SAMPLES as u32).map(|sample| u64::from(sample.wrapping_mul(0x9e37_79b9)));
        for place in places {
            let index = (place * picture.pixels.len() as u64) >> 32;
            self.0.extend(dithered(picture.pixels[index as usize], 0));
        }
        // A flag or a fence covers too few pixels to be sampled, and would lose its colour.
        let coarse = picture.pixels.iter().map(|pixel| pixel & 0xf0_f0f0 | 0x08_0808);
        for colour in BTreeSet::from_iter(coarse) {
            self.0.extend(dithered(colour, 0).repeat(RARE_SAMPLES));
        }
    }
}

pub struct Writer<'a> {
    encoder: gif::Encoder<&'a mut dyn Write>,
    palette: NeuQuant,
    delay: u16,
}

/// The delay between frames, in whole hundredths of a second.
pub fn delay(fps: usize) -> usize {
    ((100 + fps / 2) / fps).max(SHORTEST_DELAY)
}

impl<'a> Writer<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        [width, height]: [usize; 2],
        fps: usize,
        examples: &Examples,
    ) -> io::Result<Self> {
        let palette = NeuQuant::new(1, 256, &examples.0);
        let encoder = gif::Encoder::new(out, width as u16, height as u16, &palette.color_map_rgb());
        let mut encoder = encoder.map_err(as_io)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(as_io)?;
        Ok(Self { encoder, palette, delay: delay(fps) as u16 })
    }

    pub fn frame(&mut self, picture: &Canvas) -> io::Result<()> {
        let ([width, height], palette) = (picture.size, &self.palette);
        let indices = picture.pixels.par_iter().enumerate().map(|(at, pixel)| {
            palette.index_of(&dithered(*pixel, DITHER[at / width % 4][at % width % 4])) as u8
        });
        let indices: Vec<u8> = indices.collect();
        let mut frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, None);
        frame.delay = self.delay;
        self.encoder.write_frame(&frame).map_err(as_io)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map(drop).map_err(as_io)
    }
}

fn dithered(pixel: u32, offset: i8) -> [u8; 4] {
    let [red, green, blue] = channels(pixel).map(|channel| channel.saturating_add_signed(offset));
    [red, green, blue, u8::MAX]
}

fn as_io(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}
