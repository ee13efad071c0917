//! The four kinds of triangle in a budget, with the names and colours that all reports use.

use crate::Stats;

pub struct TriangleKind {
    pub name: &'static str,
    /// `0x00RRGGBB`. Legible on the HUD's dark panel and on a chart's white.
    pub colour: u32,
    pub triangles: fn(&Stats) -> usize,
}

pub const KINDS: [TriangleKind; 4] = [
    TriangleKind { name: "ground", colour: 0x5cc8ff, triangles: |stats| stats.ground_triangles },
    TriangleKind { name: "props", colour: 0x7fd68a, triangles: |stats| stats.prop_triangles },
    TriangleKind { name: "water", colour: 0x8f9bff, triangles: |stats| stats.water_triangles },
    TriangleKind { name: "moving", colour: 0xff9d6b, triangles: |stats| stats.moving_triangles },
];
