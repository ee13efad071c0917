//! Decodes one strip or tile of a TIFF into rows of numbers.

use super::layout::Layout;
use super::view::FileView;
use tiff::TiffResult;
use tiff::decoder::{Decoder, DecodingResult};

pub struct Block {
    /// Absent where a sparse file leaves the block out.
    samples: Option<DecodingResult>,
    rows: usize,
}

impl Block {
    pub fn decode(tiff: &mut Decoder<FileView>, layout: &Layout, index: usize) -> TiffResult<Self> {
        let rows = tiff.chunk_data_dimensions(index as u32).1 as usize;
        let samples = match layout.compression {
            _ if layout.blocks[index].is_empty() => return Ok(Self { samples: None, rows }),
            #[cfg(feature = "geo")]
            super::layout::ZSTD => super::codecs::zstd(tiff, layout, index)?,
            #[cfg(feature = "geo")]
            super::layout::LERC => super::codecs::lerc(tiff, layout, index, rows)?,
            _ => tiff.read_chunk(index as u32)?,
        };
        Ok(Self { samples: Some(samples), rows })
    }

    /// Replaces `line` with a row's samples, bands interleaved. What is left out reads as NaN.
    pub fn row(&mut self, row: usize, layout: &Layout, line: &mut Vec<f64>) {
        line.clear();
        let (width, bits) = (layout.block_size[0], layout.bits);
        let Some(samples) = &mut self.samples else {
            return line.resize(width * layout.interleaved(), f64::NAN);
        };
        if let (DecodingResult::U8(bytes), ..8) = (&*samples, bits) {
            let bytes = &bytes[row * (width * bits).div_ceil(8)..];
            let sample = |bit: usize| f64::from(bytes[bit / 8] << (bit % 8) >> (8 - bits));
            return line.extend((0..width).map(|column| sample(column * bits)));
        }
        macro_rules! widen {
            ($($variant:ident: $widen:expr),*) => {
                match samples {
                    $(DecodingResult::$variant(values) => {
                        let stride = values.len() / self.rows;
                        line.extend(values[row * stride..][..stride].iter().copied().map($widen))
                    })*
                }
            };
        }
        widen!(
            U8: f64::from, U16: f64::from, U32: f64::from, U64: |value| value as f64,
            I8: f64::from, I16: f64::from, I32: f64::from, I64: |value| value as f64,
            F16: f64::from, F32: f64::from, F64: f64::from
        );
    }
}
