//! The blocks that the `tiff` crate cannot decompress: ZSTD and Esri's LERC.

use super::layout::{FLOAT, Layout, UNSIGNED};
use super::view::FileView;
use std::io::{self, Read};
use tiff::TiffResult;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::ByteOrder;

/// Decompresses a ZSTD block. The crate then reads it as uncompressed, and undoes its predictor.
pub fn zstd(
    tiff: &mut Decoder<FileView>,
    layout: &Layout,
    index: usize,
) -> TiffResult<DecodingResult> {
    let block = unzstd(&stored(tiff, layout, index)?, layout.block_bytes())?;
    tiff.inner().block = Some((layout.blocks[index].start, block));
    let samples = tiff.read_chunk(index as u32);
    tiff.inner().block = None;
    samples
}

/// The block's first `rows`. Pixels that LERC's own mask leaves out are NaN.
pub fn lerc(
    tiff: &mut Decoder<FileView>,
    layout: &Layout,
    index: usize,
    rows: usize,
) -> TiffResult<DecodingResult> {
    let (stored, limit) = (stored(tiff, layout, index)?, 2 * layout.block_bytes() + (1 << 16));
    let blob = match layout.lerc_wrapper {
        1 => bounded(flate2::read::ZlibDecoder::new(&stored[..]), limit)?,
        2 => unzstd(&stored, limit)?,
        _ => stored,
    };
    let info = lerc_reader::inspect_first(&blob).map_err(invalid)?;
    let [width, height, depth] = [info.width, info.height, info.depth].map(|count| count as usize);
    let (bands, [block_width, block_height]) = (layout.interleaved(), layout.block_size);
    if width != block_width || !(rows..=block_height).contains(&height) || depth > bands {
        return Err(invalid("a LERC block does not have the size that the header gives").into());
    }
    // libtiff stores alpha as LERC's mask, and float bands with unlike voids as one blob each.
    if depth == 0 || (depth + usize::from(layout.alpha.is_some()) < bands && layout.bits < 32) {
        return Err(invalid("a LERC block lacks some of the bands").into());
    }
    let decoded = lerc_reader::decode_first_to_f64(&blob).map_err(invalid)?;
    let big_endian = tiff.byte_order() == ByteOrder::BigEndian;
    let number = |&value: &f64| if big_endian { swapped(value, layout) } else { value };
    let mut samples = Vec::with_capacity(width * rows * bands);
    for (pixel, values) in decoded.pixels.chunks_exact(depth).take(width * rows).enumerate() {
        let valid = decoded.mask.as_ref().is_none_or(|mask| mask[pixel] != 0);
        let value = |band: usize| values.get(band).map_or(layout.full(), number);
        samples.extend((0..bands).map(|band| if valid { value(band) } else { f64::NAN }));
    }
    Ok(DecodingResult::F64(samples))
}

/// libtiff gives LERC the bytes of a big-endian file as if they were little-endian numbers.
fn swapped(value: f64, layout: &Layout) -> f64 {
    match (layout.sample_format, layout.bits) {
        (_, ..=8) => value,
        (FLOAT, 32) => f32::from_bits((value as f32).to_bits().swap_bytes()).into(),
        (FLOAT, _) => f64::from_bits(value.to_bits().swap_bytes()),
        (UNSIGNED, bits) => ((value as u64).swap_bytes() >> (64 - bits)) as f64,
        (_, bits) => ((value as i64).swap_bytes() >> (64 - bits)) as f64,
    }
}

fn stored(tiff: &mut Decoder<FileView>, layout: &Layout, index: usize) -> io::Result<Vec<u8>> {
    let place = &layout.blocks[index];
    tiff.inner().read_at(place.start, (place.end - place.start) as usize)
}

fn unzstd(packed: &[u8], limit: usize) -> io::Result<Vec<u8>> {
    bounded(ruzstd::decoding::StreamingDecoder::new(packed).map_err(invalid)?, limit)
}

fn bounded(stream: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limit as u64).read_to_end(&mut bytes).map(|_| bytes)
}

fn invalid(fault: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, fault.to_string())
}
