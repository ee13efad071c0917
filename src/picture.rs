//! Writes text over a finished frame.

use crate::Result;
use font8x8::{BASIC_FONTS, LATIN_FONTS, UnicodeFonts};

/// A glyph's side in pixels, at a scale of 1.
const GLYPH: i64 = 8;

/// Writes text over a frame of `size`, from the pixel `corner` at its top left, in a colour
/// `0x00RRGGBB`. Each letter is 8 × `scale` pixels square, and a newline starts the next line. What
/// falls outside the frame is left out.
///
/// The font is built in, so the bytes are the same on every machine. It has Latin-1; anything else
/// is a question mark.
pub fn draw_text(
    pixels: &mut [u32],
    size: [usize; 2],
    corner: [i32; 2],
    text: &str,
    colour: u32,
    scale: u16,
) -> Result<()> {
    piste_raster::check_size(size, Some(pixels.len()))?;
    let span = |axis: usize, dot: i64| {
        let inside = |dot: i64| {
            (i64::from(corner[axis]) + dot * i64::from(scale)).clamp(0, size[axis] as i64)
        };
        inside(dot) as usize..inside(dot + 1) as usize
    };
    for (line, text) in (0..).zip(text.lines()) {
        for (place, character) in (0..).zip(text.chars()) {
            for (row, bits) in (0..).zip(glyph(character)) {
                for column in (0..GLYPH).filter(|column| bits >> column & 1 == 1) {
                    for y in span(1, line * (GLYPH + 2) + row) {
                        pixels[y * size[0]..][span(0, place * GLYPH + column)].fill(colour);
                    }
                }
            }
        }
    }
    Ok(())
}

fn glyph(character: char) -> [u8; 8] {
    let character = match character {
        '−' | '–' | '—' => '-',
        '≤' => '<',
        '‘' | '’' | '`' => '\'',
        '“' | '”' => '"',
        other => other,
    };
    let known = BASIC_FONTS.get(character).or_else(|| LATIN_FONTS.get(character));
    known.or_else(|| BASIC_FONTS.get('?')).unwrap_or_default()
}
