//! Converts a file's values to metres, and notes when the result looks terraced, steep or flat.

use crate::options::LoadOptions;
use crate::read::Grid;
use piste_formats::elevation::{FRACTIONS, Unit};
use piste_formats::log::Log;
use piste_scene::mention::option;

pub enum Conversion {
    Scale {
        scale: f64,
        offset: f64,
    },
    /// A linear map from one range to another, which is exact at both ends.
    Stretch {
        from: [f64; 2],
        to: [f64; 2],
        /// Neither the file nor the user gave the range, so 0 m means nothing.
        is_arbitrary: bool,
    },
}

impl Conversion {
    /// `range` is that of the values, and `longer_side` is the map's in metres.
    pub fn choose(
        grid: &Grid,
        range: [f32; 2],
        longer_side: f64,
        options: &LoadOptions,
        log: &mut Log,
    ) -> Self {
        let fractions = range.iter().all(|end| FRACTIONS.contains(end));
        let ([low, high], heights, exaggerate) = (range, option("heights"), option("exaggerate"));
        let given = |full, to| Self::Stretch { from: [0.0, full], to, is_arbitrary: false };
        match (grid.unit, options.heights) {
            (Unit::Metres { scale, offset }, to) => {
                if to.is_some() && !grid.is_given {
                    log.note(format!(
                        "heights are in metres, so {heights} is unused; see {exaggerate}"
                    ));
                }
                Self::Scale { scale, offset }
            }
            (Unit::Levels { full }, Some(to)) => given(full, to),
            (Unit::Floats, Some(to)) => {
                if !fractions {
                    log.note(format!(
                        "{heights} gives the metres at 0 and 1, but the values run from {low} to \
                         {high}; without it they are metres"
                    ));
                }
                given(1.0, to)
            }
            (Unit::Floats, None) if !fractions => {
                log.note(format!("took {low} to {high} as metres; {exaggerate} scales them"));
                Self::Scale { scale: 1.0, offset: 0.0 }
            }
            (_, None) if low == high => {
                log.note(format!("every sample is {low}: flat ground at 0 m; see {heights}"));
                let from = [0.0, 1.0].map(|end| f64::from(low) + end);
                Self::Stretch { from, to: [0.0; 2], is_arbitrary: true }
            }
            (_, None) => {
                let top = longer_side / 8.0;
                log.note(format!(
                    "no unit in the file: stretched the values {low}..{high} over 0..{} m; \
                     {heights} changes it",
                    top as f32
                ));
                Self::Stretch { from: range.map(f64::from), to: [0.0, top], is_arbitrary: true }
            }
        }
    }

    pub fn is_arbitrary(&self) -> bool {
        matches!(self, Self::Stretch { is_arbitrary: true, .. })
    }

    #[inline]
    pub fn apply(&self, value: f32) -> f64 {
        match *self {
            Self::Scale { scale, offset } => f64::from(value) * scale + offset,
            Self::Stretch { from, to, .. } => {
                let t = (f64::from(value) - from[0]) / (from[1] - from[0]);
                to[0] * (1.0 - t) + to[1] * t
            }
        }
    }
}

/// The step that the values were quantised to, if its terraces are to be removed.
pub fn step_to_smooth(
    grid: &Grid,
    [low, high]: [f32; 2],
    options: &LoadOptions,
    log: &mut Log,
) -> Option<f32> {
    let values = &grid.values;
    // 8-bit data saved at 16 bits keeps its steps.
    let widened = || {
        let all_of = |step: &f32| values.iter().all(|value| value.is_nan() || value % step == 0.0);
        let is_wide = grid.unit == Unit::Levels { full: 65535.0 } && low < high;
        [257.0, 256.0].into_iter().filter(|_| is_wide).find(all_of)
    };
    if options.smooth != Some(true) {
        if matches!(grid.unit, Unit::Levels { full } if full < 256.0) || widened().is_some() {
            log.note(format!(
                "8-bit heights will show terraces; {} removes them",
                option("smooth")
            ));
        }
        return None;
    }
    let rises = values.array_windows().map(|[a, b]| (b - a).abs());
    let least = rises.filter(|&rise| rise > 0.0).reduce(f32::min)?;
    let whole = values.iter().all(|&value| value.is_nan() || value as i32 as f32 == value);
    match grid.unit {
        // Any other large rise is a real cliff.
        _ if widened() == Some(least) => Some(least),
        Unit::Levels { .. } | Unit::Metres { .. } if whole => Some(1.0),
        _ => Some(least.min((high - low) / 16.0)),
    }
}

/// Suggests options if the ground would look implausibly steep or flat.
pub fn note_proportions(
    relief: f64,
    longer_side: f64,
    cell_is_known: bool,
    options: &LoadOptions,
    log: &mut Log,
) {
    let shape = format!("{relief:.0} m high and {longer_side:.0} m wide");
    let (to_an_eighth, cell) = (8.0 * relief / longer_side, option("cell"));
    let is_flat = relief >= 1.0 && relief < longer_side / 100.0;
    if !cell_is_known && relief > longer_side {
        log.note(format!(
            "no cell size in the file, and at 1 m the ground is a spike {shape}: add {cell} with \
             the metres between samples, or try {}",
            cell.set_to(to_an_eighth.round())
        ));
    } else if !cell_is_known {
        log.note(format!("no cell size in the file: assumed 1 m; {cell} changes it"));
    } else if is_flat && options.exaggerate.is_none_or(|factor| factor == 1.0) {
        let steeper = option("exaggerate").set_to((0.3 / to_an_eighth).round());
        log.note(format!("the ground is {shape}, so looks flat; try {steeper}"));
    }
}
