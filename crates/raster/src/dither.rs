//! Ordered dithering (Bayer, 1973).

use glam::DVec3;
use std::array::from_fn;

/// The order in which a 4 × 4 block of pixels crosses a threshold, by row and column.
pub const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// The matrix, turned with the camera's roll to the nearest quarter turn. A frame that is rolled by
/// a right angle then reads the same mip levels as the level one.
pub fn rolled([right, up, forward]: [DVec3; 3], [width, height]: [usize; 2]) -> [[u8; 4]; 4] {
    let level_right = forward.cross(DVec3::Y).normalize_or(DVec3::X);
    let (cosine, sine) = (right.dot(level_right), up.dot(level_right));
    from_fn(|row| {
        from_fn(|column| {
            let (from_right, from_bottom) = ((width + 3 - column) % 4, (height + 3 - row) % 4);
            match (cosine.abs() >= sine.abs(), cosine > 0.0, sine > 0.0) {
                (true, true, _) => BAYER[row][column],
                (true, false, _) => BAYER[from_bottom][from_right],
                (false, _, true) => BAYER[column][from_bottom],
                (false, _, false) => BAYER[from_right][row],
            }
        })
    })
}
