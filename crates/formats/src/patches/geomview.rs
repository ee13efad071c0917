//! Geomview's `.bez` and `.bbp`: a header such as `BBP` or `CBEZ224_ST`, then patches until the
//! next header. Lists are flattened and appearances are skipped.

use crate::beside;
use crate::draft::Draft;
use crate::draft::limits::{self, MAX_NESTING};
use crate::draft::net_grid::NetGrid;
use crate::text::{Commas, Words, parse_number};
use glam::{DVec2, DVec3, DVec4};
use piste_scene::Result;
use std::path::Path;

/// What each patch after a header holds.
#[derive(Clone, Copy)]
struct PatchLayout {
    degrees: [usize; 2],
    rational: bool,
    textured: bool,
    coloured: bool,
}

/// A header's keyword, taken apart.
struct Keyword {
    /// The degrees and the numbers a point; empty when they follow as words of their own.
    digits: Vec<usize>,
    textured: bool,
    coloured: bool,
}

impl Keyword {
    fn parse(word: &str) -> Option<Self> {
        let word = word.to_ascii_uppercase().replace("BBP", "BEZ333");
        let (before, after) = word.split_once("BEZ")?;
        let digits = after.strip_suffix("_ST").unwrap_or(after).chars();
        let digits: Vec<_> =
            digits.map(|digit| Some(digit.to_digit(10)? as usize)).collect::<Option<_>>()?;
        let known =
            ["", "C", "ST", "STC", "CST"].contains(&before) && matches!(digits.len(), 0 | 3);
        known.then(|| Self {
            digits,
            textured: word.contains("ST"),
            coloured: before.contains('C'),
        })
    }

    fn layout(self, words: &mut Words) -> Result<PatchLayout> {
        let [u, v, numbers] = match self.digits[..] {
            [u, v, numbers] => [u, v, numbers],
            _ => [words.whole("a degree")?, words.whole("a degree")?, words.whole("3 or 4")?],
        };
        if !matches!(numbers, 3 | 4) {
            return Err(words.error(format!("a point has 3 or 4 numbers, not {numbers}")));
        }
        let degrees = [limits::check_degree(words, u)?, limits::check_degree(words, v)?];
        Ok(PatchLayout {
            degrees,
            rational: numbers == 4,
            textured: self.textured,
            coloured: self.coloured,
        })
    }
}

/// Puts spaces around punctuation, so that each mark is a token.
fn spaced(text: &str) -> String {
    text.replace('{', " { ").replace('}', " } ").replace('=', " ")
}

pub fn recognise(head: &str) -> bool {
    let head = spaced(head);
    let mut words = Words::new(Path::new(""), &head, Commas::Separate);
    // No other format has braces that nest too deep, and the reader will name the limit.
    skip_wrapping(&mut words, &mut 0).is_err() || words.next().and_then(Keyword::parse).is_some()
}

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    let text = spaced(text);
    let mut words = Words::new(draft.path, &text, Commas::of(&text));
    record_pictures(&text, draft);
    let (mut layout, mut depth) = (None, 0);
    loop {
        skip_wrapping(&mut words, &mut depth)?;
        match (words.peek(), layout) {
            (None, _) if depth > 0 => return Err(words.error("cut short: expected `}`")),
            (None, _) => return Ok(()),
            (Some(word), Some(layout)) if parse_number(word).is_some() => {
                read_patch(&mut words, layout, draft)?;
            }
            (Some(word), _) => {
                words.next();
                let unknown =
                    || words.unexpected(word, "a number or a header such as BBP or BEZ224");
                layout = Some(Keyword::parse(word).ok_or_else(unknown)?.layout(&mut words)?);
            }
        }
    }
}

/// An appearance's `file` and `alphafile` are not drawn, but no output may replace them.
fn record_pictures(text: &str, draft: &mut Draft) {
    for (at, keyword) in text.match_indices("file ").chain(text.match_indices("file\t")) {
        let rest = text[at + keyword.len()..].trim_start();
        let name = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split(['"', '\n']).next(),
            None => rest.split_whitespace().next(),
        };
        draft.materials.locate(&[beside::folder_of(draft.path)], name.unwrap_or_default());
    }
}

/// Passes over braces, list marks, names and appearances.
fn skip_wrapping(words: &mut Words, depth: &mut usize) -> Result<()> {
    // The depth that an appearance began at, while inside it.
    let mut appearance = None;
    while let Some(word) = words.peek() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match word {
            "{" if *depth == MAX_NESTING => {
                return Err(words.error(format!("braces nest over {MAX_NESTING} deep")));
            }
            "{" => *depth += 1,
            "}" if *depth > 0 => {
                *depth -= 1;
                appearance = appearance.filter(|&outside| outside < *depth);
            }
            _ if appearance.is_some() || is("list") || is("geom") => {}
            _ if is("appearance") => appearance = Some(*depth),
            _ if is("define") => _ = words.next(),
            _ => break,
        }
        words.next();
    }
    Ok(())
}

fn read_patch(words: &mut Words, layout: PatchLayout, draft: &mut Draft) -> Result<()> {
    let mut net_grid = NetGrid::read(words, layout.degrees, layout.rational, 0)?;
    if layout.textured {
        // The file has `v` fastest, and its origin at the bottom.
        for corner in [0, 2, 1, 3] {
            let [s, t] = limits::several(words, "a texture coordinate")?;
            net_grid.cells[0].texture[corner] = DVec2::new(s, 1.0 - t).as_vec2();
        }
    }
    net_grid.material = match layout.coloured {
        true => {
            let corners = limits::several::<16>(words, "a colour")?;
            let sum: DVec3 = corners.chunks(4).map(|rgba| DVec4::from_slice(rgba).truncate()).sum();
            draft.materials.coloured(sum / 4.0)
        }
        false => draft.materials.plain(),
    };
    draft.add(net_grid)?;
    Ok(())
}
