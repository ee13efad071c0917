//! Sizes the grain (detail textures), so that it takes over where the lightmap or drape blurs.

use crate::scene::{Content, Lighting};
use crate::texture::Shading;
use crate::texture::ground::Scale;

/// The broadest grain's image covers this many texels of a painted lightmap, or of a drape. On a
/// drape it has then faded out where a texel is smaller than a pixel.
const BROAD_TEXELS: [f64; 2] = [44.0, 22.0];

/// That image covers at most this many metres, so that a wide map has no trees the size of hills.
const BROADEST: f64 = 1400.0;

/// One scale serves a whole scene: that of its most detailed heightmap.
pub fn scale(content: &Content, lighting: &Lighting) -> Option<Scale> {
    let labelled =
        content.heightfields.iter().zip(&lighting.heightfields).filter(|(_, tile)| tile.labelled);
    let scales = labelled.map(|(heightfield, _)| {
        let (extent, material) =
            (heightfield.map.extent(), &content.materials[heightfield.material as usize]);
        let side = |area: glam::DVec2| area.element_product().abs().sqrt();
        let light = side(extent) / heightfield.map.lightmap_cells() as f64;
        let cells = (content.textures[material.texture as usize].texel_count() as f64).sqrt();
        let broad = match material.shading {
            Shading::Ground => BROAD_TEXELS[0] * light,
            _ => BROAD_TEXELS[1] * side(extent / heightfield.texture_repeats) / cells,
        };
        let sane = |metres: f64| if metres.is_nan() { 1.0 } else { metres.clamp(1e-6, 1e7) };
        Scale { light: sane(light), broad: sane(broad).min(BROADEST) }
    });
    scales.min_by(|one, other| one.broad.total_cmp(&other.broad))
}
