//! What images and textures have in common.

use glam::Vec2;

/// Blue, green, red and alpha: read as a little-endian word, the frame buffer's `0xAARRGGBB`.
pub type Texel = [u8; 4];

/// What lies beyond coordinates 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrap {
    /// The border, for ever.
    #[default]
    Clamp,
    /// The image again; its last row and column are copies of the first.
    Repeat,
    /// It repeats in u, and is clamped in v.
    RepeatAcross,
    /// It is clamped in u, and repeats in v.
    RepeatDown,
}

impl Wrap {
    /// From whether it repeats in u and in v.
    pub fn new(repeats: [bool; 2]) -> Self {
        match repeats {
            [false, false] => Self::Clamp,
            [true, true] => Self::Repeat,
            [true, false] => Self::RepeatAcross,
            [false, true] => Self::RepeatDown,
        }
    }

    /// Whether it repeats in u and in v.
    #[inline]
    pub fn repeats(self) -> [bool; 2] {
        [Self::RepeatAcross, Self::RepeatDown].map(|only| self == only || self == Self::Repeat)
    }

    /// Brings coordinates into the range from 0 to 1.
    #[inline]
    pub fn apply(self, at: Vec2) -> Vec2 {
        Vec2::select(self.repeats().into(), at - at.floor(), at.clamp(Vec2::ZERO, Vec2::ONE))
    }
}
