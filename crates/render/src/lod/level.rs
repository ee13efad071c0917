//! Converts a fractional tessellation factor to a count of segments and a geomorph weight.

use piste_scene::bezier::Weight;

/// How finely one edge, or one direction of a patch's interior, is tessellated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    /// From 1 to [`Level::MOST`]; a power of two unless `weight` is 1.
    pub segments: u8,
    /// At 0 the mesh is exactly that of half as many segments; at 1 every vertex is in its place.
    pub weight: Weight,
}

impl Level {
    pub const MOST: u8 = 64;

    /// The geomorph takes this fraction of the factor's range from n ÷ 2 to n. Morphing over the
    /// whole range would double the error.
    const MORPH_SPAN: f32 = 0.3;

    pub fn exactly(segments: u8) -> Self {
        Self { segments, weight: Weight::ONE }
    }

    #[inline(always)]
    pub fn new(factor: f32, morph: bool) -> Self {
        let segments = Self::segments(factor, morph);
        Self {
            segments: segments as u8,
            weight: Weight::new(Self::morphed(factor, segments, morph)),
        }
    }

    /// The longest segment's share of the curve, which is twice the usual one at weight 0.
    #[inline(always)]
    pub fn widest_step(factor: f32, morph: bool) -> f32 {
        let segments = Self::segments(factor, morph);
        (2.0 - Self::morphed(factor, segments, morph)) / segments
    }

    #[inline(always)]
    fn morphed(factor: f32, segments: f32, morph: bool) -> f32 {
        let morphed = (2.0 * factor / segments - 1.0) * (1.0 / Self::MORPH_SPAN);
        if morph & (segments > 1.0) & (morphed < 1.0) { morphed } else { 1.0 }
    }

    /// The next power of two when morphing, else the next whole number. Free of branches and of
    /// calls, so that counting a whole frame's triangles vectorises.
    #[inline(always)]
    pub fn segments(factor: f32, morph: bool) -> f32 {
        const MANTISSA: u32 = (1 << 23) - 1;
        const NO_FRACTION: f32 = (1 << 23) as f32;
        let factor = if factor > 1.0 { factor } else { 1.0 };
        let factor = if factor < f32::from(Self::MOST) { factor } else { f32::from(Self::MOST) };
        if morph {
            f32::from_bits((factor.to_bits() + MANTISSA) & !MANTISSA)
        } else {
            let nearest = (factor + NO_FRACTION) - NO_FRACTION;
            nearest + if nearest < factor { 1.0 } else { 0.0 }
        }
    }
}
