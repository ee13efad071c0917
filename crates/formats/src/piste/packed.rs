//! Lossless image compression.
//!
//! Light changes slowly, so each byte is stored as its difference from the gradient predictor,
//! left + above − above left, as in lossless JPEG, and deflated. Strips of rows stand alone, so
//! that all threads work on one image.

use super::values::{Parsed, Stored, bytes, require};
use flate2::Compression;
use flate2::bufread::{ZlibDecoder, ZlibEncoder};
use piste_scene::texture::{Image, Texel, Wrap};
use rayon::prelude::*;
use std::io::Read;

const STRIP_ROWS: usize = 128;

/// An image that is still compressed.
pub struct Packed {
    cells: usize,
    wrap: Wrap,
    strips: Vec<Vec<u8>>,
}

impl Packed {
    pub fn new(image: &Image) -> Self {
        let width = image.cells + 1;
        let strips = image.texels.par_chunks(width * STRIP_ROWS).map(|texels| {
            let (residuals, mut strip) = (residuals(texels, width), Vec::new());
            let mut deflated = ZlibEncoder::new(residuals.as_slice(), Compression::default());
            deflated.read_to_end(&mut strip).expect("reading from memory cannot fail");
            strip
        });
        Self { cells: image.cells, wrap: image.wrap, strips: strips.collect() }
    }

    pub fn texel_count(&self) -> usize {
        (self.cells + 1) * (self.cells + 1)
    }

    pub fn unpack(&self) -> Parsed<Image> {
        let (width, mut texels) = (self.cells + 1, vec![[0; 4]; self.texel_count()]);
        let strips = texels.par_chunks_mut(width * STRIP_ROWS).zip(&self.strips);
        strips.try_for_each(|(texels, strip)| {
            let (mut inflated, mut residuals) =
                (ZlibDecoder::new(&strip[..]), vec![0; 4 * texels.len()]);
            let whole = inflated.read_exact(&mut residuals).is_ok()
                && inflated.read(&mut [0]).is_ok_and(|more| more == 0);
            require(whole, "an image's strip does not inflate to its size")
                .map(|()| restore(&residuals, width, texels))
        })?;
        Ok(Image { cells: self.cells, wrap: self.wrap, texels })
    }
}

impl Stored for Packed {
    fn put(&self, out: &mut Vec<u8>) {
        (self.cells as u16).put(out);
        self.wrap.put(out);
        self.strips.iter().for_each(|strip| strip.put(out));
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        let (cells, wrap) = super::records::image_head(rest)?;
        let strips = (0..(cells + 1).div_ceil(STRIP_ROWS)).map(|_| {
            let length = u32::take(rest)?;
            bytes(rest, length as usize).map(<[u8]>::to_vec)
        });
        Ok(Self { cells, wrap, strips: strips.collect::<Parsed<_>>()? })
    }
}

/// Four planes: blue − green, green, red − green and alpha. All sums wrap.
fn residuals(texels: &[Texel], width: usize) -> Vec<u8> {
    let mut planes = Vec::with_capacity(4 * texels.len());
    for channel in 0..4 {
        let mut above = vec![0; width];
        for row in texels.chunks(width) {
            let mut last_rise = 0;
            planes.extend(row.iter().zip(&mut above).map(|(texel, above)| {
                let value =
                    texel[channel].wrapping_sub(if channel % 2 == 0 { texel[1] } else { 0 });
                let rise = value.wrapping_sub(std::mem::replace(above, value));
                rise.wrapping_sub(std::mem::replace(&mut last_rise, rise))
            }));
        }
    }
    planes
}

fn restore(planes: &[u8], width: usize, texels: &mut [Texel]) {
    let (count, mut above) = (texels.len(), vec![[0_u8; 4]; width]);
    let add =
        |a: Texel, b: Texel| std::array::from_fn(|channel| a[channel].wrapping_add(b[channel]));
    for (index, row) in texels.chunks_mut(width).enumerate() {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|plane| &planes[plane * count + index * width..][..width]);
        let mut rise = [0; 4];
        for (column, (texel, above)) in row.iter_mut().zip(&mut above).enumerate() {
            rise = add(rise, [a[column], b[column], c[column], d[column]]);
            *above = add(*above, rise);
            *texel = add(*above, [above[1], 0, above[1], 0]);
        }
    }
}
