//! A program's own heights in, a [`Heightmap`] out, by the same steps as a file's.

use super::samples::{MOST_SAMPLES_A_SIDE, Samples, Unit};
use super::{HeightOptions, Source};
use crate::heightmap::Heightmap;
use crate::{Error, Result};
use std::path::Path;

/// Rows of `columns` heights in metres.
pub fn from_metres(
    columns: usize,
    values: Vec<f32>,
    options: &HeightOptions,
    notes: &mut Vec<String>,
) -> Result<Heightmap> {
    let (sides, count) = (2..=MOST_SAMPLES_A_SIDE, values.len());
    if !(sides.contains(&columns)
        && count.is_multiple_of(columns)
        && sides.contains(&(count / columns)))
    {
        let cause = format!(
            "{count} samples do not make whole rows of {columns}, with 2 to {MOST_SAMPLES_A_SIDE} a side"
        );
        return Err(Error::setting("heights", cause));
    }
    let options = &HeightOptions { heights: None, ..options.clone() };
    let source = &mut Source { path: Path::new(""), bytes: &[], options, notes };
    let samples = Samples { format: "heights", columns, values, unit: Unit::METRES, cell: None };
    samples.into_map(source).map_err(|error| error.about("heights"))
}
