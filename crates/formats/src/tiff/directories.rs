//! Finds the main picture and its mask in a TIFF's chain of image file directories (IFDs).

use super::view::FileView;
use crate::log::Log;
use tiff::TiffResult;
use tiff::decoder::Decoder;
use tiff::tags::{IfdPointer, Tag};

/// Far more than a picture's overviews and their masks.
const MAX_DIRECTORIES: usize = 256;
const SUB_DIRECTORIES: Tag = Tag::Unknown(330);

// The bits of NewSubfileType.
const REDUCED: u32 = 1;
const MASK: u32 = 4;

struct IfdEntry {
    offset: u64,
    size: [u64; 2],
    kind: u32,
    georeferenced: bool,
}

/// The offsets of the main picture's directory, and of its mask's if it has one.
pub fn choose(tiff: &mut Decoder<FileView>, log: &mut Log) -> TiffResult<(u64, Option<u64>)> {
    let mut queue = Vec::from_iter(tiff.ifd_pointer().map(|pointer| pointer.0));
    let mut entries: Vec<IfdEntry> = Vec::new();
    let mut next = 0;
    while let Some(&offset) = queue.get(next).filter(|_| next < MAX_DIRECTORIES) {
        match entry(tiff, offset, &mut queue) {
            Ok(entry) => entries.push(entry),
            Err(fault) if next == 0 => return Err(fault),
            Err(_) => {
                log.note("a later picture in the TIFF is damaged; if it is a mask, it is lost")
            }
        }
        next += 1;
    }
    let (first, area) =
        (&entries[0], |entry: &&IfdEntry| entry.size[0].saturating_mul(entry.size[1]));
    let pictures = entries.iter().rev().filter(|entry| entry.kind & MASK == 0);
    let largest = pictures.max_by_key(area).unwrap_or(first);
    let thumbnail = first.kind & REDUCED != 0 || largest.georeferenced || !first.georeferenced;
    let main = if thumbnail { largest } else { first };
    if main.offset != first.offset {
        log.note("the TIFF's first picture is a thumbnail: took its largest");
    }
    let mask = entries.iter().find(|entry| entry.kind & MASK != 0 && entry.size == main.size);
    Ok((main.offset, mask.map(|mask| mask.offset).filter(|&mask| mask != main.offset)))
}

/// Also queues the directories that this one leads to.
fn entry(tiff: &mut Decoder<FileView>, offset: u64, queue: &mut Vec<u64>) -> TiffResult<IfdEntry> {
    let directory = tiff.read_directory(IfdPointer(offset))?;
    let mut tags = tiff.read_directory_tags(&directory);
    let children = tags.find_tag(SUB_DIRECTORIES).ok().flatten();
    let children = children.and_then(|it| it.into_ifd_vec().ok()).unwrap_or_default();
    for IfdPointer(next) in directory.next().into_iter().chain(children).take(MAX_DIRECTORIES) {
        if !queue.contains(&next) {
            queue.push(next);
        }
    }
    let placed = [Tag::ModelPixelScaleTag, Tag::ModelTransformationTag];
    Ok(IfdEntry {
        offset,
        size: [tags.get_tag_unsigned(Tag::ImageWidth)?, tags.get_tag_unsigned(Tag::ImageLength)?],
        kind: tags.find_tag_unsigned(Tag::NewSubfileType).ok().flatten().unwrap_or(0),
        georeferenced: placed.into_iter().any(|tag| directory.contains(tag)),
    })
}
