//! How one picture of a TIFF stores its samples.

use super::view::{FileView, MAX_BLOCK_BYTES};
use crate::fault::needs;
use std::ops::Range;
use tiff::TiffResult;
use tiff::decoder::{ChunkType, Decoder};
use tiff::tags::Tag;

const MAX_BANDS: usize = 64;
/// The most samples along a side: three times round the Earth at one second of arc.
const LONGEST_SIDE: usize = 1 << 22;
const LERC_PARAMETERS: Tag = Tag::Unknown(50_674);

// Photometric interpretations.
pub const WHITE_IS_ZERO: usize = 0;
pub const RGB: usize = 2;
pub const PALETTE: usize = 3;
const MASK: usize = 4;
pub const YCBCR: usize = 6;

// Sample formats.
pub const UNSIGNED: usize = 1;
pub const FLOAT: usize = 3;

// Compressions.
pub const JPEG: usize = 7;
pub const LERC: usize = 34_887;
pub const ZSTD: usize = 50_000;
pub const WEBP: usize = 50_001;

pub struct Layout {
    /// The offset of the picture's image file directory (IFD).
    pub directory: u64,
    pub size: [usize; 2],
    pub bands: usize,
    pub bits: usize,
    pub sample_format: usize,
    pub photometric: usize,
    pub planar: bool,
    /// The band that is opacity.
    pub alpha: Option<usize>,
    pub compression: usize,
    /// What LERC's output was compressed with in turn: 1 is deflate and 2 is ZSTD.
    pub lerc_wrapper: u32,
    pub block_size: [usize; 2],
    /// Where each strip or tile lies in the file; empty for one that a sparse file leaves out.
    pub blocks: Vec<Range<u64>>,
}

impl Layout {
    pub fn read(tiff: &mut Decoder<FileView>) -> TiffResult<Self> {
        let (offsets, lengths) = match tiff.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
        };
        let blocks = tiff.get_tag_u64_vec(offsets)?.into_iter().zip(tiff.get_tag_u64_vec(lengths)?);
        let blocks = blocks.map(|(start, length)| start..start.saturating_add(length)).collect();
        let [size, mut block_size] = [tiff.dimensions()?, tiff.chunk_dimensions()]
            .map(|(columns, rows)| [columns as usize, rows as usize]);
        if offsets == Tag::StripOffsets {
            block_size[1] = block_size[1].min(size[1]);
        }
        let directory = tiff.ifd_pointer().map_or(0, |pointer| pointer.0);
        let extras = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
        let lerc = tiff.find_tag_unsigned_vec::<u32>(LERC_PARAMETERS)?.unwrap_or_default();
        let mut first = |tag| -> TiffResult<usize> {
            let values = tiff.find_tag_unsigned_vec(tag)?.unwrap_or_default();
            Ok(values.first().copied().unwrap_or(1))
        };
        let (bands, photometric) =
            (first(Tag::SamplesPerPixel)?, first(Tag::PhotometricInterpretation)?);
        let alpha = extras.iter().position(|extra| matches!(extra, 1 | 2));
        let undeclared = photometric == RGB && bands == 4 && extras.is_empty();
        Ok(Self {
            directory,
            size,
            bands,
            bits: first(Tag::BitsPerSample)?,
            sample_format: first(Tag::SampleFormat)?,
            photometric,
            planar: first(Tag::PlanarConfiguration)? == 2,
            compression: first(Tag::Compression)?,
            lerc_wrapper: lerc.get(1).copied().unwrap_or(0),
            alpha: alpha.map(|extra| bands - extras.len() + extra).or(undeclared.then_some(3)),
            block_size,
            blocks,
        })
    }

    /// Why a file of this length and layout cannot be read, if it cannot.
    pub fn fault(&self, length: u64) -> Option<String> {
        let known_depth = match self.bits {
            1 | 2 | 4 => self.bands == 1 && self.sample_format == UNSIGNED,
            8 => self.sample_format != FLOAT,
            bits => [16, 32, 64].contains(&bits),
        };
        let colours = matches!(self.photometric, RGB | YCBCR);
        Some(if let Some(index) = self.blocks.iter().position(|block| block.end > length) {
            let (end, count) = (self.blocks[index].end, self.blocks.len());
            format!("cut short: block {} of {count} ends at byte {end} of {length}", index + 1)
        } else if self.bands > MAX_BANDS {
            format!("the header gives {} bands; the limit is {MAX_BANDS}", self.bands)
        } else if (self.photometric > MASK && (self.photometric, self.compression) != (YCBCR, JPEG))
            || (colours && self.bands < 3)
        {
            "its colours are neither grey nor RGB; save it as grey".into()
        } else if !known_depth {
            format!("{}-bit samples of its kind are not read; save it with 16 or 32", self.bits)
        } else {
            return self.codec_fault();
        })
    }

    /// Why its blocks cannot be held, if they cannot. A small file may claim any size.
    pub fn size_fault(&self) -> Option<String> {
        let [columns, rows] = self.block_size;
        if self.size.into_iter().chain([columns]).any(|side| side > LONGEST_SIDE) {
            return Some(format!("the header gives over {LONGEST_SIDE} samples a side"));
        }
        let bytes = self.block_bytes().max(columns.saturating_mul(rows).saturating_mul(4));
        (bytes > MAX_BLOCK_BYTES).then(|| {
            format!("its blocks of {columns} × {rows} samples are too large; save it in tiles")
        })
    }

    fn codec_fault(&self) -> Option<String> {
        let name = match self.compression {
            1 | 4 | 5 | JPEG | 8 | 32_773 | 32_946 => return None,
            LERC | ZSTD | WEBP if cfg!(feature = "geo") => return None,
            LERC => return Some(needs("LERC compression", "geo")),
            ZSTD => return Some(needs("ZSTD compression", "geo")),
            WEBP => return Some(needs("WebP compression", "geo")),
            2 | 3 => "CCITT fax".into(),
            6 => "old-style JPEG".into(),
            33_003 | 33_005 | 34_712 => "JPEG 2000".into(),
            34_925 => "LZMA".into(),
            50_002 | 52_546 => "JPEG XL".into(),
            code => format!("an unknown codec, number {code}"),
        };
        Some(format!(
            "its compression is {name}, which is not read; convert it with \
             `gdal_translate -co COMPRESS=DEFLATE`"
        ))
    }

    /// The bands in one block.
    pub fn interleaved(&self) -> usize {
        if self.planar { 1 } else { self.bands }
    }

    /// The size of one block when it is decoded.
    pub fn block_bytes(&self) -> usize {
        let row = self.block_size[0].saturating_mul(self.interleaved() * self.bits).div_ceil(8);
        row.saturating_mul(self.block_size[1])
    }

    /// The greatest value of an unsigned sample.
    pub fn full(&self) -> f64 {
        (u64::MAX >> (64 - self.bits)) as f64
    }

    /// The tags that the crate must be given in place of the true ones.
    pub fn changes_for_decoder(&self) -> Vec<(Tag, u32)> {
        // The crate reads a tile that overhangs the right edge row by row, which under LZW fails if
        // one of the last rows ends on a code boundary. Padding the width makes it read whole
        // tiles.
        let whole_tiles = self.size[0].next_multiple_of(self.block_size[0]) as u32;
        // The crate returns only greyscale bands unconverted.
        let mut changes = vec![(Tag::ImageWidth, whole_tiles), (Tag::PhotometricInterpretation, 1)];
        changes.extend((self.compression == ZSTD).then_some((Tag::Compression, 1)));
        changes
    }
}
