//! Reads a picture as 8-bit RGBA. Its content says what it is, whatever its name.

#[cfg(feature = "pictures")]
mod decode;
#[cfg(feature = "pictures")]
mod outline;

#[cfg(feature = "pictures")]
pub use decode::{JPEG_IS_CUT, WEBP_IS_CUT, chunk_length, jpeg_is_whole, read_input};
#[cfg(feature = "pictures")]
pub use outline::Outline;

use super::fault;
use super::georef::{Metadata, SideFiles};
use super::input::{Input, is_tiff};
use super::log::Log;
use super::mask::Mask;
use super::window::Window;
use crate::draft::limits::BYTES_A_TEXEL;
use crate::geo::Georef;
use piste_scene::error::room_for;
use piste_scene::texture::{Texture, Wrap};
use piste_scene::{Error, Result};
use std::path::Path;

/// The most pixels along a side that are held at once.
const MAX_SIDE: u32 = 16_385;

/// A PNG, JPEG, TIFF, WebP, PNM, BMP or TGA picture.
pub struct Picture {
    pub input: Input,
    pub size: [usize; 2],
    /// The size of the blocks that are decoded at once.
    pub block: [usize; 2],
    metadata: Metadata,
    mask: Option<Mask>,
    pixels: Pixels,
}

enum Pixels {
    Decoded(Vec<u8>),
    /// Read as needed.
    Tiff {
        read: Box<dyn Fn(Window) -> Result<Vec<[u8; 4]>> + Send + Sync>,
        is_as_stored: bool,
    },
}

impl Picture {
    pub fn open(input: &Input, log: &mut Log) -> Result<Self> {
        let file = input.load(log)?;
        let (size, block, metadata, pixels) = if is_tiff(file.bytes()) {
            crate::with_feature!("tiff", file.path(), {
                let tiff = crate::tiff::Tiff::open(&file, log)?;
                let (size, block) = (tiff.image.layout.size, tiff.image.layout.block_size);
                let (metadata, colours) = (tiff.metadata.clone(), tiff.into_colours()?);
                let (is_as_stored, read) =
                    (colours.is_as_stored(), Box::new(colours.into_bytes(log)?));
                Result::Ok((size, block, metadata, Pixels::Tiff { read, is_as_stored }))
            })?
        } else {
            crate::with_feature!("pictures", file.path(), {
                let picture = fault::guarded(file.path(), || decode::decode(&file))?;
                let size = [picture.width() as usize, picture.height() as usize];
                Result::Ok((size, [1; 2], Metadata::default(), Pixels::Decoded(picture.into_raw())))
            })?
        };
        Ok(Self { input: input.clone(), size, block, metadata, mask: None, pixels })
    }

    /// Reads the side files, and gives the picture's place if it has one.
    #[cfg(feature = "pictures")]
    pub fn locate(&mut self, log: &mut Log) -> Result<Option<Georef>> {
        let (own, is_tiff) = (self.metadata.clone(), matches!(self.pixels, Pixels::Tiff { .. }));
        self.metadata = SideFiles::read(&self.input, log)?.complete(own, is_tiff, self.size, log);
        self.mask = Mask::beside(&self.input, self.size, log)?;
        Ok(self.metadata.georef().filter(|it| it.transform.matrix2.determinant().is_normal()))
    }

    /// Pixels with no data are transparent.
    pub fn read(&self, window: Window) -> Result<Vec<[u8; 4]>> {
        let mut pixels = match &self.pixels {
            Pixels::Decoded(picture) => window.copy_from(picture.as_chunks().0, self.size[0]),
            Pixels::Tiff { read, .. } => read(window)?,
        };
        let Metadata { no_data, no_data_colour, .. } = self.metadata;
        if let Some(void) = no_data_colour.or(no_data.map(|level| [level; 3])) {
            // A TIFF has applied its own void to the stored values, which these may no longer be.
            let stored = !matches!(self.pixels, Pixels::Tiff { is_as_stored: false, .. });
            let is_void = |pixel: &&mut [u8; 4]| (0..3).all(|at| f64::from(pixel[at]) == void[at]);
            pixels.iter_mut().filter(|_| stored).filter(is_void).for_each(|pixel| pixel[3] = 0);
        }
        if let Some(mask) = &self.mask {
            mask.apply(window, &mut pixels, [0; 4])?;
        }
        Ok(pixels)
    }

    pub fn into_texture(self, wrap: Wrap) -> Result<Texture> {
        let (size, name) = (self.size.map(|side| side as u32), name_of(&self.input.path));
        let texels = size.map(|side| u64::from(side).min(Texture::MAX_SIDE as u64));
        let room = room_for(texels[0] * texels[1], BYTES_A_TEXEL, "texels");
        room.map_err(|cause| Error::file(&self.input.path, cause))?;
        Ok(Texture::from_rgba(size, &self.into_rgba()?, wrap).named(name.as_deref()))
    }

    fn into_rgba(self) -> Result<Vec<u8>> {
        if let Pixels::Decoded(picture) = self.pixels {
            return Ok(picture);
        }
        if self.size.iter().any(|&side| side > MAX_SIDE as usize) {
            return Err(too_large(&self.input.path));
        }
        let room = room_for((self.size[0] * self.size[1]) as u64, 4, "pixels");
        room.map_err(|cause| Error::file(&self.input.path, cause))?;
        let mut picture = vec![0; 4 * self.size[0] * self.size[1]];
        for batch in Window::whole(self.size).batches(self.block) {
            for (row, line) in batch.rows().zip(self.read(batch)?.chunks(batch.size()[0])) {
                picture.as_chunks_mut().0[row * self.size[0]..][batch.columns()]
                    .copy_from_slice(line);
            }
        }
        Ok(picture)
    }
}

/// What reports call the texture that is made of a file.
pub fn name_of(path: &Path) -> Option<String> {
    Some(path.file_name()?.to_string_lossy().into())
}

/// A picture as a texture, which is decoded when its texels are first read.
#[cfg(feature = "pictures")]
pub fn deferred_texture(input: &Input, wrap: Wrap, log: &mut Log) -> Result<Texture> {
    let outline = Outline::of(&input.load(log)?)?;
    let size = outline.size.map(|side| Texture::MAX_SIDE.min(side as usize));
    let texture = move |it: &image::RgbaImage| Texture::from_rgba(it.dimensions().into(), it, wrap);
    let plain = texture(&outline.sample).plain();
    let decode = Box::new(move || texture(&outline.decode()).finest().clone());
    let deferred = piste_scene::texture::Deferred { size, wrap, plain, decode, judge: None };
    Ok(Texture::deferred(deferred).named(name_of(&input.path).as_deref()))
}

fn too_large(path: &Path) -> Error {
    Error::file(path, format!("the picture is over {MAX_SIDE} pixels a side"))
}
