//! The numbers that a file holds in, a heightmap in metres out.
//!
//! Every format stops at [`Samples`], so voids, units and options mean the same in all of them.

use super::Source;
use super::options::{LEAST_CELL, MOST_METRES};
use crate::Result;
use crate::heightmap::{Heightmap, fill_voids, without_terraces};
use glam::DVec2;
use rayon::prelude::*;

/// The longest side of a map.
pub const MOST_SAMPLES_A_SIDE: usize = 16_385;

/// What files use for "no data" without declaring it, besides NaN and the ends of `f32`.
const UNDECLARED_VOIDS: [f32; 5] = [-9999.0, -32767.0, -32768.0, -99999.0, i32::MIN as f32];

/// Floats in this range are fractions. Erosion and resampling overshoot 0 to 1 a little.
pub const FRACTIONS: std::ops::RangeInclusive<f32> = -0.25..=2.25;

/// A file's grid before it has units.
pub struct Samples {
    pub format: &'static str,
    pub columns: usize,
    /// Row by row from the north-west; NaN where the file declares a void.
    pub values: Vec<f32>,
    pub unit: Unit,
    /// Metres between samples, if the file says.
    pub cell: Option<DVec2>,
}

/// What the values of [`Samples`] measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Whole numbers, of which `full` stands for the top of the range.
    Levels { full: f64 },
    /// Fractions of the range if they are small, else metres.
    Floats,
    /// Value × `scale` + `offset` is metres.
    Metres { scale: f64, offset: f64 },
}

impl Unit {
    pub const METRES: Self = Self::Metres { scale: 1.0, offset: 0.0 };
}

/// Whether a value stands for "no data" in any file.
#[inline]
pub fn is_void(value: f32) -> bool {
    value.is_nan() || value.abs() > 1e30 || (value < 0.0 && UNDECLARED_VOIDS.contains(&value))
}

impl Samples {
    pub fn into_map(mut self, source: &mut Source) -> Result<Heightmap> {
        let (columns, rows) = (self.columns, self.values.len() / self.columns);
        let (voids, range) = self.mark_voids();
        if voids == self.values.len() {
            return Err(source.error(format!("all {columns} × {rows} samples are void")));
        }
        let known_cell = self.known_cell(source)?;
        let cell = known_cell.unwrap_or(DVec2::ONE);
        let longer_side =
            (DVec2::new((columns - 1) as f64, (rows - 1) as f64) * cell).max_element();
        let conversion = self.conversion(range, longer_side, source);
        let exaggerate = source.options.exaggerate;
        let metres = |value: f32| (conversion.apply(value) * exaggerate) as f32;
        let [a, b] = range.map(metres);
        if let Some(height) = [a, b].iter().find(|h| h.is_nan() || h.abs() > MOST_METRES as f32) {
            let cause = format!("a height of {height:e} m is beyond the limit of {MOST_METRES:e}");
            return Err(source.error(cause));
        }
        note_proportions(f64::from((b - a).abs()), longer_side, known_cell.is_some(), source);
        let step = self.step_to_smooth(range, source);
        if voids > 0 {
            let share = 100.0 * voids as f64 / self.values.len() as f64;
            source.note(format!("filled {voids} void samples ({share:.1}%) from their neighbours"));
            fill_voids(&mut self.values, columns);
        }
        let mut heights = match step {
            Some(step) => without_terraces(&self.values, columns, step),
            None => self.values,
        };
        heights.par_chunks_mut(columns).for_each(|row| {
            row.iter_mut().for_each(|value| *value = metres(value.clamp(range[0], range[1])));
        });
        let range = [a.min(b), a.max(b)];
        Ok(Heightmap { columns, rows, cell, heights, range, voids, pyramid: Default::default() })
    }

    /// Turns every void into NaN. Gives their count, and the range of the other values.
    fn mark_voids(&mut self) -> (usize, [f32; 2]) {
        let nothing = (0, [f32::INFINITY, f32::NEG_INFINITY]);
        let of_row = |row: &mut [f32]| {
            let (mut voids, [mut low, mut high]) = nothing;
            for value in row {
                if is_void(*value) {
                    (*value, voids) = (f32::NAN, voids + 1);
                } else {
                    low = if *value < low { *value } else { low };
                    high = if *value > high { *value } else { high };
                }
            }
            (voids, [low, high])
        };
        let rows: Vec<_> = self.values.par_chunks_mut(self.columns).map(of_row).collect();
        rows.iter().fold(nothing, |(voids, [low, high]), (more, range)| {
            (voids + more, [low.min(range[0]), high.max(range[1])])
        })
    }

    fn known_cell(&self, source: &Source) -> Result<Option<DVec2>> {
        let usable = |cell: &f64| (LEAST_CELL..=MOST_METRES).contains(cell);
        match (source.options.cell, self.cell) {
            (Some(cell), _) => Ok(Some(cell.into())),
            (None, Some(cell)) if cell.to_array().iter().all(usable) => Ok(Some(cell)),
            (None, Some(DVec2 { x, y })) => Err(source.error(format!(
                "the header gives cells of {x:?} × {y:?} m, which cannot be; add --cell"
            ))),
            (None, None) => Ok(None),
        }
    }

    fn conversion(&self, range: [f32; 2], longer_side: f64, source: &mut Source) -> Conversion {
        let fractions = range.iter().all(|end| FRACTIONS.contains(end));
        let [low, high] = range;
        match (self.unit, source.options.heights) {
            (Unit::Metres { scale, offset }, heights) => {
                if heights.is_some() {
                    source.note("heights are in metres, so --heights is unused; see --exaggerate");
                }
                Conversion::Scale { scale, offset }
            }
            (Unit::Levels { full }, Some(to)) => Conversion::Stretch { from: [0.0, full], to },
            (Unit::Floats, Some(to)) => {
                if !fractions {
                    source.note(format!(
                        "--heights gives the metres at 0 and 1, but the values run from {low} to \
                         {high}; without it they are metres"
                    ));
                }
                Conversion::Stretch { from: [0.0, 1.0], to }
            }
            (Unit::Floats, None) if !fractions => {
                source.note(format!("took {low} to {high} as metres; --exaggerate scales them"));
                Conversion::Scale { scale: 1.0, offset: 0.0 }
            }
            (_, None) if low == high => {
                source.note(format!("every sample is {low}: flat ground at 0 m; see --heights"));
                Conversion::Scale { scale: 0.0, offset: 0.0 }
            }
            (_, None) => {
                let top = longer_side / 8.0;
                source.note(format!(
                    "no unit in the file: stretched the values {low}..{high} over 0..{} m; \
                     --heights changes it",
                    top as f32
                ));
                Conversion::Stretch { from: range.map(f64::from), to: [0.0, top] }
            }
        }
    }

    /// The step that the values were rounded to, if its terraces are to be removed.
    fn step_to_smooth(&self, [low, high]: [f32; 2], source: &mut Source) -> Option<f32> {
        if !source.options.smooth {
            if matches!(self.unit, Unit::Levels { full } if full < 256.0) {
                source.note("8-bit heights will show terraces; --smooth removes them");
            }
            return None;
        }
        let rises = self.values.array_windows().map(|[a, b]| (b - a).abs());
        let least = rises.filter(|&rise| rise > 0.0).reduce(f32::min)?;
        let whole = self.values.iter().all(|&value| value.is_nan() || value as i32 as f32 == value);
        // 8-bit data saved at 16 bits keeps its steps. Any other large rise is a real cliff.
        let widened = self.unit == Unit::Levels { full: 65535.0 }
            && (256.0..=257.0).contains(&least)
            && self.values.iter().all(|value| value.is_nan() || value % least == 0.0);
        match self.unit {
            _ if widened => Some(least),
            Unit::Levels { .. } | Unit::Metres { .. } if whole => Some(1.0),
            _ => Some(least.min((high - low) / 16.0)),
        }
    }
}

/// Says what to add where the ground would look like a spike or a sheet.
fn note_proportions(relief: f64, longer_side: f64, cell_is_known: bool, source: &mut Source) {
    let shape = format!("{relief:.0} m high and {longer_side:.0} m wide");
    let to_an_eighth = 8.0 * relief / longer_side;
    if !cell_is_known && relief > longer_side {
        source.note(format!(
            "no cell size in the file, and at 1 m the ground is a spike {shape}: add --cell with \
             the metres between samples, or try --cell {to_an_eighth:.0}"
        ));
    } else if !cell_is_known {
        source.note("no cell size in the file: assumed 1 m; --cell changes it");
    } else if relief >= 1.0 && relief < longer_side / 100.0 && source.options.exaggerate == 1.0 {
        let factor = 0.3 / to_an_eighth;
        source.note(format!("the ground is {shape}, so looks flat; try --exaggerate {factor:.0}"));
    }
}

/// From a file's values to metres.
enum Conversion {
    Scale {
        scale: f64,
        offset: f64,
    },
    /// Exact at both ends.
    Stretch {
        from: [f64; 2],
        to: [f64; 2],
    },
}

impl Conversion {
    #[inline]
    fn apply(&self, value: f32) -> f64 {
        match *self {
            Self::Scale { scale, offset } => f64::from(value) * scale + offset,
            Self::Stretch { from, to } => {
                let t = (f64::from(value) - from[0]) / (from[1] - from[0]);
                to[0] * (1.0 - t) + to[1] * t
            }
        }
    }
}
