//! How one patch is to be tessellated.

use crate::lod::Level;
use piste_scene::bezier::Weight;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatchChoice {
    pub patch: u32,
    pub factors: TessFactors,
    pub morph: bool,
    /// Where the levels of its T-junctions' pieces begin in the selection's `piece_levels`.
    pub first_piece: u32,
}

/// A patch's fractional tessellation factors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TessFactors {
    /// In the order of [`piste_scene::bezier::Side::ALL`]. A side with a T-junction has 0 here, and
    /// takes its pieces' levels instead.
    pub edges: [f32; 4],
    /// The interior's factors in u and in v. Each is at least that of the edges that run along it.
    pub inside: [f32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatchLevels {
    pub edges: [Level; 4],
    /// At least two segments each; absent when the patch is just two triangles.
    pub inside: Option<[Level; 2]>,
    /// The centre vertex's geomorph weight. At 0 it lies on the middle of the two triangles'
    /// diagonal.
    pub centre: Weight,
}

impl TessFactors {
    #[inline]
    pub fn levels(&self, morph: bool) -> PatchLevels {
        let [across, down] = self.inside;
        let finest = Level::new(across.max(down), morph);
        let inner = |factor: f32| Level::new(factor.max(2.0), morph);
        let edge = |side: usize| Level::new(self.edges[side], morph);
        PatchLevels {
            edges: [edge(0), edge(1), edge(2), edge(3)],
            inside: (finest.segments > 1).then_some([inner(across), inner(down)]),
            centre: if finest.segments == 2 { finest.weight } else { Weight::ONE },
        }
    }

    /// The triangle count: twice the inner points, plus the edges' segments, less two. It is in
    /// floats and has no branch, so that counting a whole frame vectorises.
    #[inline(always)]
    pub fn triangles(&self, morph: bool) -> u32 {
        const NO_FRACTION: f32 = (1 << 23) as f32;
        let segments = |factor: f32| Level::segments(factor, morph);
        let ([top, right, bottom, left], [across, down]) = (self.edges, self.inside);
        let (across, down) = (segments(across), segments(down));
        let points = |segments: f32| if segments > 2.0 { segments - 1.0 } else { 1.0 };
        let inner = if across + down > 2.0 { points(across) * points(down) } else { 0.0 };
        let edges = segments(top) + segments(right) + segments(bottom) + segments(left);
        (2.0 * inner + edges - 2.0 + NO_FRACTION).to_bits() & 0xFFFF
    }
}
