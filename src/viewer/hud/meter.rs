//! The HUD's top left panel: statistics of recent frames.

use super::{AMBER, BLUE, GREY, LINE, MARGIN, Overlay, PADDING, TIGHT, TIGHT_LINE, WHITE};
use crate::viewer::canvas::{GLYPH, OPAQUE, text_width};
use crate::viewer::kinds::KINDS;
use crate::viewer::numbers::{count, rounded};
use crate::{Renderer, Scene, Settings, Stats};
use std::collections::VecDeque;

const WIDTH: i32 = Meter::HISTORY as i32 * COLUMN;
/// The width of one frame in the history.
const COLUMN: i32 = 2;
/// Room for the usual budget, so that the brief panel keeps its size.
const BRIEF_WIDTH: i32 = 13 * GLYPH;
const BAR_HEIGHT: i32 = 6;
const HISTORY_HEIGHT: i32 = 22;
const GAP: i32 = 4;
/// The frames whose times are averaged, so that the digits can be read.
const TIMED_FRAMES: usize = 30;

/// Each frame's statistics and the share of the budget that it used, oldest first.
#[derive(Default)]
pub struct Meter {
    frames: VecDeque<(Stats, f64)>,
    /// Whether to show wall time, which would make a file differ from run to run.
    timed: bool,
}

impl Meter {
    /// How many frames it shows.
    pub const HISTORY: usize = 100;

    pub fn timed() -> Self {
        Self { timed: true, ..Self::default() }
    }

    pub fn record(&mut self, stats: Stats, settings: &Settings) {
        if self.frames.len() == Self::HISTORY {
            self.frames.pop_front();
        }
        self.frames.push_back((stats, stats.triangles as f64 / f64::from(settings.budget)));
    }

    pub fn draw(&self, overlay: &mut Overlay, renderer: &Renderer) {
        let Some(&(stats, used)) = self.frames.back() else { return };
        let settings = renderer.settings();
        let ceiling = match settings.level {
            Some(level) => format!("L{level}"),
            None => count(settings.budget as usize),
        };
        let triangles = format!("{}/{ceiling}", count(stats.triangles));
        match overlay.is_brief() {
            true => self.draw_brief(overlay, &triangles, (&stats, used), renderer),
            false => self.draw_whole(overlay, &triangles, (&stats, used), renderer),
        }
        super::legend::draw(overlay, renderer, &stats);
    }

    /// The budget and its bar; the error and the frame's time; and a console's fill.
    fn draw_brief(
        &self,
        overlay: &mut Overlay,
        triangles: &str,
        (stats, used): (&Stats, f64),
        renderer: &Renderer,
    ) {
        let error = stats.error.map(|error| format!("{error:.1}px"));
        let time = self.frame_ms().map(|ms| format!("{ms:.1}ms"));
        let fill = fill_percent(stats, renderer).map(|percent| format!("fill {percent:.0}%"));
        let first = Vec::from_iter(error.into_iter().chain(time)).join(" ");
        let lines = Vec::from_iter([first].into_iter().chain(fill).filter(|it| !it.is_empty()));
        let width = lines.iter().map(|line| text_width(line)).fold(BRIEF_WIDTH, i32::max);
        let (width, left) = (width.max(text_width(triangles)), 2 * TIGHT);
        let height = (lines.len() as i32 + 1) * TIGHT_LINE + 3 * TIGHT + 1;
        overlay.panel([TIGHT; 2], [width + 2 * TIGHT, height]);
        overlay.text([left + width - text_width(triangles), left], triangles, WHITE);
        bar(overlay, [left, left + TIGHT_LINE], [width, TIGHT], stats, used);
        for (row, line) in (1..).zip(&lines) {
            overlay.text([left, left + 2 * TIGHT + row * TIGHT_LINE], line, GREY);
        }
    }

    fn draw_whole(
        &self,
        overlay: &mut Overlay,
        triangles: &str,
        (stats, used): (&Stats, f64),
        renderer: &Renderer,
    ) {
        let rows = self.rows(stats, renderer);
        let height = LINE + BAR_HEIGHT + HISTORY_HEIGHT + GAP + (rows.len() as i32 + 2) * LINE;
        overlay.panel([MARGIN; 2], [WIDTH + 2 * PADDING, height + 2 * PADDING]);
        let [left, mut top] = [MARGIN + PADDING; 2];
        row(overlay, top, "triangles", triangles);
        top += LINE;
        bar(overlay, [left, top], [WIDTH, BAR_HEIGHT], stats, used);
        top += BAR_HEIGHT + GAP;
        self.draw_history(overlay, [left, top]);
        top += HISTORY_HEIGHT + LINE - GLYPH;
        for (index, kind) in (0..).zip(&KINDS) {
            let corner = [left + index % 2 * (WIDTH / 2 + GLYPH), top + index / 2 * LINE];
            let percent = format!("{:.0}%", 100.0 * share((kind.triangles)(stats), stats));
            overlay.text(corner, kind.name, kind.colour);
            let end = corner[0] + WIDTH / 2 - GLYPH;
            overlay.text([end - text_width(&percent), corner[1]], &percent, WHITE);
        }
        for (line, (name, value)) in (2..).zip(&rows) {
            row(overlay, top + line * LINE, name, value);
        }
    }

    /// Draws a bar for each recent frame, the newest on the right, under a line for the budget.
    fn draw_history(&self, overlay: &mut Overlay, [left, top]: [i32; 2]) {
        overlay.fill([left, top], [WIDTH, HISTORY_HEIGHT], WHITE, OPAQUE / 14);
        for (age, &(_, used)) in (1..).zip(self.frames.iter().rev()) {
            let height = part(HISTORY_HEIGHT, used);
            let corner = [left + WIDTH - age * COLUMN, top + HISTORY_HEIGHT - height];
            overlay.fill(corner, [COLUMN, height], colour(used), OPAQUE / 3);
            overlay.fill(corner, [COLUMN, height.min(1)], colour(used), OPAQUE);
        }
        overlay.fill([left, top - 1], [WIDTH, 1], AMBER, OPAQUE * 3 / 4);
    }

    fn rows(&self, stats: &Stats, renderer: &Renderer) -> Vec<(&'static str, String)> {
        let mut rows = vec![
            ("error", stats.error.map_or("-".into(), |error| format!("{error:.2} px"))),
            ("view", format!("{} m", rounded(stats.far, 3))),
        ];
        if let Some(percent) = fill_percent(stats, renderer) {
            rows.push(("fill", format!("{percent:.0}% of console")));
        }
        if let Some(metres) = fit_error(renderer.scene()) {
            rows.insert(1, ("plus fit", format!("{} m", rounded(metres, 3))));
        }
        if let Some(ms) = self.frame_ms() {
            rows.insert(0, ("frame", format!("{ms:.1} ms")));
        }
        rows
    }

    fn frame_ms(&self) -> Option<f64> {
        let recent = self.frames.iter().rev().take(TIMED_FRAMES);
        let total: f64 = recent.clone().map(|(stats, _)| stats.frame_ms).sum();
        self.timed.then(|| total / recent.len() as f64)
    }
}

/// The share of the budget that each kind of surface used.
fn bar(overlay: &mut Overlay, corner: [i32; 2], size: [i32; 2], stats: &Stats, used: f64) {
    overlay.fill(corner, size, WHITE, OPAQUE / 5);
    let mut below = stats.triangles;
    for kind in KINDS.iter().rev() {
        let width = part(size[0], used.min(1.0) * share(below, stats));
        overlay.fill(corner, [width, size[1]], kind.colour, OPAQUE);
        below -= (kind.triangles)(stats);
    }
}

fn share(triangles: usize, stats: &Stats) -> f64 {
    triangles as f64 / stats.triangles.max(1) as f64
}

fn fill_percent(stats: &Stats, renderer: &Renderer) -> Option<f64> {
    Some(100.0 * stats.fill? as f64 / renderer.settings().console?.fill as f64)
}

/// The metres by which patches that were fitted to a heightmap miss its samples, if they do.
/// A frame's error leaves that out.
pub fn fit_error(scene: &Scene) -> Option<f64> {
    scene.info().fit_max.filter(|metres| *metres > 1e-6)
}

/// A name on the left, if there is room for it, and a value on the right.
fn row(overlay: &mut Overlay, top: i32, name: &str, value: &str) {
    let left = MARGIN + PADDING;
    if text_width(name) + text_width(value) < WIDTH {
        overlay.text([left, top], name, GREY);
    }
    overlay.text([left + WIDTH - text_width(value), top], value, WHITE);
}

fn part(whole: i32, share: f64) -> i32 {
    (f64::from(whole) * share.min(1.0)).round() as i32
}

/// Amber when over budget, which only a fixed level can be, since it ignores the budget.
fn colour(used: f64) -> u32 {
    if used > 1.0 { AMBER } else { BLUE }
}
