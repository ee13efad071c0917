//! The `.prj` beside a grid in, a note out if it names feet.
//!
//! Nothing is converted, because such a file seldom says whether the heights share the cells' unit.

use super::Source;
use super::ground::FOOT;
use crate::formats::beside;
use glam::DVec2;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Many times the longest description of a coordinate system.
const MOST_BYTES: u64 = 1 << 16;

/// `cell` is the grid's own, unless an option has replaced it.
pub fn note_feet(cell: Option<DVec2>, source: &mut Source) {
    let cells = cell.map(|cell| {
        let [x, z] = (cell * FOOT).as_vec2().to_array();
        let metres = if x == z { x.to_string() } else { format!("{x},{z}") };
        format!("--cell {metres} if the cells are feet")
    });
    let unscaled = source.options.exaggerate == 1.0;
    let heights = unscaled.then(|| format!("--exaggerate {FOOT} if the heights are feet"));
    let advice = Vec::from_iter(cells.into_iter().chain(heights)).join(", and ");
    if !advice.is_empty() && text_beside(source.path).is_some_and(|text| names_feet(&text)) {
        source.note(format!("the .prj names feet, but the grid was read as metres; add {advice}"));
    }
}

fn text_beside(grid: &Path) -> Option<String> {
    let name = grid.with_extension("prj");
    let path = beside::find(beside::folder_of(grid), name.file_name()?.to_str()?)?;
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(MOST_BYTES).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).to_lowercase())
}

/// As in `UNIT["Foot_US",0.3048]`, or the older `Units FEET`.
fn names_feet(text: &str) -> bool {
    text.split(|sign: char| !sign.is_alphabetic()).any(|word| matches!(word, "foot" | "feet"))
}
