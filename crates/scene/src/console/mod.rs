//! A console as plain data, and what follows from it: its dither, its screen and its video memory.

#![warn(missing_docs)]

mod dither;
mod fit;
mod memory;
mod screen;
mod seen;

pub use dither::Dither;
pub use fit::{Fitting, Lightmap, LightmapRole};
pub use memory::{VideoImage, VideoMemory};
pub use screen::Screen;

use crate::error::require;
use crate::texture::{Storage, Texture};
use crate::{Result, choice};

/// A machine whose limits frames keep to. Start from [`Console::PS2`] or [`Console::PS1`], change
/// fields to make your own, and hand it to [`Settings::set_console`](crate::Settings::set_console).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Console {
    /// The frame buffer's width and height, which its video memory has to hold. A frame may be drawn
    /// at any other size, as an emulator would draw it.
    pub size: [usize; 2],
    /// A pixel's width over its height on the screen, from 1/4 to 4.
    pub pixel_aspect: f64,
    /// The bits of each of a pixel's three channels, from 3 to 8.
    pub colour_bits: u32,
    /// What is added to each channel before it is cut to those bits, by row and by column. It is in
    /// eighths of the step between two colours, from −8 to 8.
    pub dither: [[i8; 4]; 4],
    /// The bits of a bilinear filter's weights, from 0 to 8. With 0, textures are point sampled.
    pub filter_bits: u32,
    /// Whether images have mip levels.
    pub mip_levels: bool,
    /// Whether textures are perspective correct. Otherwise they are affine, and warp.
    pub perspective: bool,
    /// The fraction bits of a vertex's place on the screen, from 0 to 8.
    pub subpixel_bits: u32,
    /// Whether it has a depth buffer. Otherwise whole triangles are sorted, as by an ordering table.
    pub depth_buffer: bool,
    /// Whether its [`Screen`] shows every second line at a time.
    pub interlace: bool,
    /// The most texels along a side of a texture, from 8 to 4,096.
    pub texture_side: u32,
    /// The most bits of a texel: 4 or 8 index a palette, and 16 or 32 are a colour.
    pub texture_bits: u32,
    /// The bits of a palette's colour: 16 or 32.
    pub palette_bits: u32,
    /// The triangles of a frame. [`Settings::set_console`](crate::Settings::set_console) makes it
    /// the budget.
    pub triangles: u32,
    /// The pixels that it can fill in a frame's time. Reports compare with it, and nothing obeys it.
    pub fill: u64,
    /// Bytes for the frame buffers and the scene's images, which shrink until they fit.
    pub video_memory: u64,
}

impl Console {
    /// The PlayStation 2, at 60 frames a second.
    pub const PS2: Self = Self {
        size: [512, 448],
        pixel_aspect: 7.0 / 6.0,
        colour_bits: 5,
        // A game sets the Graphics Synthesizer's matrix. This is the one that gsKit starts with.
        dither: [[-4, 2, -3, 3], [0, -2, 1, -1], [-3, 3, -4, 2], [1, -1, 0, -2]],
        filter_bits: 4,
        mip_levels: true,
        perspective: true,
        subpixel_bits: 4,
        depth_buffer: true,
        interlace: true,
        texture_side: 1024,
        texture_bits: 8,
        palette_bits: 32,
        triangles: 30_000,
        // Eight textured pixels a clock.
        fill: 8 * 147_456_000 / 60,
        video_memory: 4 << 20,
    };

    /// The PlayStation, at 30 frames a second.
    pub const PS1: Self = Self {
        size: [320, 240],
        pixel_aspect: 1.0,
        colour_bits: 5,
        dither: [[-4, 0, -3, 1], [2, -2, 3, -1], [-3, 1, -4, 0], [3, -1, 2, -2]],
        filter_bits: 0,
        mip_levels: false,
        perspective: false,
        subpixel_bits: 0,
        depth_buffer: false,
        interlace: false,
        texture_side: 256,
        texture_bits: 8,
        palette_bits: 16,
        triangles: 4_000,
        // One textured pixel a clock, at best.
        fill: 33_868_800 / 30,
        video_memory: 1 << 20,
    };

    /// [`Look::Clean`](crate::Look::Clean): a machine with no limit.
    pub const CLEAN: Self = Self {
        size: [640, 448],
        pixel_aspect: 1.0,
        colour_bits: 8,
        dither: [[0; 4]; 4],
        filter_bits: 8,
        mip_levels: true,
        perspective: true,
        subpixel_bits: 8,
        depth_buffer: true,
        interlace: false,
        texture_side: Texture::MAX_SIDE as u32,
        texture_bits: 32,
        palette_bits: 32,
        triangles: 30_000,
        fill: u64::MAX,
        video_memory: u64::MAX,
    };

    /// [`Look::Console`](crate::Look::Console): the PlayStation 2, on a monitor.
    pub const LOOK: Self = Self::PS2.on_screen_of(&Self::CLEAN);

    /// Returns an error that names the first invalid field, if there is one.
    pub fn check(&self) -> Result<()> {
        let fits = self.size.iter().all(|side| (1..=8192).contains(side));
        require(fits, "size", "must be from 1x1 to 8192x8192")?;
        require((0.25..=4.0).contains(&self.pixel_aspect), "pixel-aspect", "must be 0.25 to 4")?;
        require((3..=8).contains(&self.colour_bits), "colour-bits", "must be from 3 to 8")?;
        let fits = self.dither.as_flattened().iter().all(|offset| (-8..=8).contains(offset));
        require(fits, "dither", "must hold numbers from -8 to 8")?;
        require(self.filter_bits <= 8, "filter-bits", "must be from 0 to 8")?;
        require(self.subpixel_bits <= 8, "subpixel-bits", "must be from 0 to 8")?;
        let fits = (8..=Texture::MAX_SIDE as u32).contains(&self.texture_side);
        require(fits, "texture-side", "must be from 8 to 4096 texels")?;
        let is_known = matches!(self.texture_bits, 4 | 8 | 16 | 32);
        require(is_known, "texture-bits", "must be 4, 8, 16 or 32")?;
        require(matches!(self.palette_bits, 16 | 32), "palette-bits", "must be 16 or 32")?;
        require(self.triangles > 0, "triangles", "must be at least 1")?;
        require(self.fill > 0, "fill", "must be at least 1 pixel")?;
        let buffers = self.frame_buffer_bytes(self.size);
        let cause = format!("must be more than the {buffers} bytes of its frame buffers");
        require(self.video_memory > buffers, "video-memory", &cause)
    }

    /// The size of a picture in square pixels that shows a frame of `size` in its right shape, and
    /// `scale` times as tall.
    pub fn shown_size(&self, [width, height]: [usize; 2], scale: usize) -> [usize; 2] {
        let [width, height] = [width, height].map(|side| side.saturating_mul(scale));
        [((width as f64 * self.pixel_aspect).round() as usize).max(1), height]
    }

    /// The same machine, with another's frame size, pixel shape and interlace.
    #[doc(hidden)]
    pub const fn on_screen_of(self, other: &Self) -> Self {
        let Self { size, pixel_aspect, interlace, .. } = *other;
        Self { size, pixel_aspect, interlace, ..self }
    }

    /// Whether large triangles near the eye would warp, or be sorted wrongly.
    #[doc(hidden)]
    pub fn splits_near_triangles(&self) -> bool {
        !self.perspective || !self.depth_buffer
    }

    /// Two buffers of colour, and one of depth if it has one. Depth has as many bits as colour.
    #[doc(hidden)]
    pub fn frame_buffer_bytes(&self, [width, height]: [usize; 2]) -> u64 {
        let a_pixel = u64::from((3 * self.colour_bits).div_ceil(8).next_power_of_two());
        let buffers = 2 + u64::from(self.depth_buffer);
        (width as u64).saturating_mul(height as u64).saturating_mul(buffers * a_pixel)
    }

    /// All that decides how it holds images.
    #[doc(hidden)]
    pub fn storage(&self) -> Storage {
        Storage {
            most_side: self.texture_side as usize,
            most_bits: self.texture_bits,
            palette_bits: self.palette_bits,
            mip_levels: self.mip_levels,
            nearest: self.filter_bits == 0,
            room: (self.video_memory != u64::MAX)
                .then(|| self.video_memory.saturating_sub(self.frame_buffer_bytes(self.size))),
        }
    }
}

impl Default for Console {
    fn default() -> Self {
        Self::CLEAN
    }
}

/// A built-in console, or none, by its name.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConsoleName {
    Off,
    Ps2,
    Ps1,
}

choice!(ConsoleName, "console": Ps2 "ps2", Ps1 "ps1", Off "off");

impl From<ConsoleName> for Option<Console> {
    fn from(name: ConsoleName) -> Self {
        match name {
            ConsoleName::Off => None,
            ConsoleName::Ps2 => Some(Console::PS2),
            ConsoleName::Ps1 => Some(Console::PS1),
        }
    }
}

#[test]
fn both_machines_are_valid_and_show_four_by_three() {
    for console in [Console::PS2, Console::PS1] {
        console.check().unwrap();
        let [width, height] = console.shown_size(console.size, 3);
        assert_eq!(3 * width, 4 * height);
    }
}
