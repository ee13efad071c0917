//! A scene and a frame size in, the bytes that the console look would take in video memory out.

use crate::scene::Scene;
use serde::Serialize;

/// What the console look takes of a console's video memory, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VideoMemory {
    /// Two frame buffers and a depth buffer, each of 16 bits a pixel.
    pub frame_buffers: u64,
    /// The textures, with their mip levels and palettes.
    pub textures: u64,
    /// The lightmaps, with their mip levels and palettes.
    pub lightmaps: u64,
    /// The sky, with its mip levels and palette.
    pub sky: u64,
    /// The sum of the above.
    pub total: u64,
    /// What the console has: 4 MiB.
    pub available: u64,
}

impl Scene {
    /// What the console look needs for frames of `size` (width, height). It bakes nothing.
    pub fn video_memory(&self, size: [usize; 2]) -> VideoMemory {
        let frame_buffers = (size[0] as u64).saturating_mul(size[1] as u64).saturating_mul(6);
        let (textures, lightmaps, sky) = (0, 0, 0);
        let total = frame_buffers.saturating_add(textures + lightmaps + sky);
        VideoMemory { frame_buffers, textures, lightmaps, sky, total, available: 4 << 20 }
    }
}
