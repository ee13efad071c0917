//! TIFF and GeoTIFF in, windows of numbers or of colours out, for heightmaps and for drapes.

mod block;
#[cfg(feature = "geo")]
mod codecs;
mod colours;
mod directories;
mod image;
pub mod layout;
mod tags;
mod view;

pub use colours::Colours;
pub use image::Image;

use super::fault;
use super::georef::Metadata;
use super::input::{Contents, Input};
use super::log::Log;
use piste_scene::{Error, Result};

/// A file's main picture. None of its samples has been read yet.
pub struct Tiff {
    pub image: Image,
    pub mask: Option<Image>,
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
                mask: mask.map(|mask| Image::new(file, &mut at(Some(mask))?)).transpose()?,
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

/// The `.msk` file in which GDAL keeps the mask of a picture of this size, in any format.
pub fn mask_beside(picture: &Input, size: [usize; 2], log: &mut Log) -> Result<Option<Image>> {
    let Some(file) = picture.with_suffix(".msk") else { return Ok(None) };
    let mask = Tiff::open(&file.load(log)?, log)?.image;
    if mask.layout.size != size {
        let ([columns, rows], [width, height]) = (mask.layout.size, size);
        let cause =
            format!("it masks {columns} × {rows} pixels of a picture of {width} × {height}");
        return Err(Error::file(&file.path, cause));
    }
    Ok(Some(mask))
}
