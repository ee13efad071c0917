//! What a budget buys: the four kinds of triangle, as every report names and colours them.

use piste::Stats;

pub struct Kind {
    pub name: &'static str,
    /// `0x00RRGGBB`. It reads on the HUD's dark glass and on a chart's white.
    pub colour: u32,
    pub triangles: fn(&Stats) -> usize,
}

pub const KINDS: [Kind; 4] = [
    Kind { name: "ground", colour: 0x5cc8ff, triangles: |stats| stats.ground_triangles },
    Kind { name: "props", colour: 0x7fd68a, triangles: |stats| stats.prop_triangles },
    Kind { name: "water", colour: 0x8f9bff, triangles: |stats| stats.water_triangles },
    Kind { name: "moving", colour: 0xff9d6b, triangles: |stats| stats.moving_triangles },
];
