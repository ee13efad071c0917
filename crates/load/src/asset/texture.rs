//! A program's own pictures.

use piste_formats::draft::limits::BYTES_A_TEXEL;
use piste_formats::input::Input;
use piste_formats::log::Log;
use piste_formats::picture::Picture;
use piste_scene::error::room_for;
use piste_scene::texture::{self, Sampler, Wrap};
use piste_scene::{Error, Result};
use std::path::Path;

/// A picture for surfaces and models. A clone shares its pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture(#[doc(hidden)] pub texture::Texture);

impl Texture {
    /// The most pixels along a side. Above 4096 a texture is reduced.
    const MAX_PIXELS: usize = 8192;

    /// A texture of `size` (width, height): rows from the top, each pixel `0x00RRGGBB`. Beyond
    /// coordinates 0 and 1 it tiles if it `repeats`, and is otherwise clamped to its border.
    pub fn new(size: [usize; 2], pixels: &[u32], repeats: bool) -> Result<Self> {
        Self::from_words(size, pixels, repeats, 0xFF00_0000)
    }

    /// Like [`Texture::new`], with each pixel `0xAARRGGBB`, not premultiplied. An [`Opacity`](piste_scene::Opacity) says
    /// what the alpha does.
    pub fn with_alpha(size: [usize; 2], pixels: &[u32], repeats: bool) -> Result<Self> {
        Self::from_words(size, pixels, repeats, 0)
    }

    /// Reads a PNG, JPEG, TIFF, WebP, PNM, BMP or TGA picture. See [`Texture::new`] for `repeats`.
    pub fn load(path: impl AsRef<Path>, repeats: bool) -> Result<Self> {
        Self::read(&Input::on_disk(path.as_ref()), repeats)
    }

    /// Like [`Texture::load`], for a file in memory. Errors call it `name`, which for a TGA must
    /// end in `.tga`.
    ///
    /// ```
    /// # mod piste { pub use {piste_load::*, piste_scene::*}; }
    /// let checker = piste::Texture::from_bytes("checker.pbm", b"P1 2 2 0 1 1 0", true)?;
    /// # Ok::<(), piste::Error>(())
    /// ```
    pub fn from_bytes(
        name: impl AsRef<Path>,
        bytes: impl Into<Vec<u8>>,
        repeats: bool,
    ) -> Result<Self> {
        Self::read(&Input::in_memory(name.as_ref(), bytes.into()), repeats)
    }

    /// The same pixels, read through another filter or without mip levels. They are not copied.
    #[must_use]
    pub fn with_sampler(&self, sampler: Sampler) -> Self {
        Self(self.0.clone().with_sampler(sampler))
    }

    fn read(input: &Input, repeats: bool) -> Result<Self> {
        let picture = Picture::open(input, &mut Log::default())?;
        picture.into_texture(Wrap::new([repeats; 2])).map(Self)
    }

    fn from_words(size: [usize; 2], pixels: &[u32], repeats: bool, set: u32) -> Result<Self> {
        let [width, height] = size;
        if !size.iter().all(|side| (1..=Self::MAX_PIXELS).contains(side)) {
            let cause = format!("must be from 1x1 to 8192x8192, not {width}x{height}");
            return Err(Error::setting("size", cause));
        }
        if pixels.len() != width * height {
            let cause =
                format!("{width}x{height} does not fit a buffer of {} pixels", pixels.len());
            return Err(Error::setting("size", cause));
        }
        let texels = size.map(|side| side.min(texture::Texture::MAX_SIDE) as u64);
        let room = room_for(texels[0] * texels[1], BYTES_A_TEXEL, "texels");
        room.map_err(|cause| Error::setting("size", cause))?;
        let texel = |column: usize, row: usize| (pixels[row * width + column] | set).to_le_bytes();
        Ok(Self(texture::Texture::reduced_from_fn(size, Wrap::new([repeats; 2]), texel)))
    }
}
