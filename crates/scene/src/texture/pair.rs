//! The form in which the rasterizer reads texels.

use super::Texel;
use bytemuck::{Pod, Zeroable};
use glam::Vec4;

/// A texel and the one below it, so that a bilinear sample is one load of two pairs. They are
/// interleaved so that one instruction can blend them: both blues, both reds, both greens and both
/// alphas. That instruction takes signed bytes, so each is stored less 128.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Pair([u32; 2]);

impl Pair {
    pub const BLANK: Self = Self([0; 2]);

    /// Turns four stored bytes into their values, and back, by an exclusive or.
    pub const BIAS: u32 = 0x8080_8080;

    #[inline]
    pub(super) fn new(texels: [Texel; 2]) -> Self {
        Self(Self::transposed(texels.map(u32::from_le_bytes)))
    }

    /// The upper one and the lower one.
    #[inline]
    pub fn texels(self) -> [Texel; 2] {
        Self::transposed(self.0).map(u32::to_le_bytes)
    }

    /// Swaps the odd bytes of the first word with the even bytes of the second.
    #[inline]
    fn transposed([a, b]: [u32; 2]) -> [u32; 2] {
        let difference = ((a >> 8) ^ b) & 0x00FF_00FF;
        [a ^ (difference << 8) ^ Self::BIAS, b ^ difference ^ Self::BIAS]
    }

    /// The rounded mean of the four texels.
    #[inline]
    pub(super) fn mean([Self(left), Self(right)]: [Self; 2]) -> Texel {
        // SWAR: a word holds two channels of both texels, and each channel's sum gets 16 bits.
        let means = |word: usize| {
            let sum = |word: u32| (word & 0x00FF_00FF) + (word >> 8 & 0x00FF_00FF);
            (sum(left[word] ^ Self::BIAS) + sum(right[word] ^ Self::BIAS) + 0x0002_0002) >> 2
                & 0x00FF_00FF
        };
        (means(0) | means(1) << 8).to_le_bytes()
    }

    /// The bilinear mix of the first two pairs, each channel from 0 to 255.
    #[inline]
    pub(super) fn mix(pairs: &[Self], [across, down]: [f32; 2]) -> Vec4 {
        let [left, right] = [pairs[0], pairs[1]].map(|pair| {
            let [upper, lower] = pair.texels().map(|texel| Vec4::from(texel.map(f32::from)));
            upper.lerp(lower, down)
        });
        left.lerp(right, across)
    }
}
