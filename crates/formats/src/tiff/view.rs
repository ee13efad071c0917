//! A patched view of a TIFF file, which makes the `tiff` crate return the raw stored values.
//!
//! The crate reads only a file's first directory freely, refuses palettes and masks, and has no
//! ZSTD in pure Rust. A view overrides a few tags and a block, without copying the file.

use crate::input::{Contents, Stream};
use std::io::{self, Read, Seek, SeekFrom};
use tiff::TiffResult;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::{Tag, Type};

/// Above the largest strip: a whole map of 64-bit samples.
pub const MAX_BLOCK_BYTES: usize = if usize::BITS > 32 { 2049 << 20 } else { 1 << 30 };

/// Bytes, and the offset at which they appear.
type Overlay = (u64, Vec<u8>);

pub struct FileView {
    stream: Box<dyn Stream>,
    position: u64,
    /// The position of `stream`. A seek discards its buffer, so seeks are deferred until a read.
    stream_position: u64,
    patches: Vec<Overlay>,
    /// A block that has been decompressed already.
    pub block: Option<Overlay>,
}

/// A decoder of the picture whose directory is at this offset, or of the first, with new values in
/// some of its tags.
pub fn decoder(
    file: &Contents,
    directory: Option<u64>,
    changes: &[(Tag, u32)],
) -> TiffResult<Decoder<FileView>> {
    let stream = file.stream()?;
    let mut view =
        FileView { stream, position: 0, stream_position: 0, patches: vec![], block: None };
    if let Some(directory) = directory {
        view.patch(file.bytes(), directory, changes)?;
        view.position = 0;
    }
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MAX_BLOCK_BYTES;
    limits.intermediate_buffer_size = file.length.try_into().unwrap_or(usize::MAX);
    Ok(Decoder::new(view)?.with_limits(limits))
}

impl FileView {
    fn patch(&mut self, header: &[u8], directory: u64, changes: &[(Tag, u32)]) -> io::Result<()> {
        let ordered = |value: u64, size: usize| -> Vec<u8> {
            let bytes = value.to_le_bytes().into_iter().take(size);
            if header[0] == b'M' { bytes.rev().collect() } else { bytes.collect() }
        };
        let big = header[2..4] == ordered(43, 2);
        let (word, count_size) = if big { (8, 8) } else { (4, 2) };
        let count = self.read_at(directory, count_size)?;
        let fold = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        let count = match header[0] {
            b'M' => count.iter().fold(0, fold),
            _ => count.iter().rev().fold(0, fold),
        };
        let (start, entry_size) = (directory + count_size as u64, 4 + 2 * word);
        let mut entries = self.read_at(start, entry_size * count.min(0xffff) as usize)?;
        for entry in entries.chunks_exact_mut(entry_size) {
            let is_entry =
                |change: &&(Tag, u32)| entry[..2] == ordered(change.0.to_u16().into(), 2);
            if let Some(&(_, value)) = changes.iter().find(is_entry) {
                let kind = Type::LONG.to_u16().into();
                let fields =
                    [ordered(kind, 2), ordered(1, word), ordered(value.into(), 4)].concat();
                entry[2..][..fields.len()].copy_from_slice(&fields);
            }
        }
        self.patches = vec![(word as u64, ordered(directory, word)), (start, entries)];
        Ok(())
    }

    pub fn read_at(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.position = offset;
        self.read_exact(&mut bytes).map(|()| bytes)
    }
}

impl Read for FileView {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position;
        let count = if let Some((offset, block)) = &self.block {
            let skipped = start.saturating_sub(*offset) as usize;
            block.get(skipped..).unwrap_or_default().read(buffer)?
        } else {
            if self.stream_position != start {
                self.stream.seek(SeekFrom::Start(start))?;
            }
            let count = self.stream.read(buffer)?;
            self.stream_position = start + count as u64;
            for (offset, patch) in &self.patches {
                for at in start.max(*offset)..self.stream_position.min(offset + patch.len() as u64)
                {
                    buffer[(at - start) as usize] = patch[(at - offset) as usize];
                }
            }
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FileView {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
            SeekFrom::End(_) => {
                self.stream_position = self.stream.seek(to)?;
                self.stream_position
            }
        };
        Ok(self.position)
    }
}
