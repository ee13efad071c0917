//! Draws panels of text over a picture, in layout pixels that are scaled up to suit it.

use super::{AMBER, GREY, LINE, MARGIN, NIGHT, PADDING, RED, TIGHT, TIGHT_LINE, WHITE};
use crate::viewer::canvas::{Canvas, GLYPH, OPAQUE, text_width};

/// The HUD's integer scale is how many times this size fits in the picture.
const STEP: [usize; 2] = [600, 420];
/// The least width and area that leave most of the picture clear of the whole meter and the dials.
const ROOMY: [i32; 2] = [400, 250_000];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Plain,
    Alarm,
}

pub struct Overlay<'a> {
    canvas: &'a mut Canvas,
    /// Picture pixels per layout pixel.
    scale: i32,
    size: [i32; 2],
    /// The bottom edge of the next message; messages stack upwards.
    floor: i32,
}

impl<'a> Overlay<'a> {
    pub fn new(canvas: &'a mut Canvas) -> Self {
        let scale = (canvas.size[0] / STEP[0]).min(canvas.size[1] / STEP[1]).max(1) as i32;
        let size = canvas.size.map(|side| side as i32 / scale);
        Self { canvas, scale, size, floor: size[1] - MARGIN }
    }

    pub(super) fn size(&self) -> [i32; 2] {
        self.size
    }

    pub(super) fn is_brief(&self) -> bool {
        self.size[0] < ROOMY[0] || self.size[0] * self.size[1] < ROOMY[1]
    }

    pub(super) fn fill(&mut self, corner: [i32; 2], size: [i32; 2], colour: u32, opacity: u32) {
        let [corner, size] = [corner, size].map(|pair| pair.map(|part| part * self.scale));
        self.canvas.fill(corner, size, colour, opacity);
    }

    pub(super) fn text(&mut self, corner: [i32; 2], text: &str, colour: u32) {
        self.canvas.text(corner.map(|part| part * self.scale), text, colour, self.scale);
    }

    /// A dark translucent panel with clipped corners, so text is legible over snow and shadow.
    pub(super) fn panel(&mut self, [left, top]: [i32; 2], [width, height]: [i32; 2]) {
        for row in 0..height {
            let inset = (2 - row.min(height - 1 - row)).max(0);
            self.fill([left + inset, top + row], [width - 2 * inset, 1], NIGHT, OPAQUE * 3 / 4);
        }
    }

    /// A message at the bottom, above any earlier one, wrapped to the picture's width.
    pub fn message(&mut self, text: &str, tone: Tone) {
        let lines = wrap(text, ((self.size[0] - 2 * (MARGIN + PADDING)) / GLYPH).max(1) as usize);
        let width = lines.iter().map(|line| text_width(line)).max().unwrap_or(0);
        let size = [width + 2 * PADDING, lines.len() as i32 * LINE + PADDING];
        let [left, top] = [(self.size[0] - size[0]) / 2, self.floor - size[1]];
        self.panel([left, top], size);
        for (row, line) in (0..).zip(&lines) {
            let colour = if tone == Tone::Alarm { RED } else { WHITE };
            self.text([left + PADDING, top + PADDING - 1 + row * LINE], line, colour);
        }
        self.floor = top - MARGIN / 2;
    }

    /// One line of keys and what they do, at the bottom; those that do not fit are left off.
    pub fn hints(&mut self, hints: &[(&str, &str)]) {
        let width_of = |hints: &[(&str, &str)]| {
            let each =
                hints.iter().map(|(key, does)| text_width(key) + text_width(does) + 3 * GLYPH);
            each.sum::<i32>() - 2 * GLYPH + 2 * PADDING
        };
        let mut shorter = (1..=hints.len()).rev().map(|count| &hints[..count]);
        let Some(hints) = shorter.find(|hints| width_of(hints) <= self.size[0]) else { return };
        let size = [width_of(hints), LINE + PADDING];
        let [mut left, top] = [(self.size[0] - size[0]) / 2, self.floor - size[1]];
        self.panel([left, top], size);
        for (key, does) in hints {
            for (text, colour, gap) in [(key, AMBER, GLYPH), (does, WHITE, 2 * GLYPH)] {
                self.text([left + PADDING, top + PADDING - 1], text, colour);
                left += text_width(text) + gap;
            }
        }
        self.floor = top - MARGIN / 2;
    }

    /// One page of a table of keys, in the middle. A row with no key is a heading. Returns whether
    /// another page follows.
    pub fn help(&mut self, rows: &[(&str, &str)], page: usize) -> bool {
        let (padding, pitch) =
            if self.is_brief() { (2 * TIGHT, TIGHT_LINE) } else { (2 * PADDING, LINE) };
        let room = self.size.map(|side| side - 2 * padding);
        let keys = rows.iter().map(|(key, _)| text_width(key)).max().unwrap_or(0) + GLYPH;
        let mut lines = Vec::new();
        for &(key, does) in rows {
            let indent = if key.is_empty() { 0 } else { keys };
            let mut parts = wrap(does, ((room[0] - indent) / GLYPH).max(1) as usize).into_iter();
            lines.push((key, indent, parts.next().unwrap_or_default()));
            lines.extend(parts.map(|part| ("", indent, part)));
        }
        let fitting = (room[1] / pitch).max(2) as usize;
        let each = if lines.len() <= fitting { fitting } else { fitting - 1 };
        let page = page.min(lines.len().saturating_sub(1) / each);
        let has_more = (page + 1) * each < lines.len();
        let more = has_more.then(|| ("H", keys, "more".into()));
        let lines = Vec::from_iter(lines.into_iter().skip(page * each).take(each).chain(more));
        let width = lines.iter().map(|(_, indent, text)| indent + text_width(text)).max();
        let size = [width.unwrap_or(0), (lines.len() as i32 - 1) * pitch + GLYPH];
        let [left, top] = [0, 1].map(|axis| ((self.size[axis] - size[axis]) / 2).max(0));
        self.fill([0, 0], self.size.map(|side| side + 1), NIGHT, OPAQUE / 3);
        self.panel([left - padding, top - padding], size.map(|side| side + 2 * padding));
        for (row, (key, indent, text)) in (0..).zip(&lines) {
            let colour = if *indent == 0 { GREY } else { WHITE };
            self.text([left, top + row * pitch], key, AMBER);
            self.text([left + indent, top + row * pitch], text, colour);
        }
        has_more
    }

    /// A few large words, above the middle.
    pub fn banner(&mut self, lines: &[String]) {
        let width = lines.iter().map(|line| 2 * text_width(line)).max().unwrap_or(0);
        let size = [width + 4 * PADDING, lines.len() as i32 * 2 * LINE + 2 * PADDING];
        let top = self.size[1] * 3 / 10;
        self.panel([(self.size[0] - size[0]) / 2, top], size);
        for (row, line) in (0..).zip(lines) {
            let corner = [self.size[0] / 2 - text_width(line), top + LINE + row * 2 * LINE];
            self.large_text(corner, line, if row == 0 { AMBER } else { WHITE });
        }
    }

    fn large_text(&mut self, corner: [i32; 2], text: &str, colour: u32) {
        self.canvas.text(corner.map(|part| part * self.scale), text, colour, 2 * self.scale);
    }

    /// Readings with their units, in the top right corner.
    pub fn dials(&mut self, dials: &[(String, &str)]) {
        if self.is_brief() {
            return self.brief_dials(dials);
        }
        let digits = dials.iter().map(|(value, _)| 2 * text_width(value)).max().unwrap_or(0);
        let units = dials.iter().map(|(_, unit)| text_width(unit)).max().unwrap_or(0);
        let pitch = GLYPH + LINE;
        let size = [digits + GLYPH / 2 + units + 2 * PADDING, dials.len() as i32 * pitch + 10];
        let left = self.size[0] - MARGIN - size[0];
        self.panel([left, MARGIN], size);
        for (row, (value, unit)) in (0..).zip(dials) {
            let [end, top] = [left + PADDING + digits, MARGIN + PADDING + 1 + row * pitch];
            self.large_text([end - 2 * text_width(value), top], value, WHITE);
            self.text([end + GLYPH / 2, top + GLYPH - 1], unit, GREY);
        }
    }

    fn brief_dials(&mut self, dials: &[(String, &str)]) {
        let digits = dials.iter().map(|(value, _)| text_width(value)).max().unwrap_or(0);
        let units = dials.iter().map(|(_, unit)| text_width(unit)).max().unwrap_or(0);
        let size = [digits + units + 3 * TIGHT, dials.len() as i32 * TIGHT_LINE + TIGHT + 1];
        let left = self.size[0] - TIGHT - size[0];
        self.panel([left, TIGHT], size);
        for (row, (value, unit)) in (0..).zip(dials) {
            let [end, top] = [left + TIGHT + digits, 2 * TIGHT + row * TIGHT_LINE];
            self.text([end - text_width(value), top], value, WHITE);
            self.text([end + TIGHT, top], unit, GREY);
        }
    }
}

/// Breaks lines at spaces, and inside words that are longer than a line.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<Vec<char>> = Vec::new();
    for word in text.split_whitespace().map(|word| word.chars().collect::<Vec<_>>()) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < columns => {
                line.extend([' '].iter().chain(&word))
            }
            _ => lines.extend(word.chunks(columns).map(<[char]>::to_vec)),
        }
    }
    lines.iter().map(String::from_iter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_loses_nothing_and_overruns_nothing() {
        assert_eq!(wrap("a bb ccc ddddddddé f", 4), ["a bb", "ccc", "dddd", "dddd", "é f"]);
    }
}
