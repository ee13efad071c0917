//! How much one scene may hold in all.

use crate::formats::draft::limits::{MAX_PATCHES, MAX_TEXELS};
use crate::scene::Content;

pub const MAX_INSTANCES: usize = 1_000_000;
/// Two of the largest heightmaps.
const MAX_SAMPLES: usize = 2 * 16_385 * 16_385;

/// Says which limit so many more of each would pass.
pub fn check_room(content: &Content, patches: usize, instances: usize) -> Result<(), String> {
    let texels = content.textures.iter().map(|image| image.texels.len()).sum();
    let samples =
        content.heightfields.iter().map(|heightfield| heightfield.map.heights.len()).sum();
    let counts = [
        (content.patches.len().saturating_add(patches), MAX_PATCHES, "patches"),
        (content.instances.len().saturating_add(instances), MAX_INSTANCES, "props"),
        (texels, MAX_TEXELS, "texels"),
        (samples, MAX_SAMPLES, "heights"),
    ];
    match counts.into_iter().find(|(count, most, _)| count > most) {
        Some((count, most, what)) => {
            Err(format!("this makes {count} {what}, over the limit of {most}"))
        }
        None => Ok(()),
    }
}
