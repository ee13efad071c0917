//! Converts a TIFF's grey, RGB, palette or YCbCr samples to RGBA.

use super::image::Image;
use super::layout::{PALETTE, UNSIGNED, WHITE_IS_ZERO, YCBCR};
use crate::georef::Metadata;
use crate::log::Log;
use crate::mask::Mask;
use crate::window::Window;
use piste_scene::{Error, Result};

/// The most pixels that [`Colours::survey`] gives.
const SURVEYED: usize = 1 << 22;

pub struct Colours {
    pub image: Image,
    /// The value of white, and of an opaque pixel's alpha.
    pub full: u16,
    mask: Option<Mask>,
    /// The stored value of each band in a pixel that has no data.
    no_data: Option<[f64; 3]>,
    palette: Vec<u16>,
}

impl Colours {
    pub fn new(
        image: Image,
        mask: Option<Mask>,
        metadata: &Metadata,
        mut palette: Vec<u16>,
    ) -> Result<Self> {
        image.check_size()?;
        let (layout, path) = (&image.layout, image.file.path());
        if layout.sample_format != UNSIGNED || layout.bits > 16 {
            return Err(Error::file(path, "it holds numbers, not colours of 8 or 16 bits"));
        }
        let (mut full, entries) = (layout.full() as u16, 1 << layout.bits);
        if layout.photometric == PALETTE {
            if palette.len() != 3 * entries {
                let cause = format!("the TIFF's palette does not have {entries} colours");
                return Err(Error::file(path, cause));
            }
            // Palettes are stored at 16 bits, but nearly all are 8-bit colours widened.
            let widened = palette.iter().all(|level| level % 257 == 0 || level % 256 == 0);
            palette.iter_mut().for_each(|level| *level >>= 8 * u16::from(widened));
            full = if widened { 255 } else { 65_535 };
        }
        let no_data = metadata.no_data_colour.or(metadata.no_data.map(|value| [value; 3]));
        Ok(Self { image, full, mask, no_data, palette })
    }

    /// Whether 8-bit colours are the stored values, with no void applied to them yet.
    pub fn is_as_stored(&self) -> bool {
        self.no_data.is_none() && self.full == 255
    }

    /// A reader of windows at 8 bits a channel.
    pub fn into_bytes(
        self,
        log: &mut Log,
    ) -> Result<impl Fn(Window) -> Result<Vec<[u8; 4]>> + use<>> {
        let (white, full) = (self.white_level(log)?, self.full);
        let byte = |level: u16, top: u16| {
            ((u32::from(level.min(top)) * 255 + u32::from(top) / 2) / u32::from(top)) as u8
        };
        let bytes = move |[red, green, blue, alpha]: [u16; 4]| {
            [byte(red, white), byte(green, white), byte(blue, white), byte(alpha, full)]
        };
        Ok(move |window| Ok(self.read(window)?.into_iter().map(bytes).collect()))
    }

    /// The level to show as white. Satellites fill only the lowest 11 to 14 of 16 bits, which would
    /// be nearly black.
    fn white_level(&self, log: &mut Log) -> Result<u16> {
        if self.full < u16::MAX {
            return Ok(self.full);
        }
        let shown = self.survey()?.into_iter().filter(|pixel| pixel[3] > 0);
        let mut peaks = Vec::from_iter(shown.map(|[red, green, blue, _]| red.max(green).max(blue)));
        peaks.sort_unstable();
        match peaks.get(peaks.len() * 995 / 1000) {
            Some(&white @ 1..16_384) => {
                log.note(format!("the 16-bit texture is dark: took {white} as white"));
                Ok(white)
            }
            _ => Ok(u16::MAX),
        }
    }

    /// Pixels with no data are transparent black.
    pub fn read(&self, window: Window) -> Result<Vec<[u16; 4]>> {
        let mut pixels = self.image.read(window, self.image.layout.bands, |it| self.rgba(it))?;
        if let Some(mask) = &self.mask {
            mask.apply(window, &mut pixels, [0; 4])?;
        }
        Ok(pixels)
    }

    /// All the pixels of a small picture, or evenly spread blocks of a large one.
    pub fn survey(&self) -> Result<Vec<[u16; 4]>> {
        let (whole, block) = (Window::whole(self.image.layout.size), self.image.layout.block_size);
        if whole.area() <= SURVEYED {
            return self.read(whole);
        }
        let blocks = whole.pieces(block).step_by(whole.area().div_ceil(SURVEYED) | 1);
        Ok(blocks.map(|block| self.read(block)).collect::<Result<Vec<_>>>()?.concat())
    }

    #[inline]
    fn rgba(&self, bands: &[f64]) -> [u16; 4] {
        let layout = &self.image.layout;
        let stored = match *bands {
            [luma, blue, red, ..] if layout.photometric == YCBCR => from_ycbcr(luma, blue, red),
            [red, green, blue, ..] if layout.photometric != PALETTE => [red, green, blue],
            _ => [bands[0]; 3],
        };
        if stored[0].is_nan() || Some(stored) == self.no_data {
            return [0; 4];
        }
        let entries = self.palette.len() / 3;
        let [red, green, blue] = match layout.photometric {
            PALETTE => [0, 1, 2].map(|at| {
                self.palette.get(at * entries + stored[0] as usize).copied().unwrap_or(0)
            }),
            WHITE_IS_ZERO => stored.map(|level| self.full.saturating_sub(level as u16)),
            _ => stored.map(|level| level as u16),
        };
        let opacity = |band: usize| (bands[band] / layout.full() * f64::from(self.full)).round();
        [red, green, blue, layout.alpha.map_or(self.full, |band| opacity(band) as u16)]
    }
}

/// JFIF's full-range Rec. 601.
fn from_ycbcr(luma: f64, blue: f64, red: f64) -> [f64; 3] {
    let (blue, red) = (blue - 128.0, red - 128.0);
    [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue]
        .map(|level| level.round().clamp(0.0, 255.0))
}
