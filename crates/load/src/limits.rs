//! How much one scene may hold in all.

use piste_formats::draft::limits::{MAX_PATCHES, MAX_TEXELS, room_for_patches};
use piste_scene::error::room_for;
use piste_scene::scene::Content;

pub const MAX_INSTANCES: usize = 1_000_000;
/// About the most memory that one takes, from here to the first frame.
const BYTES_AN_INSTANCE: u64 = 500;
/// The most height samples in a scene: two of the largest heightmaps.
const MAX_SAMPLES: usize = 2 * 16_385 * 16_385;

/// A running count of a scene's texels, since it is checked after each of thousands of parts.
#[derive(Default)]
pub struct TexelCount {
    textures: usize,
    texels: usize,
}

impl TexelCount {
    /// The content's textures may only have been added to since the last call.
    pub fn of(&mut self, content: &Content) -> usize {
        let added = content.textures.iter().skip(self.textures);
        self.texels += added.map(|texture| texture.texel_count()).sum::<usize>();
        self.textures = content.textures.len();
        self.texels
    }
}

/// Fails, naming the limit, if this many more patches and instances would exceed one, or the memory.
pub fn check_room(
    content: &Content,
    texels: &mut TexelCount,
    patches: usize,
    instances: usize,
) -> Result<(), String> {
    let samples =
        content.heightfields.iter().map(|heightfield| heightfield.map.heights.len()).sum();
    let counts = [
        (content.patches.len().saturating_add(patches), MAX_PATCHES, "patches"),
        (content.instances.len().saturating_add(instances), MAX_INSTANCES, "props"),
        (texels.of(content), MAX_TEXELS, "texels"),
        (samples, MAX_SAMPLES, "heights"),
    ];
    match counts.into_iter().find(|(count, most, _)| count > most) {
        Some((count, most, what)) => {
            Err(format!("this makes {count} {what}, over the limit of {most}"))
        }
        None => {
            room_for_patches(patches).and(room_for(instances as u64, BYTES_AN_INSTANCE, "props"))
        }
    }
}

/// Fails if this many more lamps would exceed the limit.
pub fn check_lamps(content: &Content, more: usize) -> Result<(), String> {
    match (content.lamps.len().saturating_add(more), piste_scene::Lamp::MAX_IN_A_SCENE) {
        (count, most) if count > most => {
            Err(format!("this makes {count} lamps, over the limit of {most}"))
        }
        _ => Ok(()),
    }
}

#[test]
fn one_more_than_a_scene_holds_is_refused() {
    use piste_scene::texture::{Texture, Wrap};
    // Zeros that are never touched take no memory, and clones of a texture share theirs.
    let holding = |texels: usize, samples: usize| {
        let map = piste_scene::heightmap::Heightmap::new(2, glam::DVec2::ONE, vec![0.0; 4]);
        let mut content = piste_scene::fixtures::heightfield(map, Default::default());
        std::sync::Arc::make_mut(&mut content.heightfields[0].map).heights = vec![0.0; samples];
        let strip = Texture::from_fn([4097, 16], Wrap::Clamp, |_, _| [0; 4]);
        let rest = vec![Texture::solid([0; 3]); texels % strip.texel_count()];
        content.textures = [vec![strip.clone(); texels / strip.texel_count()], rest].concat();
        content
    };
    let check_room = |content: &Content, patches, props| {
        check_room(content, &mut TexelCount::default(), patches, props)
    };
    let most = [2_000_000, 1_000_000, 16 * 4097 * 4097, 2 * 16_385 * 16_385];
    assert_eq!(check_room(&holding(most[2], most[3]), most[0], most[1]), Ok(()));
    for (index, what) in ["patches", "props", "texels", "heights"].into_iter().enumerate() {
        let mut counts = most;
        counts[index] += 1;
        let [patches, props, texels, samples] = counts;
        assert!(check_room(&holding(texels, samples), patches, props).unwrap_err().contains(what));
    }
}
