//! Checks whether a mesh or a frame will fit in memory.

use piste_scene::error::room_for;
use piste_scene::{Error, Result};

/// The most memory that a triangle takes on its way to a file, and to the screen, with room for
/// growing buffers.
const BYTES_IN_A_MESH: u64 = 250;
const BYTES_IN_A_FRAME: u64 = 110;

pub fn fits_in_memory(triangles: u64) -> bool {
    check_mesh_memory("budget", triangles).is_ok()
}

/// Refuses a setting that makes too many triangles for a mesh.
pub fn check_mesh_memory(setting: &'static str, triangles: u64) -> Result<()> {
    check(setting, triangles, BYTES_IN_A_MESH)
}

fn check(setting: &'static str, triangles: u64, bytes_each: u64) -> Result<()> {
    room_for(triangles, bytes_each, "triangles or more").map_err(|it| Error::setting(setting, it))
}

/// The most triangles for which a frame has had room. A renderer keeps its buffers, so a later
/// frame needs memory only for what it adds.
#[derive(Default)]
pub struct FrameRoom(u64);

impl FrameRoom {
    /// So many need no check.
    pub fn ample(&self) -> u64 {
        self.0 + (1 << 18)
    }

    pub fn check(&self, triangles: u64) -> Result<()> {
        check("level", triangles.saturating_sub(self.0), BYTES_IN_A_FRAME)
    }

    pub fn take(&mut self, triangles: u64) -> Result<()> {
        self.check(triangles).map(|()| self.0 = self.0.max(triangles))
    }
}
