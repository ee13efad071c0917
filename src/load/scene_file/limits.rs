//! How much one scene file may hold in all.

use super::table::Value;
use crate::Result;
use crate::formats::patches::MAX_PATCHES;
use crate::scene::Content;

pub const MAX_INSTANCES: usize = 1_000_000;
/// Sixteen of the largest textures.
const MAX_TEXELS: usize = 16 * 4097 * 4097;
/// Two of the largest heightmaps.
const MAX_SAMPLES: usize = 2 * 16_385 * 16_385;

/// Refuses the entry that would take the scene over a limit with so many more of each.
pub fn check_room(entry: Value, content: &Content, patches: usize, instances: usize) -> Result<()> {
    let texels = content.textures.iter().map(|image| image.texels.len()).sum();
    let samples = content.reliefs.iter().map(|relief| relief.map.heights.len()).sum();
    let counts = [
        (content.patches.len().saturating_add(patches), MAX_PATCHES, "patches"),
        (content.instances.len().saturating_add(instances), MAX_INSTANCES, "props"),
        (texels, MAX_TEXELS, "texels"),
        (samples, MAX_SAMPLES, "heights"),
    ];
    match counts.into_iter().find(|(count, most, _)| count > most) {
        Some((count, most, what)) => {
            Err(entry.error(format!("this makes {count} {what}, over the limit of {most}")))
        }
        None => Ok(()),
    }
}
