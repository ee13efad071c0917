//! How a console holds an image: at which size, with how many bits a texel, and in how many bytes.

use super::{Level, Opacity, Texture, Wrap};

/// A console's rules for images.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Storage {
    pub most_side: usize,
    pub most_bits: u32,
    pub palette_bits: u32,
    pub mip_levels: bool,
    pub nearest: bool,
    /// The bytes for all of a scene's images, if there is a limit.
    pub room: Option<u64>,
}

/// What became of one image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// How many of its finest mip levels are left out.
    pub halvings: u32,
    pub bits: u32,
}

/// All that the formats of an image, and their bytes, depend on.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub size: [usize; 2],
    pub wrap: Wrap,
    pub is_centred: bool,
    pub mip_levels: bool,
    /// An image that can be cut into pages has no limit.
    pub most_side: usize,
    /// Whether it has a palette of its own, and whether 16 colours can serve it.
    pub has_palette: bool,
    pub bears_4_bits: bool,
    /// Bits that each texel of its finest level has beside its colour.
    pub spare_bits: u32,
}

impl Storage {
    /// Whether every image stays as it is.
    pub fn is_lossless(&self) -> bool {
        (self.most_bits, self.room) == (32, None) && self.most_side >= Texture::MAX_SIDE
    }

    pub fn palette_bytes(&self, bits: u32) -> u64 {
        if bits <= 8 { u64::from(self.palette_bits / 8) << bits } else { 0 }
    }
}

impl Default for Storage {
    fn default() -> Self {
        crate::Console::CLEAN.storage()
    }
}

impl Layout {
    pub fn of_texture(texture: &Texture, opacity: Opacity, storage: &Storage) -> Self {
        let (size, wrap, is_centred) = (texture.size(), texture.wrap(), texture.is_centred());
        let mip_levels = storage.mip_levels && texture.sampler().mip_levels;
        Self {
            size,
            wrap,
            is_centred,
            mip_levels,
            most_side: storage.most_side,
            has_palette: true,
            // A cut-out's small levels need alphas of their own.
            bears_4_bits: !(mip_levels && texture.opacity(opacity) == Opacity::Cutout),
            spare_bits: 0,
        }
    }

    /// For an image of an atlas. Light and sky are smooth, and would band in 16 colours.
    pub fn of_image(cells: usize, wrap: Wrap, storage: &Storage) -> Self {
        Self {
            size: [cells; 2],
            wrap,
            is_centred: false,
            mip_levels: storage.mip_levels,
            most_side: usize::MAX,
            has_palette: true,
            bears_4_bits: false,
            spare_bits: 0,
        }
    }

    pub fn size_in(&self, format: Format) -> [usize; 2] {
        self.size.map(|side| (side >> format.halvings).max(1))
    }

    fn longer_side(&self, format: Format) -> usize {
        let [width, height] = self.size_in(format);
        width.max(height)
    }

    /// The best format that the console has for it.
    pub fn best(&self, storage: &Storage) -> Format {
        let mut format = Format { halvings: 0, bits: storage.most_bits };
        while self.longer_side(format) > self.most_side {
            format.halvings += 1;
        }
        format
    }

    /// The next format that takes fewer bytes: 16 colours, and then half the size.
    pub fn smaller(&self, format: Format, storage: &Storage) -> Option<Format> {
        let fewer = (format.bits == 8 && self.bears_4_bits).then_some(Format { bits: 4, ..format });
        let halved = [storage.most_bits, format.bits]
            .map(|bits| Some(Format { halvings: format.halvings + 1, bits }));
        let is_smaller = |next: &Format| self.bytes(*next, storage) < self.bytes(format, storage);
        [fewer].into_iter().chain(halved).flatten().find(is_smaller)
    }

    pub fn bytes(&self, format: Format, storage: &Storage) -> u64 {
        let texels = |level: u32| {
            let size = self.size_in(Format { halvings: format.halvings + level, ..format });
            Level::own_size_of(size, self.wrap, self.is_centred).iter().product::<usize>() as u64
        };
        let last = if self.mip_levels { self.longer_side(format).ilog2() } else { 0 };
        let levels = (0..=last).map(|level| (texels(level) * u64::from(format.bits)).div_ceil(8));
        let palette = if self.has_palette { storage.palette_bytes(format.bits) } else { 0 };
        levels.sum::<u64>() + (texels(0) * u64::from(self.spare_bits)).div_ceil(8) + palette
    }
}

#[test]
fn a_texture_gives_up_its_colours_and_its_size_in_turn() {
    let texture = Texture::from_fn([512, 256], Wrap::Repeat, |x, _| [x as u8; 4]);
    let ladder = |console: crate::Console| {
        let storage = console.storage();
        let layout = Layout::of_texture(&texture, Opacity::Opaque, &storage);
        let all =
            std::iter::successors(Some(layout.best(&storage)), |&it| layout.smaller(it, &storage));
        Vec::from_iter(all.map(|it| (layout.size_in(it), it.bits, layout.bytes(it, &storage))))
    };
    let ps1 = ladder(crate::Console::PS1);
    let first =
        [([256, 128], 8, 32768 + 512), ([256, 128], 4, 16384 + 32), ([128, 64], 8, 8192 + 512)];
    assert_eq!((&ps1[..3], ps1[ps1.len() - 1].2), (&first[..], 1 + 32));
    // 2 + 8 + … + 131,072 texels, the last level's one, and 256 colours of four bytes.
    assert_eq!(ladder(crate::Console::PS2)[0], ([512, 256], 8, 174_762 + 1 + 1024));
}
