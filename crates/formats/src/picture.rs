//! A picture file in, 8-bit RGBA out. Its content says what it is, whatever its name.

use super::fault;
use super::georef::{Metadata, SideFiles};
use super::input::{Contents, Input, is_tiff};
use super::log::Log;
use super::tiff::{Colours, Image, Tiff, mask_beside};
use super::window::Window;
use crate::geo::Georef;
use image::{ImageError, ImageFormat, ImageReader, Limits, RgbaImage};
use piste_scene::{Error, Result};
use std::path::Path;

/// The most pixels along a side that are held at once.
const MAX_SIDE: u32 = 16_385;

/// A PNG, JPEG, TIFF, WebP, PNM, BMP or TGA picture.
pub struct Picture {
    pub input: Input,
    pub size: [usize; 2],
    /// The part that is decoded at once.
    pub block: [usize; 2],
    metadata: Metadata,
    mask: Option<Image>,
    pixels: Pixels,
}

enum Pixels {
    Decoded(RgbaImage),
    /// Read as needed. `white` is the level that becomes 255.
    Tiff {
        colours: Box<Colours>,
        white: u16,
    },
}

/// The whole of a picture on disk.
pub fn read(path: &Path) -> Result<RgbaImage> {
    read_input(&Input::on_disk(path))
}

pub fn read_input(input: &Input) -> Result<RgbaImage> {
    Picture::open(input, &mut Log::default())?.into_rgba()
}

impl Picture {
    pub fn open(input: &Input, log: &mut Log) -> Result<Self> {
        let file = input.load(log)?;
        let (size, block, metadata, pixels) = if is_tiff(file.bytes()) {
            let tiff = Tiff::open(&file, log)?;
            let (size, block) = (tiff.image.layout.size, tiff.image.layout.block_size);
            let (metadata, colours) = (tiff.metadata.clone(), Box::new(tiff.into_colours()?));
            (size, block, metadata, Pixels::Tiff { white: white_level(&colours, log)?, colours })
        } else {
            let picture = fault::guarded(file.path(), || decode(&file))?;
            let size = [picture.width() as usize, picture.height() as usize];
            (size, [1; 2], Metadata::default(), Pixels::Decoded(picture))
        };
        Ok(Self { input: input.clone(), size, block, metadata, mask: None, pixels })
    }

    /// Reads the side files, and gives the picture's place if it has one.
    pub fn locate(&mut self, log: &mut Log) -> Result<Option<Georef>> {
        let (own, is_tiff) = (self.metadata.clone(), matches!(self.pixels, Pixels::Tiff { .. }));
        self.metadata = SideFiles::read(&self.input, log)?.complete(own, is_tiff, self.size, log);
        self.mask = mask_beside(&self.input, self.size, log)?;
        Ok(self.metadata.georef().filter(|it| it.transform.matrix2.determinant().is_normal()))
    }

    /// Pixels with no data are transparent.
    pub fn read(&self, window: Window) -> Result<Vec<[u8; 4]>> {
        let mut pixels = match &self.pixels {
            Pixels::Decoded(picture) => window.copy_from(picture.as_chunks().0, self.size[0]),
            Pixels::Tiff { colours, white } => {
                let byte = |level: u16, top: u16| {
                    ((u32::from(level.min(top)) * 255 + u32::from(top) / 2) / u32::from(top)) as u8
                };
                let bytes = |[red, green, blue, alpha]: [u16; 4]| {
                    let [red, green, blue] = [red, green, blue].map(|level| byte(level, *white));
                    [red, green, blue, byte(alpha, colours.full)]
                };
                colours.read(window)?.into_iter().map(bytes).collect()
            }
        };
        let Metadata { no_data, no_data_colour, .. } = self.metadata;
        if let Some(void) = no_data_colour.or(no_data.map(|level| [level; 3])) {
            // A TIFF has applied its own to the stored values, which these may no longer be.
            let stored = match &self.pixels {
                Pixels::Decoded(_) => true,
                Pixels::Tiff { colours, .. } => !colours.has_no_data() && colours.full == 255,
            };
            let is_void = |pixel: &&mut [u8; 4]| (0..3).all(|at| f64::from(pixel[at]) == void[at]);
            pixels.iter_mut().filter(|_| stored).filter(is_void).for_each(|pixel| pixel[3] = 0);
        }
        if let Some(mask) = &self.mask {
            mask.mask_out(window, &mut pixels, [0; 4])?;
        }
        Ok(pixels)
    }

    pub fn into_rgba(self) -> Result<RgbaImage> {
        if let Pixels::Decoded(picture) = self.pixels {
            return Ok(picture);
        }
        if self.size.iter().any(|&side| side > MAX_SIDE as usize) {
            return Err(too_large(&self.input.path));
        }
        let mut picture = RgbaImage::new(self.size[0] as u32, self.size[1] as u32);
        for batch in Window::whole(self.size).batches(self.block) {
            for (row, line) in batch.rows().zip(self.read(batch)?.chunks(batch.size()[0])) {
                picture.as_chunks_mut().0[row * self.size[0]..][batch.columns()]
                    .copy_from_slice(line);
            }
        }
        Ok(picture)
    }
}

/// Satellites fill only the lowest 11 to 14 of 16 bits, which would be nearly black.
fn white_level(colours: &Colours, log: &mut Log) -> Result<u16> {
    if colours.full < u16::MAX {
        return Ok(colours.full);
    }
    let shown = colours.survey()?.into_iter().filter(|pixel| pixel[3] > 0);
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

fn too_large(path: &Path) -> Error {
    Error::file(path, format!("the picture is over {MAX_SIDE} pixels a side"))
}

fn decode(file: &Contents) -> Result<RgbaImage> {
    let (path, bytes) = (file.path(), file.bytes());
    let mut reader = ImageReader::with_format(std::io::Cursor::new(bytes), format(path, bytes)?);
    let mut limits = Limits::no_limits();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    limits.max_alloc = Some(9 * u64::from(MAX_SIDE * MAX_SIDE));
    reader.limits(limits);
    let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
    match reader.decode().map(|it| (it.width() as usize * it.height() as usize, it)) {
        Ok((0, _)) => Err(Error::file(path, "the picture has no pixels")),
        Ok((pixels, _)) if is_jpeg && !jpeg_is_whole(bytes, pixels) => {
            Err(Error::file(path, JPEG_IS_CUT))
        }
        Ok((_, picture)) => Ok(picture.into_rgba8()),
        Err(ImageError::Limits(_)) => Err(too_large(path)),
        Err(_) if is_jpeg && !jpeg_is_whole(bytes, 0) => Err(Error::file(path, JPEG_IS_CUT)),
        Err(_) if bytes.starts_with(b"RIFF") && chunk_length(bytes) > bytes.len() => {
            Err(Error::file(path, WEBP_IS_CUT))
        }
        Err(cause) => Err(fault::broken(path, file.length, "picture", cause)),
    }
}

fn format(path: &Path, bytes: &[u8]) -> Result<ImageFormat> {
    use ImageFormat::{Jpeg, Png, Tga, WebP};
    // TGA alone has no signature.
    let named_tga = ImageFormat::from_path(path).ok() == Some(Tga);
    match image::guess_format(bytes).ok() {
        Some(WebP) if !WebP.reading_enabled() => Err(Error::file(path, fault::needs_geo("WebP"))),
        Some(format @ (Png | Jpeg | WebP)) => Ok(format),
        _ if named_tga => Ok(Tga),
        Some(format) if format.reading_enabled() => Ok(format),
        _ => Err(Error::file(path, "not a PNG, JPEG, TIFF, WebP, PNM, BMP or TGA picture")),
    }
}

pub const JPEG_IS_CUT: &str = "cut short: the JPEG data ends before the picture does";

/// The decoder paints what is missing grey. A whole file has an end marker after its first scan,
/// and at least a bit for each block of 64 pixels.
pub fn jpeg_is_whole(bytes: &[u8], pixels: usize) -> bool {
    let mut rest = &bytes[2..];
    // Skips whole segments, as a thumbnail inside one has markers of its own.
    while let [0xff, marker, high, low, ..] = *rest {
        match marker {
            0xda => break,
            0xff => rest = &rest[1..],
            _ => rest = &rest[rest.len().min(2 + usize::from(u16::from_be_bytes([high, low])))..],
        }
    }
    rest.len() >= pixels / 512 && rest.array_windows().any(|pair| pair == &[0xff, 0xd9])
}

pub const WEBP_IS_CUT: &str = "cut short: the WebP data ends before the picture does";

/// Of the RIFF chunk that starts here, with its header.
pub fn chunk_length(bytes: &[u8]) -> usize {
    let size = bytes.get(4..).and_then(<[u8]>::first_chunk).map(|size| u32::from_le_bytes(*size));
    (size.unwrap_or(0) as usize).saturating_add(8)
}
