//! Ordered dithering (Bayer, 1973).

use crate::shade::LEVEL;
use crate::vector::{Lanes, Quad};
use fearless_simd::prelude::*;
use glam::DVec3;
use std::array::from_fn;

/// The order in which a 4 × 4 block of pixels crosses a threshold, by row and column.
const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Mip levels are mixed over this much of a level around each change. Elsewhere a pixel reads only the
/// nearest level, which shimmers less, and takes half the memory traffic of reading two.
const TRANSITION: u32 = LEVEL / 4;

/// The matrix as mip biases around half a level, turned with the camera's roll to the nearest quarter
/// turn. A frame that is rolled by a right angle then reads the same mip levels as the level one.
pub fn rolled([right, up, forward]: [DVec3; 3], [width, height]: [usize; 2]) -> [Quad; 4] {
    let level_right = forward.cross(DVec3::Y).normalize_or(DVec3::X);
    let (cosine, sine) = (right.dot(level_right), up.dot(level_right));
    from_fn(|row| {
        from_fn(|column| {
            let (from_right, from_bottom) = ((width + 3 - column) % 4, (height + 3 - row) % 4);
            let rank = match (cosine.abs() >= sine.abs(), cosine > 0.0, sine > 0.0) {
                (true, true, _) => BAYER[row][column],
                (true, false, _) => BAYER[from_bottom][from_right],
                (false, _, true) => BAYER[column][from_bottom],
                (false, _, false) => BAYER[from_right][row],
            };
            (LEVEL - TRANSITION) / 2 + u32::from(rank) * (TRANSITION / 16)
        })
    })
}

/// Dithers colours on one row to five bits a channel: adds −4 to 3, and then truncates.
#[inline(always)]
pub fn to_five_bits<S: Lanes>(simd: S, colours: S::u32s, row: usize) -> S::u32s {
    let each_channel = |offset: u8| u32::from(offset) * 0x0101_0101;
    let up = simd.join(|_| BAYER[row % 4].map(|rank| each_channel((rank / 2).saturating_sub(4))));
    let down =
        simd.join(|_| BAYER[row % 4].map(|rank| each_channel(4_u8.saturating_sub(rank / 2))));
    let channels = colours.bitcast::<S::u8s>().saturating_add(up.bitcast::<S::u8s>());
    channels.saturating_sub(down.bitcast::<S::u8s>()).bitcast::<S::u32s>() & 0xF8F8_F8F8
}
