//! Says which of a raster's samples are valid. GDAL keeps that as a TIFF, in the file or beside it.

use super::input::Input;
use super::log::Log;
use super::window::Window;
use piste_scene::{Error, Result};

/// Reads whether each sample of a window is valid.
pub struct Mask(pub Box<dyn Fn(Window) -> Result<Vec<bool>> + Send + Sync>);

impl Mask {
    /// The `.msk` file of a picture of this size, in any format.
    pub fn beside(picture: &Input, size: [usize; 2], log: &mut Log) -> Result<Option<Self>> {
        let Some(file) = picture.with_suffix(".msk") else { return Ok(None) };
        crate::with_feature!("tiff", &file.path, {
            let mask = crate::tiff::Tiff::open(&file.load(log)?, log)?.image;
            let ([columns, rows], [width, height]) = (mask.layout.size, size);
            let cause =
                format!("it masks {columns} × {rows} pixels of a picture of {width} × {height}");
            (mask.layout.size == size)
                .then(|| Some(mask.into_mask()))
                .ok_or(Error::file(&file.path, cause))
        })
    }

    /// Gives the value `void` to the window's pixels that are not valid.
    pub fn apply<T: Copy>(&self, window: Window, pixels: &mut [T], void: T) -> Result<()> {
        let pairs = pixels.iter_mut().zip(self.0(window)?);
        pairs.filter(|(_, is_valid)| !is_valid).for_each(|(pixel, _)| *pixel = void);
        Ok(())
    }
}
