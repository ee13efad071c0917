//! Textures, and the square images of light that share an atlas.

mod alpha;
mod atlas;
pub mod dome;
pub mod ground;
mod image;
mod level;
mod mask;
mod mipmap;
mod pair;
mod palette;
mod quantise;
mod storage;
mod texel;

pub use atlas::{Atlas, Tile};
pub use image::Image;
pub use level::{Level, MipLevel};
pub use mipmap::{Deferred, Sampler, Texture};
pub use pair::Pair;
pub use palette::AtlasKind;
pub use quantise::Swatches;
pub use storage::{Format, Layout, Storage};
pub use texel::{Texel, Wrap};

/// How a texel and a lightmap's texel make a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shading {
    /// `min(255, texel × light >> 7)`: 128 is full light, and more overbrightens.
    #[default]
    Modulate,
    /// The texture holds three grey patterns, and the light's alpha fades between them: red at 0,
    /// green at 128, blue at 255. That grey is then modulated. Ground changes softly from snow to
    /// rock this way, for one texture read.
    Layers,
    /// `(texel − light) × light's alpha`, with 255 as 1, as SSX levels are lit.
    Subtract,
    /// A painted heightmap: as `Modulate`, of a texture that is [`ground::GREY`] all over and so is
    /// never read. The colours are in the lightmap.
    Ground,
    /// An opening to the sky: the sky shows on it, and hides whatever lies behind it.
    Sky,
    /// As `Modulate`, of the material's [layers](crate::scene::Splat). Its own texture is only their
    /// colours from afar, for the bake and for exports.
    Splat,
}

/// What a texture's alpha does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Opacity {
    /// Nothing: alpha is ignored.
    #[default]
    Opaque,
    /// An alpha test: there is a hole wherever alpha is under 128.
    Cutout,
    /// The surface is mixed over what lies behind it, by alpha ÷ 255.
    Blended,
    /// Its colour times alpha ÷ 255 is added to what lies behind it, as a flame's is.
    Additive,
}

impl Opacity {
    /// The least alpha that passes a cut-out's test.
    #[doc(hidden)]
    pub const CUTOFF: u8 = 128;
}
