//! Frames as a looping GIF.
//!
//! All frames share one palette and one fixed dither pattern, so nothing flickers between them.

use piste::viewer::canvas::{Canvas, channels};
use piste_scene::texture::{Swatches, Texel};
use std::io::{self, Write};

/// Pixels sampled from each example frame to compute the palette.
const SAMPLES: usize = 40_000;
/// Extra samples for each coarsely quantised colour in the frame, so rare colours survive.
const RARE_SAMPLES: usize = 12;
const RARE_BITS: u32 = 4;
/// Colours that agree in so many bits of each channel share one search of the palette.
const SEARCH_BITS: u32 = 7;
/// The shortest frame delay, in hundredths of a second. Viewers play a shorter one as a tenth.
const SHORTEST_DELAY: usize = 2;
const DITHER: [[i8; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-3, 1, -4, 0], [3, -1, 2, -2]];

/// Pixels from across a film, from which its palette is learnt.
#[derive(Default)]
pub struct Examples(Vec<Texel>);

impl Examples {
    pub fn add(&mut self, picture: &Canvas) {
        // Golden-ratio steps cover any size evenly, where a fixed stride could follow one column.
        let places = (0..SAMPLES as u32).map(|sample| u64::from(sample.wrapping_mul(0x9e37_79b9)));
        for place in places {
            let index = (place * picture.pixels.len() as u64) >> 32;
            self.0.push(texel(channels(picture.pixels[index as usize])));
        }
        // A flag or a fence covers too few pixels to be sampled, and would lose its colour.
        let mut is_seen = vec![false; 1 << (3 * RARE_BITS)];
        for colour in picture.pixels.iter().copied().map(channels) {
            if !std::mem::replace(&mut is_seen[cell(colour, RARE_BITS)], true) {
                self.0.extend([texel(colour); RARE_SAMPLES]);
            }
        }
    }
}

pub struct Writer<'a> {
    encoder: gif::Encoder<&'a mut dyn Write>,
    palette: Swatches,
    /// The palette's index for each [`cell`] of colours that has been met.
    indices: Vec<Option<u8>>,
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
        let palette = Swatches::new(examples.0.iter().copied());
        let colours = Vec::from_iter(palette.all.iter().flat_map(|&[b, g, r, _]| [r, g, b]));
        let encoder = gif::Encoder::new(out, width as u16, height as u16, &colours);
        let mut encoder = encoder.map_err(as_io)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(as_io)?;
        let indices = vec![None; 1 << (3 * SEARCH_BITS)];
        Ok(Self { encoder, palette, indices, delay: delay(fps) as u16 })
    }

    pub fn frame(&mut self, picture: &Canvas) -> io::Result<()> {
        let [width, height] = picture.size;
        let mut indices = Vec::with_capacity(width * height);
        for (row, offsets) in picture.pixels.chunks(width).zip(DITHER.iter().cycle()) {
            indices.extend(row.iter().enumerate().map(|(column, &pixel)| {
                self.index(channels(pixel).map(|it| it.saturating_add_signed(offsets[column % 4])))
            }));
        }
        let mut frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, None);
        frame.delay = self.delay;
        self.encoder.write_frame(&frame).map_err(as_io)
    }

    #[inline]
    fn index(&mut self, colour: [u8; 3]) -> u8 {
        // Not from the colour itself, or the answer would depend on which frames came before.
        // The cell's top makes up for the dither, whose mean is half a level low.
        let coarse = || texel(colour.map(|it| it | u8::MAX >> SEARCH_BITS));
        let known = &mut self.indices[cell(colour, SEARCH_BITS)];
        *known.get_or_insert_with(|| self.palette.index_near(coarse()) as u8)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map(drop).map_err(as_io)
    }
}

/// Numbers a colour by the top bits of its channels.
#[inline]
fn cell(colour: [u8; 3], bits: u32) -> usize {
    colour.into_iter().fold(0, |cell, channel| cell << bits | usize::from(channel >> (8 - bits)))
}

fn texel([red, green, blue]: [u8; 3]) -> Texel {
    [blue, green, red, u8::MAX]
}

fn as_io(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}
