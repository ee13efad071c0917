//! The key to a debug view's colours, in the bottom right corner.

use super::{GREY, LINE, MARGIN, Overlay, PADDING, TIGHT, TIGHT_LINE, WHITE};
use crate::viewer::canvas::{GLYPH, OPAQUE, text_width};
use crate::viewer::numbers::rounded;
use crate::{Renderer, Show, Stats};
use piste_raster::{LEVEL_COLOURS, OVERDRAW_COLOURS};
use std::cmp::Reverse;

const MAX_OBJECTS: usize = 12;
const BRIEF_OBJECTS: usize = 3;
const MAX_NAME_LENGTH: usize = 18;
/// The room that is left below it, for the line of hints.
const FOOT: i32 = 2 * MARGIN + LINE + PADDING;

type Entry = (u32, String);

pub fn draw(overlay: &mut Overlay, renderer: &Renderer, stats: &Stats) {
    let Some((title, mut entries)) = entries(renderer, stats) else { return };
    let (room, is_brief) = (overlay.size(), overlay.is_brief());
    let (margin, padding, line) =
        if is_brief { (TIGHT, TIGHT, TIGHT_LINE) } else { (MARGIN, PADDING, LINE) };
    if is_brief && renderer.settings().show == Show::Objects {
        entries.truncate(BRIEF_OBJECTS);
    }
    entries.truncate(((room[1] - FOOT - margin - 2 * padding) / line - 1).max(0) as usize);
    let widths = entries.iter().map(|(_, text)| LINE + text_width(text));
    let width = widths.fold(text_width(title), i32::max) + 2 * padding;
    let height = entries.len() as i32 * line + GLYPH + 2 * padding;
    let corner = [room[0] - margin - width, room[1] - FOOT - height];
    overlay.panel(corner, [width, height]);
    let [left, top] = corner.map(|edge| edge + padding);
    overlay.text([left, top], title, GREY);
    for (row, (colour, text)) in (1..).zip(&entries) {
        let top = top + row * line;
        overlay.fill([left - 1, top - 1], [GLYPH + 2; 2], GREY, OPAQUE / 2);
        overlay.fill([left, top], [GLYPH; 2], *colour, OPAQUE);
        overlay.text([left + LINE, top], text, WHITE);
    }
}

fn entries(renderer: &Renderer, stats: &Stats) -> Option<(&'static str, Vec<Entry>)> {
    let greys = |steps: u32, label: &dyn Fn(f64) -> String| {
        let entry = |step: u32| {
            ((256 * step / steps).min(255) * 0x01_0101, label(f64::from(step) / f64::from(steps)))
        };
        (0..=steps).map(entry).collect()
    };
    Some(match renderer.settings().show {
        Show::Lod => {
            let label = |halvings| {
                if halvings == 0 { "finest".into() } else { format!("1/{}", 1 << halvings) }
            };
            ("level", LEVEL_COLOURS.into_iter().zip((0..).map(label)).collect())
        }
        Show::Overdraw => {
            let label = |count: usize| {
                format!("{count}{}", if count + 1 == OVERDRAW_COLOURS.len() { "+" } else { "" })
            };
            ("layers", OVERDRAW_COLOURS.into_iter().zip((0..).map(label)).collect())
        }
        Show::Depth => ("depth", greys(4, &|share| format!("{} m", rounded(share * stats.far, 3)))),
        Show::Lightmap => ("light", greys(4, &|share| rounded(2.0 * share, 2))),
        Show::Objects => ("triangles fill", objects(renderer, stats)),
        _ => return None,
    })
}

/// The objects that take the most of either, with their shares of the triangles and of the fill.
fn objects(renderer: &Renderer, stats: &Stats) -> Vec<Entry> {
    let percent = |part: u64, whole: u64| (100 * part + whole / 2) / whole.max(1);
    let drawn = renderer.costs().iter().filter(|cost| cost.triangles > 0).map(|cost| {
        let triangles = percent(cost.triangles as u64, stats.triangles as u64);
        (cost, triangles, percent(cost.fill, stats.fill.unwrap_or(0)))
    });
    let mut drawn = Vec::from_iter(drawn);
    drawn.sort_by_key(|&(_, triangles, fill)| Reverse(triangles.max(fill)));
    let entries = drawn.into_iter().take(MAX_OBJECTS).map(|(cost, triangles, fill)| {
        (cost.colour, format!("{triangles:6}%{fill:4}% {:.MAX_NAME_LENGTH$}", cost.name))
    });
    entries.collect()
}
