//! Reads windows of TIFF and GeoTIFF files: as numbers for heightmaps, or as colours for drapes.

mod block;
#[cfg(feature = "geo")]
mod codecs;
mod colours;
mod directories;
mod image;
pub mod layout;
mod tags;
mod view;

use super::fault;
use super::georef::Metadata;
use super::input::Contents;
use super::log::Log;
use super::mask::Mask;
use colours::Colours;
use image::Image;
use piste_scene::Result;

/// A file's main picture. None of its samples has been read yet.
pub struct Tiff {
    pub image: Image,
    pub mask: Option<Mask>,
    pub metadata: Metadata,
    /// Red, then green, then blue, for each index.
    palette: Vec<u16>,
}

impl Tiff {
    pub fn open(file: &Contents, log: &mut Log) -> Result<Self> {
        let broken = |fault| image::broken(file, fault);
        let at = |directory| view::decoder(file, directory, &[]).map_err(broken);
        fault::guarded(file.path(), || {
            let (main, mask) = directories::choose(&mut at(None)?, log).map_err(broken)?;
            let tiff = &mut at(Some(main))?;
            let palette = tiff.find_tag_unsigned_vec(tiff::tags::Tag::ColorMap).map_err(broken)?;
            Ok(Self {
                image: Image::new(file, tiff)?,
                mask: mask
                    .map(|mask| Image::new(file, &mut at(Some(mask))?))
                    .transpose()?
                    .map(Image::into_mask),
                metadata: tags::read(tiff, file.length, log).map_err(broken)?,
                palette: palette.unwrap_or_default(),
            })
        })
    }

    /// For a picture of unsigned samples of up to 16 bits.
    pub fn into_colours(self) -> Result<Colours> {
        Colours::new(self.image, self.mask, &self.metadata, self.palette)
    }
}
