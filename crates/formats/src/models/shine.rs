//! Converts the metalness and roughness of a physically based material to our shine.

use piste_scene::scene::Shine;

/// Below both of these a reflection is too faint to be worth its time. Blender's default roughness
/// of 0.5 stays matt.
const LEAST_GLOSS: f64 = 0.55;
const LEAST_METAL: f64 = 0.1;

/// Both are from 0 to 1. The roughest metal counts as none: it looks matt anyway, and it is what
/// glTF gives a material whose author set neither number.
pub fn from_metal(metal: f64, roughness: f64) -> Shine {
    let gloss = (1.0 - roughness).clamp(0.0, 1.0);
    match metal.clamp(0.0, 1.0) * (10.0 * gloss - 1.0).clamp(0.0, 1.0) {
        metal @ LEAST_METAL.. => Shine::metallic(metal as f32, gloss as f32),
        _ if gloss >= LEAST_GLOSS => Shine::glossy(gloss as f32),
        _ => Shine::default(),
    }
}
